"""A second process for short searches, while a class keeps the server busy.

Such a search is mostly Python, so on a thread it would take turns with every visitor's page.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from imfea.workers.executor import Made, NoWorkers, Task, WorkerDied
from imfea.workers.processes import IDLE_SECONDS, LocalExecutor


class SpareProcess:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._executor = LocalExecutor(1)
        self._starting: Task[object] | None = None
        self._last_used = 0.0

    def _sent(self, function: Callable[..., Made], *arguments: object) -> Task[Made] | None:
        """The call that starts the process is a rehearsal, for which nobody waits."""
        with self._lock:
            idle, self._last_used = time.monotonic() - self._last_used, time.monotonic()
            if self._starting is None or idle > 0.9 * IDLE_SECONDS:
                self._starting = self._executor.submit(function, *arguments)
            return self._executor.submit(function, *arguments) if self._starting.done() else None

    def call(self, function: Callable[..., Made], *arguments: object) -> Made:
        """In this process, for as long as the other is starting or if it dies."""
        with suppress(WorkerDied, NoWorkers):
            if task := self._sent(function, *arguments):
                return self._executor.results([task])[0]
        return function(*arguments)
