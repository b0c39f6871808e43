"""A notebook as the host of an exploration. Jobs run in threads, so the kernel hears sliders."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from functools import partial

from imfea.exploring.cache import Cache
from imfea.exploring.desk import Desk, Maker, Work
from imfea.exploring.job import Job
from imfea.exploring.setup import Setup
from imfea.notebook.solving import Solving
from imfea.problems.kinds import AnyInstance

_CACHE_BYTES = 2**25
_NEWS_SECONDS = 0.25


class Lock:
    """Reentrant. It knows the threads that a job may be waiting for, which must not wait for it."""

    def __init__(self) -> None:
        self._lock, self._here = threading.RLock(), threading.local()

    @property
    def is_awaited_here(self) -> bool:
        return getattr(self._here, "depth", 0) > 0

    def count(self, step: int) -> None:
        self._here.depth = getattr(self._here, "depth", 0) + step

    def __enter__(self) -> None:
        self._lock.acquire()
        self.count(1)

    def __exit__(self, *_: object) -> None:
        self.count(-1)
        self._lock.release()


class NotebookDesk(Desk):
    """`redraw` is called with `lock` held, when a job has news or has ended.

    Colab shows nothing that a thread sends. So there a job waits for `catch_up`.
    """

    def __init__(self, solving: Solving, redraw: Callable[[], None]) -> None:
        self.lock, self.has_threads = Lock(), "google.colab" not in sys.modules
        self._solving, self._redraw, self._cache = solving, redraw, Cache(_CACHE_BYTES)
        self._jobs: dict[str, Job] = {}
        self._latest: dict[str, Job] = {}  # abandoned or not
        self._waiting: deque[Callable[[], None]] = deque()
        self._news_due = 0.0

    def start(self, name: str, work: Work, seconds: float, key: Hashable | None = None) -> Job:
        """It begins once the job that it replaces has ended."""
        self.abandon(name)
        job, earlier = Job(work, seconds), self._latest.get(name)
        self._jobs[name] = self._latest[name] = job
        job.on_news = partial(self._pass_on_news, job)
        do = partial(job.context.run, self._do, job, earlier)
        if self.has_threads:
            threading.Thread(target=do, daemon=True).start()
        else:
            self._waiting.append(do)
        return job

    def catch_up(self) -> None:
        while self._waiting and not self.lock.is_awaited_here:
            self._waiting.popleft()()

    def _do(self, job: Job, earlier: Job | None) -> None:
        self.lock.count(1)  # the next job waits for this one
        try:
            if earlier:
                earlier.done.wait()
            job.run()
            with self.lock:
                job.finish()
                if job in self._jobs.values():
                    self._redraw()
        finally:
            self.lock.count(-1)

    def _pass_on_news(self, job: Job) -> None:
        if time.monotonic() > self._news_due and not job.cancel.is_set():
            with self.lock:
                self._redraw()
            self._news_due = time.monotonic() + _NEWS_SECONDS

    def wait_for(self, name: str, seconds: float = float("inf")) -> None:
        """And for any job that replaces it. What a job calls cannot wait, and does not."""
        deadline = time.monotonic() + seconds
        while not self.lock.is_awaited_here and time.monotonic() < deadline:
            with self.lock:
                if not (job := self._jobs.get(name)) or job.done.is_set():
                    return
            job.done.wait(0.1)

    def current(self, name: str) -> Job | None:
        return self._jobs.get(name)

    def abandon(self, name: str) -> None:
        if job := self._jobs.pop(name, None):
            job.cancel.set()

    def close(self) -> None:
        for name in list(self._jobs):
            self.abandon(name)

    def instance_of(self, setup: Setup) -> AnyInstance:
        return self._solving.instance_of(setup)

    def maker(self) -> Maker:
        return self._solving.make

    def cache(self, *, is_shared: bool) -> Cache:
        return self._cache
