"""What a survey's runs say, whether all have finished or only the first few."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from imfea.base.cell_value import CellValue
from imfea.base.words import counted, digits_for, joined, number
from imfea.search.engine.compiled.types import Floats
from imfea.search.settings.descriptions import budget_in_words, quoted_title, value_title
from imfea.study.analysis import statistics
from imfea.study.analysis.ranking import HELPS, HURTS, UNCLEAR, can_be_clear, effects_on
from imfea.study.matters.survey import FEWEST_SEEDS, PRESENT, SEEDS_FOR_AN_INTERVAL, Change, Survey

_IDLE = "idle"
INTERACTIONS = (
    "Each curve changes one setting and keeps the others, so it cannot show how two settings act "
    "together."
)
_MOST_NAMED = 4


class Gain(NamedTuple):
    change: Change
    amount: float  # by how much its mean is below the present one


def _some(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED + 1:
        return joined(names)
    return joined([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"])


@dataclass(frozen=True, eq=False, repr=False)
class Findings(CellValue):
    survey: Survey
    runs: pd.DataFrame

    @property
    def is_complete(self) -> bool:
        return len(self.runs) == len(self.survey.study)

    @cached_property
    def results(self) -> dict[str, Floats]:
        """By variant. One that fails on some seeds is left out, as the rest would flatter it."""
        objective = self.survey.study.objective
        values, has_failed = self.runs[objective].to_numpy(float), self.runs["error"].notna().values
        found = {
            str(label): values[rows]
            for label, rows in self.runs.groupby("variant", sort=False).indices.items()
            if len(rows) >= SEEDS_FOR_AN_INTERVAL and not has_failed[rows].any()
        }
        return found if PRESENT in found else {}

    @property
    def failure(self) -> str:
        """Why nothing can be compared, if a run of the present setup failed."""
        errors = self.runs.loc[self.runs["variant"] == PRESENT, "error"].dropna()
        return f"a run of {PRESENT} failed: {errors.iloc[0]}" if len(errors) else ""

    @property
    def _seeds(self) -> int:
        """Those that have finished."""
        return min(map(len, self.results.values()), default=0)

    @property
    def _has_too_few_seeds(self) -> bool:
        is_possible = can_be_clear(self._seeds, len(self.survey.changes))
        return not (is_possible or self.ranking["clear"].any())

    @property
    def _measured(self) -> list[Change]:
        return [one for one in self.survey.changes if one.label in self.results]

    @cached_property
    def _effects(self) -> dict[str, str]:
        changes = {one.label: self.results[one.label] for one in self._measured}
        present = self.results.get(PRESENT, np.zeros(0))
        return {PRESENT: UNCLEAR} | effects_on(present, changes, len(self.survey.changes))

    def _points(self, name: str) -> list[Change]:
        """With the present value, and numbers in their order."""
        points = [one for one in self._measured if one.setting == name]
        points.insert(0, Change(name, getattr(self.survey.present, name), PRESENT))
        return sorted(points, key=lambda one: one.value if isinstance(one.value, Real) else -1)

    @cached_property
    def _curves(self) -> list[dict[str, Any]]:
        words = self.survey.instance.words
        means = {label: statistics.mean_interval(own) for label, own in self.results.items()}
        return [
            {
                "setting": name,
                "value": one.value,
                "label": value_title(name, one.value, words),
                "mean": means[one.label].value,
                "low": means[one.label].low,
                "high": means[one.label].high,
                "runs": len(self.results[one.label]),
                "present": one.label == PRESENT,
                "effect": self._effects[one.label],
                "variant": one.label,
            }
            for name in dict.fromkeys(one.setting for one in self._measured)
            for one in self._points(name)
        ]

    @cached_property
    def curves(self) -> pd.DataFrame:
        """A row for each value of each setting, with its mean and 95% interval, as in `ranking`."""
        names = ["setting", "value", "label", "mean", "low", "high", "runs", "present", "effect"]
        order = list(self.ranking["setting"])
        rows = sorted(self._curves, key=lambda row: order.index(row["setting"]))
        table = pd.DataFrame(rows, columns=[*names, "variant"])
        return table.assign(value=pd.Series([row["value"] for row in rows], dtype=object))

    @cached_property
    def gains(self) -> list[Gain]:
        """The best clearly helpful value of each setting that has one, the largest gain first."""
        found: dict[str, Gain] = {}
        helpful = [one for one in self._measured if self._effects[one.label] == HELPS]
        for one in sorted(helpful, key=lambda one: statistics.mean(self.results[one.label])):
            amount = self.present_mean - statistics.mean(self.results[one.label])
            found.setdefault(one.setting, Gain(one, amount))
        return list(found.values())

    @property
    def present_mean(self) -> float:
        return statistics.mean(self.results[PRESENT])

    @property
    def digits(self) -> int:
        """Enough to tell the present mean from the gains, or else from the other means."""
        means = [self.present_mean - one.amount for one in self.gains]
        return digits_for([self.present_mean, *(means or self.curves["mean"])])

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Largest first. `spread` is the range of a setting's means, and `clear` whether any of
        its values clearly differs from the present one. `gain` is 0 unless one clearly helps."""
        gains, rows = {one.change.setting: one.amount for one in self.gains}, []
        for name in dict.fromkeys(row["setting"] for row in self._curves):
            points = [row for row in self._curves if row["setting"] == name]
            means, effects = [row["mean"] for row in points], {row["effect"] for row in points}
            effect = next((one for one in (HELPS, HURTS) if one in effects), UNCLEAR)
            spread = max(means) - min(means)
            rows.append((name, spread, effect != UNCLEAR, effect, gains.get(name, 0.0)))
        rows.sort(key=lambda row: -row[1])
        return pd.DataFrame(rows, columns=["setting", "spread", "clear", "effect", "gain"])

    @property
    def leading(self) -> list[str]:
        """The few settings to show first: those that help, and then those that matter most."""
        clear = self.ranking.sort_values("clear", ascending=False, kind="stable")["setting"]
        helping = [one.change.setting for one in self.gains]
        return list(dict.fromkeys([*helping, *clear]))[:_MOST_NAMED]

    def values_of(self, name: str) -> list[Any]:
        """For a grid, which cannot hold a topology's matrix."""
        values = [one.value for one in self._points(name)]
        return [one for one in values if not (name == "topology" and isinstance(one, tuple))]

    @property
    def top_two(self) -> dict[str, list[Any]]:
        """The grid of a heat map: those that help come first, and each pair of values can run."""
        helping = [one.change.setting for one in self.gains]
        first, *others = dict.fromkeys([*helping, *self.ranking["setting"]]) or [""]
        for other in others:
            grid = {name: self.values_of(name) for name in (first, other)}
            pairs = ({first: one, other: two} for one in grid[first] for two in grid[other])
            if set(grid) != {"islands", "population"} and all(
                map(self.survey.fair_settings, pairs)
            ):
                return grid
        return {}

    def _gain_in_words(self, gain: Gain) -> str:
        name, value, _ = gain.change
        chosen = value_title(name, value, self.survey.instance.words)
        return f"{quoted_title(name)} ({chosen}, by {gain.amount:.3g})"

    def _is_idle(self, name: str) -> bool:
        """Whether all its values gave the present result, seed for seed."""
        present = self.results[PRESENT]
        return all(np.array_equal(self.results[one.label], present) for one in self._points(name))

    @property
    def verdict(self) -> str:
        if self.failure:
            return f"No setting can be compared, as {self.failure}"
        if self.ranking.empty:
            return "Too few runs have finished to compare any setting."
        effects = self.ranking["effect"].mask(self.ranking["setting"].map(self._is_idle), _IDLE)
        by_effect = self.ranking.groupby(effects, sort=False)["setting"].agg(list)
        named = {effect: list(map(quoted_title, names)) for effect, names in by_effect.items()}
        objective = self.survey.instance.words.objective
        clauses = ["no change clearly helps"]
        if self.gains:
            helping = _some(list(map(self._gain_in_words, self.gains)))
            mean = f"{self.present_mean:.{self.digits}g}"
            clauses = [f"the mean {objective} of {mean} falls with {helping}"]
        if HURTS in named:
            clauses.append(f"some values of {_some(named[HURTS])} are clearly worse")
        if self._has_too_few_seeds:
            too_few = f"{self._seeds} seeds are too few to show that a change helps or hurts"
            clauses = [too_few + (f" (use {FEWEST_SEEDS} or more)" if self.is_complete else "")]
        elif UNCLEAR in named:
            clauses.append(f"{_some(named[UNCLEAR])} made no clear difference")
        if _IDLE in named:
            clauses.append(f"{_some(named[_IDLE])} left every result the same")
        sentence = "; ".join(clauses)
        if self.is_complete:
            return f"{sentence[0].upper()}{sentence[1:]}."
        return f"So far, in {len(self.runs):,} of {len(self.survey.study):,} runs: {sentence}."

    @property
    def method(self) -> str:
        survey, failed = self.survey, self.runs[self.runs["error"].notna()]
        seeds = counted(survey.study.plan.seeds, "seed")
        seeds = seeds if self.is_complete else f"{self._seeds} of {seeds} so far"
        sentences = [
            f"{survey.instance.name}: {counted(len(survey.changes), 'change')}, each with "
            f"{seeds} and a budget of "
            f"{budget_in_words(survey.present)}.",
            "The tests allow for making so many comparisons.",
        ]
        if survey.only:
            sentences.append("Only the settings that the goals leave free are varied.")
        if unused := survey.unused_stop_rules:
            sentences.append(
                f"These runs do not stop by {joined(list(map(quoted_title, unused)))}."
            )
        if "islands" in self.ranking["setting"].values and survey.holds_the_total:
            sentences.append("The total population stays the same when islands vary.")
        if len(failed) and not self.failure:
            labels = _some(list(failed["variant"].unique()))
            sentences.append(f"Left out, as runs failed: {labels} ({failed['error'].iloc[0]}).")
        return " ".join([*sentences, INTERACTIONS])

    @property
    def sentences(self) -> list[str]:
        return [self.verdict, self.method]

    def __repr__(self) -> str:
        table = self.ranking.to_string(index=False, float_format=number)
        return "\n".join([*self.sentences, table])
