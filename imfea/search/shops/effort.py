"""What work on a shop costs, and how deep each tabu search goes. Nothing here reads a clock."""

from dataclasses import replace
from typing import NamedTuple

from imfea.problems.shop.instance import Instance
from imfea.search.settings.changes import PerIsland
from imfea.search.settings.declared import PLANNED_WORKERS, Settings

_HEAT_SECONDS = 0.5
LONGEST_TURN_SECONDS = 1.0  # of polishing, in one generation
LARGE_SHOP = 700  # operations; below this, whole-shop search does better than windows


def polishes(instance: Instance, settings: Settings) -> bool:
    wanted = settings.windows and settings.searches_freely
    return wanted and instance.operations >= LARGE_SHOP


def polish_shares(instance: Instance) -> float:
    """Of the effort, beside breeding's one, while polishing gains more."""
    return min(instance.operations / 125, 32)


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
    if "auto" in (depths := settings.by_island("tabu_depth")):
        chosen = [_automatic_depth(instance, settings) if one == "auto" else one for one in depths]
        settings = replace(settings, per_island=PerIsland(settings.per_island, tabu_depth=chosen))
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


def push(instance: Instance, settings: Settings, depth: int, generation: int, afresh: bool) -> Push:
    """Deep generations find new basins, and the quick ones between polish and combine them.

    Each kind gets about half the time. A step is never longer than the tabu search can repair.
    """
    # Founding is quick too, so that a long run has something to show early.
    deep = generation > 0 and (afresh or generation % settings.deep_every == 0)
    step = 0.5 if deep else 0.2
    if depth:
        step = min(step, depth / instance.operations)
        depth = depth if deep else -(-depth // settings.deep_every)
    return Push(deep, step, depth)


def heat_depth(instance: Instance, settings: Settings) -> int:
    """The best first schedule need not lead to the best end, so each rule's is searched a while."""
    seconds = min(_HEAT_SECONDS, 0.05 * (settings.budget_in(0).time_limit or _HEAT_SECONDS))
    moves = int(seconds / move_seconds(instance))
    return moves if polishes(instance, settings) and moves > 10 * instance.operations else 0


def dispatch_turns(instance: Instance, settings: Settings) -> int:
    """How often a founder is dispatched there and back."""
    seconds = min(0.09 * (settings.budget_in(0).time_limit or 3.0), 3.0)
    return max(min(int(seconds / (5.5e-7 * instance.operations)), instance.operations // 40), 2)
