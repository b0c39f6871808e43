"""Users' own crossover and mutation. They write drafts, which the breeding kernel then finishes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import generic_kernel
from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.engine.operators import Workspace, distance_to_landmark, set_landmark
from imfea.search.engine.population import CROSSED, CROSSOVER, MUTATED, Brood, Drafts
from imfea.search.engine.variation import cross_parents
from imfea.search.methods.custom.island import when
from imfea.search.methods.factors.context import Context, context_kernel
from imfea.usercode.calling import Caller, Unexpected


@context_kernel
def _cross(
    workspace: Workspace,
    context: Context | None,
    parents: NDArray,
    brood: Brood,
    drafts: Drafts,
    homes: Integers,
    begin: int,
    end: int,
    rates: Floats,
) -> None:
    for index in range(begin, end):
        workspace.stream[0] = brood.streams[index, 0]
        cross_parents(workspace, context, parents, brood, index, homes[brood.child[index]], rates)
        copy(workspace.genes, drafts.genes[index])
        drafts.stage[index], drafts.streams[index] = CROSSED, workspace.stream[0]


@generic_kernel
def _mothers_share(workspace: Workspace, child: NDArray, mother: NDArray, father: NDArray) -> float:
    """Judged by likeness, as a function does not say what it took from whom."""
    set_landmark(workspace, child)
    from_mother = distance_to_landmark(workspace, mother)
    from_father = distance_to_landmark(workspace, father)
    return from_father / (from_mother + from_father) if from_mother else 1.0


def _generator(world: Archipelago, first: int, purpose: int) -> np.random.Generator:
    """One serves the whole brood, as making it takes longer than most operators do."""
    return np.random.default_rng([world.brood.streams.item(first), purpose])


def _draft(world: Archipelago, caller: Caller, index: int, *arguments: Any) -> None:
    moment = when(world, world.population.island.item(world.brood.child.item(index)))
    genome = caller.call(moment, *arguments)
    try:
        world.problem.genomes.write(genome, world.drafts.genes[index])
    except Unexpected as problem:
        raise caller.wrong_answer(moment, problem) from None


def _cross_by_function(world: Archipelago, caller: Caller, first: int, end: int) -> int:
    brood, drafts, read = world.brood, world.drafts, world.problem.genomes.read
    rng = _generator(world, first, CROSSED)
    for index in range(first, end):
        if world.halted():
            return index
        mother, father = world.parents[brood.mother[index]], world.parents[brood.father[index]]
        drafts.keep(index, mother, brood.streams[index])
        brood.from_mother[index] = 1.0
        home = world.population.island.item(brood.child.item(index))
        if brood.chance(index) < world.breeding.rates.item(home, CROSSOVER):
            _draft(world, caller, index, read(mother), read(father), rng)
            child = drafts.genes[index]
            brood.from_mother[index] = _mothers_share(world.workspaces[0], child, mother, father)
    return end


def _mutate_by_functions(world: Archipelago, first: int, end: int) -> int:
    drafts, genomes, rng = world.drafts, world.problem.genomes, _generator(world, first, MUTATED)
    callers = world.settings.callers_by_island("mutation", genomes.expected)
    homes = world.population.island[world.brood.child[first:end]].tolist()
    for index, home in enumerate(homes, first):
        if world.halted():
            return index
        if caller := callers[home]:
            _draft(world, caller, index, genomes.read(drafts.genes[index]), rng)
            drafts.stage[index] = MUTATED
    return end


def draft_children(world: Archipelago, count: int) -> int:
    """Begin the next `count` of the brood. Returns how many: fewer, if the run is halted."""
    first, end = world.born, world.born + count
    if not count:
        return 0
    if caller := world.settings.caller("crossover", world.problem.genomes.expected):
        end = _cross_by_function(world, caller, first, end)
    elif task := world.problem.own_crossover(world):
        task(0, first, end)
    else:
        arrays = (world.parents, world.brood, world.drafts, world.population.island)
        _cross(world.workspaces[0], world.context, *arrays, first, end, world.breeding.rates)
    return _mutate_by_functions(world, first, end) - first
