"""What matters? on the Explore page. Its jobs are studies, so a slider never waits for them."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from imfea import charts
from imfea.charts.figure import Figure
from imfea.charts.matters import matters_figure
from imfea.errors import InputError
from imfea.exploring import matters
from imfea.exploring.matters import Inquiry
from imfea.exploring.session import Session
from imfea.study.comparison import Sweep
from imfea.study.design import Study
from imfea.study.matters.best import use_the_best
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import SLOW_SECONDS
from imfea.study.runner import Where
from imfea.ui.explore import luck
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.ui.text import plain
from imfea.ui.widgets import rejoining, studies
from imfea.ui.widgets.binding import attempt
from imfea.ui.widgets.clickable import clickable, picked
from imfea.words import duration

_SURVEY, _BEST, _MAP = _PAGES = ("matters", "matters_best", "matters_map")
_CHECK_SHARE = 0.4  # of the survey's time, about what checking the best takes


def close() -> None:
    st.session_state.pop("inquiry", None)
    for page in _PAGES:
        jobs.abandon(page, 0)
        st.session_state.pop(f"{page}_drawn", None)


def _start(page: str, study: Study) -> None:
    luck.give_way(0.3)  # or the server would seem busy
    attempt(partial(studies.start, page, study, where=Where.watched(study, jobs.free_workers())))


def ask(inquiry: Inquiry) -> None:
    """A slow one first gives its estimate."""
    close()
    rejoining.measure_anew()  # or it would find the curves that Stop left
    inquiry = replace(inquiry, most_runs=host().max_study_runs)
    studies.admit(study := inquiry.survey.study)
    st.session_state["inquiry"] = inquiry
    if studies.wall_seconds(study) < SLOW_SECONDS or studies.is_known(study):
        _start(_SURVEY, study)


def _check(inquiry: Inquiry, findings: Findings) -> None:
    study = inquiry.survey.study
    seconds = studies.wall_seconds(study)
    where = Where.watched(study, jobs.free_workers())
    kept = jobs.pool().results if studies.can_be_shared(study) else None

    def work(job: Job) -> Any:
        def run(part: Study) -> pd.DataFrame:
            studies.admit(part)
            found = studies.fill(studies.Rows(part, []), where, job, "Checking: ", kept)
            if not found.complete:
                raise InputError("stopped before the best was checked, so nothing was changed")
            return found.table()

        best = use_the_best(findings, run)
        return best, best.verdict

    st.session_state["best_is_used"] = False
    jobs.start(_BEST, work, max(_CHECK_SHARE * seconds, 1.0), host().max_study_seconds)


def _await_first_picture(job: Job) -> None:
    """Only if its runs will end before the next refresh."""
    found, started, now = job.source.partial, job.source.started, time.monotonic()
    if not (found and found.rows and started):
        return
    needed, refresh = matters.runs_of_first_picture(found.study), now + jobs.REFRESH_SECONDS
    if started + (now - started) * needed / len(found.rows) < refresh:
        while found and len(found.rows) < needed and time.monotonic() < refresh:
            job.done.wait(0.02)
            found = job.source.partial


def _to_draw(job: Job, page: str) -> studies.Rows | None:
    """The same rows as last time, unless there are enough new ones."""
    of, drawn = st.session_state.get(f"{page}_drawn", (None, None))
    if (drawn := drawn if of is job else None) is None:
        _await_first_picture(job)
    found = job.result or job.source.partial
    before = len(drawn.rows) if drawn else 0
    if found and (
        job.done.is_set() or matters.is_worth_drawing(len(found.rows), before, found.study)
    ):
        st.session_state[f"{page}_drawn"] = job, (drawn := found)
    return drawn


class _Panel:
    def __init__(self, session: Session, inquiry: Inquiry) -> None:
        self.session, self.inquiry = session, inquiry

    def _do(self, gesture: Callable[..., None], *arguments: Any) -> None:
        """It happens in a fragment, and changes the whole page."""
        before = replace(self.session)
        attempt(gesture, self.session, *arguments)
        if self.session != before:
            st.rerun()

    def _buttons(self, findings: Findings, heat_map: Study | None) -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(matters.USE, type="primary", help=matters.USE_HELP):
                _check(self.inquiry, findings)
                st.rerun()
            if heat_map:
                takes = f"{len(heat_map):,} runs, {duration(studies.wall_seconds(heat_map))}."
                if st.button(matters.heat_map_label(heat_map), help=takes):
                    _start(_MAP, heat_map)
                    st.rerun()

    def curves(self, job: Job) -> None:
        if point := picked("matters_curves"):
            self._do(self.inquiry.apply_point, point)
        if (found := _to_draw(job, _SURVEY)) is None:
            return
        findings = found.once("findings", lambda: Findings(self.inquiry.survey, found.table()))
        st.markdown(plain(found.once("verdict", lambda: findings.verdict)))
        if findings.ranking.empty:
            if job.done.is_set():
                st.caption(plain(findings.method))
            return
        figure = found.once("figure", lambda: matters_figure(findings))
        clickable(figure, "matters_curves")
        st.caption(plain(f"{matters.HOW_TO_APPLY} {figure.caption} {findings.method}"))
        if job.done.is_set():
            self._buttons(findings, found.once("map", lambda: self.inquiry.heat_map(findings)))

    def best(self, job: Job) -> None:
        if job.result:
            best, verdict = job.result
            st.success(plain(verdict)) if best.values else st.info(plain(verdict))
            if not st.session_state["best_is_used"]:
                st.session_state["best_is_used"] = True
                self._do(self.inquiry.use, best)

    def heat_map(self, job: Job) -> None:
        if (found := _to_draw(job, _MAP)) is None or not found.rows:
            return
        sweep = found.once("sweep", lambda: Sweep(found.study, found.table()))
        if cell := picked("matters_cells"):
            self._do(self.inquiry.apply, sweep.point(cell))
        if job.done.is_set():
            st.markdown(plain(found.once("verdict", lambda: sweep.verdict)))
        clickable(found.once("figure", lambda: Figure.of(charts.sweep(sweep))), "matters_cells")
        st.caption(plain(f"{matters.HOW_TO_APPLY_TWO} {sweep.caption}"))


def show(session: Session) -> None:
    inquiry: Inquiry | None = st.session_state.get("inquiry")
    if inquiry is None or not inquiry.is_about(session.setup):
        return close()
    panel, study = _Panel(session, inquiry), inquiry.survey.study
    with st.container(border=True, key="matters"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{matters.ASK}**", width="content")
            st.caption("" if inquiry.is_current(session.portable) else matters.MOVED_ON)
            st.button("Close", icon=":material/close:", on_click=close, type="tertiary")
        if not jobs.current(_SURVEY):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(inquiry.survey.estimate(studies.wall_seconds(study)), width="content")
                st.button("Start", type="primary", on_click=_start, args=(_SURVEY, study))
        for page, draw in zip(_PAGES, (panel.curves, panel.best, panel.heat_map), strict=True):
            if job := jobs.current(page):
                jobs.follow(job, draw, key=page, waits=False)
    return None
