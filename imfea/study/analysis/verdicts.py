"""Turns runs of several variants into tested differences and plain sentences."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from imfea.base.words import SHOP
from imfea.study.analysis import statistics
from imfea.study.analysis.statistics import Estimate

SIGNIFICANCE = 0.05
_NONE = Estimate(0, 0, 0, 1)


@dataclass(frozen=True)
class Difference:
    """Between two variants. `lower` has the lower mean; p-values are Holm-corrected."""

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
            return (
                f"{first} was {direction} than {second} in each of {sample}, but that is too "
                f"few to rule out luck. Use more {self.unit}s."
            )
        if not self.clear:
            return f"{both} show no clear difference in {sample}."
        wording = "% shorter" if relative else f" {direction}"
        value, low, high, _ = self.percent if relative else self.amount
        digits = 1 if low >= 0.1 else 2 if relative else max(2, 1 - math.floor(math.log10(value)))
        form = f".{digits}f" if digits <= 5 and value < 1e7 else ".3g"
        claim = f"{first} is {value:{form}}{wording} than {second}"
        if low == high:
            return f"{claim}, alike in all {sample}."
        return f"{claim} (95% interval {low:{form}}{' to ' if 'g' in form else '–'}{high:{form}})."


def differences(
    runs: pd.DataFrame, column: str = "makespan", only: str | None = None
) -> list[Difference]:
    """Every pair of variants, over the seeds or instances that both have finished.

    With `only`, just that variant's pairs are tested, but still corrected for all.
    """
    runs = runs[runs[column].notna()]
    if runs.empty:
        return []
    several = runs["instance"].nunique() > 1
    if several and column == SHOP.objective:
        runs = runs.assign(**{column: statistics.normalised(runs)})
    unit = "instance" if several else "seed"
    groups = runs.groupby([unit, "variant"], sort=False)[column]
    means = (groups.agg(statistics.mean) if len(groups) < len(runs) else groups.first()).unstack()
    pairs = list(combinations(runs["variant"].unique(), 2))
    tested = [labels for labels in pairs if only is None or only in labels]
    found = [
        _difference(pair, unit) for labels in tested if len(pair := means[list(labels)].dropna())
    ]

    def corrected(values: list[float]) -> list[float]:
        return list(statistics.holm(values + [1.0] * (len(pairs) - len(tested)))[: len(values)])

    deciding = corrected([one.percent.p for one in found])
    welch = corrected([one.welch_p for one in found])
    rank = corrected([one.rank_p for one in found])
    return [
        replace(one, percent=one.percent._replace(p=p), welch_p=welch_p, rank_p=rank_p)
        for one, p, welch_p, rank_p in zip(found, deciding, welch, rank, strict=True)
    ]


def _difference(pair: pd.DataFrame, unit: str) -> Difference:
    means = pair.apply(statistics.mean)
    lower, higher = means.sort_values(kind="stable").index
    low, high = pair[lower].to_numpy(float), pair[higher].to_numpy(float)
    welch = statistics.welch(high, low)
    # Instances differ far more than variants do, so across instances the test must be paired.
    gaps, higher_mean = statistics.gaps(high, low), float(means[higher])
    gap = statistics.mean_interval(gaps) if unit == "instance" else welch
    scale = 100 / abs(higher_mean) if higher_mean else 0.0
    return Difference(
        lower=lower,
        higher=higher,
        units=len(pair),
        unit=unit,
        percent=Estimate(gap.value * scale, gap.low * scale, gap.high * scale, gap.p),
        higher_mean=higher_mean,
        welch_p=welch.p,
        rank_p=statistics.signed_rank(gaps),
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
