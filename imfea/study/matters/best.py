"""Checks the winner of a race on seeds that took no part in choosing it."""

from dataclasses import dataclass
from typing import Any

from imfea.search.settings.descriptions import setting_title
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.rival import with_tuned_rival
from imfea.study.design import TUNED
from imfea.study.matters.findings import Findings
from imfea.study.matters.race import Race, Runner
from imfea.study.matters.survey import PRESENT, Survey

COMBINED = "the combination"


@dataclass(frozen=True, eq=False)
class Best:
    survey: Survey
    tried: dict[str, Any]  # the values that were checked together; none, if nothing helped
    comparison: Comparison  # on fresh seeds
    was_stopped: bool = False  # the survey, which may then have missed a gain
    had_a_gain: bool = False  # whether the survey showed a clear one

    @property
    def _has_failed(self) -> bool:
        runs = self.comparison.runs
        return bool(runs.loc[runs["variant"] == COMBINED, "error"].notna().any())

    @property
    def values(self) -> dict[str, Any]:
        """Those that were tried, unless they failed or did no better on the fresh seeds.

        A race has a winner even where nothing matters. So the gain must be clear on those seeds,
        unless the survey showed one already.
        """
        difference = self.comparison.judged.ranking.between(COMBINED, PRESENT)
        is_better = difference and difference.lower == COMBINED and difference.amount.value > 0
        is_shown = is_better and difference and (difference.clear or self.had_a_gain)
        return self.tried if is_shown and not self._has_failed else {}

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


def use_the_best(findings: Findings, run: Runner) -> Best:
    survey, race = findings.survey, Race(findings, run)
    values = race.winner()
    variants = [survey.variant(COMBINED, values)] if values else []
    seeds = survey.study.plan.seeds
    study = survey.study_of([*variants, survey.variant(PRESENT, {})], seeds, race.used_seeds)
    study = with_tuned_rival(study, run)
    comparison = Comparison(study, run(study))
    return Best(survey, values, comparison, not findings.is_complete, bool(findings.gains))
