"""What a user's function sees of an island."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.base.words import counted
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import generic_kernel
from imfea.search.engine.compiled.types import Floats, Indices, Integers
from imfea.search.engine.diversity import diversity
from imfea.search.engine.operators import Workspace, to_keys
from imfea.search.engine.population import Population


@generic_kernel
def write_keys(workspace: Workspace, genes: NDArray, keys: Floats) -> None:
    for row in range(len(genes)):
        to_keys(workspace, genes[row], keys[row])


class Island:
    """A copy of an island's individuals, best first. Changing it changes nothing in the run.

    `len(island)` is its size. Position 0 is its best individual. `fitness`, `objective`, `terms`,
    `genomes` and `keys` have an entry for each. It also has its `number`, the `generation`, its
    `diversity` and its `factor`.
    """

    number: int
    """The island's, from 1."""
    generation: int
    fitness: Floats
    """What the island ranks each individual by. Lower is better."""
    objective: NDArray
    """Each individual's true fitness, such as its makespan."""

    def __init__(
        self, world: Archipelago, island: int, individuals: Population, fitness: Floats
    ) -> None:
        self.number, self.generation, self.fitness = island + 1, world.generation, fitness
        self._value = world.instance.value
        self.objective = self._value(individuals.cost)
        self._genes, self._terms = individuals.genes, individuals.terms
        self._owns, self._factor_kind = world.islands.owns[island], world.settings.factor_kind
        self._problem, self._workspace = world.problem, world.workspaces[0]

    @cached_property
    def terms(self) -> NDArray:
        """A row for each individual: a shop's machine loads, or a landscape's terms."""
        return self._value(self._terms if self._terms.size else self._problem.terms(self._genes))

    @cached_property
    def factor(self) -> Integers:
        """The columns of `terms` that this island owns."""
        if self._factor_kind != "machines":
            raise InputError(f"with factors={self._factor_kind}, an island owns no machines")
        return np.flatnonzero(self._owns)

    @cached_property
    def genomes(self) -> Any:
        """A list of `Genome` on a shop. On a landscape, an array with a row for each individual."""
        return self._problem.genomes.read_all(self._genes)

    @cached_property
    def keys(self) -> Floats:
        """A row of numbers from 0 to 1 for each individual, on either kind of problem."""
        keys = np.empty((len(self), self._problem.keys))
        write_keys(self._workspace, self._genes, keys)
        return keys

    @cached_property
    def diversity(self) -> float:
        """From 0, when all are alike, to 1. It is the diversity of `run.island_history`."""
        return diversity(self._workspace, self._genes, np.arange(len(self), dtype=np.uint32))

    def __len__(self) -> int:
        return len(self._genes)

    def __repr__(self) -> str:
        size = counted(len(self), "individual")
        return f"<island {self.number} in generation {self.generation}: {size}>"


class Newcomers(Island):
    """The migrants that arrive on island `number`, as that island would rank them."""

    origins: Integers
    """The number of the island that each comes from."""


def ranked_rows(world: Archipelago, island: int) -> Indices:
    islands = world.ranked()
    rows = islands.ranking[islands.first[island] : islands.first[island + 1]]
    if world.settings.spacing:  # which moves some of the best down the ranking
        return rows[world.population.score[rows].argsort(kind="stable")]
    return rows


def view_of(world: Archipelago, island: int, rows: Indices) -> Island:
    individuals = world.population.part(rows)
    return Island(world, island, individuals, world.shown(individuals.score))


def every_island(world: Archipelago) -> list[Island]:
    return [
        view_of(world, island, ranked_rows(world, island)) for island in range(len(world.rates))
    ]


def scores_on(world: Archipelago, island: int, rows: NDArray) -> Floats:
    population = world.population
    if world.own_ranking:
        return world.own_ranking.scores_of_guests(world, island, population.part(rows))
    if world.islands.ranks_by_terms:
        return (population.terms[rows] * world.islands.owns[island]).sum(axis=1).astype(float)
    return population.cost[rows].astype(float)


def when(world: Archipelago, island: int | None = None) -> str:
    """For an error's message."""
    where = "" if island is None or len(world.rates) == 1 else f" on island {island + 1}"
    return f"in generation {world.generation}{where}"


def warm_views(world: Archipelago) -> None:
    """Compile what a view needs only when it is read."""
    view = view_of(world, 0, ranked_rows(world, 0))
    _ = view.genomes, view.keys, view.diversity
