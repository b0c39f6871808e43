"""The bounded pool that all visitors' work shares.

Work is sorted into lanes by its expected length, so that a slider never waits behind a sweep.
"""

from __future__ import annotations

import logging
import threading
import time
from bisect import bisect
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from imfea.errors import InputError
from imfea.exploring.cache import Results

LANE_LIMITS_SECONDS = (1.0, 15.0)
ABSENCE_SECONDS = 5.0  # a dropped connection may come back
_WATCH_SECONDS = 0.25
_SHORT_SECONDS, _LONG_QUEUE = 0.2, 3


class Stopped(NamedTuple):
    result: Any


class Job:
    """`work` gets the job, to report `progress` and `partial` results and to notice `cancel`.

    Jobs with the same `key` have one result. They follow a job of the pool's own, their `source`.
    `partial` may be replaced but never changed, as a follower who stops keeps it as the result.
    """

    def __init__(
        self,
        work: Callable[[Job], Any],
        expected_seconds: float,
        limit_seconds: float,
        wanted: Callable[[], bool] = lambda: True,
        key: Hashable | None = None,
        reload_seconds: float = 0.0,  # how long it waits for a reloaded page to rejoin it
    ) -> None:
        self.key, self.expected_seconds = key, expected_seconds
        self.reload_seconds = reload_seconds
        self.stopped_key: Hashable | None = None  # under which a reload finds what Stop left
        self.source: Job = self
        self.followers: list[Job] = []
        self.work: Callable[[Job], Any] | None = work
        self.lane = bisect(LANE_LIMITS_SECONDS, expected_seconds)
        self.limit_seconds, self.wanted = limit_seconds, wanted
        self.cancel, self.done = threading.Event(), threading.Event()
        self.started: float | None = None
        self.last_wanted = time.monotonic()
        self.over_limit = False
        self.is_in_a_rush = False  # whether it is short, and several others waited as it began
        self.progress, self.note = 0.0, ""
        self.partial: Any = None
        self.result: Any = None
        self.error: str | None = None

    def run(self) -> None:
        try:
            if self.work and not self.cancel.is_set():
                self.result = self.work(self)
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger("imfea").exception("a job failed")
            self.error = (
                f"the work failed unexpectedly ({type(error).__name__}); see the server's log"
            )

    def finish(self) -> None:
        for follower in self.followers:
            follower.result, follower.error = self.result, self.error
            follower.over_limit = self.over_limit
            follower.finish()
        self.source, self.followers = self, []
        self.work = self.partial = None  # they hold on to earlier runs
        self.done.set()


class Pool:
    def __init__(self, slots: int, cache_bytes: int = 0) -> None:
        self.results = Results(cache_bytes)
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        for lane in range(len(LANE_LIMITS_SECONDS) + 1):
            for _ in range(slots):
                threading.Thread(target=self._serve, args=(lane,), daemon=True).start()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, job: Job) -> Job:
        with self._changed:
            if job.key is None:
                self._waiting.append(job)
            elif stopped := self.results.get(job.stopped_key):
                job.result = stopped.result
                job.cancel.set()
                job.finish()
            elif (result := self.results.get(job.key)) is not None:
                job.result = result
                job.finish()
            else:
                job.source = self._source_for(job)
                job.source.followers.append(job)
            self._changed.notify_all()
        return job

    def has(self, key: Hashable) -> bool:
        """Whether a job with this key would start no new work."""
        with self._changed:
            return self._under_way(key) is not None or self.results.get(key) is not None

    def _under_way(self, key: Hashable) -> Job | None:
        jobs = self._running + self._waiting
        return next((job for job in jobs if job.key == key and not job.cancel.is_set()), None)

    def _source_for(self, job: Job) -> Job:
        if source := self._under_way(job.key):
            return source
        assert job.work is not None
        source = Job(job.work, job.expected_seconds, job.limit_seconds, key=job.key)
        source.reload_seconds = job.reload_seconds
        self._waiting.append(source)
        return source

    def stop(self, job: Job) -> None:
        """Shared work goes on for as long as anyone follows it in an open tab."""
        with self._changed:
            job.cancel.set()
            source = job.source
            if any(other is not job and other.wanted() for other in source.followers):
                source.followers.remove(job)
                job.result = source.partial
                self._finish(job)
            else:
                source.cancel.set()

    def place_in_queue(self, job: Job) -> int:
        """From 1; 0 once it has started."""
        with self._changed:
            queue = [other for other in self._waiting if other.lane == job.lane]
            return queue.index(job.source) + 1 if job.source in queue else 0

    @property
    def jobs(self) -> int:
        return len(self._running) + len(self._waiting)

    def quick_jobs(self) -> int:
        """Those that somebody is waiting for right now."""
        return sum(job.lane == 0 for job in self._running + self._waiting)

    def _serve(self, lane: int) -> None:
        while True:
            self._run_next(lane)

    def _run_next(self, lane: int) -> None:
        with self._changed:
            job = self._changed.wait_for(
                lambda: next((j for j in self._waiting if j.lane == lane), None)
            )
            assert job is not None
            self._waiting.remove(job)
            job.started = time.monotonic()
            is_short = job.expected_seconds < _SHORT_SECONDS
            job.is_in_a_rush = is_short and self.quick_jobs() >= _LONG_QUEUE
            self._running.append(job)
        job.run()
        if job.key is not None and not job.cancel.is_set():
            self.results.put(job.key, job.result)
        with self._changed:
            self._running.remove(job)
            self._finish(job)

    def _finish(self, job: Job) -> None:
        for one in job.followers or [job]:
            if one.stopped_key and one.cancel.is_set():
                self.results.put(one.stopped_key, Stopped(job.result))
        job.finish()

    def _watch(self) -> None:
        while True:
            time.sleep(_WATCH_SECONDS)
            self._drop_unwanted(time.monotonic())

    def _drop_unwanted(self, now: float) -> None:
        with self._changed:
            for job in self._waiting + self._running:
                for one in job.followers or [job]:
                    if one.wanted():
                        job.last_wanted = now
                if job.started is not None and now - job.started > job.limit_seconds:
                    job.over_limit = True
                patience = max(ABSENCE_SECONDS, job.reload_seconds)
                if job.over_limit or now - job.last_wanted > patience:
                    job.cancel.set()
                if job.started is None and job.cancel.is_set():
                    self._waiting.remove(job)
                    self._finish(job)
