"""A stretch of the genes as a small shop of its own, with fixed releases and tails."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.decorators import helper, view
from imfea.search.engine.compiled.types import Indices, Integers, as_index, as_signed, private
from imfea.search.shops.layout import Shop
from imfea.search.shops.tabu.graph import Graph

_ABSENT = -1


class Border(NamedTuple):
    """Along one side of a window: when each job and machine is free, or the tail that follows."""

    job: Integers
    machine: Integers

    @staticmethod
    def empty(instance: Instance) -> Border:
        return Border(private(instance.jobs, np.int64), private(instance.machines, np.int64))


class Window(NamedTuple):
    """Room for any window. Its operations are numbered by their places in it."""

    shop: Shop  # only what tabu search reads
    graph: Graph
    genes: Indices
    whole_option: Indices  # per option: its number in the whole shop
    jobs: Integers  # those in the window, by their numbers in the whole shop
    machines: Integers
    job_here: Integers  # the reverse, and _ABSENT between windows
    machine_here: Integers

    @staticmethod
    def empty(instance: Instance) -> Window:
        operations, options, machines = instance.operations, instance.options, instance.machines
        owner, machine, whole = (private(options, np.uint32) for _ in range(3))
        firsts, unused = private(operations + 1, np.uint32), private(1, np.uint32)
        slots, ticks = private(machines + 1, np.uint32), private(options, np.int64)
        return Window(
            Shop(unused, owner, machine, ticks, firsts, unused, unused, slots),
            Graph.empty(operations, options, instance.jobs, machines),
            private(operations, np.uint32),
            whole,
            *Border.empty(instance),
            *(np.full(size, _ABSENT, np.int64) for size in (instance.jobs, machines)),
        )


@helper
def cross(shop: Shop, option: int, border: Border) -> int:
    """Move a border past one operation, and return the time beyond it."""
    job, machine = shop.option_job[option], shop.option_machine[option]
    beyond = max(border.job[job], border.machine[machine]) + shop.option_ticks[option]
    border.job[job] = border.machine[machine] = beyond
    return beyond


@helper
def _copy_options(shop: Shop, genes: Indices, window: Window) -> int:
    """Returns how many machines they have."""
    own, options, machines = window.shop, 0, 0
    for place in range(len(genes)):
        operation = shop.option_operation[genes[place]]
        own.first_option[place] = options
        window.genes[place] = options + genes[place] - shop.first_option[operation]
        for option in range(
            as_signed(shop.first_option[operation]), shop.first_option[operation + 1]
        ):
            machine = shop.option_machine[option]
            if window.machine_here[machine] == _ABSENT:
                window.machine_here[machine], window.machines[machines] = machines, machine
                machines += 1
                own.first_slot[machines] = 0
            own.option_operation[options], own.option_ticks[options] = (
                place,
                shop.option_ticks[option],
            )
            own.option_machine[options], window.whole_option[options] = (
                window.machine_here[machine],
                option,
            )
            own.first_slot[window.machine_here[machine] + 1] += 1
            options += 1
    own.first_option[len(genes)] = options
    for here in range(machines):
        own.first_slot[here + 1] += own.first_slot[here]
    return machines


@helper
def _link_jobs(shop: Shop, genes: Indices, window: Window) -> int:
    """By the order of the genes, so that reversed genes give the shop with time reversed."""
    graph, jobs = window.graph, 0
    for place in range(len(genes)):
        job = shop.option_job[genes[place]]
        if window.job_here[job] == _ABSENT:
            window.job_here[job], window.jobs[jobs] = jobs, job
            graph.before.machine[len(genes) + jobs] = len(genes) + jobs
            jobs += 1
        port = as_index(len(genes) + window.job_here[job])
        previous = graph.before.machine[port]
        graph.before.job[place], graph.after.job[place] = previous, port
        graph.after.job[previous] = graph.before.machine[port] = place
    return jobs


@helper
def open_window(
    shop: Shop, genes: Indices, free: Border, tails: Border, window: Window
) -> tuple[int, int]:
    """Returns how many jobs and machines it has."""
    graph, count = window.graph, len(genes)
    jobs, machines = _link_jobs(shop, genes, window), _copy_options(shop, genes, window)
    for here in range(jobs):
        job, port = window.jobs[here], count + here
        graph.before.reach[port], graph.after.reach[port] = free.job[job], tails.job[job]
        window.job_here[job] = _ABSENT
    for here in range(machines):
        machine, port = window.machines[here], count + jobs + here
        graph.before.reach[port], graph.after.reach[port] = (
            free.machine[machine],
            tails.machine[machine],
        )
        window.machine_here[machine] = _ABSENT
    return jobs, machines


@view
def graph_of(room: Graph, operations: int, jobs: int, machines: int) -> Graph:
    """Tabu search takes the sizes from these arrays' lengths."""
    nodes = operations + jobs + machines
    return Graph(
        room.before,
        room.after,
        room.option,
        room.ticks[:nodes],
        room.order[:operations],
        room.position,
        room.sequences,
        room.length[:machines],
        room.load[:machines],
        room.marked,
        room.held,
        nodes,
    )
