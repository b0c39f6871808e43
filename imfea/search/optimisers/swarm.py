"""Particle swarms. A row of the population is the best place that its particle has seen.

Particles fly through keys from 0 to 1, which each problem turns into its own genes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.compiled.arrays import copy
from imfea.search.compiled.crew import Task
from imfea.search.compiled.decorators import generic_kernel, helper
from imfea.search.compiled.randomness import random_bits, uniform
from imfea.search.compiled.types import Flags, Floats, Integers, Stream, as_signed
from imfea.search.individual import store
from imfea.search.operators import Bench, from_keys, to_keys
from imfea.search.population import Brood, Islands, Population
from imfea.search.state import State

TOP_SPEED = 0.5


class Swarm(NamedTuple):
    position: Floats  # particle × key
    velocity: Floats
    best: Floats
    leader: Floats  # island × key: its best when the generation began
    fixed: Floats  # per key: the global solution's, for those outside a factor
    free: Flags  # island × key

    @staticmethod
    def empty(particles: int, islands: int, keys: int) -> Swarm:
        position, velocity, best = np.zeros((3, particles, keys))
        free = np.ones((islands, keys), bool)
        return Swarm(position, velocity, best, np.zeros((islands, keys)), np.zeros(keys), free)


@generic_kernel
def remember(
    bench: Bench, population: Population, islands: Islands, swarm: Swarm, rows: Integers, anew: bool
) -> None:
    """These rows have changed by other means. A new particle also starts from there."""
    for row in rows:
        to_keys(bench, population.genes[row], swarm.best[row])
        if anew:
            stream = islands.streams[population.island[row]]
            copy(swarm.best[row], swarm.position[row])
            for key in range(swarm.velocity.shape[1]):
                swarm.velocity[row, key] = TOP_SPEED * (uniform(stream) - swarm.position[row, key])


@generic_kernel
def _keys_of(bench: Bench, genes: Floats, keys: Floats) -> None:
    to_keys(bench, genes, keys)


@generic_kernel
def _line_up(population: Population, islands: Islands, swarm: Swarm, brood: Brood) -> None:
    """Every particle moves. It is its own mother, and its island's best is its father."""
    for island in range(len(islands.size)):
        copy(swarm.best[islands.ranking[islands.first[island]]], swarm.leader[island])
    for row in range(len(population.island)):
        home = population.island[row]
        brood.child[row] = brood.mother[row] = row
        brood.father[row], brood.from_mother[row] = islands.ranking[islands.first[home]], 1.0
        brood.streams[row, 0] = random_bits(islands.streams[home])


@helper
def _move(
    swarm: Swarm, row: int, home: int, weights: tuple[float, float, float], stream: Stream
) -> None:
    """The textbook update. A particle that meets a wall bounces back, more slowly."""
    inertia, own_pull, swarm_pull = weights
    for key in range(swarm.position.shape[1]):
        if not swarm.free[home, key]:
            swarm.position[row, key], swarm.velocity[row, key] = swarm.fixed[key], 0.0
            continue
        place, speed = swarm.position[row, key], inertia * swarm.velocity[row, key]
        speed += own_pull * uniform(stream) * (swarm.best[row, key] - place)
        speed += swarm_pull * uniform(stream) * (swarm.leader[home, key] - place)
        speed = min(max(speed, -TOP_SPEED), TOP_SPEED)
        place += speed
        if not 0.0 <= place <= 1.0:
            place, speed = -place if place < 0.0 else 2.0 - place, -0.5 * speed
        swarm.position[row, key], swarm.velocity[row, key] = place, speed


@generic_kernel
def _fly(
    bench: Bench,
    population: Population,
    islands: Islands,
    brood: Brood,
    swarm: Swarm,
    begin: int,
    end: int,
    weights: tuple[float, float, float],
    tiebreak: float,
) -> None:
    for row in range(as_signed(begin), end):
        bench.stream[0] = brood.streams[row, 0]
        _move(swarm, row, population.island[row], weights, bench.stream)
        from_keys(bench, swarm.position[row])
        if store(bench, population, islands, row, tiebreak, True):
            copy(swarm.position[row], swarm.best[row])


def flight(world: State, swarm: Swarm) -> Task:
    """What moves the particles for one generation. The islands must be ranked."""
    settings, arrays = world.settings, (world.population, world.islands, world.brood, swarm)
    weights = (settings.inertia, settings.own_pull, settings.swarm_pull)
    _line_up(world.population, world.islands, swarm, world.brood)
    if context := world.context:
        _keys_of(world.benches[0], context.genes, swarm.fixed)
        swarm.free.reshape(len(context.holds), -1, len(context.genes))[:] = context.holds[:, None]

    def task(worker: int, begin: int, end: int) -> None:
        _fly(world.benches[worker], *arrays, begin, end, weights, float(-world.generation))

    return task
