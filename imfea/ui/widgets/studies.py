"""What the pages that run studies share: estimates, and the run itself."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from imfea.base.errors import InputError
from imfea.base.words import duration
from imfea.exploring.cache import Cache
from imfea.exploring.desk import on_all_cores
from imfea.exploring.job import Job
from imfea.exploring.rows import Rows, Runner
from imfea.formats import grid
from imfea.study.analysis.results import Results
from imfea.study.analysis.rival import tuning_seconds, with_tuned_rival
from imfea.study.design import Study
from imfea.study.running.runner import Where
from imfea.study.spec import study_toml
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.text import plain
from imfea.ui.widgets import rejoining

_UNASKED_SECONDS = 40


def wall_seconds(study: Study, *, tuned: bool = False) -> float:
    return on_all_cores(study.estimated_seconds() + (tuning_seconds(study) if tuned else 0))


def runner_for(study: Study) -> Runner:
    runner = DESK.runner(study, Where(jobs.free_workers(), takes_part=True))
    return replace(runner, cache=Cache(0)) if study.is_timed else runner  # it is measured anew


def is_known(study: Study, *, tuned: bool = False) -> bool:
    return rejoining.is_known(rejoining.job_key(study, tuned=tuned))


def start(page: str, study: Study, *, tuned: bool = False) -> Job:
    """With `tuned`, a single population is tuned first, and joins the variants."""
    DESK.admit(study)
    jobs.abandon(page)
    seconds = wall_seconds(study, tuned=tuned)
    runner = runner_for(study)

    def work(job: Job) -> Rows:
        tuning = partial(runner.table, job, "Tuning the rival: ", "it was stopped")
        try:
            found = Rows(with_tuned_rival(study, tuning), [], study) if tuned else Rows(study, [])
        except InputError:
            if not job.cancel.is_set():
                raise
            return Rows(study, [])
        return runner.fill(found, job, live=True)

    return rejoining.start(page, work, seconds, rejoining.job_key(study, tuned=tuned))


def setup_download(page: str, study: Study) -> None:
    st.download_button(
        "Setup as TOML",
        lambda: study_toml(study),
        f"{page}.toml",
        on_click="ignore",
        icon=":material/download:",
        help="Run it anywhere with: imfea study FILE --out DIR",
    )


def run_controls(page: str, study: Study, label: str, *, tuned: bool = False) -> None:
    """The Run button with an estimate of the time, and the study as a file.

    A page that has no result yet rejoins the study, if the server has it. Otherwise it starts at
    once, unless that would take long.
    """
    seconds = wall_seconds(study, tuned=tuned)
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(
            label, type="primary", icon=":material/play_arrow:", on_click=rejoining.measure_anew
        )
        if not tuned:
            setup_download(page, study)
        more = " and the rival's" if tuned else ""
        st.caption(f"{len(study):,} runs{more}, {duration(seconds)}.")
        if tuned:
            st.caption("“Setup as TOML” comes under the verdict, once the rival is tuned.")
        if rejoining.is_private(study):
            st.caption("A reload of this tab discards your own shop, and these runs with it.")
    if jobs.current(page) and not pressed:
        return
    if pressed or seconds < _UNASKED_SECONDS or is_known(study, tuned=tuned):
        start(page, study, tuned=tuned)
    elif rejoining.is_linked(page):
        st.info(rejoining.not_here(label))


def results_so_far(job: Job, setup: Study | None = None) -> tuple[Rows, pd.DataFrame] | None:
    """None until a run has succeeded. Says so if runs failed, or the setup has moved on."""
    found: Rows | None = job.result or job.source.partial
    if found is None or not found.rows:
        if job.done.is_set() and not job.error:
            st.warning("Stopped before any run had finished.")
        return None
    table = found.table()
    if len(errors := table["error"].dropna()):
        st.warning(plain(f"{len(errors)} run(s) failed and are left out: {errors.iloc[0]}"))
    if job.done.is_set() and not found.complete:
        st.warning(f"Stopped after {len(table):,} of {len(found.study):,} runs.")
    if setup is not None and rejoining.identity(setup) != rejoining.identity(
        found.asked or found.study
    ):
        st.info("These results are from an earlier setup. Run again to bring them up to date.")
    return (found, table) if len(errors) < len(table) else None


def runs_download(results: Results) -> None:
    st.download_button(
        "All runs (CSV)",
        lambda: grid.write_csv(grid.frame_rows(results.plain_runs)),
        "runs.csv",
        on_click="ignore",
        icon=":material/download:",
    )
