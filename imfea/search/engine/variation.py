"""Crossover and then mutation: the one route by which any child is made from its parents."""

from numpy.typing import NDArray

from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.randomness import uniform
from imfea.search.engine.compiled.types import Floats
from imfea.search.engine.operators import Workspace, cross, cross_among, mutate, mutate_among
from imfea.search.engine.population import CROSSOVER, MUTATED, MUTATION, NOT_BEGUN, Brood, Drafts
from imfea.search.methods.factors.context import Context, elements_of


@helper
def cross_parents(
    workspace: Workspace,
    context: Context | None,
    parents: NDArray,
    brood: Brood,
    index: int,
    home: int,
    rates: Floats,
) -> None:
    mother, father = parents[brood.mother[index]], parents[brood.father[index]]
    brood.from_mother[index] = 1.0
    if context is None:
        if uniform(workspace.stream) < rates[home, CROSSOVER]:
            brood.from_mother[index] = cross(workspace, mother, father)
            return
    else:
        elements = elements_of(context, home)
        if len(elements) and uniform(workspace.stream) < rates[home, CROSSOVER]:
            brood.from_mother[index] = cross_among(workspace, mother, father, elements)
            return
    copy(mother, workspace.genes)


@helper
def vary(
    workspace: Workspace,
    context: Context | None,
    parents: NDArray,
    brood: Brood,
    drafts: Drafts,
    index: int,
    home: int,
    rates: Floats,
) -> None:
    """Make a child in the workspace, from as far as its draft has come."""
    if drafts.stage[index] == NOT_BEGUN:
        cross_parents(workspace, context, parents, brood, index, home, rates)
    else:
        copy(drafts.genes[index], workspace.genes)
        workspace.stream[0] = drafts.streams[index]
    if drafts.stage[index] == MUTATED:
        return
    if context is None:
        mutate(workspace, rates[home, MUTATION])
    elif len(elements_of(context, home)):
        mutate_among(workspace, rates[home, MUTATION], elements_of(context, home))
