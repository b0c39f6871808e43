"""An optional closer look at the population: ancestry, a map, and each island's best schedule."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import kernel
from imfea.search.compiled.randomness import scramble
from imfea.search.compiled.types import Floats, Indices, Integers
from imfea.search.shops.distance import begin_links, next_link
from imfea.search.shops.layout import Scratch, Shop

MAPPED_INDIVIDUALS = 120
SKETCH_LENGTH = 64
# The origins after the founding islands.
GLOBAL_SOLUTION, FRESH_DRAW = -2, -1


class Count(NamedTuple):
    ancestry: Floats
    sketches: NDArray[np.int16]
    island: Integers
    makespan: Integers
    island_best: Indices


@dataclass(frozen=True, eq=False)
class Census:
    """One row per frame of the trace."""

    ancestry: Floats  # frame × island × origin: founding islands, global solution, fresh draws
    position: Floats  # frame × mapped individual × 2
    island: Integers  # frame × mapped individual
    makespan: Integers
    island_schedule: Integers  # frame × island: a row of the trace's schedules

    @staticmethod
    def of(counts: Sequence[Count], row_of: Callable[[Indices], int]) -> Census:
        return Census(
            ancestry=np.array([count.ancestry for count in counts]),
            position=_project(np.array([count.sketches for count in counts])),
            island=np.array([count.island for count in counts]),
            makespan=np.array([count.makespan for count in counts]),
            island_schedule=np.array([list(map(row_of, count.island_best)) for count in counts]),
        )


def _project(sketches: NDArray[np.int16]) -> Floats:
    """The two principal components of the whole run, so that the axes hold still."""
    points = sketches.astype(np.float32)
    points -= points.mean(axis=(0, 1))
    flat = points.reshape(-1, SKETCH_LENGTH)
    _, axes = np.linalg.eigh(flat.T @ flat)
    position = points @ axes[:, :-3:-1]
    return (position / max(np.abs(position).max(), 1e-9)).astype(np.float64)


@kernel
def _sketch(shop: Shop, genes: Indices, scratch: Scratch, out: NDArray[np.int16]) -> None:
    """Hash each schedule's machine links into a short vector of signed counts.

    The squared distance of two such vectors is, on average, twice their schedule distance.
    """
    for row in range(len(genes)):
        begin_links(shop, scratch)
        for option in genes[row]:
            link = np.uint64(next_link(shop, option, scratch)) << np.uint64(32)
            bits = scramble(link + shop.option_operation[option])
            out[row, bits % np.uint64(SKETCH_LENGTH)] += 1 if bits >> np.uint64(63) else -1


class CensusTaker:
    """Follows descent phase by phase. A child inherits in proportion to its genes."""

    def __init__(self, world: Archipelago) -> None:
        individuals = world.settings.individuals
        self.pure = np.eye(len(world.rates) + 2)
        self.origins = self.pure[world.population.island]
        mapped = min(individuals, MAPPED_INDIVIDUALS)
        self.mapped = np.arange(mapped) * individuals // mapped

    def follow(self, phase: str, world: Archipelago) -> None:
        origins, brood, born = self.origins, world.brood, world.born
        if phase in ("optimise", "share") and world.born_afresh:
            origins[brood.child[:born]] = self.pure[FRESH_DRAW]
        elif phase == "optimise":
            share = brood.from_mother[:born, None]
            mothers, fathers = origins[brood.mother[:born]], origins[brood.father[:born]]
            origins[brood.child[:born]] = share * mothers + (1 - share) * fathers
        if phase == "share":
            origins[world.given_global[world.given_global >= 0]] = self.pure[GLOBAL_SOLUTION]
        elif phase == "migrate" and world.migrants.any():
            copies = world.arrived_as_copy_of >= 0
            origins[copies] = origins[world.arrived_as_copy_of[copies]]

    def count(self, world: Archipelago) -> Count:
        population, islands = world.population, world.ranked()
        sketches = np.zeros((len(self.mapped), SKETCH_LENGTH), np.int16)
        _sketch(world.shop, population.genes[self.mapped], world.scratch, sketches)
        totals = np.add.reduceat(self.origins[islands.ranking], islands.first[:-1])
        shortest = np.lexsort((population.makespan, population.island))[islands.first[:-1]]
        return Count(
            ancestry=totals / islands.size[:, None],
            sketches=sketches,
            island=population.island[self.mapped],
            makespan=population.makespan[self.mapped],
            island_best=population.genes[shortest],
        )
