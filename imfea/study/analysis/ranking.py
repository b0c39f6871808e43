"""Who leads, and whether that is clear. Every verdict asks here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from imfea.search.engine.compiled.types import Floats
from imfea.study.analysis import statistics
from imfea.study.analysis.identical import Identical
from imfea.study.analysis.verdicts import (
    SIGNIFICANCE,
    Difference,
    corrected,
    tested_pairs,
    unit_means,
)

HELPS, HURTS, UNCLEAR = "helps", "hurts", "unclear"


@dataclass(frozen=True, eq=False)
class Ranking:
    """In `runs`, `variant` names the entrant, and `value` is what it is judged by."""

    runs: pd.DataFrame
    tested: str = "value"  # the column that the tests read
    higher_is_better: bool = False
    identical: Sequence[Identical] = ()
    all_pairs: bool = True  # or else only the leader's, as a sweep may have hundreds of entrants
    by_ranks: bool = False  # over instances, Friedman's and Wilcoxon's tests decide
    among_others: list[Difference] | None = None  # its differences, if corrected with others'

    @cached_property
    def means(self) -> pd.Series:
        """The leader first. An entrant with no value, as in a race that it never ended, is last."""
        means = self.runs.groupby("variant", sort=False)["value"].agg(statistics.mean)
        return means.sort_values(ascending=not self.higher_is_better, kind="stable")

    @property
    def leader(self) -> str | None:
        return next(iter(self.means.dropna().index), None)

    @cached_property
    def instance_means(self) -> pd.DataFrame:
        """Instance × entrant, where all have run. One that never ended its race has no value."""
        entrants = self.runs.groupby("instance")["variant"].transform("nunique")
        runs = self.runs[entrants == self.runs["variant"].nunique()]
        return unit_means(runs, "value", "instance").dropna(how="all")

    @cached_property
    def _instance_ranks(self) -> pd.DataFrame:
        ascending = not self.higher_is_better
        means = self.instance_means.map(lambda mean: float(f"{mean:.12g}"))  # sums round apart
        return means.rank(axis=1, ascending=ascending, na_option="bottom")

    @cached_property
    def mean_ranks(self) -> pd.Series:
        """Over the instances, the leader first. Rank 1 is the best, and ties share their ranks."""
        return self._instance_ranks.mean().reindex(self.means.index).sort_values(kind="stable")

    @cached_property
    def friedman_p(self) -> float:
        ranks = self._instance_ranks
        return statistics.friedman(ranks.to_numpy(float)) if len(ranks) > 1 else 1.0

    @cached_property
    def uncorrected(self) -> tuple[list[Difference], int]:
        only = None if self.all_pairs else self.leader
        return tested_pairs(self.runs, self.tested, only, by_ranks=self.by_ranks)

    @cached_property
    def differences(self) -> list[Difference]:
        """Each is corrected for all pairs."""

        def explained(one: Difference) -> Difference:
            groups = (group for group in self.identical if one.pair <= set(group.labels))
            p = one.percent.p
            if self.by_ranks and one.unit == "instance":  # no pair differs unless some entrant does
                p = max(p, self.friedman_p)
            reason = next((group.reason for group in groups), "")
            return replace(one, why_identical=reason, percent=one.percent._replace(p=p))

        return list(map(explained, self.among_others or corrected(*self.uncorrected)))

    @property
    def against_leader(self) -> list[Difference]:
        return [one for one in self.differences if self.leader in one.pair]

    def between(self, one: str, other: str) -> Difference | None:
        return next((found for found in self.differences if found.pair == {one, other}), None)

    def winner_of(self, difference: Difference) -> str:
        return difference.higher if self.higher_is_better else difference.lower

    def beaten_by(self, label: str) -> list[str]:
        """Those that it clearly beats, in their order."""
        won = [one for one in self.differences if one.clear and self.winner_of(one) == label]
        return [k for k in self.means.index if k != label and any(k in one.pair for one in won)]

    @property
    def leaders(self) -> list[str]:
        """The leader, and those that it does not clearly beat."""
        close = {label for one in self.against_leader if not one.clear for label in one.pair}
        return [label for label in self.means.index if label == self.leader or label in close]


def corrected_together(rankings: Mapping[str, Ranking]) -> dict[str, Ranking]:
    """So that the chance of any false winner, in all of them, stays below the level."""
    tested = [one.uncorrected for one in rankings.values()]
    every = [one for found, _ in tested for one in found]
    together = iter(corrected(every, sum(asked for _, asked in tested)))
    return {
        name: replace(one, among_others=list(islice(together, len(found))))
        for (name, one), (found, _) in zip(rankings.items(), tested, strict=True)
    }


def fewest_instances(entrants: int) -> int:
    """On which one that wins on them all passes Wilcoxon's test, after Holm's correction."""
    pairs = max(math.comb(entrants, 2), 1)
    return math.floor(math.log2(pairs / SIGNIFICANCE)) + 2


def effects_on(present: Floats, changes: Mapping[str, Floats], asked: int) -> dict[str, str]:
    """For many changes to one setup, of which `asked` are planned, with results that may be skewed.

    One is clear only if the ranks differ after Holm's correction, and the means agree with them.
    """

    def effect(values: Floats, p: float) -> str:
        if p >= SIGNIFICANCE:
            return UNCLEAR
        means = statistics.welch(values, present)
        is_lower = statistics.chance_lower(values, present) > 0.5
        if means.p >= SIGNIFICANCE or is_lower != (means.value < 0):
            return UNCLEAR
        return HELPS if is_lower else HURTS

    tested = statistics.rank_sums(list(changes.values()), present)
    corrected = statistics.holm([*tested, *[1.0] * (asked - len(tested))])
    return dict(zip(changes, map(effect, changes.values(), corrected), strict=True))


def can_be_clear(seeds: int, asked: int) -> bool:
    """Whether a change that won on every seed would pass the test of `effects_on`."""
    ranks = np.arange(float(seeds))
    [least] = statistics.rank_sums([ranks], ranks + seeds)
    return least * asked < SIGNIFICANCE
