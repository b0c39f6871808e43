"""What a competition leaves behind. Each way of competing extends it."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.types import Indices, Integers
from imfea.search.engine.individual import settle
from imfea.search.engine.population import Population
from imfea.search.engine.state import State


class Contest(ABC):
    kept: tuple[str, ...] = ("solution", "suppliers", "fallbacks", "fallback")
    builds_on_the_last = False  # or else each global solution is made from nothing

    def __init__(self, solution: Population) -> None:
        self.solution = solution  # one row: the global solution
        self.suppliers: Integers = np.zeros(solution.genes.shape[1], np.int64)  # islands, by gene
        self.entrants: Indices = np.zeros(0, np.uint32)  # in rising order
        self.fallbacks = 0
        self.fallback = np.zeros(len(self.suppliers), bool)  # by element: whether no island bid
        self.donors: Integers | None = None  # individuals, by gene, where they are known

    @abstractmethod
    def hold(self, world: State) -> None:
        """Make and evaluate the global solution from the entrants. The islands are ranked."""

    @property
    def feasible(self) -> bool:
        """Whether the last global solution needed no repair."""
        return True

    def tallies(self) -> dict[str, NDArray]:
        """What a trace keeps of this way of competing, by the name of its field."""
        return {"fallback": self.fallback}

    def adopt(self, world: State) -> None:
        """The individual in the first workspace becomes the global solution."""
        settle(world.workspaces[0], self.solution, world.islands, 0, world.shared_tiebreak, False)
        world.ledger.count_in_series(1)
