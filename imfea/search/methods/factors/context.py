"""The published FEA's individuals: each is its island's factor, amid the global solution."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.arrays import copy, differ
from imfea.search.engine.compiled.decorators import Function, generic_kernel, view
from imfea.search.engine.compiled.types import Flags, Indices, Integers
from imfea.search.engine.individual import store
from imfea.search.engine.operators import Workspace, graft
from imfea.search.engine.population import Islands, Population


class Context(NamedTuple):
    genes: NDArray  # of the global solution
    holds: Flags  # island × element
    elements: Indices  # the same as lists, island after island
    first: Integers

    @staticmethod
    def of(genes: NDArray, holds: Flags) -> Context:
        first = np.concatenate([[0], holds.sum(axis=1).cumsum()])
        elements = np.nonzero(holds)[1].astype(np.uint32)
        return Context(genes.copy(), np.ascontiguousarray(holds), elements, first)


@view
def elements_of(context: Context, island: int) -> Indices:
    return context.elements[context.first[island] : context.first[island + 1]]


def context_kernel(function: Function) -> Function:
    """A generic kernel whose second argument is a context, or None. Each compiles when needed."""
    plain, in_context = generic_kernel(function), generic_kernel(function, "-in-context")

    def call(workspace: Workspace, context: Context | None, *arguments: Any) -> Any:
        return (plain if context is None else in_context)(workspace, context, *arguments)

    return cast(Function, call)


@generic_kernel
def regraft(
    workspace: Workspace,
    context: Context,
    population: Population,
    islands: Islands,
    rows: Integers,
    changed: Flags,
) -> None:
    """Put these individuals in the present context, and note which had to be evaluated."""
    for index, row in enumerate(rows):
        copy(population.genes[row], workspace.genes)
        graft(workspace, context.genes, context.holds[population.island[row]])
        changed[index] = differ(workspace.genes, population.genes[row])
        if changed[index]:
            store(workspace, population, islands, row, population.tiebreak[row], False)
