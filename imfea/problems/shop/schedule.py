"""A schedule: a machine, a start and an end for every operation."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.base.frames import data_frame
from imfea.problems.shop.instance import Instance, Integers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Schedule:
    """A machine, a start and an end for each operation, as in `run.best`.

    `table()` gives them by name and in the shop's own unit of time, and `makespan` the last end.
    The arrays are indexed by operation, and hold machines from 0 and times in ticks.
    """

    instance: Instance
    machine: Integers
    start: Integers
    end: Integers

    def __post_init__(self) -> None:
        shop = self.instance
        shapes = {np.shape(column) for column in (self.machine, self.start, self.end)}
        if shapes != {(shop.operations,)} or not (
            0 <= self.machine.min() <= self.machine.max() < shop.machines
        ):
            raise InputError(f"these arrays are not those of a schedule of {shop.name}")

    @property
    def makespan(self) -> float:
        return self.instance.time(int(self.end.max()))

    @property
    def fitness(self) -> float:
        """The name that every kind of solution has."""
        return self.makespan

    def table(self) -> pd.DataFrame:
        instance = self.instance
        labels = instance.label_columns(np.arange(instance.operations), self.machine)
        times = {"start": instance.time(self.start), "end": instance.time(self.end)}
        return data_frame(labels | times)

    plain = table

    def as_json(self) -> list[dict[Hashable, object]]:
        return self.table().to_dict("records")

    def machine_order(self) -> Integers:
        """The operations machine by machine, each machine's in the order they run."""
        return np.lexsort((self.end, self.start, self.machine))

    def machine_predecessors(self) -> Integers:
        """Per operation: the one before it on its machine, or -1."""
        order = self.machine_order()
        previous = np.full(len(order), -1)
        follows = self.machine[order[1:]] == self.machine[order[:-1]]
        previous[order[1:][follows]] = order[:-1][follows]
        return previous

    def critical_path(self) -> NDArray[np.bool_]:
        """Marks one chain of operations, each waiting for the last, that ends at the makespan."""
        machine_previous = self.machine_predecessors()
        job = self.instance.operation_job

        critical = np.zeros(len(job), dtype=bool)
        operation = int(self.end.argmax())
        while operation >= 0 and not critical[operation]:
            critical[operation] = True
            job_previous = operation - 1 if job[operation - 1] == job[operation] else -1
            blockers = (job_previous, machine_previous[operation])
            start = self.start[operation]
            operation = next((b for b in blockers if b >= 0 and self.end[b] == start), -1)
        return critical
