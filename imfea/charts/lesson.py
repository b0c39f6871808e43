"""All that a lesson shows, as text and chart specifications: for the app, and a published page."""

from contextlib import suppress
from dataclasses import dataclass, replace

import altair as alt

from imfea.base.errors import InputError
from imfea.charts import marks
from imfea.charts.comparison import dots, median_convergence, speed_up
from imfea.charts.figure import Figure
from imfea.charts.panel import on_the_same_axes
from imfea.charts.pictures import solution_panel
from imfea.charts.player.payload import Replay
from imfea.charts.player.slots import current_names
from imfea.charts.takeover_chart import takeover
from imfea.exploring.budgets import KINDS, kind_of
from imfea.search.engine.parallel_time import CAVEAT
from imfea.search.engine.wiring import search
from imfea.study.analysis import speed_up as racing
from imfea.study.analysis.comparison import Comparison
from imfea.study.measures import OBJECTIVES, TAKEOVER_TIME
from imfea.teaching.experiment import Experiment
from imfea.teaching.lesson import Lesson
from imfea.teaching.problems import in_words

_FRAMES = 101
TYPICAL = "A typical run of each: the one with the middle result among its dots. Press ▶."


@dataclass(frozen=True)
class Finding:
    """On one instance."""

    heading: str  # empty if the lesson has only one instance
    winners: list[str]  # empty for an instance that is only there for contrast
    verdict: str
    as_predicted: str
    sentences: list[str]
    figures: list[Figure]
    rival: str


@dataclass(frozen=True)
class Presentation:
    experiment: Experiment
    failure: str
    findings: list[Finding]
    marked: dict[str, list[Figure]]  # by the run's heading
    replay: Replay | None


def opening_figure(lesson: Lesson) -> Figure | None:
    if not lesson.show_schedule:
        return None
    example = lesson.study.plan.trial(0)
    best = search(lesson.study.instances[0], example.variant.algorithm, example.settings).best
    return Figure.of_panel(*solution_panel(best, [best]))


def _evidence(experiment: Experiment, at: int) -> list[Figure]:
    lesson, study = experiment.lesson, experiment.study
    runs = lesson.valued(experiment.table, at)
    key = "A dot is one run. Each has its own seed, the number that fixes its random choices."
    figures = [Figure.of(dots(runs, study.plan.variants, "value", lesson.measure_title), key)]
    comparison = Comparison(replace(study, instances=[study.instances[at]]), runs)
    if racing.races_on_cores(study.plan):
        with suppress(InputError):
            figures.append(Figure.of(speed_up(comparison), f"{racing.RULE} {CAVEAT}"))
    elif comparison.measure == TAKEOVER_TIME:
        chart = takeover(comparison)
        key, chart.title = " ".join(chart.title.text), alt.Undefined  # a title cannot wrap
        figures.insert(0, Figure.of(chart, key))
    elif set(lesson.measure_of.values()) <= set(OBJECTIVES):
        key = (
            "The best so far. A line is the middle run, not the mean; its band holds half the runs."
        )
        figures.append(Figure.of(median_convergence(comparison), key))
    return figures


def _finding(experiment: Experiment, at: int) -> Finding:
    plan, outcome = experiment.study.plan, experiment.lesson.outcome(experiment.table, at)
    sentences = [*outcome.averages(experiment.lesson.measure_title)]
    sentences += outcome.said_of(relative=False)
    if any(one.clear and one.amount.low != one.amount.high for one in outcome.deciding.differences):
        sentences.append("An interval is where the true difference very likely lies.")
    sentences += outcome.misses
    runs = f"seeds {plan.first_seed} to {plan.first_seed + plan.seeds - 1}"
    answer = f"{outcome.answer} ({plan.seeds} runs each, with {runs})."
    verdict = f"On this problem it says: {outcome.answer}."
    instances, table = experiment.study.instances, experiment.table
    return Finding(
        heading=f"On {in_words(instances[at])}" if len(instances) > 1 else "",
        winners=[] if at else outcome.winners,
        verdict=verdict if at else f"The experiment says: {answer}",
        as_predicted=f"As you predicted: {answer}",
        sentences=sentences,
        figures=_evidence(experiment, at),
        rival="" if table["error"].notna().any() else experiment.lesson.rival_verdict(table, at),
    )


def _replay(experiment: Experiment) -> Replay | None:
    lesson, runs = experiment.lesson, {one.heading: one.run for one in experiment.typical}
    if not (runs and lesson.watch):
        return None
    plan = experiment.study.plan
    limit = "parallel_time" if racing.races_on_cores(plan) else kind_of(plan.trial(0).settings)
    return Replay(runs, None, _FRAMES, current_names(lesson.watch), axis=KINDS[limit].axis)


def _marked(experiment: Experiment) -> dict[str, list[Figure]]:
    found = {
        one.heading: mark(one.run)
        for one in experiment.typical
        if (mark := marks.BY_MEASURE.get(experiment.lesson.measure_of[one.label]))
    }
    panels = iter(on_the_same_axes([one.panel for own in found.values() for one in own]))
    return {
        heading: [Figure.of_panel(next(panels), one.height) for one in own]
        for heading, own in found.items()
    }


def present(experiment: Experiment) -> Presentation:
    table = experiment.table
    errors = table["error"].dropna()
    ran = set(table.loc[table["error"].isna(), "instance"])
    return Presentation(
        experiment,
        f"{len(errors)} run(s) failed and are left out: {errors.iloc[0]}" if len(errors) else "",
        [
            _finding(experiment, at)
            for at, one in enumerate(experiment.study.instances)
            if one.name in ran
        ],
        _marked(experiment),
        _replay(experiment),
    )
