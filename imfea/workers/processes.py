"""Worker processes on this computer. They ignore Ctrl-C, and end when the program does."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from queue import Queue
from typing import cast

import psutil
from joblib import ParallelBackendBase, cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from imfea.workers.executor import Made, NoWorkers, Task, WorkerDied

IDLE_SECONDS = 120  # after which a worker ends, and gives its memory back


def _leave_with(program: int) -> None:
    """Windows keeps a dead parent's id, and reuses ids. psutil also compares creation times."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(program)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _begin(program: int, prepare: Callable[[], None] | None) -> None:
    """Ctrl-C and Jupyter's Interrupt reach every process, but only the program knows what for."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=(program,), daemon=True).start()
    if prepare:
        prepare()


@contextmanager
def _holding_back_interrupts() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so is safe until `_begin`."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its start would let interrupts through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _thread_limits(workers: int) -> dict[str, str]:
    """As in joblib's `Parallel`: otherwise BLAS starts a thread for every core in every worker."""
    share = str(max(cpu_count() // workers, 1))
    return {name: os.environ.get(name, share) for name in ParallelBackendBase.MAX_NUM_THREADS_VARS}


def _surroundings() -> object:
    return Path.cwd(), list(sys.path), dict(os.environ)


class LocalExecutor:
    """A task starts the workers, also after `close` or a death. Each first calls `prepare`."""

    def __init__(self, workers: int, prepare: Callable[[], None] | None = None) -> None:
        self.workers, self.prepare = workers, prepare
        self._pool: ProcessPoolExecutor | None = None
        self._started_in: object = None

    def submit(self, function: Callable[..., Made], *arguments: object) -> Task[Made]:
        try:
            if self._pool is None:
                self._started_in = _surroundings()
                self._pool = ProcessPoolExecutor(
                    self.workers,
                    timeout=IDLE_SECONDS,
                    initializer=_begin,
                    initargs=(os.getpid(), self.prepare),
                    env=_thread_limits(self.workers),
                )
            with _holding_back_interrupts():
                return self._pool.submit(function, *arguments)
        except BrokenExecutor:  # the tasks that were lost say so themselves
            self.close()
            return self.submit(function, *arguments)
        except (OSError, AssertionError) as error:  # a daemon may have no children
            self.close()
            raise NoWorkers(f"no worker process can be started ({error})") from None

    def wait(self, tasks: Collection[Task[Made]], seconds: float, until: str) -> None:
        wait(cast(Collection[Future[Made]], tasks), seconds, until)

    def results(self, tasks: Sequence[Task[Made]]) -> list[Made]:
        try:
            return [task.result() for task in tasks]
        except BrokenExecutor:
            raise WorkerDied from None

    def close_if_outdated(self) -> None:
        """A worker keeps the folder, import path and environment that it was started with."""
        if self._started_in != _surroundings():
            self.close()

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            # loky's thread would look for tasks that it has queued but, on killing, forgotten.
            getattr(pool, "_work_ids", Queue()).queue.clear()
            pool.shutdown(wait=True, kill_workers=True)


_kept, _kept_is_lent = LocalExecutor(1), threading.Lock()


@contextmanager
def borrowed(workers: int) -> Iterator[LocalExecutor | None]:
    """The one set of processes that is kept between studies, or None while another has it."""
    if not _kept_is_lent.acquire(blocking=False):
        yield None
        return
    try:
        if _kept.workers != workers:
            _kept.close()
            _kept.workers = workers
        yield _kept
    except BaseException:  # such as Ctrl-C, after which nothing may go on
        _kept.close()
        raise
    finally:
        _kept_is_lent.release()
