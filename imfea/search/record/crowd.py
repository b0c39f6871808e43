"""The individuals themselves, frame by frame, where their genes make a picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.methods.optimisers.swarm import swarm_of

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

    @staticmethod
    def now(world: Archipelago) -> Crowd:
        """One frame."""
        population, rows = world.population, world.ranked().ranking
        if (size := crowd_size(len(rows))) < len(rows):
            rows = rows[np.arange(size) * len(rows) // size]
        return Crowd(
            genes=population.genes[rows, : world.problem.portrayed].astype(np.float32),
            cost=population.cost[rows],
            island=population.island[rows],
            arrived_from=world.arrived_from[rows],
            flight=np.stack([swarm.position[rows, :2], swarm.velocity[rows, :2]], axis=1)
            if (swarm := swarm_of(world))
            else np.zeros((len(rows), 2, 0)),
        )

    def at(self, frame: int) -> Crowd:
        return Crowd(*(getattr(self, field.name)[frame] for field in fields(Crowd)))

    @staticmethod
    def of(frames: Sequence[Crowd]) -> Crowd:
        return Crowd(*(np.array([getattr(one, f.name) for one in frames]) for f in fields(Crowd)))
