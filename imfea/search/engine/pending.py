"""The seam for a problem that kernels cannot evaluate, such as a function in Python.

Kernels then put their individuals in a buffer in place of the population, with an infinite
cost. From there they are evaluated as a batch, and stored.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.types import Flags, Floats
from imfea.search.engine.population import Population


class Evaluator(Protocol):
    def __call__(self, genes: NDArray, /) -> Floats:
        """The cost of each row; if the run is halted, of the first few."""

    def close(self) -> None: ...


class PendingEvaluations:
    """Such a problem has no terms, so a score is a cost."""

    def __init__(self, population: Population, evaluate: Evaluator) -> None:
        self.population, self.evaluate = population, evaluate
        self.buffer = Population._make(map(np.copy, population))._replace(island=population.island)
        self.buffer.score.fill(np.inf)  # so that kernels turn nobody away

    def admit(self, rows: NDArray, only_if_no_worse: Flags | None = None) -> tuple[int, NDArray]:
        """How many of these rows were evaluated, and those that took their places."""
        if not len(rows):
            return 0, rows
        population, genes = self.population, self.buffer.genes[rows]
        costs = self.evaluate(genes)
        count = len(costs)
        rows, genes = rows[:count], genes[:count]
        if only_if_no_worse is not None:
            taken = ~only_if_no_worse[:count] | (costs <= population.score[rows])
            rows, genes, costs = rows[taken], genes[taken], costs[taken]
        population.genes[rows] = genes
        population.cost[rows] = population.score[rows] = costs
        population.tiebreak[rows] = self.buffer.tiebreak[rows]
        return count, rows
