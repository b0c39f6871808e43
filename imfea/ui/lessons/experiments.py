"""Runs a lesson's experiment as a visitor's job."""

from collections.abc import Hashable

import streamlit as st

from imfea.charts.lesson import Presentation, present
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import Lesson
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.ui.widgets import studies

_TO_TOP = """
export default function () {
  document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
}
"""


def start(slot: str, lesson: Lesson, block: int, file: Hashable) -> Job:
    study = lesson.on_seeds(block)
    studies.admit(study)
    jobs.abandon(slot)
    seconds = studies.wall_seconds(study)
    where = studies.where_to_run(study, seconds)

    def work(job: Job) -> Presentation | None:
        job.note = "Running the experiment…"
        experiment = conduct(
            lesson,
            block,
            lambda study: studies.fill(studies.Rows(study, []), where, job).rows,
            job.cancel.is_set,
        )
        return present(experiment) if experiment else None

    return jobs.start(slot, work, max(seconds, 1.0), host().max_study_seconds)


def scroll_to_top(name: str) -> None:
    """Next is at the foot of a long page."""
    st.components.v2.component("imfea_to_top", js=_TO_TOP)(key="unseen_top", data=name)
