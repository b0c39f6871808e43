"""Everything that decides a run, each declared once. Every control is derived from here."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.search.engine.compiled.types import Flags
from imfea.search.methods.migration.topology import Matrix
from imfea.search.settings import methods, needs, staging
from imfea.search.settings.budgets import Budget, earlier_budgets
from imfea.search.settings.changes import (
    Changes,
    PerIsland,
    changes_of,
    per_island_of,
)
from imfea.search.settings.factor_lists import FactorLists, factor_lists, require_one_each
from imfea.search.settings.methods import (
    LatticeMethod,
    Method,
    MigrantsMethod,
    OptimiserMethod,
    RateMethod,
    TopologyMethod,
)
from imfea.search.settings.needs import Stage, of_settings
from imfea.search.settings.setting import Setting, declare
from imfea.usercode.calling import Caller


class IslandReport(NamedTuple):
    """What a rate rule knows of one island. The objective is in the instance's own unit."""

    island: int
    generation: int
    rate: float
    size: int
    best: float
    mean: float
    previous_best: float
    previous_mean: float
    overall_mean: float
    diversity: float = math.nan  # from 0 to 1


RateRule = Callable[[IslandReport], float]
Function = methods.Function

# Effort must not depend on the number of workers, so it is planned for this many.
PLANNED_WORKERS = 2
BUDGETS = ("generations", "evaluations", "time_limit", "patience", "parallel_time")
MODEL = ("cores", "latency")  # of parallel time; they never change the search
STOP_RULES = (*BUDGETS, "paper_stop", "stop_at_bound", "wait_for_feasible", "target")

MAIN, MIGRATION, FACTORS, SWARM, BREEDING, TABU, PARALLEL, STOPPING, APART = GROUPS = (
    "Main",
    "Migration",
    "Factors",
    "Swarm",
    "Breeding and seed",
    "Tabu search (ours)",
    "Parallel time (a model)",
    "More stop rules",
    "Take the algorithm apart",
)


