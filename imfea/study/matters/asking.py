"""`imfea.what_matters`."""

import sys
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import pandas as pd
from tqdm import tqdm

from imfea.base.errors import InputError
from imfea.formats.library import read
from imfea.problems.kinds import AnyInstance, own_function_of
from imfea.runs.progress import APPEARS_AFTER_SECONDS, someone_is_watching
from imfea.search.engine.wiring import worker_count
from imfea.search.settings.keywords import Keywords
from imfea.search.settings.manual import takes_settings
from imfea.study.analysis.comparison import Source
from imfea.study.matters.best import Best, use_the_best
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import SLOW_SECONDS, Survey
from imfea.study.running.runner import run_or_raise, run_study


@dataclass(frozen=True, eq=False, repr=False)
class WhatMatters(Findings):
    """`ranking` has the settings by how much they matter, and `check` is that of `best`."""

    check: Best

    @property
    def best(self) -> dict[str, Any]:
        """For `solve(instance, algorithm, **best)`. They include the budget."""
        return self.check.settings

    @property
    def sentences(self) -> list[str]:
        return [self.verdict, self.check.verdict, self.method]


def _findings(survey: Survey, runs: pd.DataFrame) -> Findings:
    if (findings := Findings(survey, runs)).failure:
        raise InputError(findings.failure)
    return findings


@takes_settings
def what_matters(
    instance: Source,
    algorithm: str = "im-static",
    *,
    seeds: int | None = None,
    first_seed: int = 1,
    workers: int | None = None,
    progress: bool | None = None,
    **settings: Unpack[Keywords],
) -> WhatMatters:
    """Vary each setting that applies, one at a time, over many seeds and at equal evaluations.

    Combinations of values then race. The winner is checked on fresh seeds against the present
    setup and a tuned single population.
    The result has `.ranking`, and `.best`, the settings to give `solve`.
    `progress` shows a bar, and first an estimate if it is slow; by default, where someone watches.
    """
    instance = instance if isinstance(instance, AnyInstance) else read(instance)
    survey = Survey(instance, algorithm, settings, seeds, first_seed)
    study, is_watched = survey.study, someone_is_watching() if progress is None else progress
    seconds = study.estimated_seconds() / worker_count(workers)
    if is_watched and seconds > SLOW_SECONDS:
        print(survey.estimate(seconds), file=sys.stderr)
    if study.plan.functions or own_function_of(instance):  # a faulty one ends it at once
        _findings(survey, run_or_raise(survey.study_of([study.plan.variants[0]], 1), workers))
    looks = {"unit": "run", "leave": False, "delay": APPEARS_AFTER_SECONDS}
    with tqdm(total=len(study), disable=not is_watched, **looks) as bar:
        runs = run_study(
            study, workers=workers, on_progress=lambda done, _: bar.update(done - bar.n)
        )
        check = use_the_best(_findings(survey, runs), partial(run_study, workers=workers))
    return WhatMatters(survey, runs, check)
