"""Making one individual in a workspace, and moving it into the population."""

from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import generic_kernel, helper
from imfea.search.engine.operators import Workspace, evaluate
from imfea.search.engine.population import Islands, Population, score_on


@helper
def store(
    workspace: Workspace,
    population: Population,
    islands: Islands,
    row: int,
    tiebreak: float,
    only_if_no_worse: bool,
) -> bool:
    """Evaluate the individual in the workspace, and say whether it took its row."""
    cost = evaluate(workspace, population.terms.shape[1] > 0)
    score = score_on(islands, population.island[row], workspace.terms, cost)
    if only_if_no_worse and score > population.score[row]:
        return False
    copy(workspace.genes, population.genes[row])
    copy(workspace.terms, population.terms[row])
    population.cost[row] = cost
    population.score[row] = score
    population.tiebreak[row] = tiebreak
    return True


settle = generic_kernel(store)  # `store`, for Python to call
