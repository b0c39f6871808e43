"""Share: each island's worst becomes the global solution, and its second worst is drawn afresh.

The published FEA draws nobody afresh, and first scores everyone amid the new global solution.
"""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import brief, generic_kernel
from imfea.search.engine.compiled.types import Integers
from imfea.search.engine.population import (
    Brood,
    Islands,
    Population,
    clone,
    enrol_without_parents,
    members_of,
)
from imfea.search.engine.reproduction import reproduce
from imfea.search.methods.custom.share import share_by_function


@generic_kernel
@brief
def _hand_out(
    population: Population, islands: Islands, solution: Population, brood: Brood, given: Integers
) -> int:
    """An island's best is never overwritten. Returns how many are to be drawn afresh."""
    count = 0
    for island in range(len(islands.size)):
        members = members_of(islands, island)
        given[island] = -1
        if len(members) > 1:
            given[island] = members[len(members) - 1]
            clone(solution, 0, population, given[island])
        if len(members) > 2:
            second_worst = members[len(members) - 2]
            enrol_without_parents(brood, count, second_worst, islands.streams[island])
            count += 1
    return count


def _replace_the_worst(world: Archipelago, solution: Population) -> None:
    given = world.given_global = np.empty(len(world.rates), np.int64)
    count = _hand_out(world.population, world.ranked(), solution, world.brood, given)
    world.replaced(given if count == len(given) else given[given >= 0])
    world.begin_brood(afresh=True)
    reproduce(world, count if world.cooperation.draws_afresh else 0)


def share(world: Archipelago) -> None:
    assert world.contest is not None
    world.cooperation.before_sharing(world)
    hand_out = share_by_function if callable(world.settings.share) else _replace_the_worst
    hand_out(world, world.contest.solution)
    world.changed()
