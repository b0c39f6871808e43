"""A rate on every directed link, after the paper's summary of Duarte et al. The formula is ours."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.compiled.types import Flags, Floats
from imfea.search.population import Brood, Population

NATIVE = -1


class Attraction:
    def __init__(self, islands: int, individuals: int) -> None:
        self.origin = np.full(individuals, NATIVE)  # the island that each came from
        # Origin × island, in this generation. The last row is the natives'.
        self.children: NDArray = np.zeros((islands + 1, islands))
        self.improved: NDArray = self.children

    def tally(self, population: Population, brood: Brood, born: int, cost_before: NDArray) -> None:
        """A child counts for its mother's origin, and is an improvement if it beats her."""
        child, mother = brood.child[:born], brood.mother[:born]
        shape = self.children.shape
        cell = self.origin[mother] % shape[0] * shape[1] + population.island[child]
        better = population.cost[child] < cost_before[mother]
        self.children = np.bincount(cell, minlength=self.children.size).reshape(shape)
        self.improved = np.bincount(cell, better, self.children.size).reshape(shape)
        self.origin[child[child != mother]] = NATIVE

    def directions(self, links: Flags) -> Floats:
        """From × to: 1 where the receiver did better than average with both kinds, or else -1.

        A link whose immigrants had no children gives no evidence, and gets 0.
        """
        success = self.improved / np.maximum(self.children, 1)
        attractiveness = success[:-1] + success[-1]
        tested = links & (self.children[:-1] > 0)
        if not tested.any():
            return np.zeros(links.shape)
        return np.sign((attractiveness - attractiveness[tested].mean()).round(12)) * tested
