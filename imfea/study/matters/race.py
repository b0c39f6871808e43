"""Finds values that are good together, by racing combinations of them.

Every run changes many settings at once, so it tells something about each of them. After each heat
the results are explained as a sum of one effect per value. The next heat draws its combinations
from what those effects may be (Thompson sampling), so hopeless values soon get no more runs.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy  # it loads `stats` on first use, which takes over half a second

from imfea.search.engine.compiled.types import Floats
from imfea.search.settings.descriptions import applies
from imfea.search.settings.own_functions import unread_among
from imfea.study.design import Study
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import PRESENT, Change

HEATS, MOST_RUNS_IN_A_HEAT = 8, 32
_MOST_FINAL_SEEDS = 10  # in each stage
_CAUTIONS = (1.5, 0.75, 0)  # a finalist has the values that help by so many standard errors
_SURVEY_SEEDS = 3  # it counts as so many, since a value may act differently among other changes
_EFFECT_SPREAD = 0.5  # that is expected before any run, as a share of the spread of a heat

Runner = Callable[[Study], pd.DataFrame]
Combination = tuple[Change, ...]


def values_of(combination: Combination) -> dict[str, Any]:
    return {one.setting: one.value for one in combination}


def _scores(results: Floats) -> Floats:
    """Ranks on a bell curve, so that no wild result outweighs the others. A failure is last."""
    ranks = scipy.stats.rankdata(np.nan_to_num(results, nan=np.inf))
    return scipy.stats.norm.ppf(ranks / (len(ranks) + 1))


class Race:
    def __init__(self, findings: Findings, run: Runner) -> None:
        self.findings, self.survey, self._run = findings, findings.survey, run
        self.changes = [one for one in self.survey.changes if one.label in findings.results]
        self.used_seeds = self.survey.study.plan.seeds
        # The normal equations of a ridge regression, with an unknown for each change.
        self._precision = np.eye(len(self.changes)) / _EFFECT_SPREAD**2
        self._evidence = np.zeros(len(self.changes))

    def _learn(self, entered: Sequence[Combination], results: Floats, weight: float = 1) -> None:
        table = np.array([[change in one for change in self.changes] for one in entered], float)
        table -= table.mean(axis=0)
        self._precision += weight * table.T @ table
        self._evidence += weight * table.T @ _scores(results)

    def _learn_from_the_survey(self) -> None:
        alone = {PRESENT: ()} | {one.label: (one,) for one in self.changes}
        results = self.findings.results
        entered = [one for label, one in alone.items() for _ in results[label]]
        weight = min(_SURVEY_SEEDS / len(results[PRESENT]), 1)
        self._learn(entered, np.concatenate([results[label] for label in alone]), weight)

    def _can_run(self, combination: Combination) -> bool:
        values, words = values_of(combination), self.survey.instance.words
        settings = self.survey.fair_settings(values) if len(values) == len(combination) else None
        if not settings or any(unread_among([settings], set(values))):
            return False
        return all(applies(name, settings, words) for name in values)

    def _combined(self, changes: Iterable[Change]) -> Combination:
        """One that cannot join those before it is left out."""
        found: Combination = ()
        for change in changes:
            if self._can_run((*found, change)):
                found += (change,)
        return found

    def _favoured_by(self, effects: Floats) -> Combination:
        return self._combined(self.changes[at] for at in effects.argsort() if effects[at] < 0)

    def _results(self, entered: Sequence[Combination], seeds: int) -> Floats:
        """Combination × seed, on new seeds. A failed run has no number."""
        survey = self.survey
        variants = [survey.variant(str(at), values_of(one)) for at, one in enumerate(entered)]
        runs = self._run(survey.study_of(variants, seeds, self.used_seeds))
        self.used_seeds += seeds
        results = runs[survey.study.objective].where(runs["error"].isna())
        by_variant = results.groupby(runs["variant"])
        return np.array([by_variant.get_group(one.label) for one in variants], float)

    def _effects(self) -> tuple[Floats, Floats]:
        """Their likeliest values, and their covariance."""
        covariance = np.linalg.inv(self._precision).astype(float)
        return covariance @ self._evidence, covariance

    def _finalists(self) -> list[Combination]:
        """The fewest changes first. The survey's clear gains enter too, as effects may not add."""
        effects, covariance = self._effects()
        errors = np.sqrt(covariance.diagonal())
        clear = self._combined(one.change for one in self.findings.gains)
        likely = [self._favoured_by(effects + caution * errors) for caution in _CAUTIONS]
        distinct = {
            frozenset(change.label for change in one): one
            for one in (clear[:1], clear, *likely)
            if one
        }
        return sorted(distinct.values(), key=len)

    def _final(self, entered: list[Combination], seeds: int) -> Combination:
        """The worse half leaves after each stage. Of equals, the one with fewer changes stays."""
        results = np.empty((len(entered), 0))
        while len(entered) > 1:
            results = np.hstack([results, self._results(entered, seeds)])
            means = np.nan_to_num((results / results.shape[1]).sum(axis=1), nan=np.inf)
            staying = np.sort(means.argsort(kind="stable")[: len(entered) // 2])
            entered, results = [entered[at] for at in staying], results[staying]
        return entered[0] if entered else ()

    def winner(self) -> dict[str, Any]:
        if not self.changes:
            return {}
        self._learn_from_the_survey()
        rng = np.random.default_rng(self.survey.first_seed)
        size = min(MOST_RUNS_IN_A_HEAT, len(self.survey.study) // HEATS)
        for _ in range(HEATS if size > 1 else 0):
            draws = rng.multivariate_normal(*self._effects(), size, method="cholesky")
            entered = [self._favoured_by(effects) for effects in draws]
            self._learn(entered, self._results(entered, 1)[:, 0])
        seeds = min(self.survey.study.plan.seeds, _MOST_FINAL_SEEDS)
        return values_of(self._final(self._finalists(), seeds))
