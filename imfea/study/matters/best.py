"""Combines a survey's clear gains, and checks the result on seeds that took no part in choosing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from imfea.search.settings.descriptions import applies, setting_title
from imfea.study.analysis import statistics
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.rival import with_tuned_rival
from imfea.study.design import TUNED, Study
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import PRESENT, Survey

COMBINED = "the combination"
_MOST_CANDIDATES = 5

Runner = Callable[[Study], pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Best:
    survey: Survey
    tried: dict[str, Any]  # the values that were checked together; none, if nothing helped
    comparison: Comparison  # on fresh seeds
    was_stopped: bool = False  # the survey, which may then have missed a gain

    @property
    def _has_failed(self) -> bool:
        runs = self.comparison.runs
        return bool(runs.loc[runs["variant"] == COMBINED, "error"].notna().any())

    @property
    def values(self) -> dict[str, Any]:
        """Those that were tried, unless they failed or did no better on the fresh seeds."""
        difference = self.comparison.judged.ranking.between(COMBINED, PRESENT)
        is_better = difference and difference.lower == COMBINED and difference.amount.value > 0
        return self.tried if is_better and not self._has_failed else {}

    @property
    def settings(self) -> dict[str, Any]:
        """For `solve`, with the same algorithm."""
        return self.survey.start | self.survey.changes_for(self.values)

    @property
    def verdict(self) -> str:
        words, seeds = self.survey.instance.words, self.comparison.study.plan.seeds
        changes = self.survey.changes_for(self.tried)
        named = "; ".join(setting_title(name, value, words) for name, value in changes.items())
        opening = f"Combined: {named}." if named else "There is no clear gain to use."
        if self.was_stopped:
            opening += " The curves are unfinished, so they may have missed a gain."
        rival = next(label for label in self.comparison.labels if label.startswith(TUNED))
        pairs = [(COMBINED, PRESENT), (COMBINED if self.values else PRESENT, rival)]
        sentences = [one for pair in pairs for one in self.comparison.said_of(*pair)]
        sentences = [one[0].upper() + one[1:] for one in sentences]
        if self._has_failed:
            sentences.append(f"Runs of {COMBINED} failed.")
        if self.tried and not self.values:
            sentences.append("So the setup stays as it was.")
        return " ".join([opening, f"Checked on {seeds} fresh seeds.", *sentences])


def _combinations(findings: Findings) -> list[dict[str, Any]]:
    """The largest gain, the largest two, and so on. One that cannot join the others is left out."""
    survey = findings.survey
    found: list[dict[str, Any]] = [{}]
    for (name, value, _), _ in findings.gains:
        values = found[-1] | {name: value}
        settings = survey.fair_settings(values)
        if settings and all(applies(one, settings, survey.instance.words) for one in values):
            found.append(values)
    return [*found[1:-1][: _MOST_CANDIDATES - 1], found[-1]]


def _best_combination(findings: Findings, run: Runner) -> dict[str, Any]:
    """Two gains may be one gain twice over, or even undo each other."""
    survey, candidates = findings.survey, _combinations(findings)
    if len(candidates) == 1:
        return candidates[0]
    seeds = survey.study.plan.seeds
    variants = [survey.variant(str(at), values) for at, values in enumerate(candidates)]
    runs = run(survey.study_of(variants, max(2 * seeds // 3, 1), seeds))
    results = runs.groupby("variant")[survey.study.objective]
    means = results.agg(statistics.mean)[results.count() == results.size()]
    return candidates[int(means.idxmin())] if len(means) else candidates[0]


def use_the_best(findings: Findings, run: Runner) -> Best:
    survey, values = findings.survey, _best_combination(findings, run)
    variants = [survey.variant(COMBINED, values)] if values else []
    seeds = survey.study.plan.seeds
    study = survey.study_of([*variants, survey.variant(PRESENT, {})], seeds, 2 * seeds)
    study = with_tuned_rival(study, run)
    return Best(survey, values, Comparison(study, run(study)), not findings.is_complete)
