"""A copy of the engine's state after every phase of a run, for stepping through it."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.problems.kinds import AnyInstance, Solution
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers
from imfea.search.engine.population import Brood, Islands, Population
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.reproduction import reproduce
from imfea.search.loop import evolve
from imfea.search.methods.factors.contest import Contest
from imfea.search.methods.factors.context import Context
from imfea.search.methods.optimisers.swarm import Swarm, swarm_of
from imfea.search.methods.registry import attach_methods
from imfea.search.settings.changes import Changes, PerIsland
from imfea.search.settings.declared import Settings
from imfea.search.settings.manual import takes_settings
from imfea.search.settings.own_functions import without_idle_functions
from imfea.search.settings.presets import settings_for

MOST_GENERATIONS = 200


@dataclass(frozen=True, eq=False)
class Step:
    """The world just after one phase. The step before shows what the phase started from."""

    instance: AnyInstance
    settings: Settings
    generation: int
    phase: str
    population: Population
    islands: Islands
    brood: Brood  # only those made in this phase
    born_afresh: bool
    contest: Contest | None  # only after competing
    given_global: Integers
    arrived_as_copy_of: Integers
    migrants: Integers
    rates: Floats
    mean_cost: Floats
    best_genes: NDArray
    best_cost: float
    swarm: Swarm | None
    context: Context | None
    link_rates: Floats
    numbers: Integers  # per row: its individual's, in order of birth from 1
    links: Flags  # from × to

    @property
    def best(self) -> Solution:
        return problem_of(self.instance).solution(self.best_genes, self.best_cost)

    @property
    def global_solution(self) -> Solution:
        assert self.contest is not None
        held = self.contest.solution
        return problem_of(self.instance).solution(held.genes[0], held.cost[0].item())

    @property
    def has_scores(self) -> bool:
        """Whether islands rank by something other than the objective."""
        return self.settings.ranking != "makespan"

    def score_of(self, row: int) -> float:
        score = self.population.score.item(row)
        return score if callable(self.settings.ranking) else self.instance.value(score)

    @property
    def bred(self) -> Integers:
        """The places in the brood of those that have parents, and took a row."""
        breeds = np.array([one.breeds for one in self.settings.methods_by_island("optimiser")])
        homes = self.population.island[self.brood.child]
        took_a_row = _took_a_row(self.brood, self.population, self.generation)
        return np.flatnonzero(breeds[homes] & took_a_row & (not self.born_afresh))

    def name_of(self, row: int) -> str:
        return f"#{self.numbers[row]}"

    def members(self, island: int) -> Indices:
        """Best first."""
        return self.islands.ranking[self.islands.first[island] : self.islands.first[island + 1]]


def _took_a_row(brood: Brood, population: Population, generation: int) -> Flags:
    """An elitist child is turned away if it is worse than the row's holder."""
    return ~brood.elitist | (population.tiebreak[brood.child] == -generation)


def _newcomers(phase: str, world: Archipelago) -> NDArray:
    """The rows that got a new individual in this phase. A particle that moves stays itself."""
    born = world.brood.child[: world.born].astype(np.int64)
    if phase in ("found", "change", "optimise"):
        methods = world.settings.methods_by_island("optimiser")
        moves = np.array([method.moves_individuals for method in methods])
        made = Brood._make(column[: world.born] for column in world.brood)
        took_a_row = _took_a_row(made, world.population, world.generation)
        is_new = took_a_row & ~moves[world.population.island[born]]
        return born if world.born_afresh else born[is_new]
    if phase == "share":
        return np.concatenate([world.given_global[world.given_global >= 0], born])
    if phase == "migrate" and world.migrants.any():
        return np.flatnonzero(world.arrived_as_copy_of >= 0)
    return born[:0]


def before_mutation(before: Step, after: Step) -> tuple[NDArray, NDArray]:
    """The genes and costs of a phase's children as crossover left them, by making them again."""
    crossing = PerIsland(crossover_rate=after.settings.by_island("crossover_rate"))
    unmutated: dict[str, Any] = {
        "mutation": "standard",
        "mutation_rate": 0.0,
        "optimiser": "genetic",
        "tabu_depth": 0,
        "per_island": crossing,
        "at": Changes(),
    }
    settings = without_idle_functions(replace(after.settings, **unmutated))
    world = attach_methods(Archipelago(after.instance, settings))
    world.begin_brood(afresh=False)
    for name in Brood._fields:
        getattr(world.brood, name)[: len(after.brood.child)] = getattr(after.brood, name)
    world.brood.elitist.fill(False)  # in this world, no row has a holder to beat
    world.population.island[:] = before.population.island
    world.generation, world.parents, world.context = (
        after.generation,
        before.population.genes,
        before.context,
    )
    reproduce(world, len(after.brood.child))
    return world.population.genes[after.brood.child], world.population.cost[after.brood.child]


@takes_settings
def steps(
    instance: AnyInstance,
    algorithm: str = "imfea-dynamic",
    *,
    generations: int = 5,
    **settings: Any,
) -> list[Step]:
    """Watch the very run that `solve` makes with these arguments, for up to 200 generations.

    Returns a `Step` for each phase, with its `generation`, its `phase` (found, change, optimise,
    compete, share, migrate or adapt), the whole `population` after it, and the `best` so far.
    """
    chosen = settings_for(algorithm, generations=generations, **settings)
    if generations > MOST_GENERATIONS:
        raise InputError(f"generations is over the limit of {MOST_GENERATIONS} for stepping")
    per_step = instance.size * (chosen.individuals + len(instance.part_names))
    limits.require_within(5 * generations * per_step, limits.POPULATION_CELLS, "genes to keep")
    world = attach_methods(Archipelago(instance, chosen))
    world.watched = True
    seen, numbers = [], np.zeros(chosen.individuals, np.int64)

    def keep(phase: str, world: Archipelago) -> None:
        born = world.born if phase in ("found", "change", "optimise", "share") else 0
        newcomers = _newcomers(phase, world)
        numbers[newcomers] = numbers.max() + 1 + np.arange(len(newcomers))
        seen.append(
            Step(
                instance=instance,
                settings=world.settings,
                generation=world.generation,
                phase=phase,
                islands=deepcopy(world.ranked()),
                population=deepcopy(world.population),
                brood=Brood._make(np.array(column[:born]) for column in world.brood),
                born_afresh=world.born_afresh,
                contest=deepcopy(world.contest, {id(world.problem): world.problem})
                if phase == "compete"
                else None,
                given_global=world.given_global.copy(),
                arrived_as_copy_of=world.arrived_as_copy_of.copy(),
                migrants=world.migrants.copy(),
                rates=world.rates.copy(),
                mean_cost=world.mean_costs(),
                best_genes=world.best_genes,
                best_cost=world.best_cost,
                swarm=deepcopy(swarm_of(world)),
                context=world.context,
                link_rates=world.rate_rule.link_rates.copy(),
                numbers=numbers.copy(),
                links=world.links,
            )
        )

    evolve(world, keep)
    return seen
