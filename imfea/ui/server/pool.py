"""The bounded pool that all visitors' work shares.

Work is sorted into lanes by its expected length, so that a slider never waits behind a sweep.
"""

from __future__ import annotations

import logging
import threading
import time
from bisect import bisect
from collections.abc import Hashable
from contextlib import nullcontext
from typing import Any, NamedTuple

from imfea.exploring.cache import Cache
from imfea.exploring.job import Job

LANE_LIMITS_SECONDS = (1.0, 15.0)
ABSENCE_SECONDS = 5.0  # a dropped connection may come back
_WATCH_SECONDS = 0.25
_SHORT_SECONDS, _LONG_QUEUE = 0.2, 3


class Stopped(NamedTuple):
    result: Any


def lane_of(job: Job) -> int:
    return bisect(LANE_LIMITS_SECONDS, job.expected_seconds)


class Pool:
    def __init__(self, slots: int, cache_bytes: int = 0) -> None:
        # What is quick to make again gets little room, and cannot push a lesson's result out.
        self.quick_results = Cache(cache_bytes // 8)
        self.results = Cache(cache_bytes - cache_bytes // 8)
        self._changed = threading.Condition()
        self._turn = threading.Lock()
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
            elif (result := self._cache_for(job).get(job.key)) is not None:
                job.result = result
                job.finish()
            else:
                job.follow(self._source_for(job))
            self._changed.notify_all()
        return job

    def _cache_for(self, job: Job) -> Cache:
        return self.results if lane_of(job) else self.quick_results

    def has(self, key: Hashable) -> bool:
        """Whether a job with this key would start no new work."""
        with self._changed:
            found = (self._under_way(key), self.results.get(key), self.quick_results.get(key))
            return any(one is not None for one in found)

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
            queue = [other for other in self._waiting if lane_of(other) == lane_of(job)]
            return queue.index(job.source) + 1 if job.source in queue else 0

    @property
    def jobs(self) -> int:
        return len(self._running) + len(self._waiting)

    def quick_jobs(self) -> int:
        """Those that somebody is waiting for right now."""
        return sum(lane_of(job) == 0 for job in self._running + self._waiting)

    def _serve(self, lane: int) -> None:
        while True:
            self._run_next(lane)

    def _run_next(self, lane: int) -> None:
        with self._changed:
            job = self._changed.wait_for(
                lambda: next((j for j in self._waiting if lane_of(j) == lane), None)
            )
            assert job is not None
            self._waiting.remove(job)
            job.started = time.monotonic()
            is_short = job.expected_seconds < _SHORT_SECONDS
            is_in_a_rush = is_short and self.quick_jobs() >= _LONG_QUEUE
            self._running.append(job)
        # A short job is mostly Python, so two at once would only pass the GIL to and fro.
        with self._turn if is_in_a_rush else nullcontext():
            job.run()
        if job.failure:
            logging.getLogger("imfea").error("a job failed", exc_info=job.failure)
            job.error, job.failure = f"{job.error}; see the server's log", None
        if job.key is not None and not job.cancel.is_set():
            self._cache_for(job).put(job.key, job.result)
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
