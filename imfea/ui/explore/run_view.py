"""A run on the Explore page: its figures, the player, and what can be downloaded."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea.base.paths import file_stem
from imfea.charts.shown import Shown
from imfea.exploring.call import python_call
from imfea.exploring.job import Job
from imfea.exploring.matters import ASK, ASK_HELP
from imfea.exploring.running import Ran
from imfea.exploring.scenes import SCENES, scene_of
from imfea.exploring.session import Session
from imfea.exploring.toolbar import caption, improve_buttons, pin_button, readings
from imfea.formats import grid
from imfea.formats.schedules import schedule_bytes
from imfea.publishing.reports import run_report
from imfea.runs.saved_run import SUFFIX, run_bytes
from imfea.search.record.run import Run
from imfea.ui.directory import page
from imfea.ui.explore import luck, matters, publishing
from imfea.ui.explore.heading import draw_button, show_heading
from imfea.ui.explore.runs import runs
from imfea.ui.text import plain
from imfea.ui.widgets.binding import attempt, bound
from imfea.ui.widgets.player import picture_controls, player


def _history(run: Run) -> bytes:
    islands = run.island_history.rename(columns={"best": "island_best", "mean": "island_mean"})
    return grid.write_csv(grid.frame_rows(run.history.merge(islands, on="generation")))


def _downloads(run: Run) -> None:
    answer = run.instance.words.solution
    files: dict[str, tuple[str, Any]] = {
        f"{answer.title()} ({kind})": (
            f"-{answer}{suffix}",
            partial(schedule_bytes, run.best, suffix),
        )
        for kind, suffix in (("CSV", ".csv"), ("Excel", ".xlsx"), ("JSON", ".json"))
    }
    files |= {
        "History (CSV)": ("-history.csv", partial(_history, run)),
        "Report (HTML)": ("-report.html", partial(run_report, run)),
        "Whole run, to reopen": (SUFFIX, partial(run_bytes, run)),
    }
    with st.container(horizontal=True, gap="xsmall"):
        for label, (ending, content) in files.items():
            name = file_stem(run.instance.name) + ending
            st.download_button(label, content, name, on_click="ignore", icon=":material/download:")


def _export(ran: Ran, finished: bool) -> None:
    menu = st.popover(
        "Export", icon=":material/download:", key="export", on_change="rerun", disabled=not finished
    )
    if menu.open:
        with menu:
            picture_controls()
            _downloads(ran.run)
            st.caption("Repeat this run in Python:")
            st.code(python_call(ran), wrap_lines=True)
            publishing.controls(ran.run.instance)


def _buttons(session: Session, shown: Shown, finished: bool) -> None:
    is_open = finished and not session.is_set  # it would solve a challenge that was set
    if st.button(ASK, icon=":material/tune:", help=ASK_HELP, disabled=not is_open):
        attempt(matters.ask, session, shown.now)
        st.rerun()
    draw_button(pin_button(session, finished=finished))
    _export(shown.now, finished)


def _onward(session: Session) -> None:
    st.space("stretch")
    bound(
        "selectbox",
        "Scene",
        "scene",
        scene_of(session.setup, session.pinned),
        lambda chosen: session.show_scene(chosen) if chosen else None,
        options=list(SCENES),
        placeholder="Show me a scene",
        label_visibility="collapsed",
        width=250,
    )
    st.page_link(page("lessons"), label="Start the course")


class RunView:
    def __init__(self, session: Session, *, is_unchosen: bool = False) -> None:
        self.session, self.drawn, self.is_unchosen = session, replace(session), is_unchosen

    def _keep_up(self) -> None:
        """A gesture in a fragment runs only that fragment again, but changes the whole page."""
        if self.session != self.drawn:
            st.rerun()

    def _obey(self, shown: Shown, requests: Iterable[dict[str, Any]]) -> None:
        for request in requests:
            attempt(self.session.obey, request, shown.now)
        self._keep_up()

    def show(self, job: Job) -> None:
        """The player is sent first, as it takes the browser longest."""
        self._keep_up()
        finished, shown = job.done.is_set(), runs().on_show(self.session, job)
        show_heading(self.session, shown.now if shown else None)
        if shown:
            is_settled = finished and shown is job.result
            status = partial(luck.status, shown if is_settled else None)
            obey, greets = partial(self._obey, shown), self.is_unchosen and is_settled
            with st.container():  # or a rerun of this inner fragment can take the toolbar's place
                player(shown.reel, self.session.changing_from, obey, status, greets=greets)
        with st.container(horizontal=True, vertical_alignment="center", gap="small", key="toolbar"):
            if runs().can_run_again(job) and st.button("Run again", icon=":material/replay:"):
                runs().run_again(self.session)
                st.rerun()
            if shown:
                _buttons(self.session, shown, finished)
            _onward(self.session)
        if shown:
            self._details(shown, finished)

    def _details(self, shown: Shown, finished: bool) -> None:
        st.container(key="story").markdown(plain(shown.story))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            for label, value, meaning in readings(shown.run):
                st.metric(label, value, help=meaning or None, width="content")
            for button in improve_buttons(self.session, shown.now, finished=finished):
                draw_button(button)
        st.caption(plain(caption(shown.run, shown.remark)))
