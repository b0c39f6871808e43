"""On a large shop, most effort goes into the best schedule, a window of time at a time (ours).

Effort is counted in moves and never by the clock, so a run is the same on any number of workers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.types import Indices
from imfea.search.engine.individual import settle
from imfea.search.engine.state import State
from imfea.search.settings.declared import PLANNED_WORKERS
from imfea.search.shops import effort
from imfea.search.shops.individual import schedule_of
from imfea.search.shops.memetic import Searches
from imfea.search.shops.starts.passes import Floor, fill_gaps
from imfea.search.shops.tabu.moves import NEVER
from imfea.search.shops.tabu.sweep import LONGEST_WINDOW_SECONDS
from imfea.search.shops.tabu.window import Border
from imfea.search.shops.workspace import ShopWorkspace

# A window with few operations on each machine gains nothing.
_PER_MACHINE, _NARROWEST = (14, 24), 400
_MEMORY = 0.85  # what a way's record keeps of its past, at each use
_LEAST_SHARE = 0.1  # of the effort, for a way of a thousand operations that gains nothing
_LEAST_MOVES = 2.0  # for each operation of a window
_SHALLOWER, _DEEPER = 0.85, 1.6  # after a round that gains, and one that does not
_LONGEST_ROUND_SECONDS = 0.3


@dataclass
class _Way:
    """A way of spending effort, and what it has lately gained."""

    kept = ("moves_per_operation", "gained", "seconds")

    width: int = 0
    moves_per_operation: float = _LEAST_MOVES
    gained: float = 0.0
    seconds: float = 0.0

    @property
    def rate(self) -> float:
        return self.gained / self.seconds if self.seconds else float("inf")

    def note(self, gained: float, seconds: float) -> None:
        self.gained, self.seconds = _MEMORY * self.gained + gained, _MEMORY * self.seconds + seconds


class Polisher:
    kept = ("random", "ways", "breeding", "credit", "genes", "makespan", "rounds", "moves_seen")

    def __init__(self, instance: Instance, searches: Searches, seed: int) -> None:
        self.instance, self.searches, self.random = instance, searches, Random(seed)
        count = instance.operations
        widths = sorted({max(each * instance.machines, _NARROWEST) for each in _PER_MACHINE})
        self.ways = [_Way(width) for width in widths if width < 0.6 * count]
        # Whole-shop search counts as tried, so that on a huge shop it waits until windows stall.
        self.ways.append(_Way(count, seconds=_LONGEST_ROUND_SECONDS))
        self.breeding, self.credit = _Way(), 0.0
        self.genes, self.makespan = instance.first_option[:-1].astype(np.uint32), NEVER
        self.rounds = self.moves_seen = 0
        self.floor = Floor.empty(instance)

    def take_turn(self, world: State) -> None:
        """Call after a generation's children are made."""
        population = world.population
        row = int(population.cost.argmin())
        bred = (world.tabu_moves - self.moves_seen) * effort.move_seconds(self.instance)
        bred += world.settings.individuals * 30 * effort.child_seconds(self.instance)
        if self.rounds:
            self.breeding.note(max(self.makespan - population.cost[row], 0), bred)
        if population.cost[row] < self.makespan:
            self.genes, self.makespan = population.genes[row].copy(), population.cost[row]
        lead = max(way.rate for way in self.ways) >= self.breeding.rate or not self.breeding.seconds
        self.credit += bred * (effort.polish_shares(self.instance) if lead else 1)

        spent, bound = 0.0, self.instance.lower_bound_ticks
        while (
            spent < min(self.credit, effort.LONGEST_TURN_SECONDS)
            and self.makespan > bound
            and not world.halted()
        ):
            spent += self._round(world, self._choose())
        self.credit = min(self.credit - spent, effort.LONGEST_TURN_SECONDS)
        self.moves_seen = world.tabu_moves
        if spent:
            world.workspaces[0].genes[:] = self.genes
            settle(world.workspaces[0], population, world.islands, row, 0.0, False)
            world.ledger.count_on(population.island.item(row), 1)

    def _choose(self) -> _Way:
        """In proportion to their gains, with some time for each."""
        best = max(self.ways, key=lambda way: way.rate)
        if not best.seconds:
            return best
        shares = [
            (way.rate / best.rate if best.rate else 1.0) ** 2
            + _LEAST_SHARE * min(1000 / way.width, 1)
            for way in self.ways
        ]
        return self.random.choices(
            self.ways, [share / way.seconds for share, way in zip(shares, self.ways, strict=True)]
        )[0]

    def _halves(self) -> list[tuple[Indices, tuple[Border, Border]]]:
        """Each half may use only half of the slack at the cut, so what both find fits together."""
        genes, search = self.genes, self.searches.windows(0)
        cut = int(len(genes) * self.random.uniform(0.42, 0.58))
        free, tails = search.borders(genes[:cut], genes[cut:])
        meeting = Border(
            *((head + self.makespan - tail) // 2 for head, tail in zip(free, tails, strict=True))
        )
        meeting.job[free.job == 0], meeting.job[tails.job == 0] = 0, self.makespan
        after = Border(*(self.makespan - times for times in meeting))
        nothing = Border.empty(self.instance)
        return [(genes[:cut], (nothing, after)), (genes[cut:], (meeting, nothing))]

    def _on_both(self, world: State, search: Callable[[int, int, ShopWorkspace], int]) -> int:
        """`search` gets a worker, its part of the work and its workspace, and returns its moves."""
        streams = [self.random.getrandbits(64) for _ in range(PLANNED_WORKERS)]
        before = world.tabu_moves

        def task(worker: int, part: int, _: int) -> None:
            workspace = world.workspaces[worker]
            assert isinstance(workspace, ShopWorkspace)
            workspace.stream[0] = streams[part]
            world.moves_by_worker[worker] += search(worker, part, workspace)

        world.pool.run(task, PLANNED_WORKERS, _LONGEST_ROUND_SECONDS)
        return world.tabu_moves - before

    def _sweep_halves(self, world: State, width: int, depth: int) -> int:
        halves, backwards = self._halves(), self.rounds % 2 == 0

        def sweep(worker: int, part: int, workspace: ShopWorkspace) -> int:
            search = self.searches.windows(worker)
            return search.improve(
                *halves[part], workspace.scratch, width, depth, world.halted, backwards=backwards
            )

        return self._on_both(world, sweep)

    def _search_whole(self, world: State, depth: int) -> int:
        """Twice, once after filling gaps, which moves many operations that no path holds."""
        found, bound = [self.genes] * PLANNED_WORKERS, self.instance.lower_bound_ticks

        def search(worker: int, part: int, workspace: ShopWorkspace) -> int:
            workspace.genes[:] = self.genes
            for _ in range(2 * part):  # there and back
                fill_gaps(workspace.shop, self.floor, workspace.scratch)
            moves, _ = self.searches.whole(worker).improve(
                workspace.scratch, depth, bound, None, world.halted
            )
            found[part] = workspace.genes.copy()
            return moves

        moves = self._on_both(world, search)
        self.genes = min(reversed(found), key=self._makespan_of)
        return moves

    def _makespan_of(self, genes: Indices) -> int:
        return int(schedule_of(self.instance, genes).end.max())

    def _round(self, world: State, way: _Way) -> float:
        """Returns the effort spent."""
        instance, whole = self.instance, way.width == self.instance.operations
        width = way.width if whole else int(way.width * 2 ** self.random.uniform(-0.4, 0.4))
        move_seconds = effort.move_seconds(instance, width)
        longest = _LONGEST_ROUND_SECONDS
        if not whole:
            longest /= max(instance.operations / width - 1, 1)  # each worker's windows
            longest = min(max(longest, width * move_seconds), LONGEST_WINDOW_SECONDS)
        depth = int(min(way.moves_per_operation * width, longest / move_seconds)) + 1
        self.rounds += 1
        moves = (
            self._search_whole(world, depth) if whole else self._sweep_halves(world, width, depth)
        )

        earlier, self.makespan = self.makespan, self._makespan_of(self.genes)
        seconds = moves * move_seconds + 20 * effort.child_seconds(instance) + 2e-4
        way.note(earlier - self.makespan, seconds)
        change = _SHALLOWER if self.makespan < earlier else _DEEPER
        way.moves_per_operation = max(change * depth / width, _LEAST_MOVES)
        return seconds
