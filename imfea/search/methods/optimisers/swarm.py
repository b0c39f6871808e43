"""Particle swarms. A row of the population is the best place that its particle has seen.

Particles fly through keys from 0 to 1, which each problem turns into its own genes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import generic_kernel, helper
from imfea.search.engine.compiled.randomness import random_bits, uniform
from imfea.search.engine.compiled.types import Flags, Floats, Integers, Stream, as_signed
from imfea.search.engine.individual import store
from imfea.search.engine.operators import Workspace, from_keys, to_keys
from imfea.search.engine.population import Brood, Islands, Population
from imfea.search.engine.reproduction import work_on_brood
from imfea.search.methods.protocols import Optimiser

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
def _remember(
    workspace: Workspace,
    population: Population,
    islands: Islands,
    swarm: Swarm,
    rows: Integers,
    anew: bool,
) -> None:
    """These rows have changed by other means. A new particle also starts from there."""
    for row in rows:
        to_keys(workspace, population.genes[row], swarm.best[row])
        if anew:
            stream = islands.streams[population.island[row]]
            copy(swarm.best[row], swarm.position[row])
            for key in range(swarm.velocity.shape[1]):
                swarm.velocity[row, key] = TOP_SPEED * (uniform(stream) - swarm.position[row, key])


@generic_kernel
def _keys_of(workspace: Workspace, genes: Floats, keys: Floats) -> None:
    to_keys(workspace, genes, keys)


@generic_kernel
def _line_up(
    population: Population, islands: Islands, swarm: Swarm, brood: Brood, chosen: Flags, first: int
) -> int:
    """Every particle moves. It is its own mother, and its island's best is its father."""
    for island in range(len(islands.size)):
        copy(swarm.best[islands.ranking[islands.first[island]]], swarm.leader[island])
    index = first
    for row in range(len(population.island)):
        home = population.island[row]
        if chosen[home]:
            brood.child[index] = brood.mother[index] = row
            brood.father[index], brood.from_mother[index] = (
                islands.ranking[islands.first[home]],
                1.0,
            )
            brood.elitist[index] = True
            brood.streams[index, 0] = random_bits(islands.streams[home])
            index += 1
    return index - first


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
    workspace: Workspace,
    population: Population,
    islands: Islands,
    brood: Brood,
    swarm: Swarm,
    begin: int,
    end: int,
    weights: tuple[float, float, float],
    tiebreak: float,
) -> None:
    for index in range(begin, end):
        workspace.stream[0], row = brood.streams[index, 0], as_signed(brood.child[index])
        _move(swarm, row, population.island[row], weights, workspace.stream)
        from_keys(workspace, swarm.position[row])
        if store(workspace, population, islands, row, tiebreak, True):
            copy(swarm.position[row], swarm.best[row])


class ParticleSwarm(Optimiser[Archipelago]):
    kept = ("swarm",)

    def __init__(self, world: Archipelago, islands: Flags) -> None:
        self.islands, self.everywhere = islands, islands.all()
        self.swarm = Swarm.empty(world.settings.individuals, len(islands), world.problem.keys)

    def advance(self, world: Archipelago) -> None:
        settings, swarm = world.settings, self.swarm
        how = ((settings.inertia, settings.own_pull, settings.swarm_pull), float(-world.generation))
        count = _line_up(
            world.population, world.islands, swarm, world.brood, self.islands, world.born
        )
        if context := world.context:
            _keys_of(world.workspaces[0], context.genes, swarm.fixed)
            free = swarm.free.reshape(len(context.holds), -1, len(context.genes))
            free[:] = context.holds[:, None]

        # What Python has still to judge looks like a new best to the kernel, so it gets a copy.
        is_judged_later = world.pending or world.own_ranking
        flying = swarm._replace(best=swarm.best.copy()) if is_judged_later else swarm
        arrays = (world.offspring, world.islands, world.brood, flying)

        def task(worker: int, begin: int, end: int) -> None:
            _fly(world.workspaces[worker], *arrays, begin, end, *how)

        seconds = 3 * world.problem.child_seconds
        if (better := work_on_brood(world, task, count, seconds)) is not None:
            swarm.best[better] = swarm.position[better]

    def adopt(self, world: Archipelago, rows: Integers, anew: bool) -> None:
        own = rows if self.everywhere else rows[self.islands[world.population.island[rows]]]
        arrays = (world.workspaces[0], world.population, world.islands, self.swarm)
        _remember(*arrays, own.astype(np.int64), anew)


def swarm_of(world: Archipelago) -> Swarm | None:
    """For pictures of the particles."""
    swarms = (one.swarm for one in world.optimisers.values() if isinstance(one, ParticleSwarm))
    return next(swarms, None)
