"""Finds the best allowed move of an operation on the critical path.

Makespans are estimated from heads and tails. No test for cycles assumes positive durations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.randomness import below
from imfea.search.engine.compiled.types import Flags, Indices, Stream, as_index, as_signed
from imfea.search.shops.layout import Shop
from imfea.search.shops.tabu.graph import Graph, Side, is_port, machine_port
from imfea.search.shops.tabu.memory import Memory, forbids_shift

NEVER = 2**62


class Situation(NamedTuple):
    path: Indices  # a critical path
    memory: Memory
    stream: Stream
    now: int
    makespan: int
    record: int  # a forbidden move that promises less than this is allowed


class Move(NamedTuple):
    cost: float
    option: int  # -1 for no move
    previous: int  # the operation it will follow on the machine
    ties: int


@helper
def _prefer(best: Move, cost: float, option: int, previous: int, stream: Stream) -> Move:
    """Given `cost <= best.cost`; equal moves are equally likely."""
    ties = best.ties + 1 if cost == best.cost else 1
    if ties > 1 and below(stream, ties):
        return Move(best.cost, best.option, best.previous, ties)
    return Move(cost, as_signed(option), as_signed(previous), ties)


@helper
def _best_insertion(shop: Shop, graph: Graph, operation: int, machine: int) -> tuple[int, int]:
    """The least head + tail the operation can have on another machine, and whom it then follows.

    The positions are Mastrolilli and Gambardella's. Whatever ends after the job predecessor
    cannot lead to it, and whatever has a longer tail than the job successor cannot follow from it.
    """
    ends, tails, port = graph.before.reach, graph.after.reach, machine_port(graph, machine)
    successor = graph.after.job[operation]
    ready, remaining = ends[graph.before.job[operation]], tails[successor]
    first = slot = as_signed(shop.first_slot[machine])
    span = graph.length[machine]
    end = first + span
    while span > 0:
        half = (span + 1) >> 1
        slot += half * (ends[graph.sequences[np.uint64(slot + half - 1)]] <= ready)
        span >>= 1

    previous = graph.sequences[np.uint64(slot - 1)] if slot > first else port
    shortest, chosen = NEVER, port
    if slot > first and not is_port(graph, successor) and ends[successor] <= ready:
        return shortest, chosen  # zero durations: `previous` might follow from the successor
    while True:
        following = graph.sequences[np.uint64(slot)] if slot < end else port
        length = max(ready, ends[previous]) + max(remaining, tails[following])
        chosen = previous if length < shortest else chosen
        shortest = min(length, shortest)
        if slot >= end or tails[following] <= remaining:
            return shortest, chosen
        previous = following
        slot += 1


@helper
def _best_reassignment(shop: Shop, graph: Graph, at: Situation, operation: int, best: Move) -> Move:
    """Try the operation on each of its other machines.

    A move costs its estimated makespan plus the growth in squared machine loads. Without that
    second term the search wanders onto slow machines, and never recovers where all are busy.
    """
    before, after, memory = graph.before, graph.after, at.memory
    current, own = graph.option[operation], graph.ticks[operation]
    in_job = before.reach[before.job[operation]] + after.reach[after.job[operation]]
    left_behind = before.reach[before.machine[operation]] + after.reach[after.machine[operation]]
    weight = memory.thrift[0] / at.makespan
    relief = own * (graph.load[shop.option_machine[current]] - 0.5 * own)
    rested = memory.operations[operation] <= at.now
    for index in range(as_signed(shop.first_option[operation]), shop.first_option[operation + 1]):
        option = as_index(index)
        machine, ticks = shop.option_machine[option], shop.option_ticks[option]
        strain = weight * (ticks * (graph.load[machine] + 0.5 * ticks) - relief)
        if option == current or max(in_job, graph.load[machine]) + ticks + strain > best.cost:
            continue
        length, previous = _best_insertion(shop, graph, operation, machine)
        estimate = length + ticks
        free = rested and memory.options[option] <= at.now
        allowed = free or max(estimate, left_behind) < at.record
        if estimate + strain <= best.cost and allowed and length != NEVER:
            best = _prefer(best, estimate + strain, option, previous, at.stream)
    return best


@helper
def _may_pass(graph: Graph, ahead: Side, operation: int, target: int) -> bool:
    """Whether no path can lead from the operation's job neighbour to the target."""
    neighbour = ahead.job[operation]
    if is_port(graph, neighbour):
        return True
    return (
        neighbour != target
        and ahead.reach[neighbour] - graph.ticks[neighbour] < ahead.reach[target]
    )


