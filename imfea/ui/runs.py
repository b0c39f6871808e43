"""Starts Explore's runs, and keeps the one on show and the one before it."""

import json
import time
from dataclasses import dataclass

import streamlit as st

from imfea.charts.player.payload import MOST_FRAMES, payload
from imfea.errors import InputError
from imfea.search.effort import completed, estimated_seconds
from imfea.search.presets import settings_for
from imfea.search.run import Run
from imfea.search.settings import Settings
from imfea.search.solve import Live, search, worker_count
from imfea.search.warmup import is_warm
from imfea.shop.instance import Instance
from imfea.study.saved_run import parse_run
from imfea.ui import jobs, shelf, state
from imfea.ui.first_start import COMPILING
from imfea.ui.host import host
from imfea.ui.pool import Job
from imfea.ui.setup import Setup

PAGE = "explore"
IMPROVE_SECONDS = 3.0
_LIVE_FRAMES = 40


@dataclass(frozen=True)
class Shown:
    run: Run
    payload_json: str
    remark: str = ""

    @staticmethod
    def of(run: Run, previous: Run | None, remark: str = "", frames: int = MOST_FRAMES) -> "Shown":
        same_shop = (
            previous is not None and previous.instance.fingerprint == run.instance.fingerprint
        )
        data = payload(run, previous if same_shop else None, frames)
        return Shown(run, json.dumps(data, separators=(",", ":")), remark)


def on_show(job: Job) -> Shown | None:
    """The job's result so far; until it has one, the last finished run."""
    if job.result:
        st.session_state["last_shown"] = job.result
    return job.result or job.partial or st.session_state.get("last_shown")


def _start(
    instance: Instance, algorithm: str, settings: Settings, start_from: Run | None = None
) -> Job:
    jobs.abandon(PAGE)
    host().admit(instance, settings)
    settings, census = completed(instance, settings), state.setup().census
    last = st.session_state.get("last_shown")
    previous = last.run if last else None
    remark = (
        f"The memetic algorithm (ours), continuing from makespan {start_from.makespan}."
        if start_from
        else ""
    )
    workers = worker_count(jobs.free_workers())

    def work(job: Job) -> Shown:
        job.note = "" if is_warm(settings) else COMPILING
        due = 0.3 if job.lane else float("inf")

        def stream(live: Live) -> None:
            nonlocal due
            job.progress, job.note = live.fraction, f"Generation {live.generation:,}"
            if live.seconds >= due:
                began = time.perf_counter()
                first = job.partial is None  # it also builds the charts' templates, once
                job.partial = Shown.of(live.snapshot(), previous, remark, _LIVE_FRAMES)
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
            census=census,
            start_from=start_from.best if start_from else None,
            cancelled=job.cancel.is_set,
            on_generation=stream,
        )
        return Shown.of(run, previous, remark)

    return jobs.start(PAGE, work, estimated_seconds(instance, settings), host().max_run_seconds + 1)


def _request(instance: Instance) -> tuple:
    setup = state.setup()
    return instance.name, instance.fingerprint, setup.algorithm, setup.settings(), setup.census


def current_job(instance: Instance) -> Job:
    """The job for the present setup, started now if the setup has changed."""
    job, setup = jobs.current(PAGE), state.setup()
    if job is None or st.session_state.get("requested") != _request(instance):
        job = _start(instance, setup.algorithm, setup.settings())
        st.session_state["requested"] = _request(instance)
    return job


def improve(run: Run) -> None:
    seconds = min(IMPROVE_SECONDS, host().max_run_seconds)
    settings = settings_for("memetic", time_limit=seconds, seed=run.settings.seed)
    _start(run.instance, "memetic", settings, start_from=run)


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
        known = run.instance.reference
        listed = (
            known is not None
            and known.name == run.instance.name
            and not shelf.is_absent(known.name)
        )
        instance = shelf.get(run.instance.name) if listed else shelf.add(run.instance)
    except InputError as error:
        st.session_state["saved_run_error"] = f"{upload.name}: {error}"
        return
    state.adopt(Setup.of(instance.name, run.algorithm, run.settings, run.trace.census is not None))
    jobs.start(PAGE, lambda _: shown, 0, host().max_run_seconds)
    st.session_state["requested"] = _request(instance)
