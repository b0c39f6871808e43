"""Starts the job that makes the runs on show, and keeps those that the visitor has seen."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

from imfea.exploring.desk import Desk, Showing
from imfea.exploring.history import History, previous_run
from imfea.exploring.job import Job
from imfea.exploring.running import Ran, serves, stages_of
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import estimated_seconds

RUN = "explore"  # the job's name


class OnShow(Protocol):
    """The charts of a run, and of the one beside it."""

    now: Ran
    before: Ran | None
    pinned: bool

    def __init__(self, now: Ran, before: Ran | None = None, **looks: Any) -> None: ...


Shown = TypeVar("Shown", bound=OnShow)


class Runs(Generic[Shown]):
    def __init__(self, desk: Desk, show: type[Shown]) -> None:
        self.desk, self.history, self._show = desk, History(), show
        self.last: Shown | None = None  # the last that was finished
        self._requested: tuple | None = None

    def job_for(self, session: Session) -> Job:
        """It starts now, if the setup has changed."""
        request = (self.desk.instance_of(session.setup).fingerprint, session.setup, session.pinned)
        if (job := self.desk.current(RUN)) is None or request != self._requested:
            job, self._requested = self._start(replace(session)), request
        return job

    def on_show(self, session: Session, job: Job) -> Shown | None:
        """The job's result so far; until it has one, the last finished run."""
        if job.result and job.result is not self.last:
            self.history.add(session, job.result.now, job.result.before)
            self.last = job.result
        return job.result or job.source.partial or self.last

    def can_run_again(self, job: Job) -> bool:
        was_stopped = job.cancel.is_set() or (job.result and job.result.now.was_stopped)
        return job.done.is_set() and bool(was_stopped or job.error)

    def run_again(self, session: Session) -> None:
        self.history.forget(session)
        self.desk.abandon(RUN)

    def put_on_show(self, session: Session, ran: Ran, remark: str) -> None:
        """A run that is at hand, with the controls set to its settings."""
        session.open(ran.setup)
        shown = self._show(ran, remark=f"{remark} Changing a setting starts a new one.")
        self.desk.start(RUN, lambda _: shown, 0)
        self._requested = (ran.run.instance.fingerprint, ran.setup, None)

    def _shared_key(self, instance: AnyInstance, setup: Setup) -> Hashable | None:
        """None for an upload, which stays private, and for a run that the clock ends."""
        settings = setup.settings()
        if not self.desk.is_shared(instance) or settings.is_timed:
            return None
        named = (instance.name, instance.fingerprint, setup.algorithm)
        return (*named, settings, setup.census, setup.improve)

    def _start(self, session: Session) -> Job:
        desk, setup, beside = self.desk, session.setup, session.beside
        desk.abandon(RUN)
        looks = {"pinned": session.pinned is not None, "opens_at": session.changing_from}
        wanted = [(desk.instance_of(one), one) for one in (beside, setup) if one]
        at_hand = self.history.at_hand(session, [place for place, _ in wanted])
        previous = None if beside else previous_run(session, at_hand)
        seconds = 0.0
        for place, chosen in wanted:
            for _, settings in stages_of(place, chosen):
                desk.admit_run(place, settings)
                seconds += estimated_seconds(place, settings)
        maker, cache = desk.maker(), desk.run_cache()
        keys = [self._shared_key(*one) for one in wanted]

        def made(job: Job, at: int, show: Showing) -> Ran:
            def make() -> Ran:
                return maker(job, *wanted[at], at_hand, show)

            # What is at hand may be a visitor's own: stopped, uploaded, or from a lesson.
            if keys[at] is None or any(serves(one, wanted[at][1]) for one in at_hand):
                return make()
            shared = cache.once(keys[at], make, job.cancel.is_set)
            return replace(shared, setup=wanted[at][1], is_shared=not job.cancel.is_set())

        def work(job: Job) -> Shown:
            before = previous
            if beside:
                before = made(job, 0, lambda ran, frames: self._show(ran, frames=frames))

            def so_far(ran: Ran, frames: int) -> Shown:
                return self._show(ran, before, frames=frames, **looks)

            now = before if before and beside == setup else made(job, -1, so_far)
            return self._show(now, before, **looks)

        used = [one for one in at_hand if any(serves(one, chosen) for _, chosen in wanted)]
        is_shared = None not in keys and all(one.is_shared for one in (*used, previous) if one)
        setups = (setup, beside, previous and previous.setup)
        addresses = [str(one.to_query()) for one in setups if one]
        key = (*addresses, *keys, beside is None, *looks.values()) if is_shared else None
        return desk.start(RUN, work, seconds, key)
