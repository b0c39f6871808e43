"""A study's finished runs, each with the value that it is judged by."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from imfea.study import statistics
from imfea.study.batch import column_of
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
        if not races(self.study.plan):
            return runs.assign(value=values)
        # A variant's mean is then the time of all its runs over those that reached the target.
        groups, hits = [runs[name] for name in ("instance", *self._grouping)], reached(runs)
        share = hits.groupby(groups).transform("mean").where(lambda share: share > 0)
        expected = (values / share).groupby(groups).transform("mean")
        # By the delta method, so that a test also allows for the luck in that share.
        tested = expected + (values - expected * hits) / share
        return runs.assign(value=values / share, tested=tested)

    @property
    def _grouping(self) -> list[str]:
        return ["variant", *map(column_of, self.study.plan.grid)]

    @property
    def tested_column(self) -> str:
        """Of `finished`."""
        if races(self.study.plan):
            return "tested"
        return self.measure if self.in_percent else "value"

    @property
    def misses(self) -> list[str]:
        """A sentence, if some runs of a race missed the target."""
        runs = self.finished
        if not races(self.study.plan) or reached(runs).all():
            return []
        by = self._grouping[1:] or self._grouping
        labels = runs[by].astype(str).agg(" with ".join, axis=1)
        shares = (~reached(runs)).groupby(labels, sort=False).mean()
        listed = "; ".join(f"{share:.0%} of {label}" for label, share in shares.items() if share)
        return [f"Some runs missed the target, and their time is added to the others': {listed}."]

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
