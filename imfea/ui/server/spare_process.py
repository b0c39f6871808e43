"""A second process for short searches, while a class keeps the server busy.

Such a search is mostly Python, so on a thread it would take turns with every visitor's page.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any, TypeVar

from joblib.externals.loky import ProcessPoolExecutor

from imfea.workers.processes import leave_with_the_parent

Made = TypeVar("Made")

_IDLE_SECONDS = 120  # after which it ends, and gives its memory back


class SpareProcess:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._executor: Any = None
        self._starting: Future | None = None
        self._last_used = 0.0

    def _is_ready(self, *rehearsal: Any) -> bool:
        """If need be, it starts with this call, for which nobody waits."""
        with self._lock:
            idle, self._last_used = time.monotonic() - self._last_used, time.monotonic()
            if self._starting is None or idle > 0.9 * _IDLE_SECONDS:
                self._executor = self._executor or ProcessPoolExecutor(
                    1, timeout=_IDLE_SECONDS, initializer=leave_with_the_parent
                )
                self._starting = self._executor.submit(*rehearsal)
            return self._starting.done()

    def call(self, function: Callable[..., Made], *arguments: Any) -> Made:
        """In this process, for as long as the other is starting or if it has died."""
        with suppress(BrokenExecutor, OSError):
            if self._is_ready(function, *arguments):
                return self._executor.submit(function, *arguments).result()
        return function(*arguments)
