"""Finds the best allowed move of an operation on the critical path.

Makespans are estimated from heads and tails. No test for cycles assumes positive durations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.compiled import helper
from imfea.search.layout import Floats, Indices, Shop, Stream
from imfea.search.randomness import below
from imfea.search.tabu.graph import Graph, Side
from imfea.shop.instance import Integers

ARC_SLOTS = 4096


class Memory(NamedTuple):
    """The move number until which something is forbidden."""

    options: Integers
    arcs: Integers  # hashed, to stay linear in the instance; a collision only forbids a little more
    operations: Integers
    knobs: Floats


class Situation(NamedTuple):
    now: int
    makespan: int
    record: int  # a forbidden move that promises less than this is allowed


class Move(NamedTuple):
    cost: float
    option: int  # -1 for no move
    previous: int  # the operation it will follow on the machine
    ties: int


@helper
def arc_slot(earlier: int, later: int) -> int:
    return (np.int64(earlier) * 2654435761 + np.int64(later) * 40503) >> 4 & (ARC_SLOTS - 1)


@helper
def _prefer(best: Move, cost: float, option: int, previous: int, stream: Stream) -> Move:
    """Given `cost <= best.cost`; equal moves are equally likely."""
    ties = best.ties + 1 if cost == best.cost else 1
    if ties > 1 and below(stream, ties):
        return Move(best.cost, best.option, best.previous, ties)
    return Move(cost, np.int64(option), np.int64(previous), ties)


@helper
def _best_insertion(shop: Shop, graph: Graph, operation: int, machine: int) -> tuple[int, int]:
    """The least head + tail the operation can have on another machine, and whom it then follows.

    The positions are Mastrolilli and Gambardella's. Whatever ends after the job predecessor
    cannot lead to it, and whatever has a longer tail than the job successor cannot follow from it.
    """
    ends, tails, nobody = graph.before.reach, graph.after.reach, np.uint32(len(graph.order))
    successor = graph.after.job[operation]
    ready, remaining = ends[graph.before.job[operation]], tails[successor]
    first = slot = np.int64(shop.first_slot[machine])
    span = graph.length[machine]
    end = first + span
    while span > 0:
        half = (span + 1) >> 1
        slot += half * (ends[graph.sequences[np.uint64(slot + half - 1)]] <= ready)
        span >>= 1

    previous = graph.sequences[np.uint64(slot - 1)] if slot > first else nobody
    shortest, chosen = 2**62, nobody
    if slot > first and successor != nobody and ends[successor] <= ready:
        return shortest, chosen  # zero durations: `previous` might follow from the successor
    while True:
        following = graph.sequences[np.uint64(slot)] if slot < end else nobody
        length = max(ready, ends[previous]) + max(remaining, tails[following])
        chosen = previous if length < shortest else chosen
        shortest = min(length, shortest)
        if tails[following] <= remaining:
            return shortest, chosen
        previous = following
        slot += 1


@helper
def best_reassignment(
    shop: Shop, graph: Graph, memory: Memory, at: Situation, operation: int, best: Move, stream: Stream
) -> Move:
    """Try the operation on each of its other machines."""
    K = memory.knobs
    before, after, current = graph.before, graph.after, graph.option[operation]
    around = before.reach[before.job[operation]] + after.reach[after.job[operation]]
    left_behind = before.reach[before.machine[operation]] + after.reach[after.machine[operation]]
    own = graph.ticks[operation]
    inv = K[1] / at.makespan
    saved = own * (K[0] + inv * (graph.load[shop.option_machine[current]] - 0.5 * own))
    frozen = memory.operations[operation] > at.now
    for index in range(np.int64(shop.first_option[operation]), shop.first_option[operation + 1]):
        option = np.uint32(index)
        machine, ticks = shop.option_machine[option], shop.option_ticks[option]
        extra_work = ticks * (K[0] + inv * (graph.load[machine] + 0.5 * ticks)) - saved
        at_least = max(around, graph.load[machine]) + ticks
        if option == current or at_least + K[2] * max(left_behind - at_least, 0) + extra_work > best.cost:
            continue
        length, previous = _best_insertion(shop, graph, operation, machine)
        estimate = length + ticks
        cost = estimate + K[2] * max(left_behind - estimate, 0) + extra_work
        allowed = (memory.options[option] <= at.now and not frozen) or max(estimate, left_behind) < at.record
        if cost <= best.cost and allowed and length < 2**62:
            best = _prefer(best, cost, option, previous, stream)
    return best


@helper
def _may_pass(graph: Graph, ahead: Side, operation: int, target: int) -> bool:
    """Whether no path can lead from the operation's job neighbour to the target."""
    neighbour = ahead.job[operation]
    if neighbour == len(graph.order):
        return True
    return neighbour != target and ahead.reach[neighbour] - graph.ticks[neighbour] < ahead.reach[target]


