"""The tabu search loop. It runs in short slices, so that a run can stop at any moment."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import sort_by
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below
from imfea.search.engine.compiled.types import (
    Flags,
    Floats,
    Indices,
    Integers,
    Stream,
    as_index,
    as_signed,
    private,
)
from imfea.search.shops import effort
from imfea.search.shops.layout import Scratch, Shop, shop_of
from imfea.search.shops.tabu.graph import Graph, apply_move, is_port, load_graph
from imfea.search.shops.tabu.memory import LONGEST_TENURE, Memory, begin_search, forbid_undoing
from imfea.search.shops.tabu.moves import NEVER, Situation, best_move

SLICE_SECONDS = 0.01


class Record(NamedTuple):
    """The best schedule of this search."""

    genes: Indices
    makespan: Integers  # one entry
    strain: Floats  # one entry: the summed squares of machine loads, which breaks ties

    @staticmethod
    def empty(operations: int) -> Record:
        return Record(private(operations, np.uint32), private(1, np.int64), private(1, np.float64))


@helper
def _longest_to(graph: Graph, port: int) -> int:
    """0 for a machine that has nothing to do here."""
    last = graph.before.machine[np.uint64(port)]
    return (graph.before.reach[last] + graph.after.reach[np.uint64(port)]) * (last != port)


@helper
def _makespan(graph: Graph) -> int:
    makespan = 0
    for port in range(len(graph.order), graph.ports_end):
        makespan = max(makespan, _longest_to(graph, port))
    return makespan


@helper
def _keep_if_best(graph: Graph, record: Record, makespan: int) -> None:
    if makespan > record.makespan[0]:
        return
    strain = 0.0
    for load in graph.load:
        strain += float(load) * float(load)
    if makespan < record.makespan[0] or strain <= record.strain[0]:
        record.makespan[0], record.strain[0] = makespan, strain
        for position in range(len(graph.order)):
            record.genes[position] = graph.option[graph.order[position]]


@helper
def _critical_path(graph: Graph, makespan: int, path: Indices, stream: Stream) -> int:
    """Write a random critical path into the end of `path`, and return where it begins."""
    ends, operation, candidates = graph.before.reach, as_index(0), 0
    for port in range(len(graph.order), graph.ports_end):
        if _longest_to(graph, port) == makespan:
            candidates += 1
            if candidates == 1 or below(stream, candidates) == 0:
                operation = graph.before.machine[port]
    begin = len(path)
    while not is_port(graph, operation):
        begin -= 1
        path[np.uint64(begin)] = operation
        in_job, on_machine = graph.before.job[operation], graph.before.machine[operation]
        if ends[in_job] != ends[on_machine]:
            operation = in_job if ends[in_job] > ends[on_machine] else on_machine
        elif is_port(graph, max(in_job, on_machine)):
            operation = min(in_job, on_machine)
        else:
            operation = in_job if below(stream, as_signed(2)) else on_machine
    return begin


@kernel
def advance(
    shop: Shop,
    graph: Graph,
    memory: Memory,
    record: Record,
    scratch: Scratch,
    movable: Flags,
    begin: int,
    end: int,
    bound: int,
) -> int:
    """Make moves number `begin` to `end`, or until the bound is met or no move is left.

    Returns the number reached.
    """
    makespan, idle = _makespan(graph), 0
    _keep_if_best(graph, record, makespan)
    for now in range(begin, end):
        if record.makespan[0] <= max(bound, 0) or idle > LONGEST_TENURE:
            return now
        path = scratch.spare[_critical_path(graph, makespan, scratch.spare, scratch.stream) :]
        at = Situation(path, memory, scratch.stream, now, makespan, record.makespan[0])
        move = best_move(shop, graph, at, movable)
        idle = idle + 1 if move.option < 0 else 0
        if move.option >= 0:
            option, previous = as_index(move.option), as_index(move.previous)
            operation = shop.option_operation[option]
            forbid_undoing(graph, memory, operation, option, previous, now, scratch.stream)
            apply_move(shop, graph, option, previous)
            makespan = _makespan(graph)
            _keep_if_best(graph, record, makespan)
    return end


@kernel
def _write_by_start_time(shop: Shop, graph: Graph, scratch: Scratch) -> None:
    """Positions then mean the same in every individual, which relinking relies on."""
    for operation in range(len(graph.order)):
        scratch.keys[operation] = graph.before.reach[operation] - graph.ticks[operation]
    sort_by(graph.order, scratch.keys, scratch.keys, scratch.spare)
    for position in range(len(graph.order)):
        scratch.genes[position] = graph.option[graph.order[position]]


class TabuSearch:
    def __init__(self, instance: Instance) -> None:
        self.shop = shop_of(instance)
        self.graph = Graph.of(instance)
        self.memory = Memory.empty(instance.operations, instance.options)
        self.record = Record.empty(instance.operations)
        self.all_machines = np.ones(instance.machines, dtype=bool)
        self.slice = int(SLICE_SECONDS / effort.move_seconds(instance)) + 1

    def improve(
        self,
        scratch: Scratch,
        depth: int,
        bound: int,
        machines: Flags | None,
        halted: Callable[[], bool],
    ) -> tuple[int, float]:
        """Improve `scratch.genes` by moving operations that are on `machines` (by default, any).

        Returns the number of moves and the result's strain.
        """
        shop, graph, memory, record = self.shop, self.graph, self.memory, self.record
        movable = self.all_machines if machines is None else machines
        load_graph(shop, graph, scratch.genes)
        begin_search(memory, scratch.stream)
        record.makespan[0] = NEVER
        moves = 0
        while True:
            end = min(moves + self.slice, depth)
            moves = advance(shop, graph, memory, record, scratch, movable, moves, end, bound)
            if moves < end or moves == depth or halted():
                break
        load_graph(shop, graph, record.genes)
        _write_by_start_time(shop, graph, scratch)
        return moves, float(record.strain[0])
