"""A lesson's experiment: the answer, the evidence, why, and typical runs side by side."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from imfea.charts.lesson import TYPICAL, Finding
from imfea.exploring.contest import Contest
from imfea.exploring.job import Job
from imfea.exploring.running import Ran
from imfea.study.design import Study
from imfea.teaching.experiment import Experiment, Typical
from imfea.ui.compare import held
from imfea.ui.directory import page
from imfea.ui.explore.runs import put_on_show
from imfea.ui.lessons.course_map import note_done
from imfea.ui.text import plain, prose
from imfea.ui.widgets import draw, shelf
from imfea.ui.widgets.binding import attempt
from imfea.ui.widgets.player import player
from imfea.ui.widgets.scrolling import scroll


def _finding(finding: Finding, prediction: str | None, key: str) -> None:
    if finding.heading:
        st.subheader(plain(finding.heading), anchor=False)
    if prediction in finding.winners:
        st.success(plain(finding.as_predicted), icon=":material/check:")
    else:
        st.info(plain(finding.verdict), icon=":material/science:")
    draw.figures(finding.figures, key)
    st.markdown("\n".join(f"- {plain(line)}" for line in finding.sentences))
    if finding.rival:
        st.info(plain(finding.rival), icon=":material/balance:")


def _explore(typical: Typical) -> None:
    setup = replace(typical.setup, instance=shelf.take_in(typical.run.instance).name)
    put_on_show(Ran(setup, typical.run), "The lesson's typical run.")
    st.switch_page(page("explore"))


def _compare(study: Study) -> None:
    if contest := Contest.of(replace(study, instances=[shelf.take_in(study.instances[0])])):
        held.start(contest)
        st.switch_page(page("compare"))


def _onward(experiment: Experiment) -> None:
    lesson, plan = experiment.lesson, experiment.study.plan
    answers = [one for one in plan.variants if one != lesson.rival]
    study = replace(experiment.study, plan=replace(plan, variants=answers))
    with st.container(horizontal=True):
        for at, one in enumerate(experiment.typical):
            if st.button(
                plain(f"Explore: {one.heading}"), icon=":material/explore:", key=f"explore_{at}"
            ):
                attempt(_explore, one)
        if Contest.of(study) and st.button("Open in Compare", icon=":material/balance:"):
            attempt(_compare, study)


def show_outcome(prediction: str | None, offer_next: Callable[[str], None], job: Job) -> None:
    if job.result is None:
        if job.done.is_set() and not job.error:
            st.info("Stopped. An answer needs all the runs, so none is given.")
        return
    shown, reel = job.result
    is_right = any(prediction in finding.winners for finding in shown.findings)
    note_done(shown.experiment.lesson, as_predicted=is_right)
    if shown.failure:
        st.warning(plain(shown.failure))
    for at, finding in enumerate(shown.findings):
        _finding(finding, prediction, f"finding_{at}")
    st.subheader("Why", anchor=False)
    st.markdown(prose(shown.experiment.lesson.explanation), width=900)
    offer_next("next_after_why")
    for at, (heading, figures) in enumerate(shown.marked.items()):
        st.markdown(f"**{plain(heading)}**, in a typical run")
        draw.figures(figures, f"marked_{at}")
    if reel:
        st.caption(TYPICAL)
        player(reel)
    _onward(shown.experiment)
    if st.session_state.pop("result_is_new", False):
        scroll(str(id(job)), to="run_lesson")
