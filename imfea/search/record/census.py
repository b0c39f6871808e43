"""An optional closer look at the population: ancestry, a map, and each island's best."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import generic_kernel
from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.engine.operators import Workspace, distance_to_landmark, set_landmark, sketch

MAPPED_INDIVIDUALS = 120
SKETCH_LENGTH = 64
_PAIRS = 100
# The origins after the founding islands.
GLOBAL_SOLUTION, FRESH_DRAW = -2, -1


class Count(NamedTuple):
    ancestry: Floats
    sketches: NDArray[np.int16]
    island: Integers
    cost: NDArray
    island_best: NDArray
    variety: float


@dataclass(frozen=True, eq=False)
class Census:
    """One row per frame of the trace."""

    ancestry: Floats  # frame × island × origin: founding islands, global solution, fresh draws
    position: Floats  # frame × mapped individual × 2
    island: Integers  # frame × mapped individual
    cost: NDArray
    island_row: Integers  # frame × island: a row of the trace's genes
    sketches: NDArray[np.int16] | None = None  # what the map is made from, for resuming
    variety: Floats | None = None  # the mean distance between two individuals, from any islands

    @staticmethod
    def of(counts: Sequence[Count], row_of: Callable[[NDArray], int]) -> Census:
        sketches = np.array([count.sketches for count in counts])
        return Census(
            sketches=sketches,
            variety=np.array([count.variety for count in counts]),
            ancestry=np.array([count.ancestry for count in counts]),
            position=_project(sketches),
            island=np.array([count.island for count in counts]),
            cost=np.array([count.cost for count in counts]),
            island_row=np.array([list(map(row_of, count.island_best)) for count in counts]),
        )

    def count_at(self, frame: int, genes: NDArray) -> Count:
        assert self.sketches is not None
        columns = (self.ancestry, self.sketches, self.island, self.cost)
        variety = 0.0 if self.variety is None else self.variety[frame]
        return Count._make(
            [*(one[frame] for one in columns), genes[self.island_row[frame]], variety]
        )


def _project(sketches: NDArray[np.int16]) -> Floats:
    """The two principal components of the whole run, so that the axes hold still."""
    points = sketches.astype(np.float32)
    points -= points.mean(axis=(0, 1))
    flat = points.reshape(-1, SKETCH_LENGTH)
    _, axes = np.linalg.eigh(flat.T @ flat)
    position = points @ axes[:, :-3:-1]
    return (position / max(np.abs(position).max(), 1e-9)).astype(np.float64)


@generic_kernel
def _sketch(workspace: Workspace, genes: NDArray, out: NDArray[np.int16]) -> None:
    for row in range(len(genes)):
        sketch(workspace, genes[row], out[row])


@generic_kernel
def _mean_distance(workspace: Workspace, genes: NDArray, pairs: Integers) -> float:
    total = 0.0
    for index in range(len(pairs)):
        set_landmark(workspace, genes[pairs[index, 0]])
        total += distance_to_landmark(workspace, genes[pairs[index, 1]])
    return total / (len(pairs) * len(workspace.genes))


def _pairs(individuals: int) -> Integers:
    """Always the same rows. They are not sorted by rank, and only at first by island."""
    draw = np.random.default_rng(0).integers
    one = draw(individuals, size=_PAIRS)
    return np.column_stack([one, (one + draw(1, max(individuals, 2), _PAIRS)) % individuals])


class CensusTaker:
    """Follows descent phase by phase. A child inherits in proportion to its genes."""

    kept = ("origins",)

    def __init__(self, world: Archipelago) -> None:
        individuals = world.settings.individuals
        self.pure = np.eye(len(world.rates) + 2)
        self.origins = self.pure[world.population.island]
        mapped = min(individuals, MAPPED_INDIVIDUALS)
        self.pairs = _pairs(individuals)
        self.mapped = np.arange(mapped) * individuals // mapped

    def follow(self, phase: str, world: Archipelago) -> None:
        origins, brood, born = self.origins, world.brood, world.born
        if phase in ("change", "optimise", "share") and world.born_afresh:
            origins[brood.child[:born]] = self.pure[FRESH_DRAW]
        elif phase == "optimise":
            share = brood.from_mother[:born, None]
            mothers, fathers = origins[brood.mother[:born]], origins[brood.father[:born]]
            children = brood.child[:born]
            is_new = world.population.tiebreak[children] == -world.generation
            took_place = (is_new | ~brood.elitist[:born])[:, None]
            inherited = share * mothers + (1 - share) * fathers
            origins[children] = np.where(took_place, inherited, origins[children])
        if phase == "share":
            origins[world.given_global[world.given_global >= 0]] = self.pure[GLOBAL_SOLUTION]
        elif phase == "migrate" and world.migrants.any():
            copies = world.arrived_as_copy_of >= 0
            origins[copies] = origins[world.arrived_as_copy_of[copies]]

    def count(self, world: Archipelago) -> Count:
        population, islands = world.population, world.ranked()
        sketches = np.zeros((len(self.mapped), SKETCH_LENGTH), np.int16)
        _sketch(world.workspaces[0], population.genes[self.mapped], sketches)
        totals = np.add.reduceat(self.origins[islands.ranking], islands.first[:-1])
        leaders = np.lexsort((population.cost, population.island))[islands.first[:-1]]
        return Count(
            ancestry=totals / islands.size[:, None],
            sketches=sketches,
            island=population.island[self.mapped],
            cost=population.cost[self.mapped],
            island_best=population.genes[leaders],
            variety=_mean_distance(world.workspaces[0], population.genes, self.pairs),
        )
