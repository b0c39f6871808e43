"""Passes that schedule every operation anew on its present machine, by some priority.

Each leaves the genes in order of end time, the last first. That is a schedule of the shop with
time reversed, so a second pass runs backwards and brings them back.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import clear, copy, heap_pop, heap_push, sort_by
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers, as_index, as_signed
from imfea.search.shops.individual import begin_schedule, place
from imfea.search.shops.layout import Scratch, Shop


class Floor(NamedTuple):
    """Operations go by their places in the genes."""

    priority: Floats  # the lowest goes first
    next_in_job: Indices
    queues: Indices  # each machine's, from Shop.first_slot on
    waiting: Integers  # the length of each
    events: Indices  # a heap of jobs about to be ready, and machines about to choose
    event_time: Floats
    event_order: Floats  # at one time, jobs arrive before machines choose
    choosing: Flags  # per machine: it is among the events
    busy_from: Integers  # each machine's intervals, laid out like `queues`
    busy_until: Integers

    @staticmethod
    def empty(instance: Instance) -> Floor:
        actors, machines = instance.jobs + instance.machines, instance.machines
        return Floor(
            np.zeros(instance.operations),
            np.zeros(instance.operations, np.uint32),
            np.zeros(instance.options, np.uint32),
            np.zeros(machines, np.int64),
            np.zeros(actors, np.uint32),
            np.zeros(actors),
            np.arange(actors, dtype=float),
            np.zeros(machines, bool),
            *np.zeros((2, instance.options), np.int64),
        )


@kernel
def _turn_round(floor: Floor, scratch: Scratch) -> None:
    """`scratch.keys` holds minus each place's end. The new places become the priorities."""
    order, count = scratch.links, len(scratch.genes)
    for index in range(count):
        order[index] = count - 1 - index
        floor.priority[index] = index
    sort_by(order, scratch.keys, scratch.keys, scratch.spare)
    for index in range(count):
        order[index] = scratch.genes[order[index]]
    copy(order, scratch.genes)


@helper
def _announce(floor: Floor, size: int, actor: int, time: float) -> int:
    floor.event_time[actor] = time
    heap_push(floor.events, size, as_index(actor), floor.event_time, floor.event_order)
    return size + 1


@kernel
def dispatch(shop: Shop, floor: Floor, scratch: Scratch, patience: float) -> None:
    """A free machine takes the best of the operations that are ready within `patience`."""
    genes, current, jobs = scratch.genes, scratch.job_marks, len(scratch.job_marks)
    begin_schedule(scratch)
    size = as_signed(0)
    for job in range(jobs):
        current[job] = len(genes)
        size = _announce(floor, size, job, 0.0)
    for index in range(len(genes) - 1, -1, -1):
        job = shop.option_job[genes[index]]
        floor.next_in_job[index], current[job] = current[job], index
    clear(floor.waiting)
    while size:
        actor, size = as_signed(floor.events[0]), size - 1
        heap_pop(floor.events, size, floor.event_time, floor.event_order)
        now = floor.event_time[actor]
        machine = (
            actor - jobs if actor >= jobs else as_signed(shop.option_machine[genes[current[actor]]])
        )
        queue = floor.queues[shop.first_slot[machine] :]
        if actor < jobs:
            heap_push(queue, floor.waiting[machine], current[actor], floor.priority, floor.priority)
            floor.waiting[machine] += 1
            if not floor.choosing[machine]:
                floor.choosing[machine] = True
                start = max(scratch.job_free_at[actor], scratch.machine_free_at[machine])
                size = _announce(floor, size, jobs + machine, float(start))
            continue
        index = queue[0]
        floor.waiting[machine] -= 1
        heap_pop(queue, floor.waiting[machine], floor.priority, floor.priority)
        end, job = (
            float(place(shop, genes[index], scratch)),
            as_signed(shop.option_job[genes[index]]),
        )
        scratch.keys[index], current[job] = -end, floor.next_in_job[index]
        if current[job] < len(genes):
            size = _announce(floor, size, job, max(end - patience, now))
        floor.choosing[machine] = floor.waiting[machine] > 0
        if floor.choosing[machine]:
            size = _announce(floor, size, actor, end)
    _turn_round(floor, scratch)


@kernel
def fill_gaps(shop: Shop, floor: Floor, scratch: Scratch) -> None:
    """In the order of the genes, each operation takes the first gap that holds it."""
    clear(scratch.job_free_at)
    clear(floor.waiting)
    for index in range(len(scratch.genes)):
        option = scratch.genes[index]
        job, machine = shop.option_job[option], shop.option_machine[option]
        first, ticks = as_signed(shop.first_slot[machine]), shop.option_ticks[option]
        slot = end = first + floor.waiting[machine]
        start = scratch.job_free_at[job]
        while slot > first and floor.busy_until[slot - 1] > start:
            slot -= 1
        while slot < end and start + ticks > floor.busy_from[slot]:
            start, slot = floor.busy_until[slot], slot + 1
        for later in range(end, slot, -1):
            floor.busy_from[later] = floor.busy_from[later - 1]
            floor.busy_until[later] = floor.busy_until[later - 1]
        floor.busy_from[slot], floor.busy_until[slot] = start, start + ticks
        floor.waiting[machine] += 1
        scratch.job_free_at[job], scratch.keys[index] = start + ticks, -float(start + ticks)
    _turn_round(floor, scratch)
