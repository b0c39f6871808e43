"""Who dies, and who breeds."""

from imfea.search.engine.compiled.decorators import brief, helper, kernel
from imfea.search.engine.compiled.randomness import below, random_bits
from imfea.search.engine.compiled.types import Flags, Indices, Integers, Stream
from imfea.search.engine.population import Brood, Islands, members_of


@helper
def _tournament_winner(stream: Stream, members: int, size: int) -> int:
    """Members are ranked, so the best of those drawn is the one with the lowest place."""
    place = members
    for _ in range(size):
        place = min(place, below(stream, members))
    return place


@helper
def children_before(islands: Islands, island: int) -> int:
    """How many the earlier islands make in a generation."""
    count = 0
    for earlier in range(island):
        count += max(islands.size[earlier] // 2, 1)
    return count


@helper
def select_on(members: Indices, stream: Stream, tournament: int, brood: Brood, index: int) -> int:
    """Pick who dies, and two parents for each replacement. They join the brood from `index` on.

    Returns where they end. A lone individual is its own parent, and gives way only to a child that
    is no worse.
    """
    parents = len(members) - len(members) // 2
    for place in range(min(parents, len(members) - 1), len(members)):
        if tournament:
            mother = _tournament_winner(stream, len(members), tournament)
            father = _tournament_winner(stream, len(members), tournament)
        else:
            mother = below(stream, parents)
            father = (mother + 1 + below(stream, parents - 1)) % parents
        brood.child[index] = members[place]
        brood.mother[index] = members[mother]
        brood.father[index] = members[father]
        brood.elitist[index] = len(members) == 1
        brood.streams[index, 0] = random_bits(stream)
        index += 1
    return index


@kernel
@brief
def select(islands: Islands, brood: Brood, tournaments: Integers, chosen: Flags, first: int) -> int:
    """On the chosen islands. Returns how many joined the brood."""
    end = first
    for island in range(len(islands.size)):
        if chosen[island]:
            members, stream = members_of(islands, island), islands.streams[island]
            end = select_on(members, stream, tournaments[island], brood, end)
    return end - first
