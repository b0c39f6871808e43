"""How much effort each entrant of a study had. It is counted from the runs, and never forecast."""

import json
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from imfea.base.words import joined, number
from imfea.study.analysis.statistics import objective_of
from imfea.study.design import TUNED, Plan
from imfea.study.measures import PARALLEL_TIME

UNEQUAL = 1.1  # the ratio above which two efforts differ
CURVE_COLUMNS = {"generations": 0, "evaluations": 1, "seconds": 2, "result": 3, PARALLEL_TIME: 4}
_GOALS = ("optimal", "target")  # a run that ends at one does not show what it was allowed
_CLOCKS = {"time_limit": "seconds", PARALLEL_TIME: PARALLEL_TIME}  # budgets, each with its axis
_NAMES = {"evaluations": "evaluations", "seconds": "time", PARALLEL_TIME: "parallel time"}


@dataclass(frozen=True, eq=False)
class Imbalance:
    """Some entrants had clearly more effort than others."""

    axis: str  # what the effort is counted in
    spent: pd.DataFrame  # instance × entrant: the mean

    @cached_property
    def levels(self) -> pd.Series:
        """By instance: the effort that every entrant had."""
        least = self.spent.min(axis=1)
        return least.map(math.ceil) if self.axis == "evaluations" else least

    @cached_property
    def _shares(self) -> pd.Series:
        return self.spent.div(self.levels, axis=0).mean()

    @property
    def at_level(self) -> str:
        """The opening of a sentence."""
        level = float(self.levels.mean())
        amount = f"{number(float(f'{level:.2g}'))} s" if self.axis == "seconds" else f"{level:,.0f}"
        about = "about " * (self.levels.nunique() > 1)
        return f"At equal {_NAMES[self.axis]} ({about}{amount} each)"

    def between(self, *pair: str) -> str:
        """A clause on two entrants, or else on those with the most and the least."""
        shares = self._shares.reindex(pair) if pair else self._shares
        if (ratio := shares.max() / shares.min()) <= UNEQUAL and pair:
            return "where these two had about the same effort"
        times = f"{ratio:.1f}" if ratio < 10 else f"{ratio:,.0f}"
        what = _NAMES[self.axis]
        return f"where {shares.idxmax()} had {times} times the {what} of {shares.idxmin()}"

    @property
    def warning(self) -> str:
        return f"The effort is not equal: {self.between().removeprefix('where ')}."

    def results(self, runs: pd.DataFrame, objective: str) -> pd.Series:
        """Each run's best at that level. NaN, if its first population alone took more."""

        def at_level(curve: str, level: float) -> float:
            steps = np.array(json.loads(curve))
            along = steps[:, CURVE_COLUMNS[self.axis]]
            last = max(int(np.searchsorted(along, level, "right")) - 1, 0)
            return steps[last, CURVE_COLUMNS["result"]] if along[0] <= UNEQUAL * level else math.nan

        levels = runs["instance"].map(self.levels).fillna(math.inf)
        return pd.Series(map(at_level, runs["curve"], levels), runs.index, float, objective)

    def too_large(self, entrants: list[str]) -> str:
        return (
            f"{self.at_level}, there is no result for {joined(entrants)}, as the first population "
            "alone takes more."
        )


def uncounted_work(plan: Plan) -> list[str]:
    """A sentence, if variants differ in their tabu search and are not all given equal time."""
    trials = map(plan.trial, range(len(plan.variants)))
    each = [one.settings for one in trials if not one.variant.label.startswith(TUNED)]
    searches = {(*sorted(one.values_of("tabu_depth"), key=str), one.tabu_scope) for one in each}
    if len(searches) < 2 or all(one.time_limit and not one.evaluations for one in each):
        return []
    return ["Tabu moves are not counted as evaluations. Give the variants equal time."]


def _spent(plan: Plan, runs: pd.DataFrame) -> tuple[str, pd.Series]:
    """A budget of time or parallel time that all runs have is their effort."""
    reasons, combinations = set(runs["stop_reason"]), runs["trial"] % plan.combinations
    for budget in (one for one in _CLOCKS if one in reasons):
        each = {at: getattr(plan.trial(int(at)).settings, budget) for at in combinations.unique()}
        if all(each.values()):
            return _CLOCKS[budget], combinations.map(each)
    axis = "seconds" if "time_limit" in reasons else "evaluations"
    return axis, runs[axis]


def imbalance_of(plan: Plan, runs: pd.DataFrame) -> Imbalance | None:
    """`runs` have finished, and name their entrant in `variant`."""
    if (is_at_goal := runs["stop_reason"].isin(_GOALS)).all():
        # More effort still buys a result that is further past the goal.
        are_equal = runs.groupby("instance")[objective_of(runs)].nunique().le(1).all()
        each = (plan.trial(at).settings for at in range(plan.combinations))
        if are_equal or all(one.evaluations or one.time_limit or one.parallel_time for one in each):
            return None
        is_at_goal = ~is_at_goal
    axis, spent = _spent(plan, runs)
    allowed, used = (
        values.groupby([runs["instance"], runs["variant"]], sort=False).mean().unstack()
        for values in (spent.mask(is_at_goal), spent)
    )
    # One that always reached its goal was allowed what it used, and perhaps more.
    least = allowed.min(axis=1).dropna()
    means = allowed.fillna(used).loc[least.index].clip(lower=least, axis=0)
    differs = (means.max(axis=1) > UNEQUAL * means.min(axis=1)).any()
    return Imbalance(axis, means.astype(float)) if differs else None
