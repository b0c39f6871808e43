"""What the tabu search may not undo yet: reversed arcs, abandoned machines, moved operations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.engine.compiled.arrays import clear
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, uniform
from imfea.search.engine.compiled.types import Floats, Indices, Integers, Stream, as_signed, private
from imfea.search.shops.tabu.graph import Graph, is_port

ARC_SLOTS = 4096
# In moves: the least, and how much more may be drawn.
ARC_TENURE, MACHINE_TENURE, OPERATION_TENURE = (4, 12), (5, 12), (2, 6)
LONGEST_TENURE = 30


class Memory(NamedTuple):
    """The move number until which each thing is forbidden, and this search's temperament."""

    arcs: Integers  # hashed, to stay linear in the instance; a collision only forbids a little more
    options: Integers
    operations: Integers  # may not change machine
    caution: Floats  # one entry: scales the tenures
    thrift: Floats  # one entry: what a tick more of work on a full machine costs, in makespan

    @staticmethod
    def empty(operations: int, options: int) -> Memory:
        arcs, banned, moved = (private(size, np.int64) for size in (ARC_SLOTS, options, operations))
        return Memory(arcs, banned, moved, private(1, np.float64), private(1, np.float64))


@kernel
def begin_search(memory: Memory, stream: Stream) -> None:
    """No one temperament suits every shop, so each search draws its own and selection decides."""
    clear(memory.arcs)
    clear(memory.options)
    clear(memory.operations)
    memory.caution[0] = 2.0 ** (1.4 * uniform(stream) - 0.7)
    memory.thrift[0] = 2.0 ** (4.0 * uniform(stream) - 3.0)


@helper
def _arc_slot(earlier: int, later: int) -> int:
    return (as_signed(earlier) * 2654435761 + as_signed(later) * 40503) >> 4 & (ARC_SLOTS - 1)


@helper
def _expiry(now: int, tenure: tuple[int, int], scale: float, stream: Stream) -> int:
    return now + 1 + int(scale * tenure[0]) + below(stream, int(scale * tenure[1]) + 1)


@helper
def forbid_undoing(
    graph: Graph,
    memory: Memory,
    operation: int,
    option: int,
    previous: int,
    now: int,
    stream: Stream,
) -> None:
    """Call before the move is made."""
    current = graph.option[operation]
    if option != current:
        memory.options[current] = _expiry(now, MACHINE_TENURE, memory.caution[0], stream)
        memory.operations[operation] = _expiry(now, OPERATION_TENURE, 1.0, stream)
        return
    until = _expiry(now, ARC_TENURE, memory.caution[0], stream)
    passed = operation
    if not is_port(graph, previous) and graph.position[previous] > graph.position[operation]:
        while passed != previous:
            passed = graph.after.machine[passed]
            memory.arcs[_arc_slot(operation, passed)] = until
    else:
        while graph.before.machine[passed] != previous:
            passed = graph.before.machine[passed]
            memory.arcs[_arc_slot(passed, operation)] = until


@helper
def forbids_shift(memory: Memory, now: int, path: Indices, source: int, target: int) -> bool:
    """Whether moving `path[source]` just past `path[target]` brings back a reversed arc."""
    for index in range(source + 1, target + 1):
        if memory.arcs[_arc_slot(path[index], path[source])] > now:
            return True
    for index in range(target, source):
        if memory.arcs[_arc_slot(path[source], path[index])] > now:
            return True
    return False
