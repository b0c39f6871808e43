"""Workers that stay alive for a whole run and share out each phase's individuals.

A call to joblib costs more than a small generation, so it is made once, and only when a run has
shown itself long enough to gain. The calling thread is always worker 0.
"""

import math
import threading
from collections.abc import Callable
from queue import SimpleQueue

from joblib import Parallel, delayed

Task = Callable[[int, int, int], None]  # worker, first item, end

SHARE_ABOVE_SECONDS = 6e-4
HIRE_AFTER_SECONDS = 0.004
LONG_RUN_SECONDS = 0.02
EXPENSIVE_ITEM_SECONDS = 1e-4
SHORTEST_CHUNK_SECONDS, LONGEST_CHUNK_SECONDS = 1e-4, 0.01
OPENING_SHARE = 0.85


class _Batch:
    """Hands out a range in order, in chunks.

    Of cheap items each worker first takes most of an even share, so that it meets the same islands
    every generation and finds them in its cache. The rest go in shrinking chunks to whoever is
    free. Expensive items go out singly, unless they are known to be of about even length.
    """

    def __init__(
        self,
        task: Task,
        count: int,
        item_seconds: float,
        is_even: bool,
        workers: int,
        halted: Callable[[], bool],
    ) -> None:
        self.task, self.count, self.halted = task, count, halted
        self.workers = workers
        self.least = int(SHORTEST_CHUNK_SECONDS / item_seconds) + 1
        self.most = max(int(LONGEST_CHUNK_SECONDS / item_seconds), 1)
        if item_seconds >= EXPENSIVE_ITEM_SECONDS and not is_even:
            self.most = 1
        share = 1 if is_even or workers == 1 else OPENING_SHARE
        self.opening = int(share * count / workers)
        self.taken = self.busy = 0
        self.error: BaseException | None = None
        self.changed = threading.Condition(threading.Lock())

    def _chunk(self) -> int:
        left = self.count - self.taken
        opening = self.taken < self.workers * self.opening
        size = self.opening if opening else max(left // (2 * self.workers), self.least)
        return min(size, self.most, left)

    def work(self, worker: int) -> None:
        while True:
            with self.changed:
                begin = self.taken
                if begin == self.count or self.error or (begin and self.halted()):
                    return
                end = self.taken = begin + self._chunk()
                self.busy += 1
            try:
                self.task(worker, begin, end)
            except BaseException as error:
                self.error = error
            with self.changed:
                self.busy -= 1
                self.changed.notify()

    def finish(self) -> int:
        with self.changed:
            self.changed.wait_for(lambda: not self.busy)
        if self.error:
            raise self.error
        return self.taken


class WorkerPool:
    def __init__(self, workers: int, halted: Callable[[], bool]) -> None:
        self.workers, self.halted = workers, halted
        self._inboxes: list[SimpleQueue[_Batch | None]] = []
        self._shareable_seconds = 0.0

    def expect(self, seconds: float) -> None:
        """Told the whole run's work, it need not wait to see whether the run is long."""
        self._shareable_seconds = math.inf if seconds > LONG_RUN_SECONDS else -math.inf

    def run(self, task: Task, count: int, item_seconds: float, *, is_even: bool = False) -> int:
        """Do items 0 to count, or stop early when halted. Returns how many were done."""
        seconds = count * item_seconds
        is_one_chunk = is_even and self.workers == 1 and seconds <= LONGEST_CHUNK_SECONDS
        if seconds < SHARE_ABOVE_SECONDS or is_one_chunk:
            task(0, 0, count)
            return count
        self._shareable_seconds += seconds
        if self.workers > 1 and not self._inboxes and self._shareable_seconds > HIRE_AFTER_SECONDS:
            self._hire()
        batch = _Batch(task, count, item_seconds, is_even, len(self._inboxes) + 1, self.halted)
        for inbox in self._inboxes:
            inbox.put(batch)
        batch.work(0)
        return batch.finish()

    def dismiss(self) -> None:
        for inbox in self._inboxes:
            inbox.put(None)
        self._inboxes = []

    def _hire(self) -> None:
        self._inboxes = [SimpleQueue() for _ in range(self.workers - 1)]
        shifts = [delayed(_serve)(n, inbox) for n, inbox in enumerate(self._inboxes, 1)]
        pool = Parallel(self.workers, backend="threading", batch_size=1, pre_dispatch="all")
        # joblib blocks its caller and is slow to shut down, so it gets a thread of its own.
        threading.Thread(target=pool, args=(shifts,), daemon=True).start()


def _serve(worker: int, inbox: SimpleQueue[_Batch | None]) -> None:
    while batch := inbox.get():
        batch.work(worker)
