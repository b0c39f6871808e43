"""Optimise: each island's optimiser makes one generation."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.reproduction import reproduce
from imfea.search.engine.selection import select


def _redraw_the_worse_half(world: Archipelago) -> None:
    everywhere = np.ones(len(world.rates), bool)
    reproduce(world, select(world.islands, world.brood, world.breeding.tournament, everywhere, 0))


def optimise(world: Archipelago) -> None:
    patience = world.settings.restart_after
    is_stale = patience > 0 and world.stale_for % (patience + 1) == 0
    world.ranked()
    world.begin_brood(afresh=is_stale)
    world.rate_rule.before_breeding(world)
    if is_stale:
        _redraw_the_worse_half(world)
    else:
        for optimiser in world.optimisers.values():
            optimiser.advance(world)
    world.rate_rule.after_breeding(world)
    if world.settings.windows:
        world.problem.polish(world)
    world.changed()
