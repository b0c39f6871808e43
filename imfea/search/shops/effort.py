"""What work on a shop costs, and how deep each tabu search goes. Nothing here reads a clock."""

from dataclasses import replace
from typing import NamedTuple

from imfea.search.settings.declared import PLANNED_WORKERS, Settings
from imfea.shop.instance import Instance


def child_seconds(instance: Instance) -> float:
    return 2e-7 + 5e-9 * instance.operations + 2e-9 * (instance.jobs + instance.machines)


def move_seconds(instance: Instance, window: int = 0) -> float:
    """In the whole shop, or in a window of so many operations."""
    operations = min(window or instance.operations, instance.operations)
    critical = operations / min(instance.jobs, instance.machines) * 1.5
    return 3e-7 + 3e-9 * operations + 2e-8 * critical * instance.flexibility**0.8


def with_tabu_effort(instance: Instance, settings: Settings) -> Settings:
    if settings.uses_tabu and not settings.has_stop_rule:
        settings = replace(settings, time_limit=min(max(instance.operations / 20, 1.0), 10.0))
    if settings.tabu_depth == "auto":
        settings = replace(settings, tabu_depth=_automatic_depth(instance, settings))
    return settings


def _automatic_depth(instance: Instance, settings: Settings) -> int:
    """Extra time goes partly into deeper searches and partly into more generations."""
    untimed = min(max(8 * instance.operations, 100), 3_000)
    if settings.time_limit is None:
        return untimed
    moves = settings.time_limit * PLANNED_WORKERS / move_seconds(instance)
    moves_per_line = moves / max(settings.individuals / 2, 1)
    generations = 50 * (moves_per_line / 500_000) ** 0.3
    depth = max(int(moves_per_line / generations), 20)
    counted = settings.generations is not None or settings.evaluations is not None
    return min(depth, untimed if counted else 2_000 * instance.operations)


class Push(NamedTuple):
    """How far a generation's children go from their mothers, and how hard they are improved."""

    deep: bool
    step: float
    depth: int


def push(instance: Instance, settings: Settings, generation: int, afresh: bool) -> Push:
    """Deep generations find new basins, and the quick ones between polish and combine them.

    Each kind gets about half the time. A step is never longer than the tabu search can repair.
    """
    # Founding is quick too, so that a long run has something to show early.
    deep = generation > 0 and (afresh or generation % settings.deep_every == 0)
    step, depth = 0.5 if deep else 0.2, int(settings.tabu_depth)
    if depth:
        step = min(step, depth / instance.operations)
        depth = depth if deep else -(-depth // settings.deep_every)
    return Push(deep, step, depth)
