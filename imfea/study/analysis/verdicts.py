"""Turns runs of several variants into tested differences and plain sentences."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from imfea.base.words import SHOP
from imfea.study.analysis import statistics
from imfea.study.analysis.rounding import with_interval
from imfea.study.analysis.statistics import Estimate

SIGNIFICANCE = 0.05
_NONE = Estimate(0, 0, 0, 1)


@dataclass(frozen=True)
class Difference:
    """Between two variants. `lower` has the lower mean, or ranks; p-values are Holm-corrected."""

    lower: str
    higher: str
    units: int
    unit: str  # "seed" or "instance"
    percent: Estimate  # how far `lower` is below `higher`; its p decides the verdict
    higher_mean: float
    welch_p: float
    rank_p: float
    effect: float
    identical: bool  # in their results; see `why_identical` for the whole runs
    amount: Estimate = _NONE  # the same, in the measure's own unit
    always_lower: bool = False  # on every seed or instance
    why_identical: str = ""  # if the whole runs were

    @property
    def pair(self) -> set[str]:
        return {self.lower, self.higher}

    @property
    def clear(self) -> bool:
        return self.percent.p < SIGNIFICANCE

    @property
    def needs_more(self) -> bool:
        """Whether every seed or instance points one way, and yet the test cannot decide."""
        return self.always_lower and not self.clear

    @property
    def sample(self) -> str:
        return f"1 {self.unit}" if self.units == 1 else f"{self.units} {self.unit}s"

    @property
    def too_few(self) -> str:
        """How a sentence ends where it `needs_more`."""
        aim = "rule out luck" if self.unit == "seed" else "say that it carries over to others"
        return f"in each of {self.sample}, but that is too few to {aim}. Use more {self.unit}s."

    def sentence(self, *, relative: bool = True, upwards: bool = False) -> str:
        """`upwards` speaks of the higher one."""
        first, second = (self.higher, self.lower) if upwards else (self.lower, self.higher)
        direction = "higher" if upwards else "lower"
        sample, both = self.sample, f"{self.lower} and {self.higher}"
        if self.why_identical:
            return f"{both} made identical runs in {sample}. {self.why_identical}"
        if self.identical:
            return f"{both} gave the same result in {sample}."
        if self.units < 2:
            return f"{both} cannot be told apart: one {self.unit} is too few."
        if self.needs_more:
            return f"{first} was {direction} than {second} {self.too_few}"
        if not self.clear:
            return f"{both} show no clear difference in {sample}."
        wording = "% shorter" if relative else f" {direction}"
        value, low, high, _ = self.percent if relative else self.amount
        shown, interval = with_interval(value, low, high)
        claim = f"{first} is {shown}{wording} than {second}"
        if low == high:
            return f"{claim}, alike in all {sample}."
        return f"{claim} (95% interval {interval})."


def unit_means(runs: pd.DataFrame, column: str, unit: str) -> pd.DataFrame:
    """Seed or instance × variant. Makespans of several instances are put on one scale."""
    if unit == "instance" and column == SHOP.objective:
        runs = runs.assign(**{column: statistics.normalised(runs)})
    groups = runs.groupby([unit, "variant"], sort=False)[column]
    return (groups.agg(statistics.mean) if len(groups) < len(runs) else groups.first()).unstack()


def tested_pairs(
    runs: pd.DataFrame, column: str, only: str | None = None, *, by_ranks: bool = False
) -> tuple[list[Difference], int]:
    """Not yet corrected, and with the number of pairs to correct for.

    Each is over the seeds or instances that both have finished. With `only`, just that variant's
    are tested. With `by_ranks`, Wilcoxon's test decides over instances.
    """
    runs = runs[runs[column].notna()]
    if runs.empty:
        return [], 0
    unit = "instance" if runs["instance"].nunique() > 1 else "seed"
    means, pairs = unit_means(runs, column, unit), list(combinations(runs["variant"].unique(), 2))
    found = [
        _difference(pair, unit, by_ranks=by_ranks and unit == "instance")
        for labels in pairs
        if (only is None or only in labels) and len(pair := means[list(labels)].dropna())
    ]
    return found, len(pairs)


def corrected(found: list[Difference], asked: int) -> list[Difference]:
    """By Holm's method, for this many tests."""

    def holm(values: list[float]) -> list[float]:
        return statistics.holm(values + [1.0] * (asked - len(found)))[: len(values)]

    deciding = holm([one.percent.p for one in found])
    welch = holm([one.welch_p for one in found])
    rank = holm([one.rank_p for one in found])
    return [
        replace(one, percent=one.percent._replace(p=p), welch_p=welch_p, rank_p=rank_p)
        for one, p, welch_p, rank_p in zip(found, deciding, welch, rank, strict=True)
    ]


def differences(runs: pd.DataFrame, column: str = "makespan") -> list[Difference]:
    """Of every pair of variants."""
    return corrected(*tested_pairs(runs, column))


def _difference(pair: pd.DataFrame, unit: str, *, by_ranks: bool) -> Difference:
    means = pair.apply(statistics.mean)
    lower, higher = means.sort_values(kind="stable").index
    low, high = pair[lower].to_numpy(float), pair[higher].to_numpy(float)
    if by_ranks and statistics.signed_rank_sum(statistics.gaps(high, low)) < 0:
        lower, higher, low, high = higher, lower, high, low  # a few outliers made the means
    welch = statistics.welch(high, low)
    # Instances differ far more than variants do, so across instances the test must be paired.
    gaps, higher_mean = statistics.gaps(high, low), float(means[higher])
    gap = statistics.mean_interval(gaps) if unit == "instance" else welch
    rank_p = statistics.signed_rank(gaps)
    gap = gap._replace(p=rank_p) if by_ranks else gap
    scale = 100 / abs(higher_mean) if higher_mean else 0.0
    return Difference(
        lower=lower,
        higher=higher,
        units=len(pair),
        unit=unit,
        percent=Estimate(gap.value * scale, gap.low * scale, gap.high * scale, gap.p),
        higher_mean=higher_mean,
        welch_p=welch.p,
        rank_p=rank_p,
        effect=statistics.chance_lower(low, high),
        identical=bool(np.array_equal(low, high)),
        amount=gap,
        always_lower=bool((gaps > 0).all()),
    )


def differences_table(found: list[Difference]) -> pd.DataFrame:
    names = [
        "better",
        "worse",
        "percent",
        "low",
        "high",
        "p",
        "welch_p",
        "rank_p",
        "effect",
        "clear",
    ]
    rows = [
        (one.lower, one.higher, *one.percent, one.welch_p, one.rank_p, one.effect, one.clear)
        for one in found
    ]
    return pd.DataFrame(rows, columns=names)
