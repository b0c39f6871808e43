"""Was it luck? on the server."""

from typing import Any

import streamlit as st

from imfea.charts.luck import luck_status
from imfea.charts.shown import Shown
from imfea.exploring.luck import LUCK, Luck
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.widgets import state


def _luck() -> Luck:
    return st.session_state.setdefault("luck", Luck(DESK, luck_status))


def give_way(patience_seconds: float = 0) -> None:
    """Call first on a page, as its runs compete with the script for the GIL."""
    job = jobs.current(LUCK)
    if job and not job.done.is_set() and not _luck().was_asked:
        jobs.abandon(LUCK, patience_seconds)


def status(shown: Shown | None, wish: str) -> dict[str, Any]:
    return _luck().status(state.session(), shown, wish)
