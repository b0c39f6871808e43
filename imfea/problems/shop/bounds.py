"""A lower bound on the makespan, from the longest job and from the busiest groups of machines."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
GROUPS_TRIED = 40


class Routes(Protocol):
    """The parts of an `Instance` that the bound reads."""

    @property
    def first_operation(self) -> Integers: ...
    @property
    def first_option(self) -> Integers: ...
    @property
    def operation_job(self) -> Integers: ...
    @property
    def option_machine(self) -> Integers: ...
    @property
    def option_ticks(self) -> Integers: ...
    @property
    def machines(self) -> int: ...


def lower_bound_ticks(instance: Routes) -> int:
    starts = instance.first_option[:-1]
    work = np.minimum.reduceat(instance.option_ticks, starts)
    done = np.concatenate([[0], np.cumsum(work)])
    head = done[:-1] - done[instance.first_operation[instance.operation_job]]
    tail = done[instance.first_operation[instance.operation_job + 1]] - done[1:]
    bounds = [int((head + work + tail).max())]

    fixed = np.flatnonzero(np.diff(instance.first_option) == 1)
    fixed_machine = instance.option_machine[starts[fixed]]
    for machine in np.unique(fixed_machine):
        own = fixed[fixed_machine == machine]
        bounds.append(_one_machine(head[own], work[own], tail[own]))
        bounds.append(_one_machine(tail[own], work[own], head[own]))

    for group in _machine_groups(instance):
        in_group = np.zeros(instance.machines, dtype=bool)
        in_group[list(group)] = True
        confined = np.logical_and.reduceat(in_group[instance.option_machine], starts)
        bounds.append(_shared(head[confined], work[confined], tail[confined], len(group)))
    return max(bounds)


def _one_machine(head: Integers, work: Integers, tail: Integers) -> int:
    """Whatever cannot start before some time must all run after it, and the last has a tail."""
    latest_first = np.argsort(-head)
    shortest_tail = np.minimum.accumulate(tail[latest_first])
    return int((head[latest_first] + np.cumsum(work[latest_first]) + shortest_tail).max())


def _shared(head: Integers, work: Integers, tail: Integers, machines: int) -> int:
    """Each machine in use idles for one head and one tail; any number of them may be in use."""
    in_use = np.arange(1, min(machines, len(work)) + 1)
    idle = np.cumsum(np.sort(head)[: len(in_use)] + np.sort(tail)[: len(in_use)])
    return int((-(-(work.sum() + idle) // in_use)).min())


def _machine_groups(instance: Routes) -> set[tuple[int, ...]]:
    """The commonest sets of eligible machines, and the set of all machines in use."""
    machines = instance.option_machine.tolist()
    eligible = Counter(
        tuple(machines[start:end])
        for start, end in pairwise(instance.first_option.tolist())
        if end - start > 1
    )
    common = {group for group, _ in eligible.most_common(GROUPS_TRIED)}
    return common | {tuple(sorted(set(machines)))}
