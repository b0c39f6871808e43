"""Lets each worker take whole islands through all the generations up to their next exchange.

The workers leave every generation's state in a log. The loop then goes through them one by one,
so stop rules and observers see just what they would if the islands had waited for each other.
"""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import view
from imfea.search.engine.compiled.types import Floats, Indices, Integers, Stream
from imfea.search.engine.compiled.worker_pool import LONGEST_CHUNK_SECONDS, SHARE_ABOVE_SECONDS
from imfea.search.engine.operators import Workspace
from imfea.search.engine.population import (
    Breeding,
    Brood,
    Drafts,
    Islands,
    Population,
    clone,
    residents_of,
)
from imfea.search.engine.ranking import rank_island
from imfea.search.engine.reproduction import make_children
from imfea.search.engine.selection import children_before, select_on
from imfea.search.engine.state import Generation
from imfea.search.methods.factors.context import Context, context_kernel
from imfea.search.settings.declared import Settings

MOST_GENERATIONS = 32  # at once; a stop rule may leave some of them unused
_LOG_BYTES = 12 * 2**20


class Log(NamedTuple):
    """Every array that a generation changes, with a first axis for the slots."""

    population: Population
    ranking: Indices
    streams: Stream
    brood: Brood


@view
def _population_in(log: Log, slot: int) -> Population:
    rows = log.population
    return type(rows)(
        rows.genes[slot],
        rows.terms[slot],
        rows.cost[slot],
        rows.score[slot],
        rows.tiebreak[slot],
        rows.island,
    )


@view
def _islands_in(log: Log, slot: int, islands: Islands) -> Islands:
    return Islands(
        islands.owns,
        islands.ranks_by_terms,
        islands.size,
        islands.first,
        log.ranking[slot],
        log.streams[slot],
        islands.residents,
    )


@view
def _brood_in(log: Log, slot: int) -> Brood:
    brood = log.brood
    return Brood(
        brood.child[slot],
        brood.mother[slot],
        brood.father[slot],
        brood.streams[slot],
        brood.from_mother[slot],
        brood.elitist[slot],
    )


@context_kernel
def _evolve(
    workspace: Workspace,
    context: Context | None,
    log: Log,
    layout: Islands,
    drafts: Drafts,
    rates: Floats,
    tournaments: Integers,
    spare: Indices,
    slots: Integers,
    generation: int,
    first_island: int,
    end_island: int,
) -> int:
    """The first slot is the present. Returns how many children all islands make in a generation."""
    for island in range(first_island, end_island):
        begin, rows = children_before(layout, island), residents_of(layout, island)
        for step in range(len(slots) - 1):
            old, new = slots[step], slots[step + 1]
            parents, population = _population_in(log, old), _population_in(log, new)
            islands, brood = _islands_in(log, new, layout), _brood_in(log, new)
            copy(log.streams[old, island], islands.streams[island])
            ranked = log.ranking[old, layout.first[island] : layout.first[island + 1]]
            end = select_on(ranked, islands.streams[island], tournaments[island], brood, begin)
            for row in rows[: len(rows) if new != old else 0]:
                population.score[row] = parents.score[row]
                population.tiebreak[row] = math.nan  # until a child takes the row
            arrays = (population, islands, brood, parents.genes, drafts)
            tiebreak = -float(generation + step)
            make_children(workspace, context, arrays, begin, end, False, rates, tiebreak)
            for row in rows:
                if math.isnan(population.tiebreak[row]):
                    clone(parents, row, population, row)
            if step + 2 < len(slots):  # after the last, the exchange comes first
                rank_island(population, islands, island, spare)
    return children_before(layout, len(layout.size))


def _until_next(generation: int, interval: int) -> int:
    return -generation % interval + 1


def _meet_in_every_generation(world: Archipelago) -> bool:
    """Spacing counts as meeting, since it follows the budget of all islands together."""
    settings = world.settings
    migrates = world.topology.has_links and settings.migration_interval == 1
    return bool(migrates or settings.spacing or (settings.compete and settings.compete_every == 1))


