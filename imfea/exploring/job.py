"""A piece of work that a host runs beside its controls."""

from __future__ import annotations

import contextvars
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from imfea.base.errors import InputError

COMPILING = "Compiling the solver. This takes 10 to 20 seconds, on the first start only."


class Job:
    """`work` gets the job, to `tell` how far it is and to notice `cancel`.

    On a server, jobs with the same `key` have one result, and follow one job, their `source`.
    """

    def __init__(
        self,
        work: Callable[[Job], Any],
        expected_seconds: float,
        limit_seconds: float = float("inf"),
        wanted: Callable[[], bool] = lambda: True,
        key: Hashable | None = None,
        reload_seconds: float = 0.0,  # how long it waits for a reloaded page to rejoin it
    ) -> None:
        self.work: Callable[[Job], Any] | None = work
        self.expected_seconds = expected_seconds
        self.cancel, self.done = threading.Event(), threading.Event()
        self.on_news: Callable[[], None] = lambda: None
        # ipykernel 7.0.0 can send nothing from a thread that lacks its cell's context.
        self.context = contextvars.copy_context()

        self.progress, self.note = 0.0, ""
        self.partial: Any = None  # replaced but never changed, as a follower who stops keeps it
        self.result: Any = None
        self.error: str | None = None
        self.failure: BaseException | None = None  # where the input was not at fault

        # What a server needs to queue, share and limit it:
        self.key, self.limit_seconds, self.wanted = key, limit_seconds, wanted
        self.reload_seconds, self.last_wanted = reload_seconds, time.monotonic()
        self.stopped_key: Hashable | None = None  # under which a reload finds what Stop left
        self._source: Job | None = None
        self.followers: list[Job] = []
        self.started: float | None = None
        self.over_limit = False

    @property
    def source(self) -> Job:
        """Itself, unless it follows another. To store itself would delay freeing its result."""
        return self._source or self

    def follow(self, source: Job) -> None:
        self._source = source
        source.followers.append(self)

    def tell(self, progress: float, note: str) -> None:
        self.progress, self.note = progress, note
        self.on_news()

    def run(self) -> None:
        """Whatever goes wrong, it returns."""
        try:
            if self.work and not self.cancel.is_set():
                self.result = self.work(self)
        except InputError as error:
            self.error = str(error)
        except KeyboardInterrupt:
            self.cancel.set()
            self.result = self.partial
        except BaseException as error:  # a user's function may raise anything
            self.failure = error
            self.error = f"the work failed unexpectedly ({type(error).__name__})"

    def finish(self) -> None:
        for follower in self.followers:
            follower.result, follower.error = self.result, self.error
            follower.over_limit = self.over_limit
            follower.finish()
        self._source, self.followers = None, []
        self.work = self.partial = None  # they hold on to earlier runs
        self.done.set()
