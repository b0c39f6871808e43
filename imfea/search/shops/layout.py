"""The arrays that kernels work on.

An individual is one row of *genes*: all operations in an order that respects the jobs, each
written as the option (operation and machine) chosen for it.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.types import Floats, Indices, Integers, Stream, indices, private
from imfea.search.engine.population import Population, blank_columns


class Shop(NamedTuple):
    option_job: Indices
    option_operation: Indices
    option_machine: Indices
    option_ticks: Integers
    first_option: Indices
    first_operation: Indices
    operation_job: Indices
    first_slot: Indices  # each machine's stretch of any array with one slot per option


_shops: WeakKeyDictionary[Instance, Shop] = WeakKeyDictionary()


def shop_of(instance: Instance) -> Shop:
    if instance not in _shops:
        per_machine = np.bincount(instance.option_machine, minlength=instance.machines)
        _shops[instance] = Shop(
            option_job=indices(instance.operation_job[instance.option_operation]),
            option_operation=indices(instance.option_operation),
            option_machine=indices(instance.option_machine),
            option_ticks=np.array(instance.option_ticks),
            first_option=indices(instance.first_option),
            first_operation=indices(instance.first_operation),
            operation_job=indices(instance.operation_job),
            first_slot=indices(np.concatenate([[0], np.cumsum(per_machine)])),
        )
    return _shops[instance]


class Schedules(Population):
    """A shop's population, with the shop's own names for terms and cost."""

    __slots__ = ()

    @property
    def load(self) -> Integers:
        return self.terms

    @property
    def makespan(self) -> Integers:
        return self.cost

    @staticmethod
    def empty(instance: Instance, individuals: int, *, loads: bool = True) -> Schedules:
        parts = instance.machines * loads
        return Schedules(
            *blank_columns(individuals, instance.operations, parts, np.uint32, np.int64)
        )


class Scratch(NamedTuple):
    """One worker's arrays. `genes` holds the individual being made."""

    genes: Indices
    spare: Indices
    links: Indices
    keys: Floats
    job_free_at: Integers
    machine_free_at: Integers
    load: Integers
    job_marks: Indices
    machine_marks: Indices
    option_marks: NDArray[np.uint8]
    stream: Stream

    @staticmethod
    def empty(instance: Instance) -> Scratch:
        operations, jobs, machines = instance.operations, instance.jobs, instance.machines
        return Scratch(
            genes=private(operations, np.uint32),
            spare=private(operations + 1, np.uint32),
            links=private(operations, np.uint32),
            keys=private(operations, np.float64),
            job_free_at=private(jobs, np.int64),
            machine_free_at=private(machines, np.int64),
            load=private(machines, np.int64),
            job_marks=private(jobs, np.uint32),
            machine_marks=private(machines, np.uint32),
            option_marks=private(len(instance.option_machine), np.uint8),
            stream=private(1, np.uint64),
        )
