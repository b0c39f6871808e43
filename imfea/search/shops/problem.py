"""A shop as the engine's problem."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from imfea.base.errors import InputError
from imfea.problems.shop.feasibility import faults
from imfea.problems.shop.generator import generate
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule
from imfea.search.engine.compiled.types import Flags, Indices, Integers
from imfea.search.engine.compiled.worker_pool import Task
from imfea.search.engine.operators import Workspace
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest
from imfea.search.settings.declared import Settings
from imfea.search.shops import effort, factoring
from imfea.search.shops.assembly import Assembly
from imfea.search.shops.genomes import ShopGenomes
from imfea.search.shops.individual import genes_of, schedule_of
from imfea.search.shops.layout import Schedules
from imfea.search.shops.memetic import Breeder
from imfea.search.shops.polish import Polisher
from imfea.search.shops.sequences import Sequences
from imfea.search.shops.workspace import ShopWorkspace

PAPERS_THRESHOLD = 10  # in the shop's own time unit


class ShopProblem:
    portrayed, default_algorithm = 0, "memetic"
    kept = ("polisher",)

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.child_seconds = effort.child_seconds(instance)
        self.move_seconds = effort.move_seconds(instance)
        self.keys = 2 * instance.operations
        self._breeder = Breeder(instance)
        self.polisher: Polisher | None = None

    @cached_property
    def genomes(self) -> ShopGenomes:
        return ShopGenomes(self.instance)

    @property
    def bound(self) -> float:
        return self.instance.lower_bound_ticks

    def completed(self, settings: Settings) -> Settings:
        by_machine = settings.ranking == "load" or settings.tabu_scope == "factor"
        if settings.factor_kind != "machines" and (by_machine or not settings.in_context):
            raise InputError(
                f"factors={settings.factors} needs the published FEA (fea, ccga or osi), without "
                "ranking by load or confining tabu search to machines"
            )
        if settings.offers == "auto" and settings.in_context:
            settings = replace(settings, offers="factor")
        return effort.with_tabu_effort(self.instance, settings)

    def toy(self, settings: Settings) -> Instance:
        """Square and rigid, so that no start meets its bound and skips a kernel."""
        side = math.isqrt(effort.LARGE_SHOP) + 1 if effort.polishes(self.instance, settings) else 6
        return generate(side, side, flexibility=1)

    def evaluator(self, goes_on: object, workers: int, scheduler: str | None) -> None:
        return None

    def doubt(self, solution: Schedule, first_cost: float) -> str:
        return ""

    def factors(self, settings: Settings) -> Flags:
        return factoring.owned_parts(self.instance, settings)

    def holdings(self, genes: Indices, owns: Flags, settings: Settings) -> Flags:
        return factoring.holdings(self.instance, genes, owns, settings)

    def tidy(self, genes: Indices, settings: Settings) -> None:
        if settings.factors == "time":
            factoring.order_by_start(self.instance, genes)

    def workspaces(self, settings: Settings, workers: int) -> list[Workspace]:
        if effort.polishes(self.instance, settings):
            self.polisher = Polisher(self.instance, self._breeder.searches, settings.seed)
        return [ShopWorkspace.of(self.instance, settings.factors == "time") for _ in range(workers)]

    def population(self, individuals: int, *, terms: bool) -> Schedules:
        return Schedules.empty(self.instance, individuals, loads=terms)

    def own_breeding(self, world: State, afresh: bool) -> tuple[Task, float] | None:
        settings = world.settings
        own = settings.starts != "random" if afresh else settings.crossover == "relink"
        return self._breeder.task(world, afresh) if own or settings.uses_tabu else None

    def own_crossover(self, world: State) -> Task | None:
        return self._breeder.relinking(world) if world.settings.crossover == "relink" else None

    def polish_seconds(self, settings: Settings, breeding_seconds: float) -> float:
        wanted = effort.polish_shares(self.instance) * breeding_seconds
        return min(wanted, effort.LONGEST_TURN_SECONDS) * effort.polishes(self.instance, settings)

    def polish(self, world: State) -> None:
        if self.polisher:
            self.polisher.take_turn(world)

    def contest(self, settings: Settings, workers: int, *, watched: bool = False) -> Contest:
        if settings.competition == "sequences":
            return Sequences(self.instance)
        return Assembly(self.instance, workers, keep_offers=watched)

    def stop_threshold(self, first_cost: float) -> float:
        return PAPERS_THRESHOLD * 10**self.instance.decimals

    def elements(self, genes: Indices) -> Integers:
        return self.instance.option_operation[genes]

    def choices(self, genes: Indices) -> Indices:
        return np.sort(genes)  # options are numbered in operation order

    @property
    def groups(self) -> Integers:
        return self.instance.operation_job

    def terms(self, genes: Indices) -> Integers:
        shop = self.instance
        loads = np.zeros((len(genes), shop.machines), np.int64)
        cells = (np.arange(len(genes))[:, None], shop.option_machine[genes])
        np.add.at(loads, cells, shop.option_ticks[genes])
        return loads

    def solution(self, genes: Indices, cost: float | None = None) -> Schedule:
        return schedule_of(self.instance, genes)

    def genes_of(self, solution: Schedule) -> Indices:
        return genes_of(solution)

    def faults(self, solution: Schedule) -> list[str]:
        return faults(solution)
