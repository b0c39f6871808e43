"""Change: before a generation, apply what `at` asks for after the last one."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.reproduction import draw_afresh
from imfea.search.methods.registry import refit
from imfea.search.settings.changes import RESTART


def change(world: Archipelago) -> None:
    last = world.generation - 1
    refit(world, last)
    restarted = np.isin(world.population.island + 1, world.planned.at[last].get(RESTART, ()))
    draw_afresh(world, np.flatnonzero(restarted))
    world.changed()
