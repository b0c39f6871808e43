"""A visitor's jobs: one per page, each shown with its place in the queue, progress and Stop."""

import time
from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from imfea.exploring.job import Job
from imfea.ui.server.host import host
from imfea.ui.server.pool import Pool, lane_of
from imfea.ui.text import plain, show_error

REFRESH_SECONDS = 0.6
_PATIENCE_SECONDS = 0.5
_QUIET_SECONDS = 3.0


@st.cache_resource(show_spinner=False)
def pool() -> Pool:
    return Pool(host().slots, host().cache_megabytes * 2**20)


def free_workers() -> int | None:
    """Every core for a job that has the server to itself, and one otherwise."""
    return None if is_quiet() else 1


def _session() -> str | None:
    context = get_script_run_ctx()
    return context.session_id if context else None


@st.cache_resource(show_spinner=False)
def _last_asked() -> dict[str | None, float]:
    return {}


def is_quiet() -> bool:
    """Whether this visitor has had the server alone for a while."""
    asked, now = _last_asked(), time.monotonic()
    for session, then in list(asked.items()):
        if now - then > _QUIET_SECONDS:
            asked.pop(session, None)
    return not pool().jobs and not asked.keys() - {_session()}


def current(page: str) -> Job | None:
    return st.session_state.get(f"{page}_job")


def abandon(page: str, patience_seconds: float = 0.3) -> None:
    if job := st.session_state.pop(f"{page}_job", None):
        job.stopped_key = None  # nobody will come back for it
        pool().stop(job)
        job.done.wait(patience_seconds)


def start(
    page: str,
    work: Callable[[Job], Any],
    expected_seconds: float,
    limit_seconds: float,
    key: Hashable | None = None,
    reload_seconds: float = 0.0,
    stopped_key: Hashable | None = None,
) -> Job:
    """Replaces the page's earlier job. The job ends if the visitor's tab closes.

    Visitors who give the same `key` get one computation, and its result is kept for later ones.
    """
    abandon(page)
    session = _session()
    _last_asked()[session] = time.monotonic()

    def tab_is_open() -> bool:
        return not (session and runtime.exists()) or runtime.get_instance().is_active_session(
            session
        )

    job = st.session_state[f"{page}_job"] = Job(
        work, expected_seconds, limit_seconds, tab_is_open, key, reload_seconds
    )
    job.stopped_key = stopped_key
    return pool().submit(job)


def _status(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping…"
    if place := pool().place_in_queue(job):
        return f"The server is busy: you are number {place} in the queue."
    return plain(job.source.note) or "Starting…"


def _progress(job: Job, key: str) -> Any:
    bar = st.progress(min(job.source.progress, 1.0), _status(job))
    st.button("Stop", icon=":material/stop:", key=key, on_click=pool().stop, args=(job,))
    return bar


def follow(
    job: Job,
    show: Callable[[Job], None],
    bar_only_seconds: float = 0.0,
    key: str = "job",
    *,
    waits: bool = True,
) -> None:
    """Call `show` now, and again and again until the job is done.

    Drawing partial results takes the GIL from the job, so for its first `bar_only_seconds` a
    short one shows only a progress bar. Waiting here is also far cheaper than polling, which
    matters when a whole class is queuing. But work beside the sliders never `waits`.
    """
    status, bar = st.empty(), None
    while waits and not job.done.wait(_PATIENCE_SECONDS * (3 if pool().place_in_queue(job) else 1)):
        started = job.source.started
        young = started is None or time.monotonic() < started + bar_only_seconds
        if lane_of(job) > 1 or (lane_of(job) == 1 and not (young and bar_only_seconds)):
            break
        if bar is None:
            with status.container(
                horizontal=True, vertical_alignment="center", key=f"progress_early_{key}"
            ):
                bar = _progress(job, f"stop_early_{key}")
        bar.progress(min(job.source.progress, 1.0), _status(job))
    status.empty()
    running = not job.done.is_set()

    @st.fragment(run_every=REFRESH_SECONDS if running else None)
    def body() -> None:
        if running and job.done.is_set():
            st.rerun()
        # Always one element, so that whatever follows keeps its place and is not drawn anew.
        row = f"progress_{key}" if running else f"status_{key}"
        with st.container(horizontal=True, vertical_alignment="center", key=row):
            if running:
                _progress(job, f"stop_{key}")
            elif job.error:
                show_error(job.error)
            elif job.over_limit:
                st.warning(f"Stopped at this server's limit of {job.limit_seconds:g} seconds.")
        show(job)

    body()
