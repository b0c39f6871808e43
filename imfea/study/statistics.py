"""SciPy's tests, made to give a sensible answer for ties, zero variance and tiny samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from imfea.search.compiled.types import Floats
from imfea.study.measures import OBJECTIVES
from imfea.words import SHOP

_MOST_EXACT_PAIRS = 100


class Estimate(NamedTuple):
    """A mean or a difference of means, its 95% interval, and the two-sided p-value against 0."""

    value: float
    low: float
    high: float
    p: float


def _estimate(value: float, error: float, freedom: float, count: int) -> Estimate:
    if count < 2:
        return Estimate(value, value, value, 1.0)
    if error <= 1e-12 * abs(value):
        # No spread to test against: fall back on the chance that all signs agree by luck.
        return Estimate(value, value, value, 2.0 ** (1 - count) if value else 1.0)
    margin = float(stats.t.ppf(0.975, freedom)) * error
    p = 2 * float(stats.t.sf(abs(value) / error, freedom))
    return Estimate(value, value - margin, value + margin, p)


def _squared_error(values: Floats) -> float:
    return float(values.var(ddof=1)) / len(values) if np.ptp(values) else 0.0


def mean_interval(values: Floats) -> Estimate:
    """Student's t. On paired differences this is the paired t-test."""
    error = _squared_error(values) ** 0.5
    return _estimate(float(values.mean()), error, len(values) - 1, len(values))


def welch(values: Floats, baseline: Floats) -> Estimate:
    """Welch's t-test of mean(values) − mean(baseline)."""
    count = min(len(values), len(baseline))
    one, other = _squared_error(values), _squared_error(baseline)
    freedom = 1.0
    if count > 1 and one + other:
        freedom = (one + other) ** 2 / (one**2 / (len(values) - 1) + other**2 / (len(baseline) - 1))
    return _estimate(float(values.mean() - baseline.mean()), (one + other) ** 0.5, freedom, count)


def signed_rank(differences: Floats) -> float:
    """The p-value of Wilcoxon's paired test. Tied pairs carry no evidence."""
    differences = differences[np.abs(differences) > 1e-12]
    if len(differences) < 2:
        return 1.0
    if len(differences) > _MOST_EXACT_PAIRS:
        return float(stats.wilcoxon(differences, method="asymptotic", correction=True).pvalue)
    # SciPy's exact method ignores ties. Doubled, the mean ranks of ties are whole numbers.
    ranks = (2 * stats.rankdata(np.abs(differences).round(12))).astype(int)
    chance_of_sum = np.zeros(ranks.sum() + 1)
    chance_of_sum[0] = 1.0
    for rank in ranks:
        chance_of_sum = (chance_of_sum + np.roll(chance_of_sum, rank)) / 2
    smaller_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(2 * float(chance_of_sum[: smaller_sum + 1].sum()), 1.0)


def chance_lower(values: Floats, baseline: Floats) -> float:
    """Vargha and Delaney's A: how often a value is below a baseline value, ties counting half."""
    ranks = stats.rankdata(np.concatenate([baseline, values]))[: len(baseline)]
    return float((ranks.mean() - (len(baseline) + 1) / 2) / len(values))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(scaled), 1.0)[np.argsort(order)].tolist()


def objective_of(runs: pd.DataFrame) -> str:
    return next(name for name in OBJECTIVES if name in runs)


def yardstick(runs: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each run, its instance's best result, and how far above that counts as 100%.

    A makespan is measured against the best known, or the best here where none is. A fitness may
    have an optimum of 0, so it is measured against the range from that best to the worst here.
    """
    objective = objective_of(runs)
    results = runs.groupby("instance", observed=True)[objective]
    best = runs["best_known"].astype(float).fillna(results.transform("min"))
    unit = best if objective == SHOP.objective else results.transform("max") - best
    return best, unit.where(unit > 0, 1.0)


def normalised(runs: pd.DataFrame) -> pd.Series:
    """1 for the best result, and 2 for one that is 100% above it."""
    best, unit = yardstick(runs)
    return runs[objective_of(runs)] / unit + (1 - best / unit)


def means_with_intervals(runs: pd.DataFrame, by: list[str], column: str) -> pd.DataFrame:
    """The unit is the run on one instance, and the instance on several."""
    if runs["instance"].nunique() > 1:
        runs = (
            runs.groupby([*by, "instance"], sort=False, observed=True)[column].mean().reset_index()
        )
    groups = runs.groupby(by, sort=False, observed=True)[column]
    table = groups.agg(mean="mean", error="sem", units="size").reset_index()
    margin = (table.pop("error") * stats.t.ppf(0.975, np.maximum(table["units"] - 1, 1))).fillna(0)
    return table.assign(low=table["mean"] - margin, high=table["mean"] + margin)
