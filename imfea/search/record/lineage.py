"""Follows every choice of every individual through a run, to know where each arose."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago

# The facts of a choice. It is now on HOME, or came from there into the global solution.
ISLAND, GENERATION, CROSSINGS, HOME = range(4)


class Choices(NamedTuple):
    """Of some solutions, by element."""

    values: NDArray
    facts: NDArray  # with a last axis for the facts

    def of(self, rows: Any) -> "Choices":
        return Choices(self.values[rows], self.facts[rows])

    def inherit(self, source: "Choices", where: NDArray | bool = True) -> None:
        """Wherever the source has the same value, that is where it came from."""
        np.copyto(
            self.facts, source.facts, where=((self.values == source.values) & where)[..., None]
        )

    def settle_on(self, homes: NDArray) -> None:
        self.facts[..., CROSSINGS] += self.facts[..., HOME] != homes[:, None]
        self.facts[..., HOME] = homes[:, None]


def _new(values: NDArray, homes: NDArray, generation: int) -> Choices:
    facts = np.zeros((*values.shape, 4), np.int32)
    facts[..., ISLAND] = facts[..., HOME] = homes
    facts[..., GENERATION] = generation
    return Choices(values, facts)


def _from_father(child: NDArray, mother: NDArray, father: NDArray, groups: NDArray) -> NDArray:
    """Where the parents agree, a choice goes with the rest of its job or block."""
    is_mothers, is_fathers = child == mother, child == father
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    lead = np.add.reduceat(is_fathers.astype(np.int32) - is_mothers, starts, axis=1)
    return is_fathers & (~is_mothers | (lead[:, groups] > 0))


class Lineage:
    """It is made once the islands are founded, and then follows each phase."""

    def __init__(self, world: Archipelago) -> None:
        self._world, self._genes = world, world.population.genes.copy()
        homes = world.population.island
        self.everyone = _new(world.problem.choices(self._genes), homes[:, None], 0)
        self.solution: Choices | None = None  # the global one
        if world.contest:
            values = world.problem.choices(world.contest.solution.genes[0])
            self.solution = _new(values, self._by_element(world.contest.suppliers), 0)
            self._take_from_context(self.everyone, homes)
        self._best_genes = world.best_genes
        self.best = self._of_the_best("found")

    def follow(self, phase: str) -> None:
        world = self._world
        if phase == "compete":
            self.solution = self._of_the_global_solution()
        elif phase != "adapt" and (phase != "migrate" or world.migrants.any()):
            self._follow_population(phase)
        if world.best_genes is not self._best_genes:
            self._best_genes, self.best = world.best_genes, self._of_the_best(phase)

    def _by_element(self, by_gene: NDArray) -> NDArray:
        assert self._world.contest is not None
        genes = self._world.contest.solution.genes[0]
        return by_gene[self._world.problem.elements(genes).argsort()]

    def _take_from_context(self, choices: Choices, homes: NDArray) -> None:
        if self._world.context and self.solution:
            choices.inherit(self.solution, ~self._world.context.holds[homes])
        choices.settle_on(homes)

    def _follow_population(self, phase: str) -> None:
        world, old, brood = self._world, self.everyone, self._world.brood
        genes, everyone = world.population.genes, np.arange(len(self._genes))
        is_touched = (genes != self._genes).any(axis=1)
        mother, father = everyone.copy(), everyone.copy()
        is_drawn, is_shared = np.zeros((2, len(everyone)), bool)
        if phase == "migrate":
            is_touched |= world.arrived_from >= 0
            mother = father = np.where(
                world.arrived_as_copy_of < 0, mother, world.arrived_as_copy_of
            )
        else:
            # A child that was turned away left its row as it was.
            born = np.flatnonzero((~brood.elitist | is_touched[brood.child])[: world.born])
            children = brood.child[born]
            is_touched[children], is_drawn[children] = True, world.born_afresh
            if not world.born_afresh:
                mother[children], father[children] = brood.mother[born], brood.father[born]
                copies = brood.child[born[brood.from_mother[born] == 1]]
                father[copies] = mother[copies]
        if phase == "share":
            is_shared[world.given_global[world.given_global >= 0]] = True

        rows = np.flatnonzero(is_touched | is_shared)
        homes, inherits = world.population.island[rows], ~is_drawn[rows, None]
        now = _new(world.problem.choices(genes[rows]), homes[:, None], world.generation)
        mothers, fathers = old.of(mother[rows]), old.of(father[rows])
        # Each source overrules those before it.
        if phase == "share" and self.solution:
            now.inherit(self.solution, inherits)
        now.inherit(mothers, inherits)
        is_fathers = _from_father(now.values, mothers.values, fathers.values, world.problem.groups)
        now.inherit(fathers, inherits & is_fathers)
        if self.solution:
            now.inherit(self.solution, is_shared[rows, None])
        self._take_from_context(now, homes)
        old.values[rows], old.facts[rows], self._genes[rows] = now.values, now.facts, genes[rows]

    def _of_the_global_solution(self) -> Choices:
        world, contest = self._world, self._world.contest
        assert contest is not None
        values = world.problem.choices(contest.solution.genes[0])
        suppliers = self._by_element(contest.suppliers)
        if contest.donors is None:  # then the best on the supplying island that has the value
            rows = world.ranked().ranking
            has = self.everyone.values[rows] == values
            is_supplier = world.population.island[rows, None] == suppliers
            donors = rows[(has.astype(np.int8) + (has & is_supplier)).argmax(axis=0)]
        else:
            donors = self._by_element(contest.donors)
        solution = _new(values, suppliers, world.generation)
        solution.inherit(self.everyone.of((donors, np.arange(len(values)))))
        if contest.builds_on_the_last and self.solution:
            solution.inherit(self.solution)
        return solution

    def _of_the_best(self, phase: str) -> Choices:
        """One that a function tried and did not keep descends from the one most like it."""
        world, everyone = self._world, self.everyone
        values = world.problem.choices(world.best_genes)
        likeness = (everyone.values == values).sum(axis=1)
        row = (likeness + (self._genes == world.best_genes).all(axis=1)).argmax()
        best = _new(values, world.population.island[row], world.generation)
        solution = self.solution
        is_global = solution and (solution.values == values).sum() >= likeness[row]
        if solution and (phase == "compete" or world.context):
            best.inherit(solution)
        best.inherit(everyone.of(row))
        if solution and is_global and phase in ("compete", "found"):
            best.inherit(solution)
        return best
