"""Orders each island's individuals, best first."""

import sys

from imfea.search.engine.compiled.arrays import clear, copy, sort_by, sort_few
from imfea.search.engine.compiled.decorators import brief, generic_kernel, helper
from imfea.search.engine.compiled.types import Floats, Indices, Integers
from imfea.search.engine.operators import Workspace, distance_to_landmark, set_landmark
from imfea.search.engine.population import Islands, Population, members_of, residents_of, score_on

# Spacing costs a distance per pair, so on large islands only the leaders are spaced out.
SPACED_LEADERS = 24
_FEW = 40  # up to which comparing every pair is the quicker way to sort
_LARGEST = sys.float_info.max


@helper
def mean_cost(population: Population, island: int, total: float, size: int) -> float:
    """Added up again in shares, if penalties near the largest float made the total overflow."""
    if abs(total) <= _LARGEST:
        return total / size
    mean = 0.0
    for row in range(len(population.island)):
        if population.island[row] == island:
            mean = max(min(mean + population.cost[row] / size, _LARGEST), -_LARGEST)
    return mean


@generic_kernel
@brief
def find_means(population: Population, sizes: Integers, means: Floats) -> None:
    clear(means)
    for row in range(len(population.island)):
        means[population.island[row]] += population.cost[row]
    for island in range(len(means)):
        means[island] = mean_cost(population, island, means[island], sizes[island])


@helper
def rank_island(population: Population, islands: Islands, island: int, spare: Indices) -> None:
    """Scores everyone on the island they now live on, which scores migrants anew."""
    residents, members = residents_of(islands, island), members_of(islands, island)
    copy(residents, members)
    for row in residents:
        terms, cost = population.terms[row], population.cost[row]
        population.score[row] = score_on(islands, island, terms, cost)
    if len(members) <= _FEW:
        sort_few(residents, population.score, population.tiebreak, spare, members)
    else:
        sort_by(members, population.score, population.tiebreak, spare)


@generic_kernel
@brief
def rank(population: Population, islands: Islands, spare: Indices) -> None:
    for island in range(len(islands.size)):
        islands.first[island + 1] = islands.first[island] + islands.size[island]
    clear(islands.size)
    for row in range(len(population.island)):
        home = population.island[row]
        islands.residents[islands.first[home] + islands.size[home]] = row
        islands.size[home] += 1
    for island in range(len(islands.size)):
        rank_island(population, islands, island, spare)


@generic_kernel
def space_out(
    workspace: Workspace,
    population: Population,
    islands: Islands,
    nearest: Floats,
    least_distance: float,
) -> None:
    """Diversity control (ours): whoever is too near a better individual drops behind the others."""
    for island in range(len(islands.size)):
        members = members_of(islands, island)
        for member in members:
            nearest[member] = least_distance
        for place in range(1, min(len(members) - len(members) // 2, SPACED_LEADERS)):
            set_landmark(workspace, population.genes[members[place - 1]])
            chosen = place
            for other in range(place, min(len(members), 4 * SPACED_LEADERS)):
                row = members[other]
                distance = distance_to_landmark(workspace, population.genes[row])
                nearest[row] = min(nearest[row], float(distance))
                # Distances are capped, so this is the best who is far enough, or else the farthest.
                if nearest[row] > nearest[members[chosen]]:
                    chosen = other
            for other in range(chosen, place, -1):
                members[other], members[other - 1] = members[other - 1], members[other]
