"""A rate on every directed link, after the paper's summary of Duarte et al. The formula is ours."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags, Floats
from imfea.search.engine.population import Brood, Population
from imfea.search.methods.migration.rates.static import HIGHEST_RATE, LOWEST_RATE, STEP, set_rates
from imfea.search.methods.protocols import RateRule

NATIVE = -1


class Attraction(RateRule[Archipelago]):
    kept = ("origin", "link_rates")

    def __init__(self, world: Archipelago) -> None:
        islands, self.cost_before = len(world.rates), world.population.cost.copy()
        self.link_rates = world.rates[None].repeat(islands, axis=0)
        self.origin = np.full(len(self.cost_before), NATIVE)  # the island that each came from
        # Origin × island, in this generation. The last row is the natives'.
        self.children: NDArray = np.zeros((islands + 1, islands))
        self.improved: NDArray = self.children

    def before_breeding(self, world: Archipelago) -> None:
        self.cost_before[:] = world.population.cost

    def after_breeding(self, world: Archipelago) -> None:
        bred = 0 if world.born_afresh else world.born
        self.tally(world.population, world.brood, bred, self.cost_before)

    def after_migration(self, world: Archipelago) -> None:
        np.copyto(self.origin, world.arrived_from, where=world.arrived_from >= 0)

    def forget(self, rows: NDArray) -> None:
        self.origin[rows] = NATIVE

    def adapt(self, world: Archipelago) -> None:
        """Moves each link's rate. An island's own is then the mean of those that lead to it."""
        links, rates = world.links, self.link_rates
        np.clip(rates + STEP * self.directions(links), LOWEST_RATE, HIGHEST_RATE, out=rates)
        incoming = links.sum(axis=0)
        means = (rates * links).sum(axis=0) / np.maximum(incoming, 1)
        set_rates(world, np.where(incoming > 0, means, world.rates).tolist())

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
