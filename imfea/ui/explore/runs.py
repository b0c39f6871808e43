"""The visitor's runs on Explore, and those that come from a file or another page."""

from contextlib import suppress

import streamlit as st

from imfea.base.errors import InputError
from imfea.charts.shown import Shown
from imfea.exploring.running import Ran
from imfea.exploring.setup import Setup
from imfea.exploring.showing import Runs
from imfea.runs.saved_run import parse_run
from imfea.ui.server.desk import DESK
from imfea.ui.widgets import shelf, state


def runs() -> Runs[Shown]:
    return st.session_state.setdefault("runs", Runs(DESK, Shown))


def start_early() -> None:
    """So that it runs while the browser lays out the controls."""
    with suppress(InputError):  # the page says why, in its place
        runs().job_for(state.session())


def put_on_show(ran: Ran, remark: str) -> None:
    runs().put_on_show(state.session(), ran, remark)


def open_saved() -> None:
    """Show the uploaded run, if it can be read."""
    st.session_state.pop("saved_run_error", None)
    if (upload := st.session_state["saved_run"]) is None:
        return
    try:
        run = parse_run(upload.getvalue())
        instance = shelf.take_in(run.instance)
    except InputError as error:
        st.session_state["saved_run_error"] = f"{upload.name}: {error}"
        return
    setup = Setup.of(instance.name, run.algorithm, run.settings, run.trace.census is not None)
    put_on_show(Ran(setup, run), "A saved run.")
