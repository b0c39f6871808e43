"""Tabu search on one overlapping window after another, along a stretch of the genes.

A move then retimes only its window. A critical path crosses every window, so their gains add up.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import clear, sort_by
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, uniform
from imfea.search.engine.compiled.types import Flags, Indices, Integers, as_signed, private
from imfea.search.shops import effort
from imfea.search.shops.layout import Scratch, Shop, shop_of
from imfea.search.shops.tabu.graph import Graph, load_graph
from imfea.search.shops.tabu.memory import Memory, begin_search
from imfea.search.shops.tabu.moves import NEVER
from imfea.search.shops.tabu.search import Record, advance
from imfea.search.shops.tabu.window import Border, Window, cross, graph_of, open_window

LONGEST_WINDOW_SECONDS = 0.06  # Stop is noticed between windows
_SLICE_SECONDS = 0.02
_BEGIN, _END, _MOVES = range(3)


class Sweep(NamedTuple):
    free: Border  # at the window's beginning
    tails: Border  # at its end
    later: Border  # per place: the tails of its job and machine from just after it
    cursor: Integers  # the window's _BEGIN and _END, and the _MOVES made so far
    window: Window
    memory: Memory
    record: Record
    movable: Flags


@kernel
def cross_all(shop: Shop, genes: Indices, border: Border, backwards: bool) -> None:
    for place in range(len(genes)):
        cross(shop, genes[len(genes) - 1 - place if backwards else place], border)


@kernel
def _begin(shop: Shop, genes: Indices, sweep: Sweep) -> None:
    """Brings the tails from the stretch's end to its beginning, leaving the way back."""
    for place in range(len(genes) - 1, -1, -1):
        option = genes[place]
        sweep.later.job[place] = sweep.tails.job[shop.option_job[option]]
        sweep.later.machine[place] = sweep.tails.machine[shop.option_machine[option]]
        cross(shop, option, sweep.tails)
    clear(sweep.cursor)


@helper
def _slide(shop: Shop, genes: Indices, sweep: Sweep, begin: int, end: int) -> None:
    for place in range(sweep.cursor[_BEGIN], begin):
        cross(shop, genes[place], sweep.free)
    for place in range(sweep.cursor[_END], end):
        sweep.tails.job[shop.option_job[genes[place]]] = sweep.later.job[place]
        sweep.tails.machine[shop.option_machine[genes[place]]] = sweep.later.machine[place]
    sweep.cursor[_BEGIN], sweep.cursor[_END] = begin, end


@helper
def _write_back(graph: Graph, window: Window, genes: Indices, scratch: Scratch) -> None:
    """In order of a random blend of earliest and latest start, so that the next cut differs."""
    lateness = uniform(scratch.stream)
    for operation in range(len(genes)):
        earliest = graph.before.reach[operation] - graph.ticks[operation]
        scratch.keys[operation] = (1.0 - lateness) * earliest - lateness * graph.after.reach[
            operation
        ]
    sort_by(graph.order, scratch.keys, scratch.keys, scratch.spare)
    for place in range(len(genes)):
        genes[place] = window.whole_option[graph.option[graph.order[place]]]


@helper
def _search(shop: Shop, genes: Indices, sweep: Sweep, scratch: Scratch, depth: int) -> int:
    window, count = sweep.window, len(genes)
    jobs, machines = open_window(shop, genes, sweep.free, sweep.tails, window)
    graph, own, kept = graph_of(window.graph, count, jobs, machines), window.shop, sweep.memory
    memory = Memory(
        kept.arcs,
        kept.options[: own.first_option[count]],
        kept.operations[:count],
        kept.caution,
        kept.thrift,
    )
    load_graph(own, graph, window.genes[:count])
    begin_search(memory, scratch.stream)
    sweep.record.makespan[0] = NEVER
    moves = advance(
        own, graph, memory, sweep.record, scratch, sweep.movable, as_signed(0), depth, as_signed(-1)
    )
    load_graph(own, graph, sweep.record.genes[:count])
    _write_back(graph, window, genes, scratch)
    return moves


@kernel
def _go_on(
    shop: Shop, genes: Indices, sweep: Sweep, scratch: Scratch, width: int, depth: int, windows: int
) -> bool:
    """Search so many more windows. Returns whether the stretch is finished."""
    for _ in range(windows):
        stride = width // 4 + below(scratch.stream, width // 2) + 1
        end = sweep.cursor[_END] + stride if sweep.cursor[_END] else width
        end = min(end, len(genes))
        begin = max(end - width, sweep.cursor[_BEGIN])
        _slide(shop, genes, sweep, begin, end)
        sweep.cursor[_MOVES] += _search(shop, genes[begin:end], sweep, scratch, depth)
        if end == len(genes):
            return True
    return False


class WindowSearch:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop, operations = instance, shop_of(instance), instance.operations
        self.sweep = Sweep(
            Border.empty(instance),
            Border.empty(instance),
            Border(private(operations, np.int64), private(operations, np.int64)),
            private(3, np.int64),
            Window.empty(instance),
            Memory.empty(operations, instance.options),
            Record.empty(operations),
            np.ones(instance.machines, bool),
        )

    def borders(self, before: Indices, after: Indices) -> tuple[Border, Border]:
        """What these genes on either side leave for those between."""
        free, tails = Border.empty(self.instance), Border.empty(self.instance)
        cross_all(self.shop, before, free, False)
        cross_all(self.shop, after, tails, True)
        return free, tails

    def improve(
        self,
        stretch: Indices,
        borders: tuple[Border, Border],
        scratch: Scratch,
        width: int,
        depth: int,
        halted: Callable[[], bool],
        *,
        backwards: bool = False,
    ) -> int:
        """One sweep, in place, with `depth` moves in each window. Returns the number of moves."""
        sweep, genes = self.sweep, np.ascontiguousarray(stretch[::-1]) if backwards else stretch
        for own, given in zip(
            (sweep.free, sweep.tails), borders[:: -1 if backwards else 1], strict=True
        ):
            own.job[:], own.machine[:] = given
        _begin(self.shop, genes, sweep)
        depth = min(
            depth, int(LONGEST_WINDOW_SECONDS / effort.move_seconds(self.instance, width)) + 1
        )
        windows = int(_SLICE_SECONDS / (depth * effort.move_seconds(self.instance, width))) + 1
        while not _go_on(self.shop, genes, sweep, scratch, width, depth, windows) and not halted():
            pass
        if backwards:
            stretch[:] = genes[::-1]
        return int(sweep.cursor[_MOVES])