def generations_apart(world: Archipelago) -> int:
    """From this one on: how many go by before any island needs to hear from another."""
    settings, now = world.settings, world.generation
    limits = [MOST_GENERATIONS, *(at - now + 1 for at in world.planned.at if at >= now)]
    if world.topology.has_links:
        limits.append(_until_next(now, settings.migration_interval))
    if settings.compete:
        limits.append(_until_next(now, settings.compete_every))
    if settings.restart_after:
        limits.append(_until_next(world.stale_for, settings.restart_after + 1) - 1)
    if settings.generations:
        limits.append(settings.generations - now + 1)
    if settings.evaluations:
        limits.append(2 * (settings.evaluations - world.evaluations) // settings.individuals + 1)
    return min(limits)


def _planned_generations(settings: Settings) -> float:
    bought = 2 * (settings.evaluations or math.inf) / settings.individuals
    return min(settings.generations or math.inf, bought)


@cache
def _slots(present: int, length: int, has_tournaments: bool) -> Integers:
    """One generation needs no second slot, unless those who are replaced can breed."""
    if length == 1 and not has_tournaments:
        return np.array([present, present])
    return np.array([present, *[slot for slot in range(length + 1) if slot != present][:length]])


class Epochs:
    """For a genetic algorithm on every island."""

    def __init__(self, world: Archipelago) -> None:
        self._seconds = world.settings.individuals / 2 * world.problem.child_seconds  # a generation
        fitting = _LOG_BYTES // sum(column.nbytes for column in world.population) - 1
        self._longest = min(fitting, int(LONGEST_CHUNK_SECONDS / self._seconds), MOST_GENERATIONS)
        self._present: Generation | None = None
        self._breeding: Breeding | None = None  # that of the settings last prepared for
        self._slot = self._born = 0

    def _open_log(self, world: Archipelago) -> None:
        def slots_of(array: Any) -> NDArray:
            is_large = array is world.population.genes  # and always written before it is read
            make = np.empty if is_large else np.zeros
            return make((self._longest + 1, *array.shape), array.dtype)

        population, islands = world.population, world.islands
        columns: list[Any] = [*map(slots_of, population[:-1]), population.island]
        log = self._log = Log(
            type(population)(*columns),
            slots_of(islands.ranking),
            slots_of(islands.streams),
            Brood._make(map(slots_of, world.brood)),
        )

        @cache
        def state_in(slot: int) -> Generation:
            rows: list[Any] = [*(column[slot] for column in columns[:-1]), population.island]
            return Generation(
                type(population)(*rows),
                islands._replace(ranking=log.ranking[slot], streams=log.streams[slot]),
                Brood._make(column[slot] for column in log.brood),
            )

        self._state_in, self._slot = state_in, 0
        self._spares = [np.zeros_like(islands.ranking) for _ in world.workspaces]
        for own, column in zip(state_in(0).population, population, strict=True):
            own[:] = column
        log.ranking[0], log.streams[0] = islands.ranking, islands.streams
        self._present = state_in(0)
        world.go_on_to(self._present)
        world.pool.expect(_planned_generations(world.planned) * self._seconds)

    def _prepare(self, world: Archipelago) -> None:
        """Works out what holds until the settings next change."""
        self._breeding, workers = world.breeding, len(world.workspaces)
        is_compiled = not (world.pending or world.breeding.has_functions or world.own_ranking)
        is_plain = is_compiled and not world.problem.own_breeding(world, False)
        self._is_large = workers > 1 and self._seconds >= SHARE_ABOVE_SECONDS
        self._most = 1 if _meet_in_every_generation(world) else self._longest
        if not is_plain or self._longest < 2 or (self._is_large and len(world.rates) < workers):
            self._most = 0

    def _length(self, world: Archipelago) -> int:
        """0 where the workers had better share each generation's children, or Python makes them."""
        if world.breeding is not self._breeding:
            self._prepare(world)
        length = min(generations_apart(world), self._most) if self._most > 1 else self._most
        return 0 if length == 1 and self._is_large else length

    def _evolve(
        self, world: Archipelago, slots: Integers, worker: int, begin: int, end: int
    ) -> None:
        self._born = _evolve(
            world.workspaces[worker],
            world.context,
            self._log,
            world.islands,
            world.drafts,
            world.breeding.rates,
            world.breeding.tournament,
            self._spares[worker],
            slots,
            world.generation,
            begin,
            end,
        )

    def _run_ahead(self, world: Archipelago, length: int) -> bool:
        """False if the run was halted first."""
        if self._present is None or world.islands is not self._present.islands:
            self._open_log(world)
        count, slots = len(world.rates), _slots(self._slot, length, world.breeding.has_tournaments)
        if length == 1 and not world.breeding.has_tournaments:
            self._evolve(world, slots, 0, 0, count)  # in place: half done, it could not be undone
            return True
        task, seconds = partial(self._evolve, world, slots), length * self._seconds / count
        if world.pool.run(task, count, seconds, is_even=True) < count:
            return False
        later = slots.tolist()[1:]
        world.ahead.extend(map(self._state_in, later))
        self._slot = later[-1]
        return True

    def advance(self, world: Archipelago) -> bool:
        """Go on by one generation, or say that it must be made another way."""
        if not world.ahead:
            if not (length := self._length(world)):
                return False
            if not self._run_ahead(world, length):
                return True
        if world.ahead:
            self._present = world.ahead.popleft()
            world.go_on_to(self._present)
        world.born = self._born
        world.ledger.count(world.brood.child, 0, world.born)
        return True
