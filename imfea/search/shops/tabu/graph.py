"""A schedule as a graph, with heads, tails and a topological order kept up to date move by move.

After the operations come *ports*, one for each job and then one for each machine. A port is the
neighbour of a job's or a machine's first and last operations. It holds when that is free, and the
tail that must follow: zero for a whole shop, and whatever lies outside for a window of time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import (
    Flags,
    Indices,
    Integers,
    as_index,
    as_signed,
    private,
)
from imfea.search.shops.layout import Shop


class Side(NamedTuple):
    """What lies before each operation, or what lies after it. One routine serves both."""

    reach: Integers  # the longest path on this side, the operation's own time included
    job: Indices  # the neighbour in the job
    machine: Indices  # the neighbour on the machine


class Graph(NamedTuple):
    before: Side  # reach is the end time: head plus duration
    after: Side  # reach is duration plus tail
    option: Indices
    ticks: Integers
    order: Indices
    position: Indices
    sequences: Indices  # each machine's operations in order, from Shop.first_slot on
    length: Integers
    load: Integers
    marked: Flags
    held: Indices
    ports_end: int  # paths can end at the ports before this one

    @staticmethod
    def empty(operations: int, options: int, jobs: int, machines: int) -> Graph:
        def each(dtype: type) -> np.ndarray:
            return private(operations + jobs + machines, dtype)

        return Graph(
            before=Side(each(np.int64), each(np.uint32), each(np.uint32)),
            after=Side(each(np.int64), each(np.uint32), each(np.uint32)),
            option=each(np.uint32),
            ticks=each(np.int64),
            order=private(operations, np.uint32),
            position=each(np.uint32),
            sequences=private(options, np.uint32),
            length=private(machines, np.int64),
            load=private(machines, np.int64),
            marked=each(np.bool_),
            held=each(np.uint32),
            ports_end=operations + jobs,
        )

    @staticmethod
    def of(instance: Instance) -> Graph:
        count, firsts = instance.operations, instance.first_operation
        graph = Graph.empty(count, instance.options, instance.jobs, instance.machines)
        ports = count + np.arange(instance.jobs)
        graph.before.job[:count], graph.after.job[:count] = (
            np.arange(count) - 1,
            np.arange(count) + 1,
        )
        graph.before.job[firsts[:-1]] = graph.after.job[firsts[1:] - 1] = ports
        graph.before.machine[ports] = firsts[1:] - 1  # of any port: the operation that ends there
        return graph


@helper
def is_port(graph: Graph, node: int) -> bool:
    return node >= len(graph.order)


@helper
def machine_port(graph: Graph, machine: int) -> int:
    return as_index(len(graph.ticks) - len(graph.length) + machine)


@helper
def _extend(graph: Graph, side: Side, operation: int) -> None:
    longest = max(side.reach[side.job[operation]], side.reach[side.machine[operation]])
    side.reach[operation] = longest + graph.ticks[operation]


@helper
def _retime(graph: Graph, first: int, last: int) -> None:
    """Heads change only from position `first` on, and tails only up to position `last`."""
    for position in range(first, len(graph.order)):
        _extend(graph, graph.before, graph.order[np.uint64(position)])
    for position in range(last, -1, -1):
        _extend(graph, graph.after, graph.order[np.uint64(position)])


@helper
def _link(graph: Graph, earlier: int, later: int) -> None:
    graph.after.machine[earlier] = later
    graph.before.machine[later] = earlier


@kernel
def load_graph(shop: Shop, graph: Graph, genes: Indices) -> None:
    for machine in range(len(graph.length)):
        port = machine_port(graph, machine)
        _link(graph, port, port)
        graph.length[machine] = 0
        graph.load[machine] = graph.before.reach[port] + graph.after.reach[port]
    for position in range(len(genes)):
        option = genes[position]
        operation, machine = shop.option_operation[option], shop.option_machine[option]
        graph.option[operation] = option
        graph.ticks[operation] = shop.option_ticks[option]
        graph.order[position] = operation
        graph.position[operation] = position
        slot = shop.first_slot[machine] + graph.length[machine]
        port = machine_port(graph, machine)
        _link(graph, graph.before.machine[port], operation)
        _link(graph, operation, port)
        graph.sequences[slot] = operation
        graph.length[machine] += 1
        graph.load[machine] += shop.option_ticks[option]
    _retime(graph, as_signed(0), len(genes) - 1)


@helper
def _take_off_machine(shop: Shop, graph: Graph, operation: int) -> None:
    machine = shop.option_machine[graph.option[operation]]
    _link(graph, graph.before.machine[operation], graph.after.machine[operation])
    graph.length[machine] -= 1
    graph.load[machine] -= graph.ticks[operation]
    slot = shop.first_slot[machine] + graph.length[machine]
    carried = graph.sequences[slot]
    while carried != operation:
        slot -= 1
        carried, graph.sequences[slot] = graph.sequences[slot], carried


@helper
def _put_on_machine(shop: Shop, graph: Graph, option: int, previous: int) -> None:
    operation, machine = shop.option_operation[option], shop.option_machine[option]
    first = shop.first_slot[machine]
    slot = first + graph.length[machine]
    following = machine_port(graph, machine)
    while slot > first and graph.sequences[slot - 1] != previous:
        following = graph.sequences[slot] = graph.sequences[slot - 1]
        slot -= 1
    graph.sequences[slot] = operation
    _link(graph, previous, operation)
    _link(graph, operation, following)
    graph.option[operation] = option
    graph.ticks[operation] = shop.option_ticks[option]
    graph.length[machine] += 1
    graph.load[machine] += shop.option_ticks[option]


@helper
def _carry_past(graph: Graph, behind: Side, start: int, target: int, step: int) -> None:
    """Move the operation at position `start` just past `target`, with all that depends on it."""
    graph.held[0] = graph.order[start]
    graph.marked[graph.order[start]] = True
    held, slot = 1, start
    for position in range(start + step, target + step, step):
        operation = graph.order[np.uint64(position)]
        depends = graph.marked[behind.job[operation]] | graph.marked[behind.machine[operation]]
        # Written to both places, kept in one: a branch here would often be mispredicted.
        graph.marked[operation] = depends
        graph.held[np.uint64(held)] = graph.order[np.uint64(slot)] = operation
        graph.position[operation] = slot
        held += depends
        slot += step * (not depends)
    for index in range(held):
        operation = graph.held[index]
        graph.marked[operation] = False
        graph.order[np.uint64(slot)] = operation
        graph.position[operation] = slot
        slot += step


@helper
def apply_move(shop: Shop, graph: Graph, option: int, previous: int) -> None:
    """Put the option's operation on its machine, right after `previous`. Must leave no cycle."""
    operation = shop.option_operation[option]
    _take_off_machine(shop, graph, operation)
    _put_on_machine(shop, graph, option, previous)
    following = graph.after.machine[operation]
    first = last = as_signed(graph.position[operation])
    if not is_port(graph, previous) and graph.position[previous] > first:
        last = as_signed(graph.position[previous])
        _carry_past(graph, graph.before, first, last, as_signed(1))
    elif not is_port(graph, following) and graph.position[following] < last:
        first = as_signed(graph.position[following])
        _carry_past(graph, graph.after, last, first, as_signed(-1))
    _retime(graph, first, last)
