"""A lesson's experiment: all its runs, and the typical ones that are played."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from imfea.exploring.setup import Setup
from imfea.search.record.run import Run
from imfea.study.design import Study
from imfea.study.running.batch import Batch, Row
from imfea.study.running.runner import table_of
from imfea.teaching.lesson import Lesson
from imfea.teaching.problems import in_words

_NEED_A_CENSUS = {"ancestry", "map", "variety"}


@dataclass(frozen=True)
class Typical:
    """A variant's median run: the very one that is among the dots."""

    label: str
    heading: str
    setup: Setup
    run: Run


@dataclass(frozen=True)
class Experiment:
    lesson: Lesson
    study: Study
    table: pd.DataFrame
    typical: list[Typical]


def conduct(
    lesson: Lesson,
    block: int,
    run_all: Callable[[Study], list[Row]],
    cancelled: Callable[[], bool] = lambda: False,
) -> Experiment | None:
    """None if it was stopped. A timed run cannot be repeated, so each is kept as it is made."""
    lesson = lesson.with_counted_rival(lambda counting: table_of(counting, run_all(counting)))
    study, census = lesson.on_seeds(block), bool(_NEED_A_CENSUS & set(lesson.watch))
    plan, kept = study.plan, {}

    def recorded(number: int) -> list[Row]:
        instance = study.instances[number // len(plan)]
        batch = Batch(instance, plan, [number], instance.best_known, keeps_runs=True, census=census)
        outcome = batch.run(cancelled)
        if plan.trial(number % len(plan)).variant.label in lesson.side_by_side:
            kept.update(outcome.runs)
        return outcome.rows

    if any(one.is_timed for one in plan.sample()):
        rows = [row for number in range(len(study)) if not cancelled() for row in recorded(number)]
    else:
        rows = run_all(study)
    if len(rows) < len(study):
        return None
    table, typical = table_of(study, rows), []
    for at, instance in enumerate(study.instances if table["error"].isna().all() else ()):
        outcome = lesson.outcome(table, at)
        for label in lesson.side_by_side:
            if (number := outcome.typical_trial(label)) not in kept:
                recorded(number)
            trial = plan.trial(number % len(plan))
            setup = Setup.of(instance.name, trial.variant.algorithm, trial.settings, census)
            heading = f"{label} on {in_words(instance)}" if len(study.instances) > 1 else label
            typical.append(Typical(label, heading, setup, kept[number]))
    return None if cancelled() else Experiment(lesson, study, table, typical)
