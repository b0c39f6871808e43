"""Evaluates batches with a user's function: in place, or elsewhere once it proves expensive."""

import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ALL_COMPLETED
from itertools import takewhile

import numpy as np

from imfea.base.errors import InputError, InputWarning
from imfea.problems.landscape.behaviour import Witness
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.pickled_function import Evaluable, PickledFunction, StaysHome
from imfea.search.engine.compiled.types import Floats
from imfea.search.landscapes.pools import Pool
from imfea.workers.executor import NoWorkers, WorkerDied

EXPENSIVE_CALL_SECONDS = 5e-4
HIRE_AFTER_SECONDS = 0.5  # in the function by the end of this batch; processes take time to start
_TASK_SECONDS, _POLL_SECONDS = 0.5, 0.1
_GLANCE_SECONDS = 0.02  # between looks at Stop, the time limit and the progress bar
_WITNESSES = 2


class BatchEvaluator:
    """`goes_on` is told how many of the batch are answered, and says whether to continue."""

    def __init__(
        self,
        landscape: Landscape,
        function: Evaluable,
        pool: Pool | None,
        goes_on: Callable[[int], bool],
    ) -> None:
        self.landscape, self.function, self.pool, self.goes_on = landscape, function, pool, goes_on
        self.hired, self.calls, self.seconds = False, 0, 0.0
        self.witnesses: list[Witness] = []

    def __call__(self, points: Floats, /) -> Floats:
        """Of the first points only, if the run is halted; but of one at least."""
        if self.landscape.vectorized:
            return self.function.fitnesses(points)
        answers: list[float] = []
        while len(answers) < len(points) and (not answers or self.goes_on(len(answers))):
            if self._pays_to_send(len(points) - len(answers)):
                self._elsewhere(points, answers)
            else:
                self._in_place(points, answers)
        return np.array(answers)

    @property
    def call_seconds(self) -> float:
        return self.seconds / max(self.calls, 1)

    def _in_place(self, points: Floats, answers: list[float]) -> None:
        """For a moment."""
        fitness, clock, first = self.function.fitness, time.perf_counter, len(answers)
        began = now = clock()
        for point in points[first:]:
            answers.append(fitness(point))
            if (now := clock()) - began > _GLANCE_SECONDS:
                break
        if self.pool and not self.hired:
            latest = Witness(points[len(answers) - 1].copy(), answers[-1])
            self.witnesses = [*self.witnesses, latest][-_WITNESSES:]
        self.calls += len(answers) - first
        self.seconds += now - began

    def _pays_to_send(self, count: int) -> bool:
        return (
            self.pool is not None
            and count > 1
            and self.calls >= _WITNESSES
            and self.seconds + count * self.call_seconds > HIRE_AFTER_SECONDS
            and self.call_seconds > max(EXPENSIVE_CALL_SECONDS, self.pool.batch_seconds / count)
        )

    def _elsewhere(self, points: Floats, answers: list[float]) -> None:
        assert self.pool is not None
        try:
            if not self.hired:
                self.pool.open(PickledFunction.of(self.function, self.witnesses))
                self.hired = True
            self._gather(self.pool, points, answers)
        except WorkerDied:  # the unanswered points are sent again
            self.pool.retries -= 1
            if self.pool.retries < 0:
                raise InputError(
                    f"{self.pool.name} keeps ending the process that evaluates it: it may crash, "
                    "or run out of memory"
                ) from None
        except (StaysHome, NoWorkers) as reason:
            warnings.warn(StaysHome(reason).warning(self.pool.name), InputWarning, stacklevel=2)
            self._close_pool()

    def _gather(self, pool: Pool, points: Floats, answers: list[float]) -> None:
        """In order, so that the first failure is the same on any number of workers."""
        tasks = list(map(pool.submit, self._chunks(points[len(answers) :], pool.workers)))
        while tasks and (not answers or self.goes_on(len(answers))):
            pool.executor.wait(tasks, _POLL_SECONDS, ALL_COMPLETED)
            for found in pool.executor.results(list(takewhile(lambda one: one.done(), tasks))):
                answers += found.tolist()
                del tasks[0]

    def _chunks(self, points: Floats, workers: int) -> Iterator[Floats]:
        """Large ones save messages, and the small ones at the end even out the workers' loads."""
        while len(points):
            size = max(min(int(_TASK_SECONDS / self.call_seconds), len(points) // (2 * workers)), 1)
            for _ in range(min(workers, len(points))):
                yield points[:size]
                points = points[size:]

    def _close_pool(self) -> None:
        if self.pool:
            self.pool.executor.close()
        self.pool = None

    def close(self) -> None:
        self._close_pool()
        self.goes_on = lambda answered: False  # and lets go of the run
