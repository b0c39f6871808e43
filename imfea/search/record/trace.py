"""What a run looked like, generation by generation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import kernel
from imfea.search.compiled.types import Floats, Indices, Integers
from imfea.search.population import Islands
from imfea.search.ranking import members_of
from imfea.search.record.census import Census, CensusTaker, Count
from imfea.search.shops.distance import distance_to_landmark, set_landmark
from imfea.search.shops.layout import Population, Scratch, Shop

MOST_FRAMES, FEWEST_FRAMES = 2_000, 40
MEMORY_BYTES = 40 * 2**20
DIVERSITY_SAMPLE = 3
ISLAND_MEASURES = ("best", "mean", "size", "rate", "diversity")


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays with one row per frame. Every generation is a frame until a long run is thinned.

    Times are in ticks. Without competition the `global_` arrays and `fallbacks` hold -1.
    """

    generation: Integers
    evaluations: Integers
    seconds: Floats
    best: Integers
    islands: Floats  # frame × island × ISLAND_MEASURES
    migrants: Integers  # frame × from × to, in that generation
    migrants_so_far: Integers
    global_makespan: Integers
    fallbacks: Integers
    schedules: Indices  # each stored schedule's genes, once
    best_schedule: Integers  # a row of `schedules`
    global_schedule: Integers
    global_suppliers: NDArray[np.int8]  # frame × position: the island; no columns if no contest
    census: Census | None

    def __len__(self) -> int:
        return len(self.generation)

    def measure(self, name: str) -> Floats:
        return self.islands[:, :, ISLAND_MEASURES.index(name)]

    def frame_at(self, generation: int | None) -> int:
        """The last frame at or before a generation; by default the last of all."""
        if generation is None:
            return len(self) - 1
        return max(int(np.searchsorted(self.generation, generation, "right")) - 1, 0)


class _Frame(NamedTuple):
    generation: int
    evaluations: int
    seconds: float
    best: int
    islands: Floats
    migrants: Integers
    migrants_so_far: Integers
    global_makespan: int
    fallbacks: int
    best_genes: Indices
    global_genes: Indices | None
    global_suppliers: NDArray[np.int8]
    head_count: Count | None


@kernel
def _survey(
    shop: Shop,
    population: Population,
    islands: Islands,
    rates: Floats,
    scratch: Scratch,
    out: Floats,
) -> None:
    """Diversity is the mean distance from the champion to a few others, spread over the ranking."""
    for island in range(len(rates)):
        members = members_of(islands, island)
        best, total = population.makespan[members[0]], 0.0
        for row in members:
            best = min(best, population.makespan[row])
            total += population.makespan[row]
        sample, distance = min(len(members) - 1, DIVERSITY_SAMPLE), 0
        set_landmark(shop, population.genes[members[0]], scratch)
        for index in range(sample):
            row = members[1 + (2 * index + 1) * (len(members) - 1) // (2 * sample)]
            distance += distance_to_landmark(shop, population.genes[row], scratch)
        out[island, 0], out[island, 1] = best, total / len(members)
        out[island, 2], out[island, 3] = len(members), rates[island]
        out[island, 4] = distance / (max(sample, 1) * len(scratch.genes))


class Recorder:
    """Keeps frames, dropping every other one whenever there are too many."""

    def __init__(self, world: Archipelago, *, census: bool = False) -> None:
        islands, operations = len(world.rates), world.instance.operations
        self.census_taker = CensusTaker(world) if census else None
        frame_bytes = (
            16 * islands**2 + 9 * operations + census * (4 * islands * operations + 20_000)
        )
        self.capacity = min(max(MEMORY_BYTES // frame_bytes, FEWEST_FRAMES), MOST_FRAMES)
        self.stride = 1
        self.no_suppliers = np.full(operations * world.settings.compete, -1, np.int8)
        self.frames: list[_Frame] = []
        self.migrants_so_far = np.zeros_like(world.migrants)

    def end_generation(self, world: Archipelago) -> None:
        self.migrants_so_far = self.migrants_so_far + world.migrants  # frames keep the old one
        if world.generation % self.stride == 0:
            self.frames.append(self._frame(world))
        if len(self.frames) > self.capacity:
            self.frames, self.stride = self.frames[::2], 2 * self.stride

    def _frame(self, world: Archipelago) -> _Frame:
        measures = np.empty((len(world.rates), len(ISLAND_MEASURES)))
        _survey(world.shop, world.population, world.ranked(), world.rates, world.scratch, measures)
        contest = world.contest if world.generation else None
        return _Frame(
            world.generation,
            world.evaluations,
            world.seconds,
            world.best_ticks,
            measures,
            world.migrants.copy(),
            self.migrants_so_far,
            int(contest.solution.makespan[0]) if contest else -1,
            contest.fallbacks if contest else -1,
            world.best_genes,
            contest.solution.genes[0].copy() if contest else None,
            contest.outcome.island.astype(np.int8) if contest else self.no_suppliers,
            self.census_taker.count(world) if self.census_taker else None,
        )

    def trace(self, world: Archipelago) -> Trace:
        """Everything so far, ending at the present generation. Call it between generations."""
        frames = self.frames
        if frames[-1].generation != world.generation:
            frames = [*frames, self._frame(world)]
        columns = dict(zip(_Frame._fields, zip(*frames, strict=True), strict=True))
        rows: dict[bytes, int] = {}

        def row_of(genes: Indices | None) -> int:
            return -1 if genes is None else rows.setdefault(genes.tobytes(), len(rows))

        best = np.array([row_of(genes) for genes in columns.pop("best_genes")])
        assembled = np.array([row_of(genes) for genes in columns.pop("global_genes")])
        counts = columns.pop("head_count")
        census = Census.of(counts, row_of) if self.census_taker else None
        schedules = np.frombuffer(bytearray().join(rows), np.uint32).reshape(len(rows), -1)
        return Trace(
            **{name: np.array(values) for name, values in columns.items()},
            schedules=schedules,
            best_schedule=best,
            global_schedule=assembled,
            census=census,
        )
