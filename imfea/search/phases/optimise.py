"""Optimise: on each island, children of the better individuals replace the worse half.

In a swarm, every particle moves instead.
"""

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import helper, kernel
from imfea.search.compiled.randomness import below, random_bits
from imfea.search.compiled.types import Stream
from imfea.search.nursery import fly, raise_brood
from imfea.search.population import Brood, Islands, members_of


@helper
def _tournament_winner(stream: Stream, members: int, size: int) -> int:
    """Members are ranked, so the best of those drawn is the one with the lowest place."""
    place = members
    for _ in range(size):
        place = min(place, below(stream, members))
    return place


@kernel
def select(islands: Islands, brood: Brood, tournament: int) -> int:
    """Choose who dies, and two parents for each replacement. Returns the number of children.

    A lone individual is its own parent, and gives way only to a child that is no worse.
    """
    count = 0
    for island in range(len(islands.size)):
        members, stream = members_of(islands, island), islands.streams[island]
        parents = len(members) - len(members) // 2
        for place in range(min(parents, len(members) - 1), len(members)):
            if tournament:
                mother = _tournament_winner(stream, len(members), tournament)
                father = _tournament_winner(stream, len(members), tournament)
            else:
                mother = below(stream, parents)
                father = (mother + 1 + below(stream, parents - 1)) % parents
            brood.child[count] = members[place]
            brood.mother[count] = members[mother]
            brood.father[count] = members[father]
            brood.streams[count, 0] = random_bits(stream)
            count += 1
    return count


def optimise(world: Archipelago) -> None:
    patience, tournament = world.settings.restart_after, world.settings.tournament
    restart = patience > 0 and world.stale_for % (patience + 1) == 0
    islands, attraction = world.ranked(), world.attraction
    cost_before = world.population.cost.copy() if attraction else world.population.cost
    if world.swarm and not restart:
        fly(world, world.swarm)
    else:
        if tournament:  # even one who is about to be replaced may breed
            world.parents = world.population.genes.copy()
        raise_brood(world, select(islands, world.brood, tournament), afresh=restart)
    if attraction:
        attraction.tally(world.population, world.brood, world.born * (not restart), cost_before)
    if world.settings.windows:
        world.problem.polish(world)
    world.changed()
