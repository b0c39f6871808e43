"""A landscape as the engine's problem."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from imfea.base.errors import InputError, InputWarning, KernelsCannot
from imfea.problems.landscape.behaviour import alike, watched_call
from imfea.problems.landscape.landscape import THRESHOLD_SHARE, Landscape
from imfea.problems.landscape.names import named
from imfea.problems.landscape.point import Point
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.compiled.worker_pool import EXPENSIVE_ITEM_SECONDS
from imfea.search.engine.operators import Workspace
from imfea.search.engine.population import Population, blank_columns
from imfea.search.engine.state import State
from imfea.search.landscapes.assembly import LowestTerms
from imfea.search.landscapes.batch_evaluator import EXPENSIVE_CALL_SECONDS, BatchEvaluator
from imfea.search.landscapes.compiling import Compiled, compiled
from imfea.search.landscapes.evaluation import Terrain
from imfea.search.landscapes.genomes import LandscapeGenomes
from imfea.search.landscapes.pools import Cluster, Pool, Processes
from imfea.search.landscapes.workspace import LandscapeWorkspace
from imfea.search.methods.factors.circle import factors_of
from imfea.search.methods.factors.contest import Contest
from imfea.search.settings.declared import Settings

MOST_PORTRAYED = 200
_ALTERS = (
    "{name} changes x in place, and the run's solution is the point before that change. If the "
    "change is a repair, make it to the solution too; otherwise let the function work on x.copy()"
)


class LandscapeProblem:
    move_seconds, default_algorithm = 0.0, "im-static"

    def __init__(self, landscape: Landscape) -> None:
        self.landscape, self.genomes = landscape, LandscapeGenomes(landscape)
        self.keys = landscape.size
        self.portrayed = min(landscape.size, MOST_PORTRAYED)
        per_variable = 4e-9 if landscape.bits else 1.5e-8 + 1e-9 * landscape.coupling
        self.child_seconds = 2e-7 + per_variable * landscape.size
        self._compiled: Compiled | None = None
        self._evaluator: BatchEvaluator | None = None
        self._in_kernels = landscape.function is None

    @property
    def bound(self) -> float:
        return -math.inf if self.landscape.lower_bound is None else self.landscape.lower_bound

    def completed(self, settings: Settings) -> Settings:
        if settings.reads_terms and not self.landscape.has_terms:
            raise InputError(
                "Reesman's IM-FEA reads a term for each variable, "
                f"and {self.landscape.name} is a plain function, which has none; fea needs none"
            )
        return (
            replace(settings, offers="variable")
            if settings.offers == "auto" and settings.in_context
            else settings
        )

    def toy(self, settings: Settings) -> Landscape:
        return named("sphere-3")

    def factors(self, settings: Settings) -> Flags:
        return factors_of(self.landscape, settings, self.landscape.size)

    def holdings(self, genes: Floats, owns: Flags, settings: Settings) -> Flags:
        return owns

    def tidy(self, genes: Floats, settings: Settings) -> None:
        """A point has one form."""

    def workspaces(self, settings: Settings, workers: int) -> list[Workspace]:
        address = 0
        if self.landscape.function:
            workers, self._compiled = 1, compiled(self.landscape)
            if self._compiled and self._compiled.seconds < EXPENSIVE_CALL_SECONDS:
                address, self._in_kernels = self._compiled.address, True
                self.child_seconds += min(self._compiled.seconds, EXPENSIVE_ITEM_SECONDS) / 2
        terrain = Terrain.of(self.landscape, address)
        return [LandscapeWorkspace.of(terrain) for _ in range(workers)]

    def evaluator(
        self, goes_on: Callable[[int], bool], workers: int, scheduler: str | None
    ) -> BatchEvaluator | None:
        if self._in_kernels:
            return None
        name = self.landscape.name
        pool: Pool | None = None
        if scheduler or workers > 1:
            pool = Cluster(name, scheduler) if scheduler else Processes(name, workers)
        self._evaluator = BatchEvaluator(
            self.landscape, self._compiled or self.landscape, pool, goes_on
        )
        return self._evaluator

    def population(self, individuals: int, *, terms: bool) -> Population:
        size = self.landscape.size
        return blank_columns(individuals, size, size * terms, np.float64, np.float64)

    def own_breeding(self, world: State, afresh: bool) -> None:
        return None

    def own_crossover(self, world: State) -> None:
        return None

    def polish_seconds(self, settings: Settings, breeding_seconds: float) -> float:
        return 0.0

    def polish(self, world: State) -> None:
        """There is no local search here."""

    def contest(self, settings: Settings, workers: int, *, watched: bool = False) -> Contest:
        return LowestTerms(self.population(1, terms=True))

    def stop_threshold(self, first_cost: float) -> float:
        return THRESHOLD_SHARE * abs(first_cost) or 1e-12

    def elements(self, genes: Floats) -> Integers:
        return np.arange(len(genes))

    def choices(self, genes: Floats) -> Floats:
        return genes.copy()

    @property
    def groups(self) -> Integers:
        return np.arange(self.landscape.size) // self.landscape.block

    def terms(self, genes: Floats) -> Floats:
        return self.landscape.terms(genes)

    def solution(self, genes: Floats, cost: float | None = None) -> Point:
        values = self.landscape.as_values(genes)
        return Point(
            self.landscape, values, self.landscape.fitness(values) if cost is None else cost
        )

    def genes_of(self, solution: Point) -> Floats:
        return solution.values.astype(np.float64)

    def doubt(self, solution: Point, first_cost: float) -> str:
        landscape = self.landscape
        if landscape.function is None:
            return ""
        if self._compiled and self._compiled.differs_round(solution.values):
            self._compiled.discard()
            cause = f"{landscape.name} gives other values when compiled, as numbers may overflow"
            advice = "so the run is repeated in Python; compile=False saves that time"
            warnings.warn(f"{cause}, {advice}", InputWarning, stacklevel=2)
            raise KernelsCannot(f"{cause}; try again")
        again, alters = watched_call(landscape, solution.values)
        rounds_otherwise = bool(self._compiled) or landscape.vectorized
        if alike(again, solution.fitness, first_cost if rounds_otherwise else 0.0):
            return _ALTERS.format(name=landscape.name) if alters else ""
        hint = ", or differs compiled (try compile=False)" if self._compiled else ""
        if self._evaluator and self._evaluator.hired:
            hint += ", or differs in worker processes (try workers=1)"
        return (
            f"{landscape.name} gave {solution.fitness!r} at the run's answer, and gives {again!r} "
            f"there now: it is noisy or has changed{hint}, so the run's fitness may be its "
            "luckiest value, or a stale one"
        )

    def faults(self, solution: Point) -> list[str]:
        """A user's function may be expensive or noisy, so only a failure is looked into."""
        if self._compiled and math.isnan(solution.fitness):
            self.landscape.fitness(solution.values)  # raises what the function raises
            self._compiled.discard()
            raise KernelsCannot(f"{self.landscape.name} fails only when compiled; try again")
        if self.landscape.function:
            return []
        plain = self.landscape.fitness(solution.values)
        if math.isclose(plain, solution.fitness, rel_tol=1e-7, abs_tol=1e-7):
            return []
        return [f"{self.landscape.name} gives {plain} in Python, but {solution.fitness} compiled"]
