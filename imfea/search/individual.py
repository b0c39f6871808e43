"""Making one individual on a bench, and moving it into the population."""

from numpy.typing import NDArray

from imfea.search.compiled.arrays import copy
from imfea.search.compiled.decorators import generic_kernel, helper
from imfea.search.compiled.randomness import uniform
from imfea.search.operators import Bench, cross, evaluate
from imfea.search.population import Brood, Islands, Population, score_on


@helper
def conceive(
    bench: Bench, parents: NDArray, brood: Brood, index: int, crossover_rate: float
) -> None:
    mother, father = parents[brood.mother[index]], parents[brood.father[index]]
    if uniform(bench.stream) < crossover_rate:
        brood.from_mother[index] = cross(bench, mother, father)
    else:
        brood.from_mother[index] = 1.0
        copy(mother, bench.genes)


@helper
def store(
    bench: Bench,
    population: Population,
    islands: Islands,
    row: int,
    tiebreak: float,
    only_if_no_worse: bool,
) -> bool:
    """Evaluate the individual on the bench, and say whether it took its row of the population."""
    cost = evaluate(bench, population.terms.shape[1] > 0)
    score = score_on(islands, population.island[row], bench.terms, cost)
    if only_if_no_worse and score > population.score[row]:
        return False
    copy(bench.genes, population.genes[row])
    copy(bench.terms, population.terms[row])
    population.cost[row] = cost
    population.score[row] = score
    population.tiebreak[row] = tiebreak
    return True


settle = generic_kernel(getattr(store, "py_func", store))  # `store`, for Python to call