@dataclass(frozen=True)
class Settings:
    """Everything that decides a run. `help(imfea.solve)` says what each setting means."""

    # New settings go at the end, as programs may pass these by position.
    islands: int = declare(
        6,
        "Islands",
        "How many separate populations evolve side by side.",
        MAIN,
        limits=(1, limits.ISLANDS),
        slider=(1, 16, 1),
        sweep=(1, 2, 4, 6, 8, 12),
    )
    population: int = declare(
        20,
        "Population per island",
        "How many {solution}s each island starts with. One population gets them all.",
        MAIN,
        limits=(1, limits.INDIVIDUALS),
        slider=(1, 200, 1),
        sweep=(5, 10, 20, 40),
    )
    pooled: bool = declare(
        False,
        "One pooled population",
        "Put islands × population on a single island, as the GA does.",
        APART,
        needs=(of_settings(lambda settings: settings.islands > 1, "there is only one island"),),
    )
    seed: int = declare(
        1, "Seed", "The same seed and settings give the same run.", BREEDING, limits=(0, 2**63 - 1)
    )

    ranking: str | Function = declare(
        "makespan",
        "Islands rank by",
        "The {objective}, or the {term}s of the island's own {part}s (the paper's IM-FEA).",
        APART,
        methods=methods.RANKINGS,
        own=methods.OWN["ranking"],
        aliases={"fitness": "makespan", "terms": "load"},
        needs=(needs.PARTIAL_SCORES,),
        mid_run=True,
    )
    crossover: str | Function = declare(
        "pox",
        "Crossover",
        "How a child is made from two parents.",
        TABU,
        methods=methods.CROSSOVERS,
        own=methods.OWN["crossover"],
        off="crossover_rate=0",
        only="shop",
        picks_kernels=True,
        needs=(needs.for_breeding("crossover"),),
        mid_run=True,
    )
    crossover_rate: float = declare(
        0.9,
        "Crossover rate",
        "The chance that a child has two parents rather than one.",
        BREEDING,
        limits=(0.0, 1),
        slider=(0.0, 1.0, 0.05),
        sweep=(0.0, 0.3, 0.6, 0.9),
        needs=(needs.for_breeding("crossover_rate"),),
        mid_run=True,
        spread=(0.0, 0.2, 0.4, 0.6, 0.8, 1.0),
    )
    mutation_rate: float = declare(
        2.0,
        "Mutation rate",
        "The mean number of changes of each kind made to a child.",
        BREEDING,
        limits=(0.0, 50),
        slider=(0.0, 10.0, 0.1),
        sweep=(0.2, 0.5, 1.0, 2.0, 4.0),
        needs=(needs.for_breeding("mutation_rate"), needs.STANDARD_MUTATION),
        mid_run=True,
        spread=(0.1, 0.3, 1.0, 3.0, 8.0, 20.0),
    )

    compete: bool = declare(
        False,
        "Compete and share",
        "Build one global {solution} from all islands, and give it to each.",
        APART,
        needs=(needs.CAN_COMPETE, needs.FREE_TO_COMPETE),
        picks_kernels=True,
    )
    entrants: str = declare(
        "all",
        "Who competes",
        "Every individual (our default reading), or only each island's champion.",
        FACTORS,
        choices={"all": "Everyone", "champions": "Champions only"},
        needs=(
            needs.COMPETING,
            needs.ASSEMBLING,
            needs.BUILT_IN_COMPETITION,
            needs.COMPETITION_IS_DUE,
            needs.islands_of_at_least(2),
        ),
        mid_run=True,
    )
    overlap: int = declare(
        1,
        "Overlap",
        "How many {part}s each island takes on beyond its own share. The next islands have them "
        "too.",
        FACTORS,
        limits=(0, limits.MACHINES),
        slider=(0, 10, 1),
        sweep=(0, 1, 2, 3),
        needs=(needs.SEVERAL, needs.USES_FACTORS, needs.MADE_FACTORS),
    )

    topology: str | Matrix | Function = declare(
        "full",
        "Topology",
        "Which islands can exchange migrants.",
        MAIN,
        methods=methods.TOPOLOGIES,
        own=methods.OWN["topology"],
        off="topology='none'",
        aliases=dict.fromkeys(("fully-connected", "fully_connected", "complete"), "full"),
        sweep=("full", "ring", "hypercube", "torus", "star", "none"),
        needs=(needs.SEVERAL, needs.NOT_ALONE, needs.CAN_MOVE, needs.MIGRATION_IS_FELT),
        picks_kernels=True,
        mid_run=True,
    )
    migrants: str | Function = declare(
        "random",
        "Migrants",
        "Random individuals move (the paper); or the best, or random ones, are copied.",
        MIGRATION,
        methods=methods.MIGRANTS,
        own=methods.OWN["migrants"],
        needs=(needs.SEVERAL, needs.LINKED, needs.NOT_ALONE, needs.MIGRATION_IS_FELT),
        picks_kernels=True,
        mid_run=True,
    )
    migration_rate: float = declare(
        0.1,
        "Migration rate",
        "About what share of the {solution}s go to a neighbouring island in one migration.",
        MAIN,
        limits=(0.0, 1),
        slider=(0.01, 0.99, 0.01),
        sweep=(0.01, 0.05, 0.1, 0.25, 0.5),
        needs=(*needs.MIGRATING, needs.BY_RATE),
        mid_run=True,
    )
    migration_interval: int = declare(
        1,
        "Migration interval",
        "Migrate once in this many generations.",
        MAIN,
        limits=(1, 10**9),
        stops=(1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 400, 800, 1600),
        sweep=(1, 5, 20, 100, 400, 1600),
        needs=needs.all_but(needs.MIGRATION_IS_DUE, needs.MIGRATING),
        mid_run=True,
    )
    rate_rule: str | RateRule = declare(
        "static",
        "Rates",
        "Fixed; rising on islands that do better than average; or rising on each link whose "
        "receiver improves its natives and that sender's immigrants.",
        APART,
        methods=methods.RATE_RULES,
        own=methods.OWN["rate_rule"],
        needs=(needs.BY_RATE, *needs.MIGRATING),
        strict=True,
        mid_run=True,
    )

    tabu_depth: int | str = declare(
        0,
        "Tabu search depth",
        "Local search moves spent on each child (ours); 0 switches it off.",
        TABU,
        limits=(0, 10**9),
        named={0: "Off", "auto": "Automatic"},
        stops=(0, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000),
        sweep=(0, 100, 1000),
        only="shop",
        needs=(needs.for_breeding("tabu_depth"),),
        strict=True,
        spread=(0, 20, 50, 100, 200, 500),
    )
    deep_every: int = declare(
        1,
        "Full depth every",
        "Search to full depth once in this many generations, and briefly in between.",
        TABU,
        limits=(1, 10**6),
        slider=(1, 50, 1),
        sweep=(1, 4, 16),
        needs=(
            of_settings(
                lambda settings: settings.uses_tabu or settings.reads("crossover", "deep_every"),
                needs.TABU.otherwise,
            ),
        ),
        only="shop",
    )
    tabu_scope: str = declare(
        "all",
        "Tabu search moves",
        "Operations on any machine, or only on the island's own.",
        TABU,
        choices={"all": "On any machine", "factor": "On its own machines"},
        needs=(needs.TABU, needs.SEVERAL),
        only="shop",
    )
    starts: str = declare(
        "random",
        "Starting schedules",
        "Random (the paper); built with an eye on machine loads (ours); or with a few also "
        "refined by "
        "dispatching rules and gap filling (ours).",
        TABU,
        choices={"random": "Random", "load-aware": "Load-aware", "dispatched": "Dispatched"},
        only="shop",
        picks_kernels=True,
    )
    spacing: float = declare(
        0.0,
        "Spacing",
        "How different from each other survivors must be at first (ours); 0 is off.",
        BREEDING,
        limits=(0.0, 1),
        slider=(0.0, 1.0, 0.05),
        sweep=(0.0, 0.3, 0.8),
        needs=(needs.islands_of_at_least(3), needs.RANKS_ARE_READ),
        mid_run=True,
    )
    restart_after: int = declare(
        0,
        "Restart after",
        "Draw children afresh after this many stale generations (ours); 0 is never.",
        BREEDING,
        limits=(0, 10**9),
        slider=(0, 500, 10),
        sweep=(0, 20, 100),
        mid_run=True,
    )

    generations: int | None = declare(
        None,
        "Generations",
        "Stop after this many rounds of breeding.",
        MAIN,
        limits=(0, 10**12),
        slider=(10, 2000, 10),
    )
    evaluations: int | None = declare(
        None,
        "Evaluations",
        "Stop once this many {solution}s have been evaluated.",
        STOPPING,
        limits=(1, 10**15),
        step=1000,
    )
    time_limit: float | None = declare(
        None,
        "Time limit (s)",
        "Stop after this many seconds.",
        STOPPING,
        limits=(0.0, 10**7),
        step=1.0,
    )
    patience: int | None = declare(
        None,
        "Generations without improvement",
        "Stop when the best has not improved for this long.",
        STOPPING,
        limits=(1, 10**12),
        step=10,
    )
    paper_stop: bool = declare(
        False,
        "The paper's stop rule",
        "Stop when the best has hardly changed over 15 generations.",
        STOPPING,
    )
    stop_at_bound: bool = declare(
        False,
        "Stop at the lower bound",
        "Stop as soon as the {solution} is provably optimal.",
        STOPPING,
    )

    tournament: int = declare(
        0,
        "Tournament size",
        "Each parent is the best of this many drawn from the island; at 0 the better half breeds. "
        "A cell draws its mate from its neighbourhood instead, and 0 then means 2.",
        BREEDING,
        limits=(0, 1000),
        named={0: "The better half"},
        slider=(0, 20, 1),
        sweep=(0, 1, 2, 4, 8),
        needs=(needs.for_breeding("tournament"),),
        mid_run=True,
        spread=(1, 2, 3, 5, 8, 16),
    )

    competition: str | Function = declare(
        "assemble",
        "How they compete",
        "Reesman's assembly; whole machine sequences, which may conflict; or the published FEA's "
        "offers, kept only if they help.",
        APART,
        methods=methods.COMPETITIONS,
        own=methods.OWN["competition"],
        function_mid_run=True,
        choice_only={"sequences": "shop"},
        needs=(needs.COMPETING,),
        picks_kernels=True,
    )
    compete_every: int = declare(
        1,
        "Compete every",
        "Compete and share once in this many generations.",
        FACTORS,
        limits=(1, 10**9),
        slider=(1, 100, 1),
        sweep=(1, 2, 5, 10, 20),
        needs=(needs.COMPETING,),
        mid_run=True,
    )
    offers: str = declare(
        "auto",
        "What is offered",
        "One {element} at a time, or a whole factor. Automatic: the first on landscapes, the "
        "second on shops.",
        FACTORS,
        choices={"auto": "Automatic", "variable": "One {element}", "factor": "A whole factor"},
        needs=(needs.IN_CONTEXT, needs.COMPETITION_IS_DUE),
    )
    factors: str | FactorLists = declare(
        "machines",
        "Factors are",
        "An island varies the operations on its machines, of its jobs, or in its stretch of time.",
        MAIN,
        choices={"machines": "Machines", "jobs": "Jobs", "time": "Stretches of time"},
        sweep=("machines", "jobs", "time"),
        needs=(needs.CHOICE_OF_FACTORS, needs.FACTORS_CAN_DIFFER),
        strict=True,
        only="shop",
        picks_kernels=True,
    )
    wait_for_feasible: bool = declare(
        False,
        "Wait for a feasible global solution",
        "The paper's stop rule fires only in a generation whose global solution needed no repair.",
        STOPPING,
        needs=(
            needs.COMPETING,
            of_settings(lambda settings: settings.paper_stop, "the paper's stop rule is off"),
            of_settings(
                lambda settings: settings.competition == "sequences",
                "every global solution is feasible",
            ),
        ),
        only="shop",
    )

    optimiser: str | Function = declare(
        "genetic",
        "Each island runs",
        "A genetic algorithm, a particle swarm, or a GA in which only neighbours mate.",
        APART,
        methods=methods.OPTIMISERS,
        own=methods.OWN["optimiser"],
        picks_kernels=True,
        spread=("genetic", "swarm"),
    )
    inertia: float = declare(
        0.7298,
        "Inertia",
        "How much of its velocity a particle keeps.",
        SWARM,
        limits=(0.0, 2),
        slider=(0.0, 1.2, 0.01),
        sweep=(0.2, 0.4, 0.6, 0.73, 0.9),
        needs=(needs.for_swarms("inertia"),),
        mid_run=True,
    )
    own_pull: float = declare(
        1.49618,
        "Pull to its own best",
        "How strongly a particle is drawn to the best place that it has seen.",
        SWARM,
        limits=(0.0, 10),
        slider=(0.0, 4.0, 0.05),
        sweep=(0.0, 0.75, 1.5, 2.25),
        needs=(needs.for_swarms("own_pull"),),
        mid_run=True,
    )
    swarm_pull: float = declare(
        1.49618,
        "Pull to the swarm's best",
        "How strongly a particle is drawn to the best place that its island has seen.",
        SWARM,
        limits=(0.0, 10),
        slider=(0.0, 4.0, 0.05),
        sweep=(0.0, 0.75, 1.5, 2.25),
        needs=(needs.for_swarms("swarm_pull"),),
        mid_run=True,
    )

    windows: bool = declare(
        False,
        "Time windows",
        "On shops of 700 operations or more, also search the best schedule one window of time at a "
        "time (ours).",
        TABU,
        needs=(
            needs.TABU,
            of_settings(
                lambda settings: settings.searches_freely, "factors confine the tabu search"
            ),
        ),
        only="shop",
        picks_kernels=True,
    )

    replaces: str | Function = declare(
        "worst",
        "Copies replace",
        "Whose places the copied migrants take.",
        MIGRATION,
        methods=methods.REPLACEMENTS,
        own=methods.OWN["replaces"],
        needs=(*needs.MIGRATING, needs.COPYING),
        mid_run=True,
    )
    per_island: PerIsland = declare(
        PerIsland(),
        "Islands differ in",
        "A value for each island, as in mutation_rate=0.1,1,8 or optimiser=genetic,swarm.",
        MIGRATION,
        needs=(needs.SEVERAL,),
        parse=per_island_of,
    )
    at: Changes = declare(
        Changes(),
        "Changes",
        "What changes after a generation, as in 100:topology=ring, 50:cut=1-2 or 80:restart=3,4.",
        APART,
        parse=changes_of,
    )
    target: float | None = declare(
        None,
        "Target",
        "Stop as soon as the best {objective} is at or below this.",
        STOPPING,
        limits=(-sys.float_info.max, sys.float_info.max),
        step=1.0,
    )
    cores: int = declare(
        16,
        "Cores",
        "How many cores the model of parallel time assumes. It never changes the search.",
        PARALLEL,
        limits=(1, 4096),
        stops=(1, 2, 3, 4, 6, 8, 12, 16, 32, 64),
        sweep=(1, 2, 4, 8, 16),
        needs=(needs.COUNTED,),
    )
    latency: float = declare(
        50.0,
        "Latency",
        "What one exchange between cores costs in that model, in evaluations.",
        PARALLEL,
        limits=(0.0, 10**9),
        stops=(0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000),
        sweep=(0, 10, 50, 500),
        needs=(needs.COUNTED,),
    )
    parallel_time: float | None = declare(
        None,
        "Parallel time",
        "Stop once the model's time on those cores reaches this many evaluations.",
        PARALLEL,
        limits=(1.0, 10**15),
        step=1000.0,
        needs=(needs.COUNTED,),
        strict=True,
    )
    mutation: str | Function = declare(
        "standard",
        "Mutation",
        "How a child is changed after crossover.",
        BREEDING,
        methods=methods.MUTATIONS,
        own=methods.OWN["mutation"],
        off="mutation_rate=0",
        needs=(needs.for_breeding("mutation"),),
        picks_kernels=True,
        mid_run=True,
        differs=True,
    )
    migrant_count: int | str = declare(
        "rate",
        "Number of migrants",
        "How many {solution}s migrate for each island, in place of the rate; at most half of it.",
        MIGRATION,
        limits=(1, limits.INDIVIDUALS),
        named={"rate": "By the rate"},
        stops=(1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 50),
        sweep=(1, 2, 4, 8),
        needs=(needs.STEADY_RATES, *needs.MIGRATING),
        picks_kernels=True,
        strict=True,
        mid_run=True,
    )
    lattice: str = declare(
        "grid",
        "Cells lie on",
        "Who is whose neighbour in the cellular model. A grid is as square as it can be.",
        MAIN,
        methods=methods.LATTICES,
        needs=(needs.CELLS,),
    )
    paced: str = declare(
        "",
        "Earlier budgets",
        "Keeps a run's past when its budget changes: with 200:generations=200, spacing and the "
        "starts follow that budget up to generation 200. Explore sets it.",
        APART,
        needs=(of_settings(lambda settings: settings.paced, "the run has had only one budget"),),
        parse=earlier_budgets,
    )
    share: str | Function = declare(
        "standard",
        "Share",
        "What each island does with the global {solution}.",
        FACTORS,
        methods=methods.SHARES,
        own=methods.OWN["share"],
        needs=(needs.COMPETING, needs.COMPETITION_IS_DUE),
        picks_kernels=True,
        mid_run=True,
    )

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            if (value := getattr(self, name)) is not setting.default:
                object.__setattr__(self, name, self.checked(name, value))
        if self.has_own_exchange:
            object.__setattr__(self, "compete", True)
        if self.per_island:
            for name, value in staging.checked_per_island(self, SETTINGS).items():
                object.__setattr__(self, name, value)
        if isinstance(self.factors, tuple):
            require_one_each(self.factors, self.island_count)
        if not 0 < self.migration_rate < 1:
            raise InputError(
                f"migration_rate must be strictly between 0 and 1, not {self.migration_rate:g}; "
                "for no migration choose the topology 'none'"
            )
        if self.uses_tabu and not self.reads("optimiser", "tabu_depth"):
            raise InputError("tabu_depth improves children, and no island breeds any; set it to 0")
        if self.fixed_count and self.method("rate_rule").adapts:
            raise InputError(
                "rate_rule changes the migration rates, and migrant_count takes their place; "
                "give rate_rule='static' or migrant_count='rate'"
            )
        if self.time_limit == 0:
            raise InputError("time_limit must be more than 0 seconds")
        limits.require_within(
            self.individuals, limits.INDIVIDUALS, "individuals (islands × population)"
        )
        if self.at:
            object.__setattr__(self, "at", staging.checked_changes(self, SETTINGS))
            _ = self._later_stages  # each checks itself

    @cached_property
    def _later_stages(self) -> dict[int, Settings]:
        return staging.later_stages(self, SETTINGS)

    @property
    def stages(self) -> list[Settings]:
        """All that are in force at some time."""
        return [self, *self._later_stages.values()]

    @cached_property
    def reached(self) -> list[Stage]:
        """The stages that the run is long enough for."""
        return needs.stages_of(self)

    def after(self, generation: int) -> Settings:
        """Those in force once that generation is over."""
        return [self, *(one for at, one in self._later_stages.items() if at <= generation)][-1]

    @cached_property
    def _earlier_budgets(self) -> Changes:
        return changes_of(self.paced)

    def budget_in(self, generation: int) -> Budget:
        """The one that the search plans by. It is the stop rules', unless `paced` says another."""
        for until, budget in self._earlier_budgets.items():
            if generation <= until:
                return Budget(**budget)
        return Budget(self.generations, self.evaluations, self.time_limit)

    def links_after(self, generation: int) -> Flags:
        """From × to. Giving a topology undoes every earlier cut and link."""
        return staging.links_after(self, generation)

    def adds_changes_to(self, other: Settings) -> bool:
        """Whether these are the other's, with more in `at`."""
        keeps_theirs = all(
            entry.items() <= self.at.get(generation, {}).items()
            for generation, entry in other.at.items()
        )
        return self.at != other.at and keeps_theirs and replace(self, at=other.at) == other

    def by_island(self, name: str) -> tuple:
        return self.per_island.get(name) or (getattr(self, name),) * self.island_count

    @overload
    def method(self, name: Literal["optimiser"]) -> OptimiserMethod: ...
    @overload
    def method(self, name: Literal["migrants"]) -> MigrantsMethod: ...
    @overload
    def method(self, name: Literal["rate_rule"]) -> RateMethod: ...
    @overload
    def method(self, name: Literal["topology"]) -> TopologyMethod: ...
    @overload
    def method(self, name: Literal["lattice"]) -> LatticeMethod: ...
    @overload
    def method(self, name: str) -> Method: ...
    def method(self, name: str) -> Method:
        """What that setting's value says of itself. See `methods` where islands can differ."""
        return SETTINGS[name].method(getattr(self, name))

    @overload
    def methods(self, name: Literal["optimiser"]) -> Sequence[OptimiserMethod]: ...
    @overload
    def methods(self, name: str) -> Sequence[Method]: ...
    def methods(self, name: str) -> Sequence[Method]:
        """Each one that some island uses, once."""
        values = self.per_island.get(name) or (getattr(self, name),)
        return [SETTINGS[name].method(value) for value in dict.fromkeys(values)]

    @overload
    def methods_by_island(self, name: Literal["optimiser"]) -> Sequence[OptimiserMethod]: ...
    @overload
    def methods_by_island(self, name: str) -> Sequence[Method]: ...
    def methods_by_island(self, name: str) -> Sequence[Method]:
        return list(map(SETTINGS[name].method, self.by_island(name)))

    def variants(self, name: str) -> list[str]:
        """By island: the name under which the registry has the code of its method."""
        values = self.by_island(name)
        return [methods.OWN_FUNCTION if callable(value) else value for value in values]

    def variant(self, name: str) -> str:
        return self.variants(name)[0]

    def caller(self, name: str, returns: str = "") -> Caller | None:
        return SETTINGS[name].caller(name, getattr(self, name), returns)

    def callers_by_island(self, name: str, returns: str = "") -> list[Caller | None]:
        return [SETTINGS[name].caller(name, value, returns) for value in self.by_island(name)]

    @cached_property
    def functions(self) -> list[tuple[str, Function]]:
        """The user's own, on any island and at any time, each with its setting."""
        found = (
            (name, value)
            for name in methods.OWN
            for stage in self.stages
            for value in stage.by_island(name)
            if callable(value)
        )
        return list(dict.fromkeys(found))

    def reads(self, name: str, other: str) -> bool:
        """Whether some island's method for `name` reads the other setting."""
        return any(other in method.reads for method in self.methods(name))

    def checked(self, name: str, value: Any) -> Any:
        if name == "topology" and not (isinstance(value, str | None) or callable(value)):
            return _matrix(value, self.islands)
        if name == "factors" and not isinstance(value, str):
            return factor_lists(value)
        return SETTINGS[name].checked(name, value)

    @property
    def individuals(self) -> int:
        return self.islands * self.population

    @property
    def island_count(self) -> int:
        """The GA pools everyone on one island."""
        return 1 if self.pooled else self.islands

    @cached_property
    def uses_tabu(self) -> bool:
        return any(self.per_island.get("tabu_depth", (self.tabu_depth,)))

    @property
    def uncounted_work(self) -> str:
        """What this search does besides evaluations, if that is most of its work."""
        if self.uses_tabu:
            return "tabu search"
        return "the refining of dispatched starts" if self.starts == "dispatched" else ""

    @property
    def copies_migrants(self) -> bool:
        return self.method("migrants").copies

    @property
    def fixed_count(self) -> int:
        """Of migrants; 0 where the rate decides."""
        return 0 if isinstance(self.migrant_count, str) else self.migrant_count

    @property
    def first_rate(self) -> float:
        """Every island's rate before any rule changes it, or what the count comes to."""
        return min(self.fixed_count / self.population, 0.5) or self.migration_rate

    @property
    def has_cells(self) -> bool:
        """Whether every island's individuals have places."""
        return all(method.has_cells for method in self.methods("optimiser"))

    @property
    def has_changing_links(self) -> bool:
        return any(stage.method("topology").changes for stage in self.stages)

    @property
    def lists_factors(self) -> bool:
        return isinstance(self.factors, tuple)

    @property
    def factor_kind(self) -> str:
        """What a shop's factors are made of."""
        return self.factors if isinstance(self.factors, str) else "machines"

    @property
    def searches_freely(self) -> bool:
        """Whether there is a tabu search that no factor confines."""
        return self.uses_tabu and self.tabu_scope == "all" and not self.in_context

    @property
    def works_on_own_parts(self) -> bool:
        """Whether an island's ranking or tabu search can be confined to its factor."""
        return self.ranking != "makespan" or (self.uses_tabu and self.tabu_scope == "factor")

    @property
    def ever_competes(self) -> bool:
        """A function in `at` can turn `compete` on in mid-run."""
        return any(stage.compete for stage in self.stages)

    @property
    def has_own_exchange(self) -> bool:
        """Whether a user's function competes or shares."""
        return callable(self.competition) or callable(self.share)

    @property
    def uses_factors(self) -> bool:
        return self.compete or self.works_on_own_parts

    @property
    def reads_terms(self) -> bool:
        return any(
            one.ranking == "load" or (one.compete and one.competition in ("assemble", "sequences"))
            for one in self.stages
        )

    @property
    def in_context(self) -> bool:
        """As in the published FEA: all but an island's factor comes from the global solution."""
        return self.compete and self.competition == "offers"

    @property
    def has_stop_rule(self) -> bool:
        return self.paper_stop or any(getattr(self, name) is not None for name in BUDGETS)

    @property
    def ends_without_evaluations(self) -> bool:
        return bool(self.paper_stop or self.generations or self.patience or self.time_limit)

    @property
    def is_timed(self) -> bool:
        """Whether the clock may end it, so that it cannot be repeated exactly."""
        return bool(self.time_limit or (self.uses_tabu and not self.has_stop_rule))

    def foreign_to(self, kind: str) -> list[str]:
        """The settings that were changed, but need another kind of problem."""
        return [
            name
            for name in _OF_ONE_KIND
            if not all(SETTINGS[name].allows(value, kind) for value in self.values_of(name))
        ]

    def values_of(self, name: str) -> set[Any]:
        """On any island, at any time."""
        return {value for stage in self.stages for value in stage.by_island(name)}

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in NAMES}


SETTINGS: dict[str, Setting] = {field.name: field.metadata["setting"] for field in fields(Settings)}
NAMES = tuple(SETTINGS)
_OF_ONE_KIND = [name for name, one in SETTINGS.items() if one.only or one.choice_only]


def refuse_none(given: Mapping[str, Any]) -> None:
    """Elsewhere, None stands for the algorithm's own value."""
    for name in given.keys() & SETTINGS.keys():
        SETTINGS[name].refuse_none(name, given[name])


def _matrix(value: Any, islands: int) -> Matrix:
    problem = (
        f"topology must be a name or a {islands} × {islands} matrix (islands={islands}) of 0 and 1"
    )
    try:
        matrix = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(problem) from None
    if matrix.shape != (islands, islands) or not np.isin(matrix, (0, 1)).all():
        raise InputError(problem)
    return tuple(map(tuple, matrix.astype(bool).tolist()))