@helper
def _reverses_recent_move(
    memory: Memory, now: int, path: Indices, source: int, target: int, step: int
) -> bool:
    for index in range(source + step, target + step, step):
        slot = arc_slot(path[index], path[source]) if step > 0 else arc_slot(path[source], path[index])
        if memory.arcs[slot] > now:
            return True
    return False


@helper
def _consider_shift(
    graph: Graph, memory: Memory, at: Situation, path: Indices, source: int, target: int, step: int,
    estimate: int, best: Move, stream: Stream,
) -> Move:
    cost = float(estimate)
    if estimate >= at.makespan:
        cost += memory.knobs[3] * graph.ticks[path[source]]
    if cost > best.cost:
        return best
    if estimate >= at.record and _reverses_recent_move(memory, at.now, path, source, target, step):
        return best
    previous = path[target] if step > 0 else graph.before.machine[path[target]]
    return _prefer(best, cost, graph.option[path[source]], previous, stream)


@helper
def best_shift(
    graph: Graph, memory: Memory, at: Situation, path: Indices, near: int, far: int, step: int,
    open_near: bool, open_far: bool, best: Move, stream: Stream,
) -> Move:
    """N7 moves one way along a critical block: its near end inwards, and any operation to its far end.

    Each estimate extends the one before, so a block costs time linear in its length.
    """
    behind, ahead = (graph.before, graph.after) if step > 0 else (graph.after, graph.before)
    beyond = ahead.reach[ahead.machine[path[far]]]

    if open_near:
        mover = path[near]
        ready, remaining = behind.reach[behind.job[mover]], ahead.reach[ahead.job[mover]]
        end, longest = behind.reach[behind.machine[mover]], 0
        for target in range(near + step, far + step * (not open_far), step):
            passed = path[target]
            if not _may_pass(graph, ahead, mover, passed):
                break
            end = max(end, behind.reach[behind.job[passed]]) + graph.ticks[passed]
            longest = max(longest, end + ahead.reach[ahead.job[passed]])
            tail = max(remaining, ahead.reach[ahead.machine[passed]])
            estimate = max(longest, max(end, ready) + graph.ticks[mover] + tail)
            best = _consider_shift(graph, memory, at, path, near, target, step, estimate, best, stream)

    if open_far:
        # The stretch that the mover passes: its work, and its longest paths from a job to the
        # stretch's end (entering), from its start into a job (leaving), and from job to job.
        work = entering = leaving = crossing = 0
        for source in range(far - step, near - step, -step):
            passed, mover = path[source + step], path[source]
            work += graph.ticks[passed]
            leaving = graph.ticks[passed] + max(leaving, ahead.reach[ahead.job[passed]])
            entering = max(entering, behind.reach[behind.job[passed]] + work)
            crossing = max(crossing, behind.reach[behind.job[passed]] + leaving)
            if _may_pass(graph, ahead, mover, path[far]):
                free = behind.reach[behind.machine[mover]]
                start = max(free + work, entering, behind.reach[behind.job[mover]])
                tail = max(beyond, ahead.reach[ahead.job[mover]])
                estimate = max(start + graph.ticks[mover] + tail, free + leaving, crossing)
                best = _consider_shift(graph, memory, at, path, source, far, step, estimate, best, stream)
    return best
