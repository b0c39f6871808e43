"""A lesson's experiment: the answer, the curves, typical runs side by side, and why."""

from dataclasses import dataclass, replace

import pandas as pd
import streamlit as st

from imfea.charts.comparison import dots, median_convergence
from imfea.charts.player.payload import Replay
from imfea.search.wiring import search
from imfea.study.comparison import Comparison
from imfea.study.design import Study
from imfea.study.measures import OBJECTIVES
from imfea.teaching.lesson import Lesson, Outcome
from imfea.teaching.setup import Setup
from imfea.ui.compare import variants
from imfea.ui.directory import page
from imfea.ui.server.pool import Job
from imfea.ui.text import plain
from imfea.ui.widgets import draw, state, studies
from imfea.ui.widgets.player import as_json, load_vega, player
from imfea.words import number

_FRAMES = 101


@dataclass(frozen=True)
class Played(studies.Rows):
    typical_json: bytes = b""


def with_typical_runs(lesson: Lesson, found: studies.Rows, job: Job) -> studies.Rows:
    """Repeats each variant's median run, this time with a trace."""
    study, table, runs = found.study, found.table(), {}
    if (
        not found.complete
        or table["error"].notna().any()
        or not (lesson.watch and lesson.side_by_side)
    ):
        return found
    for at, instance in enumerate(study.instances):
        outcome = lesson.outcome(table, at)
        for label in lesson.side_by_side:
            trial = study.plan.trial(outcome.typical_trial(label) % len(study.plan))
            heading = f"{label} on {instance.name}" if len(study.instances) > 1 else label
            census = bool({"ancestry", "map"} & set(lesson.watch))
            runs[heading] = search(
                instance,
                trial.variant.algorithm,
                trial.settings,
                trace=True,
                census=census,
                cancelled=job.cancel.is_set,
            )
    replay = Replay(runs, None, _FRAMES, lesson.watch)
    return Played(study, found.rows, None, as_json(replay.payload() | {"compared": False}))


def _evidence(lesson: Lesson, study: Study, outcome: Outcome) -> None:
    left, right = st.columns(2)
    with left:
        draw.chart(dots(outcome.runs, study.plan.variants, "value", lesson.measure_title))
    lines = [
        "; ".join(
            f"{label}: mean {number(mean if abs(mean) < 100 else round(mean, 1))}"
            for label, mean in outcome.means.items()
        )
        + "."
    ]
    lines += [one.sentence(relative=False) for one in outcome.differences]
    sentences = "\n".join(f"- {plain(line)}" for line in lines)
    if set(lesson.measure_of.values()) <= set(OBJECTIVES):
        left.markdown(sentences)
        with right:
            draw.chart(median_convergence(Comparison(study, outcome.runs)))
    else:
        right.markdown(sentences)


def _onward(study: Study) -> None:
    plan, name = study.plan, study.instances[0].name
    links = {
        variant.label: Setup.of(name, variant.algorithm, plan.trial(n).settings, True)
        for n, variant in enumerate(plan.variants)
    }
    if all(link == next(iter(links.values())) for link in links.values()):
        links = {"one of these runs": links.popitem()[1]}
    with st.container(horizontal=True):
        for at, (label, link) in enumerate(links.items()):
            state.open_in_explore(link, plain(f"Explore: {label}"), f"explore_{at}")
        if variants.can_adopt(study) and st.button("Open in Compare", icon=":material/balance:"):
            variants.adopt(study)
            st.switch_page(page("compare"))


def _answers(lesson: Lesson, study: Study, table: pd.DataFrame, prediction: str | None) -> None:
    seeds = f"seeds {study.plan.first_seed} to {study.plan.first_seed + study.plan.seeds - 1}"
    for at, instance in enumerate(study.instances):
        if not table["error"][table["instance"] == instance.name].isna().any():
            continue
        outcome = lesson.outcome(table, at)
        if at:
            st.info(
                plain(f"On {instance.name} it says: {outcome.answer}."), icon=":material/science:"
            )
        elif prediction in outcome.winners:
            st.success(
                plain(f"As you predicted: {outcome.answer} ({seeds})."), icon=":material/check:"
            )
        else:
            st.info(
                plain(f"The experiment says: {outcome.answer} ({seeds})."),
                icon=":material/science:",
            )
        _evidence(lesson, replace(study, instances=[instance]), outcome)


def show_outcome(lesson: Lesson, prediction: str | None, job: Job) -> None:
    if not job.done.is_set() or not (so_far := studies.results_so_far(job)):
        return
    found, table = so_far
    _answers(lesson, found.study, table, prediction)
    if verdict := lesson.rival_verdict(table):
        st.info(plain(verdict), icon=":material/balance:")
    st.subheader("Why", anchor=False)
    st.markdown(lesson.explanation)
    if isinstance(found, Played):
        st.caption("A typical run of each: the one with the median result. Press ▶.")
        load_vega()
        player(found.typical_json)
    _onward(found.study)
