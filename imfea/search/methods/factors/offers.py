"""The published FEA's competition: champions make offers, and only those that help are kept."""

import numpy as np
from numpy.typing import NDArray

from imfea.problems.kinds import Solution
from imfea.search.engine.compiled.arrays import clear, copy, differ
from imfea.search.engine.compiled.decorators import generic_kernel, helper
from imfea.search.engine.compiled.randomness import below
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.compiled.worker_pool import LONGEST_CHUNK_SECONDS
from imfea.search.engine.operators import Workspace, evaluate, graft
from imfea.search.engine.population import Islands, Population
from imfea.search.engine.problem import Problem
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest

WHOLE_FACTOR = -1
SAME, REJECTED, ACCEPTED = range(3)  # an offer that changes nothing costs no evaluation


@generic_kernel
def _shuffle(workspace: Workspace, islands: Islands, order: Integers) -> None:
    stream = islands.streams[len(islands.size)]
    for place in range(len(order)):
        other = below(stream, place + 1)
        order[place] = order[other]
        order[other] = place


@helper
def _is_new(
    workspace: Workspace, champion: NDArray, held: Flags, element: int, kept: Flags, genes: NDArray
) -> bool:
    """Applies one offer to the global solution, in the workspace. Says whether it differs."""
    if element == WHOLE_FACTOR:
        copy(held, kept)
    else:
        clear(kept)
        kept[element] = True
    copy(champion, workspace.genes)
    graft(workspace, genes, kept)
    return differ(workspace.genes, genes)


_put_in_workspace = generic_kernel(_is_new)  # for Python to call


@generic_kernel
def _try_offers(
    workspace: Workspace,
    population: Population,
    islands: Islands,
    holds: Flags,
    solution: Population,
    offers: Integers,
    kept: Flags,
    costs: Floats,
) -> None:
    """Each row of `offers` is an island, an element, and the outcome that is to be filled in."""
    genes = solution.genes[0]
    for index in range(len(offers)):
        island, element = offers[index, 0], offers[index, 1]
        champion = population.genes[islands.ranking[islands.first[island]]]
        if not _is_new(workspace, champion, holds[island], element, kept, genes):
            continue
        cost = evaluate(workspace, solution.terms.shape[1] > 0)
        costs[index], offers[index, 2] = cost, REJECTED
        # A failed evaluation is kept too, so that it gets noticed.
        if cost < solution.cost[0] or cost != cost:
            copy(workspace.genes, genes)
            copy(workspace.terms, solution.terms[0])
            solution.cost[0], offers[index, 2] = cost, ACCEPTED


class Offers(Contest):
    kept = (*Contest.kept, "source", "so_far")
    builds_on_the_last = True

    def __init__(self, problem: Problem[Solution], world: State) -> None:
        super().__init__(problem.population(1, terms=world.planned.reads_terms))
        self.problem = problem
        self.offers: Integers = np.zeros((0, 3), np.int64)  # of the last competition, in order
        self.costs = np.zeros(0)  # what each would have made of the global solution
        self.cost_before: float = 0
        self.so_far = np.zeros((world.settings.island_count, 2), np.int64)  # accepted, rejected

        population = world.population
        founder = population.cost.argmin()
        for own, column in zip(self.solution, population, strict=True):
            own[0] = column[founder]
        self.source = np.full_like(self.suppliers, population.island[founder])  # by element
        self.suppliers = self.source.copy()
        problem.tidy(self.solution.genes[0], world.settings)

    def _list(self, world: State, holds: Flags) -> Integers:
        by_element = world.settings.offers == "variable"
        order = np.zeros(holds.shape[by_element], np.int64)
        _shuffle(world.workspaces[0], world.islands, order)
        island, element = order, np.full_like(order, WHOLE_FACTOR)
        if by_element:
            place, island = np.nonzero(holds.T[order])
            element = order[place]
        return np.column_stack([island, element, np.full_like(island, SAME)])

    def _try_in_kernels(self, world: State, holds: Flags, kept: Flags) -> None:
        arrays = (world.workspaces[0], world.population, world.islands, holds, self.solution)
        chunk = int(LONGEST_CHUNK_SECONDS / self.problem.child_seconds) + 1
        for begin in range(0, len(self.offers), chunk):
            part = slice(begin, begin + chunk)
            _try_offers(*arrays, self.offers[part], kept, self.costs[part])
            if world.halted():
                break

    def _try_in_python(self, world: State, holds: Flags, kept: Flags) -> None:
        """Each offer builds on those before it, so they cannot be a batch."""
        assert world.pending is not None
        workspace, islands, genes = world.workspaces[0], world.islands, self.solution.genes[0]
        champions = world.population.genes[islands.ranking[islands.first[:-1]]]
        for index, (island, element, _) in enumerate(self.offers.tolist()):
            if not _put_in_workspace(
                workspace, champions[island], holds[island], element, kept, genes
            ):
                continue
            cost = self.costs[index] = world.pending.evaluate(workspace.genes[None])[0]
            self.offers[index, 2] = ACCEPTED if cost < self.solution.cost[0] else REJECTED
            if cost < self.solution.cost[0]:
                genes[:], self.solution.cost[0] = workspace.genes, cost
            if not world.goes_on(index):
                break

    def hold(self, world: State) -> None:
        assert world.context is not None
        holds, self.cost_before = world.context.holds, self.solution.cost[0].item()
        offers = self.offers = self._list(world, holds)
        self.costs, kept = np.zeros(len(offers)), np.zeros_like(holds[0])
        (self._try_in_python if world.pending else self._try_in_kernels)(world, holds, kept)

        for column, outcome in enumerate((ACCEPTED, REJECTED)):
            counts = np.bincount(offers[offers[:, 2] == outcome, 0], minlength=len(holds))
            self.so_far[:, column] += counts
            world.ledger.count_in_series(int(counts.sum()))
        for island, element, _ in offers[offers[:, 2] == ACCEPTED].tolist():
            self.source[holds[island] if element == WHOLE_FACTOR else element] = island
        self.solution.tiebreak[0] = -world.generation
        self.problem.tidy(self.solution.genes[0], world.settings)
        self.suppliers = self.source[self.problem.elements(self.solution.genes[0])]

    def tallies(self) -> dict[str, NDArray]:
        return super().tallies() | {"offers": self.so_far}
