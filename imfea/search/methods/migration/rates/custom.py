"""A user's function, asked once for each island."""

import math
from numbers import Real

import numpy as np

from imfea.base.errors import InputError, quoted
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.diversity import diversity
from imfea.search.methods.custom.island import ranked_rows, when
from imfea.search.methods.migration.rates.static import Static, set_rates
from imfea.search.settings.declared import IslandReport
from imfea.usercode.functions import name_of


class Custom(Static):
    kept = ("previous", "has_previous")

    def __init__(self, world: Archipelago) -> None:
        super().__init__(world)
        self.caller, self.has_previous = world.settings.caller("rate_rule"), False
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
            members = ranked_rows(world, island)
            variety = diversity(world.workspaces[0], population.genes, members)
            report = IslandReport(island + 1, world.generation, *facts, variety)
            rates.append(self._ask(report, when(world, island)))
        set_rates(world, rates)

    def _ask(self, report: IslandReport, moment: str) -> float:
        assert self.caller is not None
        try:
            answer = self.caller.unguarded(report)
        except Exception as error:  # it keeps its own type, which programs may catch
            error.add_note(str(self.caller.error(moment, "failed")))
            raise
        if not isinstance(answer, Real) or math.isnan(answer):
            raise InputError(
                f"rate_rule must return a number, but gave {quoted(answer)} for island "
                f"{report.island} in generation {report.generation} "
                f"(rate_rule={name_of(self.caller.function)})"
            )
        return float(answer)
