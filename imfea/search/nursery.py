"""Makes the individuals of a brood, on as many workers as pays."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.crew import Task
from imfea.search.compiled.decorators import generic_kernel
from imfea.search.compiled.types import Integers, as_signed
from imfea.search.factors.context import Context, breed_in_context, regraft
from imfea.search.individual import conceive, store
from imfea.search.operators import Bench, draw, mutate
from imfea.search.optimisers.swarm import Swarm, flight
from imfea.search.population import Brood, Islands, Population


@generic_kernel
def _breed(
    bench: Bench,
    population: Population,
    islands: Islands,
    brood: Brood,
    parents: NDArray,
    begin: int,
    end: int,
    afresh: bool,
    rates: tuple[float, float],
    tiebreak: float,
) -> None:
    """The paper's operators, with no Python between children."""
    for index in range(begin, end):
        bench.stream[0] = brood.streams[index, 0]
        if afresh:
            draw(bench)
        else:
            conceive(bench, parents, brood, index, rates[0])
            mutate(bench, rates[1])
        row = as_signed(brood.child[index])
        alone = row == brood.mother[index] and islands.size[population.island[row]] == 1
        store(bench, population, islands, row, tiebreak, alone)


def _plain_breeding(world: Archipelago, afresh: bool) -> tuple[Task, float]:
    """Among equals the younger ranks higher, which lets a population drift across plateaus."""
    settings = world.settings
    arrays = (world.population, world.islands, world.brood, world.parents)
    how = (afresh, (settings.crossover_rate, settings.mutation_rate), float(-world.generation))

    def task(worker: int, begin: int, end: int) -> None:
        if world.context:
            breed_in_context(world.benches[worker], world.context, *arrays, begin, end, *how)
        else:
            _breed(world.benches[worker], *arrays, begin, end, *how)

    return task, world.problem.child_seconds


def raise_brood(world: Archipelago, count: int, *, afresh: bool) -> None:
    """Make the first `count` individuals of `world.brood`, from their parents or from nothing."""
    task, seconds = world.problem.own_breeding(world, afresh) or _plain_breeding(world, afresh)
    world.born, world.born_afresh = world.crew.run(task, count, seconds), afresh
    world.evaluations += world.born
    if afresh:
        world.replaced(world.brood.child[: world.born])


def fly(world: Archipelago, swarm: Swarm) -> None:
    """Move every particle. The islands must be ranked."""
    particles, seconds = len(swarm.position), 3 * world.problem.child_seconds
    world.born, world.born_afresh = world.crew.run(flight(world, swarm), particles, seconds), False
    world.evaluations += world.born


def put_in_context(world: Archipelago, rows: Integers | None = None) -> None:
    """Score some individuals amid the global solution; by default everyone, in its latest form."""
    assert world.contest is not None
    if rows is None:
        genes, rows = world.contest.solution.genes[0], np.arange(world.settings.individuals)
        holds = world.problem.holdings(genes, world.islands.owns, world.settings)
        world.context = Context.of(genes, holds)
    assert world.context is not None
    arrays, changed = (world.context, world.population, world.islands), []

    def task(worker: int, begin: int, end: int) -> None:
        changed.append(regraft(world.benches[worker], *arrays, rows[begin:end]))

    world.crew.run(task, len(rows), world.problem.child_seconds)
    world.evaluations += sum(changed)
    world.replaced(rows, only_context=True)
    world.changed()
