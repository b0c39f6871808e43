"""What a deadline says about the order on each machine, as a constraint solver would infer it.

Where jobs have almost no slack, local search cannot find the one order that fits, and this can.
It uses Vilím's detectable precedences and his tree.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import clear, copy, sort_by
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Floats, Indices, Integers, as_signed

_MOST_VISITS = 5_000_000  # operations × rounds


class _Work(NamedTuple):
    ticks: Floats
    job: Integers
    first: Integers  # where each machine's stretch of `by_machine` begins
    by_machine: Indices
    by_end: Indices
    by_latest: Indices
    spare: Indices
    leaf: Integers
    key: Floats
    raised: Floats
    total: Floats  # per node of the tree: the work under it
    finish: Floats  # and the earliest that all of it can end


@helper
def _set_leaf(work: _Work, node: int, ticks: float, finish: float) -> None:
    work.total[node], work.finish[node] = ticks, finish
    while node > 1:
        left, node = node & ~1, node >> 1
        work.total[node] = work.total[left] + work.total[left + 1]
        work.finish[node] = max(work.finish[left + 1], work.finish[left] + work.total[left + 1])


@helper
def _on_machine(work: _Work, own: Indices, heads: Floats, tails: Floats, deadline: float) -> None:
    """Whatever must start before an operation can end comes before it."""
    count, leaves = len(own), 1
    while leaves < count:
        leaves *= 2
    clear(work.total[: 2 * leaves])
    clear(work.finish[: 2 * leaves])
    by_end, by_latest = work.by_end[:count], work.by_latest[:count]
    sort_by(own, heads, heads, work.spare)
    for rank in range(count):
        work.leaf[own[rank]], work.key[own[rank]] = (
            leaves + rank,
            heads[own[rank]] + work.ticks[own[rank]],
        )
    copy(own, by_end)
    sort_by(by_end, work.key, work.key, work.spare)
    for one in own:
        work.key[one] = deadline - tails[one] - work.ticks[one]
    copy(own, by_latest)
    sort_by(by_latest, work.key, work.key, work.spare)
    added = 0
    for one in by_end:
        end = heads[one] + work.ticks[one]
        while added < count and work.key[by_latest[added]] < end:
            other, added = by_latest[added], added + 1
            _set_leaf(work, work.leaf[other], work.ticks[other], heads[other] + work.ticks[other])
        in_tree = work.key[one] < end
        if in_tree:
            _set_leaf(work, work.leaf[one], 0.0, 0.0)
        work.raised[one] = max(heads[one], work.finish[1])
        if in_tree:
            _set_leaf(work, work.leaf[one], work.ticks[one], end)


@kernel
def _raise(work: _Work, heads: Floats, tails: Floats, deadline: float, step: int) -> int:
    """One round, forwards or backwards. Returns how many heads rose."""
    for machine in range(len(work.first) - 1):
        _on_machine(
            work,
            work.by_machine[work.first[machine] : work.first[machine + 1]],
            heads,
            tails,
            deadline,
        )
    risen, previous = 0, as_signed(-1)
    for index in range(len(heads)):
        one = index if step > 0 else len(heads) - 1 - index
        head = work.raised[one]
        if previous >= 0 and work.job[previous] == work.job[one]:
            head = max(head, heads[previous] + work.ticks[previous])
        risen += head > heads[one]
        heads[one], previous = head, one
    return risen


def work_around(instance: Instance, ticks: Integers) -> tuple[Floats, Floats]:
    """Per operation: its job's work before it, and after it."""
    before, job, firsts = (
        np.cumsum(ticks) - ticks,
        instance.operation_job,
        instance.first_operation[:-1],
    )
    heads = before - before[firsts][job]
    return heads.astype(float), (np.add.reduceat(ticks, firsts)[job] - heads - ticks).astype(float)


def order_by_deadline(instance: Instance, options: Indices, halted: Callable[[], bool]) -> Indices:
    """One option per operation, ordered by the middle of the time that the bound leaves it."""
    ticks, machine, count = (
        instance.option_ticks[options],
        instance.option_machine[options],
        len(options),
    )
    heads, tails = work_around(instance, ticks)
    deadline, by_machine = float(instance.lower_bound_ticks), np.argsort(machine).astype(np.uint32)
    first = np.searchsorted(machine[by_machine], np.arange(instance.machines + 1))
    lists, (key, raised), tree = (
        np.zeros((3, count), np.uint32),
        np.zeros((2, count)),
        np.zeros((2, 4 * count)),
    )
    work = _Work(
        ticks.astype(float),
        instance.operation_job,
        first,
        by_machine,
        lists[0],
        lists[1],
        lists[2],
        np.zeros(count, np.int64),
        key,
        raised,
        tree[0],
        tree[1],
    )
    for _ in range(_MOST_VISITS // count):
        earlier = heads.copy(), tails.copy()
        risen = _raise(work, heads, tails, deadline, 1) + _raise(work, tails, heads, deadline, -1)
        if (heads + ticks + tails).max() > deadline:  # it cannot be met on these machines
            heads, tails = earlier
            break
        if not risen or halted():
            break
    return options[np.argsort(heads - tails, kind="stable")]
