"""Other processes that evaluate a user's function: joblib's, or a Dask cluster's."""

import os
from concurrent.futures import BrokenExecutor, CancelledError, wait
from contextlib import ExitStack, suppress
from itertools import takewhile
from queue import Queue
from typing import Any, Protocol

from joblib import ParallelBackendBase, cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from imfea.base.errors import InputError
from imfea.problems.landscape.pickled_function import (
    PickledFunction,
    StaysHome,
    evaluate,
    evaluate_received,
    receive,
)
from imfea.search.engine.compiled.types import Floats
from imfea.workers.cluster import connected, wait_for_a_worker

_IDLE_SECONDS = 60  # after which the workers of a killed run leave
_LARGE_BYTES = 50_000
_DIED = "{name} keeps ending the process that evaluates it: it may crash, or run out of memory"


class Pool(Protocol):
    batch_seconds: float  # the least work that is worth sending

    @property
    def workers(self) -> int: ...

    def open(self, pickled: PickledFunction) -> None: ...

    def submit(self, chunks: list[Floats]) -> list[Any]: ...

    def results(self, futures: list[Any], seconds: float) -> list[Floats]:
        """Of the first ones, as far as they are done by then. `Lost` means: submit them again."""

    def close(self) -> None: ...


class Lost(Exception):
    """A worker died, and took the others' work with it."""


def _leading(futures: list[Any]) -> list[Any]:
    return list(takewhile(lambda future: future.done(), futures))


def _thread_limits(workers: int) -> dict[str, str]:
    """As in joblib's `Parallel`: otherwise BLAS starts a thread for every core in every worker."""
    share = str(max(cpu_count() // workers, 1))
    return {name: os.environ.get(name, share) for name in ParallelBackendBase.MAX_NUM_THREADS_VARS}


class Processes:
    """Started anew for each run, as a worker that stayed would keep modules that were edited."""

    batch_seconds = 0.01

    def __init__(self, name: str, workers: int) -> None:
        self.name, self.workers, self.deaths = name, workers, 0
        self.executor: Any = None

    def open(self, pickled: PickledFunction) -> None:
        self.close()
        self.pickled = pickled
        self.executor = ProcessPoolExecutor(
            self.workers,
            timeout=_IDLE_SECONDS,
            initializer=receive,
            initargs=(pickled,),
            env=_thread_limits(self.workers),
        )

    def submit(self, chunks: list[Floats]) -> list[Any]:
        try:
            return [self.executor.submit(evaluate_received, points) for points in chunks]
        except BrokenExecutor:
            raise self._restarted() from None
        except (OSError, AssertionError) as error:  # a daemon may have no children
            raise StaysHome(f"no worker process can be started ({error})") from None

    def results(self, futures: list[Any], seconds: float) -> list[Floats]:
        wait(futures, seconds)
        try:
            return [future.result() for future in _leading(futures)]
        except BrokenExecutor:
            raise self._restarted() from None

    def _restarted(self) -> Exception:
        self.deaths += 1
        if self.deaths > 2:
            return InputError(_DIED.format(name=self.name))
        self.open(self.pickled)
        return Lost()

    def close(self) -> None:
        if self.executor:
            # loky's thread would look for tasks that it has queued but, on killing, forgotten.
            getattr(self.executor, "_work_ids", Queue()).queue.clear()
            self.executor.shutdown(wait=True, kill_workers=True)
            self.executor = None


class Cluster:
    """Dask itself repeats the work of a worker that is lost."""

    batch_seconds = 0.05

    def __init__(self, name: str, address: str) -> None:
        self.name, self.address = name, address
        with ExitStack() as opening:
            self.client = opening.enter_context(connected(address))
            wait_for_a_worker(self.client, address)
            self.exits = opening.pop_all()
        self.workers = sum(self.client.nthreads().values()) or 1

    def open(self, pickled: PickledFunction) -> None:
        self.pickled: Any = pickled
        if len(pickled.content) > _LARGE_BYTES:  # as a task, so that Dask can make it again
            self.pickled = self.client.submit(lambda: pickled, pure=False)

    def submit(self, chunks: list[Floats]) -> list[Any]:
        try:
            return self.client.map(evaluate, [self.pickled] * len(chunks), chunks, pure=False)
        except Exception:
            raise self._lost() from None

    def results(self, futures: list[Any], seconds: float) -> list[Floats]:
        from distributed import KilledWorker, wait

        try:
            with suppress(TimeoutError), self.client.as_current():
                wait(futures, seconds)
            done = _leading(futures)
            for future in done:
                if future.status != "finished":
                    future.result()  # raises the first failure
            return self.client.gather(done)
        except KilledWorker:
            raise InputError(_DIED.format(name=self.name)) from None
        except (InputError, StaysHome):
            raise
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise self._lost() from None

    def _lost(self) -> StaysHome:
        return StaysHome(f"the Dask scheduler at {self.address} was lost")

    def close(self) -> None:
        self.exits.close()
