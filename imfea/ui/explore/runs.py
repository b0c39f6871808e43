"""Starts Explore's runs, and keeps the one on show and the one before it."""

import json
import time
from dataclasses import dataclass, replace

import streamlit as st

from imfea.charts.player.payload import MOST_FRAMES, payload
from imfea.errors import InputError
from imfea.kinds import AnyInstance
from imfea.search.effort import estimated_seconds
from imfea.search.record.run import Run
from imfea.search.settings.declared import PLANNED_WORKERS, Settings
from imfea.search.settings.presets import settings_for
from imfea.search.solve import Live, search, worker_count
from imfea.search.warmup import is_warm
from imfea.study.saved_run import parse_run
from imfea.ui.server import jobs
from imfea.ui.server.first_start import COMPILING
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.ui.widgets import shelf, state
from imfea.ui.widgets.setup import Setup

PAGE = "explore"
IMPROVE_SECONDS = 3.0
_LIVE_FRAMES = 40


@dataclass(frozen=True)
class Shown:
    run: Run
    payload_json: str
    remark: str = ""
    improved_from: float | None = None

    @staticmethod
    def of(run: Run, previous: Run | None, remark: str = "", frames: int = MOST_FRAMES) -> "Shown":
        comparable = (
            previous is not None and previous.instance.fingerprint == run.instance.fingerprint
        )
        data = payload(run, previous if comparable else None, frames)
        return Shown(run, json.dumps(data, separators=(",", ":")), remark)


def on_show(job: Job) -> Shown | None:
    """The job's result so far; until it has one, the last finished run."""
    if job.result:
        st.session_state["last_shown"] = job.result
    return job.result or job.partial or st.session_state.get("last_shown")


def improvement_settings(instance: AnyInstance, seed: int) -> Settings:
    """Limited by generations and not by the clock, so that the address gives the same schedule."""
    settings = settings_for("memetic", generations=1000, seed=seed)
    seconds = estimated_seconds(instance, settings) / PLANNED_WORKERS
    return replace(settings, generations=max(round(1000 * IMPROVE_SECONDS / seconds), 1))


def _start(instance: AnyInstance, setup: Setup, reached: Shown | None = None) -> Job:
    """`reached` is this setup's run with one round of improvement less, if it is at hand."""
    jobs.abandon(PAGE)
    stages = [(setup.algorithm, setup.settings())]
    seed = stages[0][1].seed
    stages += [("memetic", improvement_settings(instance, seed)) for _ in range(setup.improve)]
    stages = stages[-1:] if reached else stages
    for _, settings in stages:
        host().admit(instance, settings)
    last = st.session_state.get("last_shown")
    workers = worker_count(jobs.free_workers())

    def stage(job: Job, algorithm: str, settings: Settings, earlier: Shown | None) -> Shown:
        previous = earlier or last
        began_at = (earlier.improved_from or earlier.run.fitness) if earlier else None

        def shown(run: Run, frames: int = MOST_FRAMES) -> Shown:
            return replace(
                Shown.of(run, previous and previous.run, frames=frames), improved_from=began_at
            )

        job.note = "" if is_warm(instance, settings) else COMPILING
        due = 0.3 if job.lane else float("inf")

        def stream(live: Live) -> None:
            nonlocal due
            job.progress, job.note = live.fraction, f"Generation {live.generation:,}"
            if live.seconds >= due:
                began = time.perf_counter()
                first = job.partial is None  # it also builds the charts' templates, once
                job.partial = shown(live.snapshot(), _LIVE_FRAMES)
                # Drawing may take a tenth of the search's time at most.
                due = live.seconds + max(
                    jobs.REFRESH_SECONDS, 0 if first else 10 * (time.perf_counter() - began)
                )

        run = search(
            instance,
            algorithm,
            settings,
            workers=workers,
            trace=True,
            census=setup.census,
            start_from=earlier.run.best if earlier else None,
            cancelled=job.cancel.is_set,
            on_generation=stream,
        )
        return shown(run)

    def work(job: Job) -> Shown | None:
        result = reached
        for algorithm, settings in stages:
            result = stage(job, algorithm, settings, result)
        return result

    seconds = sum(estimated_seconds(instance, settings) for _, settings in stages)
    return jobs.start(PAGE, work, seconds, host().max_run_seconds + 1)


def _request(instance: AnyInstance) -> tuple:
    setup = state.setup()
    return (
        instance.name,
        instance.fingerprint,
        setup.algorithm,
        setup.settings(),
        setup.census,
        setup.improve,
    )


def current_job(instance: AnyInstance) -> Job:
    """The job for the present setup, started now if the setup has changed."""
    job, setup = jobs.current(PAGE), state.setup()
    if job is None or st.session_state.get("requested") != _request(instance):
        job = _start(instance, setup)
        st.session_state["requested"] = _request(instance)
    return job


def improve(shown: Shown) -> None:
    setup, run = state.setup(), shown.run
    if not setup.improve and run.stop_reason in ("cancelled", "time_limit") and run.generations:
        # The address must say where the first run ended.
        setup = setup.with_change("generations", run.generations).with_change("time_limit", 0)
    state.adopt(replace(setup, improve=setup.improve + 1))
    _start(run.instance, state.setup(), shown)
    st.session_state["requested"] = _request(run.instance)


def run_again() -> None:
    jobs.abandon(PAGE)


def reset() -> None:
    state.adopt(Setup(state.setup().instance, state.setup().algorithm))


def open_saved() -> None:
    """Show the uploaded run, and set the sidebar to its settings."""
    st.session_state.pop("saved_run_error", None)
    if (upload := st.session_state["saved_run"]) is None:
        return
    try:
        run = parse_run(upload.getvalue())
        shown = Shown.of(run, None, "A saved run. Changing a setting starts a new one.")
        instance = shelf.take_in(run.instance)
    except InputError as error:
        st.session_state["saved_run_error"] = f"{upload.name}: {error}"
        return
    state.adopt(Setup.of(instance.name, run.algorithm, run.settings, run.trace.census is not None))
    jobs.start(PAGE, lambda _: shown, 0, host().max_run_seconds)
    st.session_state["requested"] = _request(instance)
