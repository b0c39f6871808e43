"""The state of a run, which the phases change in turn."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from imfea.search import effort, ranking
from imfea.search.compiled.crew import Crew
from imfea.search.compiled.randomness import spawn_streams
from imfea.search.compiled.types import Indices
from imfea.search.factors import factors
from imfea.search.population import Brood, Islands
from imfea.search.settings.declared import Settings
from imfea.search.shops.layout import Population, Scratch, shop_of
from imfea.search.shops.tabu.search import TabuSearch
from imfea.search.topology import adjacency
from imfea.shop.instance import Instance

if TYPE_CHECKING:
    from imfea.search.phases.compete import Contest


class Improvement(NamedTuple):
    generation: int
    evaluations: int
    seconds: float
    ticks: int


class Bench:
    """What one worker needs of its own."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.scratch = Scratch.empty(instance)
        self.tabu_moves = 0

    @cached_property
    def tabu(self) -> TabuSearch:
        return TabuSearch(self.instance)


class Archipelago:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        workers: int = 1,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.instance, self.shop = instance, shop_of(instance)
        self.settings = settings = effort.completed(instance, settings)
        self.cancelled = cancelled
        self.child_seconds = effort.child_seconds(instance)
        self.bound = instance.lower_bound_ticks if settings.stop_at_bound else -1
        self.began = time.perf_counter()

        count, individuals = settings.island_count, settings.individuals
        loads = settings.compete or settings.ranking == "load"
        self.population = Population.empty(instance, individuals, loads=loads)
        self.population.island[:] = np.arange(individuals) // (individuals // count)
        self.islands = Islands(
            owns=factors(count, instance.machines, settings.overlap),
            ranks_by_load=settings.ranking == "load",
            size=np.full(count, individuals // count, np.int64),
            first=np.zeros(count + 1, np.int64),
            ranking=np.zeros(individuals, np.uint32),
            streams=spawn_streams(settings.seed, count + 1),
        )
        self.links = adjacency(settings.topology, count)
        self.rates = np.full(count, settings.migration_rate)
        self.migrants = np.zeros((count, count), np.int64)  # this generation, from × to
        self.arrived_as_copy_of = np.full(individuals, -1, np.int64)
        self.brood = Brood.empty(individuals)
        self.born = 0  # how much of the brood was made
        self.first_genes: Indices | None = None  # a schedule to continue from
        self.born_afresh = True
        self.contest: Contest | None = None
        self.given_global = np.full(
            count, -1, np.int64
        )  # per island, who became the global solution
        self.previous_quality: list[tuple[float, float]] = []

        self.crew = Crew(workers, self.halted)
        self.benches = [Bench(instance) for _ in range(workers)]
        self.scratch = self.benches[0].scratch
        self._spare = np.zeros(individuals, np.uint32)
        self._ranked = False

        self.generation = self.evaluations = self.global_leads = 0
        self.best_genes: Indices = np.zeros(0, np.uint32)
        self.best_ticks = np.iinfo(np.int64).max
        self.improvements: list[Improvement] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def tabu_moves(self) -> int:
        return sum(bench.tabu_moves for bench in self.benches)

    @property
    def stale_for(self) -> int:
        """Generations since the best schedule last improved."""
        return self.generation - self.improvements[-1].generation

    def halted(self) -> bool:
        """Whether to stop without finishing the generation."""
        limit = self.settings.time_limit
        return self.cancelled() or (limit is not None and self.seconds >= limit)

    def budget_used(self, *, by_clock: bool = True) -> float:
        """From 0 to 1. Without the clock, time is judged by work done, which is reproducible."""
        settings = self.settings
        shares = [0.0]
        if settings.generations:
            shares.append(self.generation / settings.generations)
        if settings.evaluations:
            shares.append(self.evaluations / settings.evaluations)
        if settings.time_limit:
            worked = self.tabu_moves * effort.move_seconds(self.instance) / effort.PLANNED_WORKERS
            shares.append((self.seconds if by_clock else worked) / settings.time_limit)
        return min(max(shares), 1.0)

    def next_generation(self) -> None:
        self.generation += 1
        self.migrants.fill(0)
        if self.settings.spacing:
            self._ranked = False  # the least distance has shrunk

    def changed(self, *, newcomers: bool = True) -> None:
        """Call after any change to the population."""
        self._ranked = False
        if newcomers:
            self.consider(self.population)

    def consider(self, candidates: Population) -> None:
        row = candidates.makespan.argmin()
        if candidates.makespan[row] < self.best_ticks:
            self.best_genes = candidates.genes[row].copy()
            self.best_ticks = int(candidates.makespan[row])
            if self.improvements and self.improvements[-1].generation == self.generation:
                self.improvements.pop()
            self.improvements.append(
                Improvement(self.generation, self.evaluations, self.seconds, self.best_ticks)
            )

    def ranked(self) -> Islands:
        """The islands, with their ranking up to date."""
        if not self._ranked:
            ranking.rank(self.population, self.islands, self._spare)
            if self.settings.spacing and not self.halted():
                arrays = (self.shop, self.population, self.islands, self.scratch, self._spare)
                ranking.space_out(*arrays, self._least_distance())
            self._ranked = True
        return self.islands

    def _least_distance(self) -> int:
        """Shrinks to nothing as the budget runs out: explore first, then converge."""
        settings = self.settings
        counted = settings.generations is not None or settings.evaluations is not None
        left = 1.0 - self.budget_used(by_clock=not counted)
        return max(int(settings.spacing * left * self.instance.operations), 1)