@helper
def _consider_shift(
    graph: Graph, at: Situation, source: int, target: int, estimate: int, best: Move
) -> Move:
    if estimate > best.cost:
        return best
    if estimate >= at.record and forbids_shift(at.memory, at.now, at.path, source, target):
        return best
    previous = at.path[target] if target > source else graph.before.machine[at.path[target]]
    return _prefer(best, float(estimate), graph.option[at.path[source]], previous, at.stream)


@helper
def _shift_end_inwards(
    graph: Graph, at: Situation, end: int, stop: int, step: int, best: Move
) -> Move:
    """Move a block's end past one more operation at a time. Each estimate extends the last."""
    behind, ahead = (graph.before, graph.after) if step > 0 else (graph.after, graph.before)
    mover = at.path[end]
    ready, remaining = behind.reach[behind.job[mover]], ahead.reach[ahead.job[mover]]
    finish, longest = behind.reach[behind.machine[mover]], 0
    for target in range(end + step, stop, step):
        passed = at.path[target]
        if not _may_pass(graph, ahead, mover, passed):
            break
        finish = max(finish, behind.reach[behind.job[passed]]) + graph.ticks[passed]
        longest = max(longest, finish + ahead.reach[ahead.job[passed]])
        tail = max(remaining, ahead.reach[ahead.machine[passed]])
        estimate = max(longest, max(finish, ready) + graph.ticks[mover] + tail)
        best = _consider_shift(graph, at, end, target, estimate, best)
    return best


@helper
def _shift_to_end(graph: Graph, at: Situation, near: int, far: int, step: int, best: Move) -> Move:
    """Move each operation of a block past its far end. Each estimate extends the last."""
    behind, ahead = (graph.before, graph.after) if step > 0 else (graph.after, graph.before)
    beyond = ahead.reach[ahead.machine[at.path[far]]]
    # Of the stretch that the mover passes: its work, and its longest paths from a job to its end
    # (entering), from its start into a job (leaving), and from job to job (crossing).
    work = entering = leaving = crossing = 0
    for source in range(far - step, near - step, -step):
        passed, mover = at.path[source + step], at.path[source]
        work += graph.ticks[passed]
        leaving = graph.ticks[passed] + max(leaving, ahead.reach[ahead.job[passed]])
        entering = max(entering, behind.reach[behind.job[passed]] + work)
        crossing = max(crossing, behind.reach[behind.job[passed]] + leaving)
        if _may_pass(graph, ahead, mover, at.path[far]):
            free = behind.reach[behind.machine[mover]]
            start = max(free + work, entering, behind.reach[behind.job[mover]])
            tail = max(beyond, ahead.reach[ahead.job[mover]])
            estimate = max(start + graph.ticks[mover] + tail, free + leaving, crossing)
            best = _consider_shift(graph, at, source, far, estimate, best)
    return best


@helper
def _matters(graph: Graph, path: Indices, index: int) -> bool:
    """Changing only who begins the path cannot shorten it, unless its job holds that one back.

    Likewise at the end.
    """
    if 0 < index < len(path) - 1:
        return True
    side = graph.before if index == 0 else graph.after
    return side.reach[side.job[path[index]]] > side.reach[side.machine[path[index]]]


@helper
def _best_shift(graph: Graph, at: Situation, near: int, far: int, step: int, best: Move) -> Move:
    """The N7 moves that go one way along a critical block."""
    near_matters, far_matters = _matters(graph, at.path, near), _matters(graph, at.path, far)
    if near_matters:
        best = _shift_end_inwards(graph, at, near, far if far_matters else far + step, step, best)
    if far_matters:
        best = _shift_to_end(graph, at, near, far, step, best)
    return best


@helper
def best_move(shop: Shop, graph: Graph, at: Situation, movable: Flags) -> Move:
    """Among the moves of operations that are on a `movable` machine."""
    best = Move(np.inf, as_signed(-1), as_signed(0), as_signed(0))
    path, first = at.path, as_signed(0)
    for last in range(len(path)):
        if last + 1 < len(path) and graph.after.machine[path[last]] == path[last + 1]:
            continue
        if last > first and movable[shop.option_machine[graph.option[path[last]]]]:
            best = _best_shift(graph, at, first, last, as_signed(1), best)
            if last > first + 1:
                best = _best_shift(graph, at, last, first, as_signed(-1), best)
        first = last + 1
    for operation in path:
        flexible = shop.first_option[operation + 1] > shop.first_option[operation] + 1
        if flexible and movable[shop.option_machine[graph.option[operation]]]:
            best = _best_reassignment(shop, graph, at, operation, best)
    return best
