"""Makes the run that a setup stands for, inside a job."""

import time
from dataclasses import replace

from imfea.base.paths import PACKAGE
from imfea.exploring.desk import Showing
from imfea.exploring.job import COMPILING, Job
from imfea.exploring.running import Ran, ran_for, serves, stages_of
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.runs.saved_run import load_run
from imfea.search.engine.warmup import is_warm
from imfea.search.engine.wiring import Live
from imfea.teaching.challenge_files import OPENING
from imfea.ui.server import jobs
from imfea.ui.server.first_start import finish_compiling
from imfea.ui.server.pool import lane_of

# Plays while the solver is not ready. `imfea solve` writes it, and a test holds it to the live one.
OPENING_RUN = PACKAGE / "ui" / "server" / "opening.imfea"
_LIVE_FRAMES = 40


def run_of(
    job: Job,
    instance: AnyInstance,
    setup: Setup,
    at_hand: list[Ran],
    show: Showing,
    workers: int,
) -> Ran:
    if not any(serves(one, setup) and one.setup.improve == setup.improve for one in at_hand):
        is_ready = is_warm(instance, stages_of(instance, setup)[-1][1])
        if setup == OPENING and not is_ready:
            opening = load_run(OPENING_RUN)
            if opening.instance.fingerprint == instance.fingerprint:
                return Ran(setup, replace(opening, instance=instance))
        job.note = "" if is_ready else COMPILING
        finish_compiling()
    due = 0.3 if lane_of(job) else float("inf")

    def stream(live: Live, improved_from: float | None) -> None:
        nonlocal due
        job.tell(live.fraction, f"Generation {live.generation:,}")
        due = (
            min(due, 0.3) if lane_of(job) and not live.generation else due
        )  # the next stage begins
        if live.seconds >= due:
            began, first = time.perf_counter(), job.partial is None
            so_far = Ran(setup, live.snapshot(resumable=False), improved_from)
            job.partial = show(so_far, _LIVE_FRAMES)
            # Drawing may take a tenth of the search's time, but for building its templates.
            drawing = 0 if first else time.perf_counter() - began
            due = live.seconds + max(jobs.REFRESH_SECONDS, 10 * drawing)

    return ran_for(instance, setup, workers, at_hand, job.cancel.is_set, stream)
