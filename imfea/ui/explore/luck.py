"""Runs "Was it luck?" on the server, unasked only when that is quick and nobody else is waiting."""

from typing import Any

import streamlit as st

from imfea.charts.luck import luck_status
from imfea.charts.shown import Shown
from imfea.exploring.luck import UNASKED_SECONDS, Kept, Question
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.exploring.cache import Results
from imfea.ui.widgets import studies

PAGE = "luck"
_OWN_BYTES = 2**20


def _start(question: Question, kept: Kept, *, asked: bool) -> None:
    """Unless it was asked for, it gives way to anyone's slider."""
    pool = jobs.pool()

    def work(job: Job) -> dict[str, Any] | None:
        def cancelled() -> bool:
            return job.cancel.is_set() or (not asked and pool.quick_jobs() > 0)

        answer = question.answer(kept, cancelled, lambda note: setattr(job, "note", note))
        return luck_status(answer) if answer else None

    st.session_state["luck_asked"] = asked
    jobs.start(PAGE, work, max(question.seconds(kept), 1.0), host().max_study_seconds)


def give_way(patience_seconds: float = 0) -> None:
    """Call first on a page, as its runs compete with the script for the GIL."""
    job = jobs.current(PAGE)
    if job and not job.done.is_set() and not st.session_state.get("luck_asked"):
        jobs.abandon(PAGE, patience_seconds)


def status(shown: Shown | None, wish: str) -> dict[str, Any]:
    """For the player, which may wish to "begin" unasked, "ask", "poll" or "stop"."""
    run = shown and shown.replay.id
    if st.session_state.get("luck_of") != run or wish == "stop":
        jobs.abandon(PAGE, 0)
        st.session_state.update(luck_of=run, luck_wished=False)
    was_wished = st.session_state["luck_wished"] = bool(wish or st.session_state.get("luck_wished"))
    if shown is None or shown.before is None:
        return {"state": "none"}
    question = Question(shown.now, shown.before, shown.pinned)
    if not (question.obstacle or was_wished or jobs.current(PAGE)) and jobs.is_quiet():
        return {"state": "due"}  # whether it is can wait until the charts are drawn
    if question.study is None:
        return {"state": "none", "text": question.obstacle}
    own = st.session_state.setdefault("luck_rows", Results(_OWN_BYTES))
    kept = jobs.pool().results if studies.can_be_shared(question.study) else own
    may_begin = wish == "begin" and not jobs.current(PAGE) and jobs.is_quiet()
    if wish == "ask" or (may_begin and question.seconds(kept) < UNASKED_SECONDS):
        _start(question, kept, asked=wish == "ask")
    job = jobs.current(PAGE)
    if job and not job.done.is_set():
        return {"state": "running", "text": job.note or "Was it luck?"}
    if job and job.result:
        return job.result
    return {"state": "offered", "text": (job and job.error) or question.offer(kept)}
