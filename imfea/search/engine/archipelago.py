"""The state of a run, which the phases change in turn."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.problems.kinds import AnyInstance
from imfea.search.engine import effort, ranking
from imfea.search.engine.compiled.randomness import next_word
from imfea.search.engine.compiled.types import Flags, Floats
from imfea.search.engine.pending import PendingEvaluations
from imfea.search.engine.population import NOT_BEGUN, Islands, Population
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest
from imfea.search.methods.protocols import (
    Cooperation,
    MigrationPolicy,
    Optimiser,
    OwnRanking,
    RateRule,
    Topology,
)
from imfea.search.settings.budgets import Budget
from imfea.search.settings.declared import PLANNED_WORKERS, Settings


class Improvement(NamedTuple):
    """When a run found a new best. `run.instance.value(cost)` is its fitness."""

    generation: int
    evaluations: int
    seconds: float
    cost: float


class Archipelago(State):
    # Its methods, which `attach_methods` chooses.
    optimisers: dict[str, Optimiser["Archipelago"]]
    topology: Topology["Archipelago"]
    migration: MigrationPolicy["Archipelago"]
    rate_rule: RateRule["Archipelago"]
    cooperation: Cooperation["Archipelago"]
    own_ranking: OwnRanking["Archipelago"] | None = None

    kept = (
        "population",
        "streams",
        "rates",
        "best_genes",
        "optimisers",
        "topology",
        "rate_rule",
        "contest",
        "problem",
    )

    def __init__(
        self,
        instance: AnyInstance,
        settings: Settings,
        workers: int = 1,
        cancelled: Callable[[], bool] = lambda: False,
        scheduler: str | None = None,
    ) -> None:
        self.instance, self.problem = instance, problem_of(instance)
        settings = effort.completed(instance, settings)
        self.bound = self.problem.bound if settings.stop_at_bound else -np.inf
        count, individuals = settings.island_count, settings.individuals
        super().__init__(
            settings,
            self.problem.population(individuals, terms=settings.reads_terms),
            self.problem.factors(settings),
            self.problem.workspaces(settings, workers),
            cancelled,
        )
        if evaluate := self.problem.evaluator(self.goes_on, workers, scheduler):
            self.pending = PendingEvaluations(self.population, evaluate)
        self.rates = np.full(count, settings.migration_rate)
        self.migrants = np.zeros((count, count), np.int64)  # this generation, from × to
        self.arrived_as_copy_of = np.full(individuals, -1, np.int64)
        self.arrived_from = np.full(individuals, -1, np.int64)  # the island, in this generation
        self.born = 0  # how much of the brood was made
        self.born_afresh = True
        self.contest: Contest | None = None
        self.watched = False  # whether a competition keeps how it went
        self.given_global = np.full(count, -1, np.int64)  # the rows that became its copy, or -1

        self._spare, self._nearest = np.zeros(individuals, np.uint32), np.zeros(individuals)
        self._ranked = False

        self.global_leads = 0
        self.parallel_share = 0.0  # of a budget of parallel time, when that was last worked out
        self.best_genes: NDArray = self.population.genes[0].copy()
        self.best_cost = np.inf
        self.improvements: list[Improvement] = []

    @property
    def streams(self) -> NDArray:
        return self.islands.streams

    @property
    def links(self) -> Flags:
        return self.topology.links

    @property
    def stale_for(self) -> int:
        """Generations since the best solution last improved."""
        return self.generation - self.improvements[-1].generation

    @property
    def competes_now(self) -> bool:
        return self.settings.compete and self.generation % self.settings.compete_every == 0

    def budget_used(self, budget: Budget, *, by_clock: bool = True) -> float:
        """From 0 to 1. Without the clock, time is judged by work done, which is reproducible."""
        shares = [0.0]
        if budget.generations:
            shares.append(self.generation / budget.generations)
        if budget.evaluations:
            shares.append(self.evaluations / budget.evaluations)
        if budget.time_limit:
            worked = self.tabu_moves * self.problem.move_seconds / PLANNED_WORKERS
            if not (budget.is_counted or self.tabu_moves):
                worked = self.evaluations * self.problem.child_seconds
                worked += self.generation * effort.GENERATION_SECONDS
            shares.append((self.seconds if by_clock else worked) / budget.time_limit)
        return min(max(shares), 1.0)

    def next_generation(self) -> None:
        self.generation += 1
        self.ledger.turn_page()
        self.migrants.fill(0)
        self.arrived_from.fill(-1)
        if self.settings.spacing or self.own_ranking:
            self._ranked = False  # these can depend on the generation

    def changed(self, *, newcomers: bool = True) -> None:
        """Call after any change to the population. See `phases/__init__.py`."""
        self._ranked = bool(self.ahead)  # the islands have then gone on from this ranking
        if newcomers:
            self.consider(self.population)

    def begin_brood(self, *, afresh: bool) -> None:
        self.born, self.born_afresh = 0, afresh
        self.brood.elitist.fill(False)
        self.drafts.stage.fill(NOT_BEGUN)

    def replaced(self, rows: NDArray, *, anew: bool = True) -> None:
        """Call when rows have changed other than by an optimiser's own work."""
        for optimiser in self.optimisers.values():
            optimiser.adopt(self, rows, anew)
        if anew:
            self.rate_rule.forget(rows)

    def random_word(self, island: int) -> int:
        """64 bits from that island's stream, for a method written in Python."""
        return next_word(self.islands.streams[island])

    def generator(self, island: int) -> np.random.Generator:
        """For a user's function. After the islands' streams comes the archipelago's."""
        return np.random.default_rng(self.random_word(island))

    def shown(self, scores: Floats) -> Floats:
        """Scores in the instance's own unit, or else as a user's ranking gave them."""
        return scores if self.own_ranking else self.instance.value(scores)

    def mean_costs(self) -> Floats:
        """Per island."""
        means = np.empty(len(self.rates))
        ranking.find_means(self.population, self.islands.size, means)
        return means

    def consider(self, candidates: Population) -> None:
        row = candidates.cost.argmin()
        cost = candidates.cost.item(row)
        if math.isnan(cost):  # argmin finds these first
            failed = self.problem.solution(candidates.genes[row], cost)
            raise RuntimeError(f"an evaluation failed (a bug): {self.problem.faults(failed)}")
        if cost < self.best_cost:
            self.best_genes = candidates.genes[row].copy()
            self.best_cost = cost
            if self.improvements and self.improvements[-1].generation == self.generation:
                self.improvements.pop()
            self.improvements.append(
                Improvement(self.generation, self.evaluations, self.seconds, self.best_cost)
            )

    def ranked(self) -> Islands:
        """The islands, with their ranking up to date."""
        if not self._ranked:
            ranking.rank(self.population, self.islands, self._spare)
            if self.own_ranking:
                self.own_ranking.rank(self)
            if self.settings.spacing and not self.halted():
                arrays = (self.workspaces[0], self.population, self.islands, self._nearest)
                ranking.space_out(*arrays, self._least_distance())
            self._ranked = True
        return self.islands

    def _least_distance(self) -> float:
        """Shrinks to nothing as the budget runs out: explore first, then converge."""
        budget = self.planned.budget_in(self.generation)
        by_clock = not (self.is_repeatable or budget.is_counted or self.planned.paced)
        left = 1.0 - self.budget_used(budget, by_clock=by_clock)
        return float(max(int(self.settings.spacing * left * self.instance.size), 1))
