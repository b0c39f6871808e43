"""Where the choices of a run's best solution arose, found by repeating the run."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.problems.kinds import AnyInstance, Solution, own_function_of
from imfea.search.engine.archipelago import Archipelago, Improvement
from imfea.search.loop import evolve
from imfea.search.methods.registry import attach_methods
from imfea.search.record.lineage import CROSSINGS, GENERATION, ISLAND, Lineage
from imfea.search.settings.declared import Settings
from imfea.usercode.calling import afresh
from imfea.usercode.functions import Unsaved

MOST_CHOICES = 2_000_000  # of the whole population
MOST_CHOICES_IN_ALL = 200_000_000  # over the generations
MOST_GENERATIONS, MOST_SECONDS = 50_000, 120


class _Found(Exception):
    """Ends the repeat after the generation that found the best solution."""


def why_untraceable(instance: AnyInstance, settings: Settings, found: Improvement) -> str:
    """A clause, or nothing."""
    own = own_function_of(instance)
    for function in [own and own.function, *(function for _, function in settings.functions)]:
        if isinstance(function, Unsaved):
            return f"the code of {function.name} is not saved"
    if settings.is_timed and any(one.uses_tabu or one.spacing for one in settings.stages):
        return "the clock steered its search; give it generations or evaluations, and no time limit"
    choices = settings.individuals * instance.size
    if choices > MOST_CHOICES:
        return f"its population holds {choices:,} choices, and the limit is {MOST_CHOICES:,}"
    most = min(MOST_CHOICES_IN_ALL // choices, MOST_GENERATIONS)
    if found.generation > most:
        return f"its best came in generation {found.generation:,}, and the limit here is {most:,}"
    if found.seconds > MOST_SECONDS:
        return f"its best came after {found.seconds:,.0f} s, and the limit is {MOST_SECONDS} s"
    return ""


def find_origins(best: Solution, settings: Settings, found: Improvement) -> dict[str, NDArray]:
    """The columns `island`, `generation` and `crossings`, by element."""
    if settings.time_limit:
        settings = replace(settings, time_limit=None, generations=found.generation)
    world, lineages = Archipelago(best.instance, settings), list[Lineage]()

    def observe(phase: str, world: Archipelago) -> None:
        if phase == "found":
            lineages.append(Lineage(world))
        else:
            lineages[0].follow(phase)
        if phase in ("found", "adapt") and world.generation == found.generation:
            raise _Found

    try:
        with afresh([function for _, function in settings.functions]), suppress(_Found):
            evolve(attach_methods(world), observe)
    finally:
        world.dismiss()
    values, facts = lineages[0].best
    is_same = np.array_equal(values, world.problem.choices(world.problem.genes_of(best)))
    if not is_same or world.improvements[-1].generation != found.generation:
        raise InputError(
            "this run has no origins, as repeating it gave another result. That happens if it "
            "began from given solutions, was cut short or given a new budget, or has a "
            "function that remembers or is noisy"
        )
    island, generation, crossings = facts[:, [ISLAND, GENERATION, CROSSINGS]].astype(np.int64).T
    return {"island": island + 1, "generation": generation, "crossings": crossings}
