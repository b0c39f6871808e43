"""What matters? on the Explore page. Its jobs are studies, so a slider never waits for them."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from imfea import charts
from imfea.charts.figure import Figure
from imfea.charts.matters import leading_and_rest
from imfea.exploring import matters
from imfea.exploring.asking import BEST, MAP, SURVEY, Asking
from imfea.exploring.job import Job
from imfea.exploring.rows import Rows
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.ui.explore import luck
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.text import plain
from imfea.ui.widgets.binding import attempt
from imfea.ui.widgets.clickable import clickable, picked
from imfea.ui.widgets.scrolling import scroll

_HEIGHT = 135  # pixels, of the verdict beside the curves


def close() -> None:
    if asking := st.session_state.pop("asking", None):
        asking.close()


def ask(session: Session, shown: Ran) -> None:
    luck.give_way(0.3)  # or the server would seem busy
    st.session_state["asking"] = Asking(DESK, session, shown)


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


class _Panel:
    def __init__(self, asking: Asking) -> None:
        self.asking = asking

    def _do(self, gesture: Callable[..., None], *arguments: Any) -> None:
        """It happens in a fragment, and changes the whole page."""
        before = replace(self.asking.session)
        attempt(gesture, *arguments)
        if self.asking.session != before:
            st.rerun()

    def buttons(self) -> None:
        for at, button in enumerate(self.asking.buttons()):
            kind = "secondary" if at else "primary"
            if st.button(button.label, type=kind, help=button.help or None):  # type: ignore[arg-type]
                luck.give_way(0.3)
                attempt(button.press)
                st.rerun()

    def curves(self, job: Job) -> None:
        if point := picked("matters_curves"):
            self._do(self.asking.apply_point, point)
        _await_first_picture(job)
        if (found := self.asking.rows(SURVEY)) is None:
            return
        findings = self.asking.findings(found)
        words, curves = st.columns([2, 3])
        best = jobs.current(BEST)
        verdict = best.result[1] if best and best.result else findings.verdict
        words.container(height=_HEIGHT, border=False).markdown(plain(verdict))
        if findings.ranking.empty:
            curves.caption(plain(findings.method))
            return
        with curves:
            clickable(self._figures(found)[0], "matters_curves")

    def _figures(self, found: Rows) -> tuple[Figure, Figure | None]:
        chosen, findings = self.asking.chosen, self.asking.findings(found)
        return found.once(f"figures {chosen}", lambda: leading_and_rest(findings, chosen))

    def rest(self) -> None:
        if not ((findings := self.asking.finished) and (found := self.asking.rows(SURVEY))):
            return
        if point := picked("matters_rest"):
            self._do(self.asking.apply_point, point)
        first, rest = self._figures(found)
        st.caption(plain(f"{matters.ASK} {matters.HOW_TO_APPLY} {first.caption} {findings.method}"))
        fold = st.expander("The other settings", key="matters_fold", on_change="rerun")
        if rest and fold.open:
            with fold:
                clickable(rest, "matters_rest")

    def best(self, job: Job) -> None:
        self._do(self.asking.use_what_was_checked)

    def heat_map(self, job: Job) -> None:
        if (found := self.asking.rows(MAP)) is None:
            return
        sweep = self.asking.sweep(found)
        if cell := picked("matters_cells"):
            self._do(self.asking.apply_cell, cell)
        if job.done.is_set():
            st.markdown(plain(found.once("verdict", lambda: sweep.verdict)))
        clickable(found.once("figure", lambda: Figure.of(charts.sweep(sweep))), "matters_cells")
        st.caption(plain(f"{matters.HOW_TO_APPLY_TWO} {sweep.caption}"))


def show(above: Any) -> None:
    """What matters most goes `above` the run. All that is tall goes here, below it."""
    asking: Asking = st.session_state["asking"]
    if asking.is_over:
        return close()
    panel = _Panel(asking)
    with above.container(border=True, key="matters"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{matters.ASK}**", width="content")
            st.caption(asking.remark or matters.HOW_TO_APPLY)
            panel.buttons()
            st.button("Close", icon=":material/close:", on_click=close, type="tertiary")
        scroll(str(id(asking)))
        for name, draw in ((BEST, panel.best), (SURVEY, panel.curves)):
            if job := jobs.current(name):
                jobs.follow(job, draw, key=name, waits=False)
    if job := jobs.current(MAP):
        with st.container(key="heat_map"):
            jobs.follow(job, panel.heat_map, key=MAP, waits=False)
        if job.done.is_set():
            scroll(str(id(job)), to="heat_map")
    panel.rest()
    return None
