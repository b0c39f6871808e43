"""The moment within the published FEA's Share at which it chooses each island's worst."""

from dataclasses import replace

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.methods.registry import attach_methods
from imfea.search.record.stepper import Step
from imfea.search.settings.changes import Changes


def rescored(before: Step) -> Step:
    """Everyone amid the global solution that `before` has just made, by scoring them again."""
    world = attach_methods(Archipelago(before.instance, replace(before.settings, at=Changes())))
    for own, kept in zip(
        (*world.population, *world.islands), (*before.population, *before.islands), strict=True
    ):
        if isinstance(own, np.ndarray):
            own[...] = kept
    world.generation, world.contest = before.generation, before.contest
    world.cooperation.before_sharing(world)
    return replace(before, population=world.population, islands=world.ranked())
