"""SciPy's tests, made to give a sensible answer for ties, zero variance and tiny samples."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy  # it loads `stats` on first use, which takes over half a second

from imfea.base.words import SHOP
from imfea.search.engine.compiled.types import Floats
from imfea.study.measures import OBJECTIVES

_MOST_EXACT_PAIRS = 100


class Estimate(NamedTuple):
    """A mean or a difference of means, its 95% interval, and the two-sided p-value against 0."""

    value: float
    low: float
    high: float
    p: float


def _estimate(value: float, spread: float, count: int, test: Callable[[], Any]) -> Estimate:
    """`test` makes one of SciPy's t-tests."""
    if count < 2:
        return Estimate(value, value, value, 1.0)
    if spread <= 1e-12 * abs(value):
        # No spread to test against: fall back on the chance that all signs agree by luck.
        return Estimate(value, value, value, 2.0 ** (1 - count) if value else 1.0)
    result = test()
    low, high = result.confidence_interval()
    return Estimate(value, float(low), float(high), float(result.pvalue))


def unit_of(*samples: Floats) -> float:
    """A power of two to divide by, which is exact, so that squares neither overflow nor vanish."""
    largest = max(np.nanmax(np.abs(sample), initial=0.0) for sample in samples)
    return 2.0 ** (math.frexp(largest)[1] - 1)


def mean(values: Any) -> float:
    numbers = np.asarray(values, float)
    unit = unit_of(numbers)
    return math.nan if np.isnan(numbers).all() else float(np.nanmean(numbers / unit)) * unit


def deviation(values: Any) -> float:
    """The sample's standard deviation."""
    numbers = np.asarray(values, float)
    numbers, unit = numbers[~np.isnan(numbers)], unit_of(numbers)
    return float((numbers / unit).std(ddof=1)) * unit if len(numbers) > 1 else math.nan


def _in_units(estimate: Estimate, unit: float) -> Estimate:
    value, low, high, p = estimate
    return Estimate(value * unit, low * unit, high * unit, p)


def gaps(values: Floats, baseline: Floats) -> Floats:
    """Those that are only the rounding of a sum are ties, whatever the scale."""
    with np.errstate(over="ignore"):
        differences = np.nan_to_num(values - baseline)
    is_tie = np.abs(differences) <= 1e-13 * np.maximum(np.abs(values), np.abs(baseline))
    return np.where(is_tie, 0.0, differences)


def mean_interval(values: Floats) -> Estimate:
    """Student's t. On paired differences this is the paired t-test."""
    if not len(values):
        return Estimate(math.nan, math.nan, math.nan, 1.0)
    values = values / (unit := unit_of(values))
    test = partial(scipy.stats.ttest_1samp, values, 0)
    return _in_units(_estimate(float(values.mean()), np.ptp(values), len(values), test), unit)


def welch(values: Floats, baseline: Floats) -> Estimate:
    """Welch's t-test of mean(values) − mean(baseline)."""
    count, unit = min(len(values), len(baseline)), unit_of(values, baseline)
    values, baseline = values / unit, baseline / unit
    gap, spread = float(values.mean() - baseline.mean()), max(np.ptp(values), np.ptp(baseline))
    origin = min(values, baseline, key=np.ptp)[0]  # SciPy warns of values all alike, unless zero
    test = partial(scipy.stats.ttest_ind, values - origin, baseline - origin, equal_var=False)
    return _in_units(_estimate(gap, spread, count, test), unit)


def friedman(table: Floats) -> float:
    """The p-value that the columns rank alike over the rows. Two columns need no such test."""
    if table.shape[1] < 3:
        return 0.0
    if not np.ptp(table, axis=1).any():
        return 1.0
    return float(scipy.stats.friedmanchisquare(*table.T).pvalue)


def signed_rank_sum(differences: Floats) -> float:
    """Above zero where Wilcoxon's test leans to positive differences."""
    differences = differences[differences != 0]
    return float(scipy.stats.rankdata(np.abs(differences)) @ np.sign(differences))


def signed_rank(differences: Floats) -> float:
    """The p-value of Wilcoxon's paired test. Tied pairs carry no evidence."""
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0
    if len(differences) > _MOST_EXACT_PAIRS:
        return float(scipy.stats.wilcoxon(differences, method="asymptotic", correction=True).pvalue)
    # SciPy's exact method ignores ties. Doubled, the mean ranks of ties are whole numbers.
    sizes = [float(f"{size:.10g}") for size in np.abs(differences).tolist()]
    ranks = (2 * scipy.stats.rankdata(sizes)).astype(int)
    chance_of_sum = np.zeros(ranks.sum() + 1)
    chance_of_sum[0] = 1.0
    for rank in ranks:
        chance_of_sum = (chance_of_sum + np.roll(chance_of_sum, rank)) / 2
    smaller_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(2 * float(chance_of_sum[: smaller_sum + 1].sum()), 1.0)


def rank_sums(samples: list[Floats], baseline: Floats) -> list[float]:
    """Mann and Whitney's p for each. Those of one length go together, which is far quicker."""
    found = np.ones(len(samples))
    for length in set(map(len, samples)):
        places = [at for at, one in enumerate(samples) if len(one) == length]
        alike = [samples[at] for at in places]
        test = scipy.stats.mannwhitneyu(alike, [baseline], axis=1, method="asymptotic")
        found[places] = test.pvalue
    return np.nan_to_num(found, nan=1.0).tolist()  # where all are equal


def interaction(cube: Floats) -> float:
    """The F-test's p for unit × row × column, with each unit, such as a seed, as a block.

    Cells differ in their spread, and neighbours are alike on one seed. Greenhouse and Geisser's
    correction allows for both.
    """
    cube = cube / unit_of(cube)
    for axis in (1, 2):
        cube = cube - cube.mean(axis=axis, keepdims=True)
    units, residuals = len(cube), (cube - cube.mean(axis=0)).reshape(len(cube), -1)
    shared, noise = units * (cube.mean(axis=0) ** 2).sum(), (residuals**2).sum()
    if units < 2 or noise < 1e-20:
        return 1.0
    freedom = (np.linalg.svd(residuals / noise**0.5, compute_uv=False) ** 4).sum() ** -1
    return float(scipy.stats.f.sf(shared * (units - 1) / noise, freedom, freedom * (units - 1)))


def chance_lower(values: Floats, baseline: Floats) -> float:
    """Vargha and Delaney's A: how often a value is below a baseline value, ties counting half."""
    ranks = scipy.stats.rankdata(np.concatenate([baseline, values]))[: len(baseline)]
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
            runs.groupby([*by, "instance"], sort=False, observed=True)[column]
            .agg(mean)
            .reset_index()
        )
    groups = runs.groupby(by, sort=False, observed=True)[column]
    table = groups.agg(mean=mean, units="size").reset_index()
    intervals = [mean_interval(values.dropna().to_numpy(float)) for _, values in groups]
    return table.assign(low=[one.low for one in intervals], high=[one.high for one in intervals])
