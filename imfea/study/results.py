"""A study's finished runs, each with the value that it is judged by."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from imfea.study import statistics
from imfea.study.design import Study
from imfea.study.measures import MEASURES, OBJECTIVES
from imfea.study.speed_up import races, reached
from imfea.words import LANDSCAPE, SHOP

_GAP_TITLES = {
    SHOP.objective: "Gap to the best known or found (%)",
    LANDSCAPE.objective: "From the optimum to the worst run (%)",
}


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    study: Study
    runs: pd.DataFrame

    @cached_property
    def finished(self) -> pd.DataFrame:
        """The runs that did not fail. On several instances, a result's `value` is its gap."""
        runs = self.runs[self.runs["error"].isna()]
        if self.measure == self.study.objective and self.several_instances:
            return runs.assign(value=100 * (statistics.normalised(runs) - 1))
        values = pd.to_numeric(runs[self.measure])
        if races(self.study.plan):
            values = values.where(reached(runs), values.groupby(runs["instance"]).transform("max"))
        return runs.assign(value=values)

    @property
    def misses(self) -> list[str]:
        """A sentence, if some runs of a race missed the target."""
        runs = self.finished
        if not races(self.study.plan) or reached(runs).all():
            return []
        shares = (~reached(runs)).groupby(runs["variant"], sort=False).mean()
        listed = "; ".join(f"{label} {share:.0%}" for label, share in shares.items() if share)
        return [f"Runs that missed the target count as the longest of all: {listed}."]

    @property
    def measure(self) -> str:
        """What the verdict is about: the plan's first measure, or else the objective."""
        first = next(iter(self.study.plan.measures), OBJECTIVES[0])
        return self.study.objective if first in OBJECTIVES else first

    @property
    def in_percent(self) -> bool:
        """Only a makespan has a true zero that its optimum stays well above."""
        return self.measure == SHOP.objective

    @property
    def several_instances(self) -> bool:
        return len(self.study.instances) > 1

    @property
    def value_title(self) -> str:
        return self.title_of(self.measure)

    def title_of(self, measure: str) -> str:
        if measure not in OBJECTIVES:
            return MEASURES[measure].title
        objective = self.study.objective
        return _GAP_TITLES[objective] if self.several_instances else MEASURES[objective].title

    @property
    def labels(self) -> list[str]:
        return [variant.label for variant in self.study.plan.variants]
