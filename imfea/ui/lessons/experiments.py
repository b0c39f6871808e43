"""Runs a lesson's experiment as a visitor's job."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from imfea.base.errors import InputError
from imfea.charts.lesson import Presentation, present
from imfea.charts.player.reel import Reel
from imfea.exploring.job import Job
from imfea.exploring.rows import Rows
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import Lesson
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.server.host import host
from imfea.ui.widgets import studies

_AHEAD = "lesson_ahead"


class Result(NamedTuple):
    presentation: Presentation
    reel: Reel | None


def start(slot: str, lesson: Lesson, block: int) -> Job:
    study = lesson.on_seeds(block)
    DESK.admit(study)
    jobs.abandon(slot, 0)
    key = (lesson.sources, block) if DESK.can_share(study) else None
    seconds = studies.wall_seconds(study)
    runner = studies.runner_for(study)

    def work(job: Job) -> Result | None:
        job.note = "Running the experiment…"
        experiment = conduct(
            lesson,
            block,
            lambda study: runner.fill(Rows(study, []), job).rows,
            job.cancel.is_set,
        )
        if experiment is None:
            return None
        shown = present(experiment)
        return Result(shown, Reel(shown.replay) if shown.replay else None)

    return jobs.start(slot, work, max(seconds, 1.0), host().max_study_seconds, key)


def prepare(lesson: Lesson) -> None:
    """Starts the first experiment while the visitor reads. The button then joins it."""
    is_prepared = st.session_state.get("prepared_lesson") == lesson.sources
    if not is_prepared and DESK.can_share(lesson.study):
        st.session_state["prepared_lesson"] = lesson.sources
        with suppress(InputError):  # the button says why
            start(_AHEAD, lesson, 0)


def stop_preparing() -> None:
    """A challenge's mean is worked out unasked only while the server is idle."""
    st.session_state.pop("prepared_lesson", None)
    jobs.abandon(_AHEAD, 0)
