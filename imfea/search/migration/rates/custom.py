"""A user's function, asked once for each island."""

import math
from numbers import Real

import numpy as np

from imfea.errors import InputError, quoted
from imfea.search.archipelago import Archipelago
from imfea.search.migration.rates.static import Static, set_rates
from imfea.search.settings.declared import IslandReport, RateRule


class Custom(Static):
    kept = ("previous", "has_previous")

    def __init__(self, world: Archipelago, rule: RateRule) -> None:
        super().__init__(world)
        self.rule, self.has_previous = rule, False
        self.previous = np.zeros((len(world.rates), 2))  # island × (best, mean)

    def adapt(self, world: Archipelago) -> None:
        population, value = world.population, world.instance.value
        means = value(world.mean_costs()).tolist()
        quality = [
            (value(population.cost[population.island == island].min().item()), mean)
            for island, mean in enumerate(means)
        ]
        previous = self.previous.tolist() if self.has_previous else quality
        self.previous[:], self.has_previous = quality, True
        overall, rates = sum(means) / len(means), []
        for island, rate in enumerate(world.rates.tolist()):
            size, (old_best, old_mean) = int(world.islands.size[island]), previous[island]
            facts = (rate, size, *quality[island], old_best, old_mean, overall)
            rates.append(self._ask(IslandReport(island + 1, world.generation, *facts)))
        set_rates(world, rates)

    def _ask(self, report: IslandReport) -> float:
        answer = self.rule(report)
        if not isinstance(answer, Real) or math.isnan(answer):
            raise InputError(
                f"rate_rule must return a number, but gave {quoted(answer)} for island "
                f"{report.island} in generation {report.generation}"
            )
        return float(answer)
