"""The result of a sweep: its verdict, and a chart whose points open in Explore."""

from typing import Any

import streamlit as st

from imfea import charts
from imfea.charts.comparison import sweep_key
from imfea.charts.figure import Figure
from imfea.exploring.job import Job
from imfea.exploring.setup import Setup
from imfea.search.settings.descriptions import setting_title
from imfea.study.analysis.comparison import Sweep
from imfea.study.design import Study, Trial
from imfea.ui.compare import downloads
from imfea.ui.directory import page
from imfea.ui.text import plain
from imfea.ui.widgets import state, studies
from imfea.ui.widgets.clickable import clickable, picked


def _first_trials(study: Study) -> list[Trial]:
    return list(map(study.plan.trial, range(study.plan.combinations)))


def _setup_of(study: Study, trial: Trial) -> Setup:
    return Setup.of(study.instances[0].name, trial.variant.algorithm, trial.settings)


def _open(study: Study, point: dict[str, Any]) -> None:
    trial = next(one for one in _first_trials(study) if one.point == point)
    state.session().open(_setup_of(study, trial))
    st.switch_page(page("explore"))


def _open_by_name(study: Study) -> None:
    trials = {
        "; ".join(setting_title(*one, study.words) for one in trial.point.items()): trial
        for trial in _first_trials(study)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Look at one run", list(trials), key="open_point", width=380)
        state.open_in_explore(_setup_of(study, trials[chosen]))


def show_sweep(study: Study, job: Job) -> None:
    if not (so_far := studies.results_so_far(job, study)):
        return
    found, table = so_far
    result = found.once("sweep", lambda: Sweep(found.study, table))
    if cell := picked("sweep_chart"):
        _open(found.study, result.point(cell))
    if job.done.is_set():
        with st.container(border=True, key="verdict"):
            st.markdown(f"**Verdict.** {plain(found.once('verdict', lambda: result.verdict))}")
    figure = found.once("figure", lambda: Figure.of(charts.sweep(result)))
    clickable(figure, "sweep_chart")
    key, is_curve = sweep_key(result), len(result.swept) == 1
    st.caption(f"{key} Click a {'point' if is_curve else 'cell'} to open its first run in Explore.")
    if job.done.is_set():
        downloads.of_figure(figure, "sweep", key, result)
        downloads.of_table(result, "summary")
        _open_by_name(found.study)
        studies.runs_download(result)
