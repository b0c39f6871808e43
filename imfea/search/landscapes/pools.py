"""Other processes that evaluate a user's function for one run."""

from abc import ABC, abstractmethod
from functools import partial

from imfea.problems.landscape.pickled_function import (
    PickledFunction,
    evaluate,
    evaluate_received,
    receive,
)
from imfea.search.engine.compiled.types import Floats
from imfea.workers.cluster import ClusterExecutor
from imfea.workers.executor import Executor, Task
from imfea.workers.processes import LocalExecutor

_LARGE_BYTES = 50_000


class Pool(ABC):
    name: str  # of the function
    executor: Executor
    workers: int
    batch_seconds: float  # the least work that is worth sending
    retries: int  # how many more deaths of a worker are forgiven

    @abstractmethod
    def open(self, pickled: PickledFunction) -> None: ...

    @abstractmethod
    def submit(self, points: Floats) -> Task[Floats]: ...


class Processes(Pool):
    """Started anew for each run, as a worker that stayed would keep modules that were edited."""

    batch_seconds, retries = 0.01, 2

    def __init__(self, name: str, workers: int) -> None:
        self.name, self.workers, self.executor = name, workers, LocalExecutor(workers)

    def open(self, pickled: PickledFunction) -> None:
        self.executor = LocalExecutor(self.workers, partial(receive, pickled))

    def submit(self, points: Floats) -> Task[Floats]:
        return self.executor.submit(evaluate_received, points)


class Cluster(Pool):
    batch_seconds, retries = 0.05, 0  # Dask has tried again itself

    def __init__(self, name: str, address: str) -> None:
        self.name, self.executor = name, ClusterExecutor(address)
        self.workers = self.executor.workers

    def open(self, pickled: PickledFunction) -> None:
        # A large one goes as a task, so that it is sent once and Dask can make it again.
        is_large = len(pickled.content) > _LARGE_BYTES
        self.pickled = self.executor.submit(lambda: pickled) if is_large else pickled

    def submit(self, points: Floats) -> Task[Floats]:
        return self.executor.submit(evaluate, self.pickled, points)
