"""Share: each island's worst becomes the global solution, and its second worst is drawn afresh.

The published FEA draws nobody afresh, and first scores everyone amid the new global solution.
"""

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import brief, generic_kernel
from imfea.search.engine.compiled.randomness import random_bits
from imfea.search.engine.compiled.types import Integers
from imfea.search.engine.population import Brood, Islands, Population, clone, members_of
from imfea.search.engine.reproduction import reproduce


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
            brood.child[count] = members[len(members) - 2]
            brood.mother[count] = brood.father[count] = len(population.island)
            brood.streams[count, 0] = random_bits(islands.streams[island])
            count += 1
    return count


def share(world: Archipelago) -> None:
    assert world.contest is not None
    world.cooperation.before_sharing(world)
    given = world.given_global
    count = _hand_out(world.population, world.ranked(), world.contest.solution, world.brood, given)
    world.replaced(given if count == len(given) else given[given >= 0])
    world.begin_brood(afresh=True)
    reproduce(world, count if world.cooperation.draws_afresh else 0)
    world.changed()
