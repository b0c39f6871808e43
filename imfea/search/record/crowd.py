"""The individuals themselves, frame by frame, where their genes make a picture."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.methods.optimisers.swarm import swarm_of
from imfea.search.record.columns import Columns, Layout

MOST_INDIVIDUALS = 200


def crowd_size(individuals: int) -> int:
    return min(individuals, MOST_INDIVIDUALS)


@dataclass(frozen=True, eq=False)
class Crowd:
    """Frame × individual, island by island and best first. A large population is sampled evenly."""

    genes: NDArray[np.float32]  # the first few of each
    cost: Floats
    island: Integers
    arrived_from: Integers  # the island that it left in this generation, or -1
    flight: Floats  # frame × particle × (position, velocity) × its first two keys, if in a swarm


def crowd_layout(world: Archipelago) -> Layout:
    size = crowd_size(world.settings.individuals)
    return {
        "genes": ((size, world.problem.portrayed), np.float32),
        "cost": ((size,), np.float64),
        "island": ((size,), np.int64),
        "arrived_from": ((size,), np.int64),
        "flight": ((size, 2, min(world.instance.size, 2) if swarm_of(world) else 0), np.float64),
    }


def portray(world: Archipelago, columns: Columns, frame: int) -> None:
    population, rows = world.population, world.ranked().ranking.astype(np.intp)
    if (size := crowd_size(len(rows))) < len(rows):
        rows = rows[np.arange(size) * len(rows) // size]
    columns["genes"][frame] = population.genes[:, : world.problem.portrayed].take(rows, axis=0)
    columns["cost"][frame] = population.cost[rows]
    columns["island"][frame] = population.island[rows]
    columns["arrived_from"][frame] = world.arrived_from[rows]
    if columns["flight"].size and (swarm := swarm_of(world)):
        columns["flight"][frame, :, 0] = swarm.position[rows, :2]
        columns["flight"][frame, :, 1] = swarm.velocity[rows, :2]
