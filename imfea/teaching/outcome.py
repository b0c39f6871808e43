"""Which of a lesson's answers its runs bear out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from imfea.base.words import number
from imfea.search.settings.descriptions import budget_in_words
from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.results import Results

TOO_FEW = "Too few seeds to tell"
NO_DIFFERENCE = "No clear winner"


def _winners(ranking: Ranking) -> list[str]:
    if ranking.leader is None:  # a race in which nobody arrived
        return [NO_DIFFERENCE]
    if len(ranking.leaders) < len(ranking.means):
        return ranking.leaders
    return [TOO_FEW if any(one.needs_more for one in ranking.against_leader) else NO_DIFFERENCE]


def _listed(ranking: Ranking) -> str:
    return "; ".join(
        f"{number(mean if abs(mean) < 100 else round(mean, 1))} for “{label}”"
        for label, mean in ranking.means.dropna().items()
    )


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Results):
    """On one instance. The lesson says which direction wins, and each variant's measure."""

    measure_of: Mapping[str, str] = field(default_factory=dict)
    highest_wins: bool = False

    @cached_property
    def finished(self) -> pd.DataFrame:
        runs = Results(self.study, self.runs).finished
        if len(self.study.plan.measures) == 1:
            return runs
        values = [row[self.measure_of[row["variant"]]] for row in runs.to_dict("records")]
        return runs.assign(value=pd.to_numeric(values))

    @property
    def higher_is_better(self) -> bool:
        return self.highest_wins

    @property
    def deciding(self) -> Ranking:
        """At equal effort, unless the answers differ in their budgets and so ask about those."""
        plan = self.study.plan
        answers = map(plan.trial, range(len(self.measure_of)))
        has_one_budget = len({budget_in_words(one.settings) for one in answers}) == 1
        return self.judged.ranking if has_one_budget else self.ranking

    @property
    def means(self) -> pd.Series:
        """By variant, at the end of the runs. The leader is first."""
        return self.ranking.means

    @property
    def winners(self) -> list[str]:
        """The leader, and those that it does not clearly beat."""
        return _winners(self.deciding)

    @property
    def answer(self) -> str:
        at_the_end = " or ".join(_winners(self.ranking))
        if not (self.imbalance and self.at_equal_effort):
            return at_the_end
        first = " or ".join(_winners(self.at_equal_effort.ranking))
        last = f"At the end, {self.imbalance.between()}"
        return f"{self.imbalance.at_level}: {first}. {last}: {at_the_end}"

    def averages(self, title: str) -> Iterator[str]:
        if self.imbalance and self.at_equal_effort:
            yield f"{self.imbalance.at_level}, on average: {_listed(self.judged.ranking)}."
            title += " at the end"
        if listed := _listed(self.ranking):
            yield f"{title}, on average: {listed}."

    def typical_trial(self, label: str) -> int:
        """That variant's median run."""
        own = self.finished[self.finished["variant"] == label].sort_values(["value", "seed"])
        return int(own["trial"].iloc[len(own) // 2])
