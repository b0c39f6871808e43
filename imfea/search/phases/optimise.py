"""Optimise: on each island, children of the better half replace the worse half."""

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import kernel
from imfea.search.compiled.randomness import below, random_bits
from imfea.search.nursery import raise_brood
from imfea.search.population import Brood, Islands, members_of


@kernel
def select(islands: Islands, brood: Brood) -> int:
    """Choose who dies, and two parents for each replacement. Returns the number of children.

    A lone individual is its own parent, and gives way only to a child that is no worse.
    """
    count = 0
    for island in range(len(islands.size)):
        members, stream = members_of(islands, island), islands.streams[island]
        parents = len(members) - len(members) // 2
        for place in range(min(parents, len(members) - 1), len(members)):
            mother = below(stream, parents)
            father = (mother + 1 + below(stream, parents - 1)) % parents
            brood.child[count] = members[place]
            brood.mother[count] = members[mother]
            brood.father[count] = members[father]
            brood.streams[count, 0] = random_bits(stream)
            count += 1
    return count


def optimise(world: Archipelago) -> None:
    patience = world.settings.restart_after
    restart = patience > 0 and world.stale_for % (patience + 1) == 0
    raise_brood(world, select(world.ranked(), world.brood), afresh=restart)
    world.changed()
