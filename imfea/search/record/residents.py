"""Who lives on each island, frame by frame: what each is like, and where it came from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import clear, copy
from imfea.search.engine.compiled.decorators import brief, generic_kernel, helper, kernel
from imfea.search.engine.compiled.types import Floats, Indices, Integers
from imfea.search.engine.operators import Workspace, sketch
from imfea.search.engine.population import Brood, Islands, Population, members_of
from imfea.search.engine.state import Generation
from imfea.search.record.census import SKETCH_LENGTH
from imfea.search.record.columns import Columns, Layout
from imfea.search.settings.declared import Settings

MOST_RESIDENTS, MOST_CELLS = 1_000, 64 * 64
KEPT_LENGTH = SKETCH_LENGTH // 2
_MOST_LEADER_BYTES = 40_000  # in one frame

# The columns of an origin: what last happened, in which generation, and where the family is from.
EVENT, GENERATION, FAMILY = range(3)
FOUNDED, BRED, DRAWN, MIGRATED, SHARED = range(5)
NATIVE, OF_GLOBAL_SOLUTION = -1, -2  # a family is otherwise the island that it last came from


@dataclass(frozen=True, eq=False)
class Residents:
    """Frame × resident, island by island. A large population is sampled evenly over its ranks.

    Cells are in the order of their places, and others in that of their ranks.
    """

    island: NDArray[np.int8]
    cost: NDArray
    origin: NDArray[np.int32]  # frame × resident × (EVENT, GENERATION, FAMILY)
    # Similar solutions have similar sketches. After the residents' comes the global solution's.
    sketch: NDArray[np.int8]
    leaders: NDArray  # frame × island × gene: each one's best; no genes where that is too large
    separation: Floats  # per frame


class Snapshot(NamedTuple):
    """The arrays of `Residents` that a kernel fills, with a row for each frame."""

    island: NDArray[np.int8]
    cost: NDArray
    sketch: NDArray[np.int8]
    leaders: NDArray
    separation: Floats


class Sketches(NamedTuple):
    """A row for each individual, made again only when its checksum shows other genes."""

    rows: Floats
    checksums: NDArray[np.uint64]
    weights: NDArray[np.uint32]
    of_global: Floats
    sums: Floats  # room for working out the separation


@helper
def _resident(order: Indices, place: int, count: int) -> int:
    return order[place * len(order) // count]


@generic_kernel
def _sketch_residents(
    workspace: Workspace,
    genes: NDArray,
    words: Indices,
    order: Indices,
    global_genes: NDArray,
    sketches: Sketches,
    count: int,
    begin: int,
    end: int,
) -> None:
    """`words` are the genes, seen as whole numbers."""
    for place in range(begin, end):
        row, checksum = _resident(order, place, count), np.uint64(1)
        own = words[row]
        for index in range(len(own)):
            checksum += np.uint64(own[index]) * np.uint64(sketches.weights[index])
        if checksum != sketches.checksums[row]:
            sketches.checksums[row] = checksum
            clear(sketches.rows[row])
            sketch(workspace, genes[row], sketches.rows[row])
    if end == count:
        clear(sketches.of_global)
        if len(global_genes):
            sketch(workspace, global_genes, sketches.of_global)


@helper
def _fold(whole: Floats, scale: float, out: NDArray[np.int8]) -> None:
    """Adding the two halves gives a shorter sketch of the same kind."""
    for index in range(KEPT_LENGTH):
        out[index] = min(max(scale * (whole[index] + whole[index + KEPT_LENGTH]), -127.0), 127.0)


@helper
def _squared_distances(totals: Floats, squares: Floats, count: int) -> float:
    """Over all pairs of some points, from the sums of their coordinates and of their squares."""
    result = 0.0
    for index in range(len(totals)):
        result += count * squares[index] - totals[index] ** 2
    return result


@helper
def _separation(
    population: Population, islands: Islands, sketches: Sketches, rows: Integers
) -> float:
    """1 − (mean squared distance of two on one island) ÷ (that of any two)."""
    own, own_squares = sketches.sums[0], sketches.sums[1]
    totals, squares = sketches.sums[2], sketches.sums[3]
    clear(totals)
    clear(squares)
    # Measured from one of them, so that tiny differences are not rounded away.
    centre, count = sketches.rows[rows[0]], len(rows)
    within, pairs, place = 0.0, 0, 0
    for island in range(len(islands.size)):
        clear(own)
        clear(own_squares)
        first = place
        while place < count and population.island[rows[place]] == island:
            point = sketches.rows[rows[place]]
            for index in range(SKETCH_LENGTH):
                offset = point[index] - centre[index]
                own[index] += offset
                own_squares[index] += offset * offset
            place += 1
        within += _squared_distances(own, own_squares, place - first)
        pairs += (place - first) * (place - first - 1)
        for index in range(SKETCH_LENGTH):
            totals[index] += own[index]
            squares[index] += own_squares[index]
    overall = _squared_distances(totals, squares, count)
    if overall <= 0.0 or len(islands.size) == 1:
        return 0.0
    ratio = (within / max(pairs, 1)) / (overall / (count * (count - 1)))
    return min(max(1.0 - ratio, 0.0), 1.0)


@generic_kernel
def _take_snapshot(
    population: Population,
    islands: Islands,
    sketches: Sketches,
    order: Indices,
    scale: float,
    rows: Integers,
    out: Snapshot,
    frame: int,
) -> None:
    count = len(rows)
    for place in range(count):
        row = rows[place] = _resident(order, place, count)
        out.island[frame, place] = population.island[row]
        out.cost[frame, place] = population.cost[row]
        _fold(sketches.rows[row], scale, out.sketch[frame, place])
    _fold(sketches.of_global, scale, out.sketch[frame, count])
    out.separation[frame] = _separation(population, islands, sketches, rows)
    for island in range(len(islands.size) if out.leaders.shape[2] else 0):
        members = members_of(islands, island)
        leader = members[0]
        for member in members:
            if population.cost[member] < population.cost[leader]:
                leader = member
        copy(population.genes[leader], out.leaders[frame, island])


@helper
def _note(origins: NDArray[np.int32], row: int, event: int, generation: int, family: int) -> None:
    origins[row, EVENT], origins[row, GENERATION], origins[row, FAMILY] = event, generation, family


@kernel
@brief
def _note_births(
    origins: NDArray[np.int32],
    families: Integers,
    brood: Brood,
    born: int,
    afresh: bool,
    tiebreak: Floats,
    generation: int,
) -> None:
    """A child is of the family that gave it most. Its own mother, such as a particle, lives on."""
    for index in range(0 if afresh else born):  # first, as a parent may be replaced too
        parent = brood.mother[index] if brood.from_mother[index] >= 0.5 else brood.father[index]
        families[index] = origins[parent, FAMILY]
    for index in range(born):
        was_turned_away = brood.elitist[index] and tiebreak[brood.child[index]] != -generation
        if afresh:
            _note(origins, brood.child[index], DRAWN, generation, NATIVE)
        elif brood.child[index] != brood.mother[index] and not was_turned_away:
            _note(origins, brood.child[index], BRED, generation, families[index])


@kernel
@brief
def _note_arrivals(origins: NDArray[np.int32], arrived_from: Integers, generation: int) -> None:
    for row in range(len(origins)):
        if arrived_from[row] >= 0:
            _note(origins, row, MIGRATED, generation, arrived_from[row])


@kernel
@brief
def _note_sharing(origins: NDArray[np.int32], given: Integers, generation: int) -> None:
    for row in given:
        if row >= 0:
            _note(origins, row, SHARED, generation, OF_GLOBAL_SOLUTION)


def resident_count(settings: Settings) -> int:
    return min(settings.individuals, MOST_CELLS if settings.has_cells else MOST_RESIDENTS)


class Registrar:
    """Follows every individual's origin phase by phase, and describes the residents of a frame."""

    kept = ("origins", "scale")

    def __init__(self, world: Archipelago) -> None:
        genes, islands = world.population.genes, len(world.rates)
        individuals, words = len(genes), genes.view(np.uint32)
        self.count = resident_count(world.settings)
        self._has_cells = world.settings.has_cells
        self.origins = np.tile(np.array([FOUNDED, 0, NATIVE], np.int32), (individuals, 1))
        self.scale = 0.0  # of a kept sketch; the founders decide it
        self._families = np.zeros(individuals, np.int64)
        weights = np.random.default_rng(0).integers(2**32, size=words.shape[1:]).astype(np.uint32)
        self._sketches_of = cache(
            lambda worker: Sketches(
                np.zeros((individuals, SKETCH_LENGTH)),
                np.zeros(individuals, np.uint64),
                weights,
                np.zeros(SKETCH_LENGTH),
                np.zeros((4, SKETCH_LENGTH)),
            )
        )
        self._sketches_of(0)  # now, as workers who share a frame would each make their own
        # A landscape's individuals are in its own picture.
        keeps_leaders = islands * genes[0].nbytes <= _MOST_LEADER_BYTES
        leaders = (islands, genes.shape[1] if keeps_leaders and not world.problem.portrayed else 0)
        self.layout: Layout = {  # of `Residents`
            "island": ((self.count,), np.int8),
            "cost": ((self.count,), world.population.cost.dtype),
            "origin": ((self.count, 3), np.int32),
            "sketch": ((self.count + 1, KEPT_LENGTH), np.int8),
            "leaders": (leaders, genes.dtype),
            "separation": ((), np.float64),
        }
        self.frame_bytes = self.count * (KEPT_LENGTH + 21) + genes.itemsize * math.prod(leaders)

    def follow(self, phase: str, world: Archipelago) -> None:
        origins, generation = self.origins, world.generation
        if phase == "share":
            _note_sharing(origins, world.given_global, generation)
        if phase in ("change", "optimise", "share"):
            births = (world.brood, world.born, world.born_afresh, world.population.tiebreak)
            _note_births(origins, self._families, *births, generation)
        elif phase == "migrate":
            _note_arrivals(origins, world.arrived_from, generation)

    def _order(self, islands: Islands) -> Indices:
        return islands.residents if self._has_cells else islands.ranking

    def sketch(
        self, world: Archipelago, state: Generation, owner: int, worker: int, begin: int, end: int
    ) -> None:
        """A share of the residents, counted in islands, for the `owner` that will describe them."""
        genes, count, islands = state.population.genes, self.count, len(world.rates)
        global_genes = world.contest.solution.genes[0] if world.contest else genes[0, :0]
        arrays = (genes, genes.view(np.uint32), self._order(state.islands), global_genes)
        places = (count, begin * count // islands, end * count // islands)
        _sketch_residents(world.workspaces[worker], *arrays, self._sketches_of(owner), *places)

    def describe_into(self, state: Generation, owner: int, out: Snapshot, frame: int) -> Integers:
        """Once all are sketched. Returns the residents' rows."""
        population, islands, _ = state
        sketches, rows = self._sketches_of(owner), np.empty(self.count, np.int64)
        if not self.scale:
            largest = np.abs(sketches.rows[:, :KEPT_LENGTH] + sketches.rows[:, KEPT_LENGTH:]).max()
            self.scale = 100 / max(float(largest), 1.0)
        order = self._order(islands)
        _take_snapshot(population, islands, sketches, order, self.scale, rows, out, frame)
        return rows

    def describe(self, world: Archipelago, state: Generation) -> tuple[Integers, Snapshot]:
        """One frame, outside a trace."""
        out = Columns(self.layout, 1).within(Snapshot)
        self.sketch(world, state, 0, 0, 0, len(world.rates))
        rows = self.describe_into(state, 0, out, 0)
        return rows, Snapshot._make(column[0] for column in out)
