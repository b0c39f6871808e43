"""Who leads, and whether that is clear. Every verdict asks here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from imfea.search.engine.compiled.types import Floats
from imfea.study.analysis import statistics
from imfea.study.analysis.identical import Identical
from imfea.study.analysis.verdicts import SIGNIFICANCE, Difference, differences

HELPS, HURTS, UNCLEAR = "helps", "hurts", "unclear"


@dataclass(frozen=True, eq=False)
class Ranking:
    """In `runs`, `variant` names the entrant, and `value` is what it is judged by."""

    runs: pd.DataFrame
    tested: str = "value"  # the column that the tests read
    higher_is_better: bool = False
    identical: Sequence[Identical] = ()
    all_pairs: bool = True  # or else only the leader's, as a sweep may have hundreds of entrants

    @cached_property
    def means(self) -> pd.Series:
        """The leader first. An entrant with no value, as in a race that it never ended, is last."""
        means = self.runs.groupby("variant", sort=False)["value"].agg(statistics.mean)
        return means.sort_values(ascending=not self.higher_is_better, kind="stable")

    @property
    def leader(self) -> str | None:
        return next(iter(self.means.dropna().index), None)

    @cached_property
    def differences(self) -> list[Difference]:
        """Each is corrected for all pairs."""

        def explained(one: Difference) -> Difference:
            groups = (group for group in self.identical if one.pair <= set(group.labels))
            return replace(one, why_identical=next((group.reason for group in groups), ""))

        found = differences(self.runs, self.tested, None if self.all_pairs else self.leader)
        return list(map(explained, found))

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
