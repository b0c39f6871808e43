"""The workers of a Dask cluster. Dask itself repeats the tasks of a worker that is lost."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress

from imfea.base.errors import InputError
from imfea.workers.executor import Made, NoWorkers, Task, WorkerDied

_WORKER_WAIT_SECONDS = 60


class ClusterExecutor:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('a scheduler needs the dask extra: pip install ".[dask]"') from None
        self.address, self._dask = address, distributed
        with ExitStack() as opening:
            # Dask logs a traceback for each connection it loses; we report the loss once.
            for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
                opening.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL)
            try:
                self._client = distributed.Client(address, timeout=10, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
            opening.callback(self._disconnect)
            try:
                self._client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
            except TimeoutError:
                raise InputError(f"the Dask scheduler at {address} has no workers") from None
            self._opened = opening.pop_all()

    def _disconnect(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            with self._client.as_current():
                yield
        except self._dask.KilledWorker:
            raise WorkerDied from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise NoWorkers(f"the Dask scheduler at {self.address} was lost") from None

    @property
    def workers(self) -> int:
        with self._asking():
            return sum(self._client.nthreads().values()) or 1

    def submit(self, function: Callable[..., Made], *arguments: object) -> Task[Made]:
        """An argument that is a task stands for its result, which stays on the cluster."""
        with self._asking():
            return self._client.submit(function, *arguments, pure=False)

    def wait(self, tasks: Collection[Task[Made]], seconds: float, until: str) -> None:
        with self._asking(), suppress(TimeoutError):
            self._dask.wait(list(tasks), seconds, until)

    def results(self, tasks: Sequence[Task[Made]]) -> list[Made]:
        with self._asking():
            for task in tasks:
                if getattr(task, "status", None) != "finished":
                    task.result()
            return self._client.gather(list(tasks))

    def close(self) -> None:
        self._opened.close()
