"""Whether individuals are whole solutions, or factors amid the global solution."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Integers
from imfea.search.methods.factors.context import Context, regraft
from imfea.search.methods.factors.offers import Offers


class SelfContained:
    """The paper's: an individual stands alone, whatever happens elsewhere."""

    draws_afresh = True

    def after_founding(self, world: Archipelago) -> None:
        pass

    def before_sharing(self, world: Archipelago) -> None:
        pass

    def after_migration(self, world: Archipelago) -> None:
        pass


class InContext:
    """The published FEA's: everyone is scored again when the global solution changes."""

    draws_afresh = False

    def after_founding(self, world: Archipelago) -> None:
        world.contest = Offers(world.problem, world)  # the best founder is its first solution
        self.before_sharing(world)

    def before_sharing(self, world: Archipelago) -> None:
        take_up_global_solution(world)
        _put_in_context(world, np.arange(world.settings.individuals))

    def after_migration(self, world: Archipelago) -> None:
        if world.migrants.any():  # they now have another factor
            _put_in_context(world, np.flatnonzero(world.arrived_from >= 0))


def take_up_global_solution(world: Archipelago) -> None:
    assert world.contest is not None
    genes = world.contest.solution.genes[0]
    holds = world.problem.holdings(genes, world.islands.owns, world.settings)
    world.context = Context.of(genes, holds)


def _put_in_context(world: Archipelago, rows: Integers) -> None:
    assert world.context is not None
    population, buffer, changed = world.population, world.offspring, np.zeros(len(rows), bool)
    arrays = (world.context, buffer, world.islands)
    if world.pending:
        buffer.genes[rows], buffer.tiebreak[rows] = (
            population.genes[rows],
            population.tiebreak[rows],
        )

    def task(worker: int, begin: int, end: int) -> None:
        regraft(world.workspaces[worker], *arrays, rows[begin:end], changed[begin:end])

    world.pool.run(task, len(rows), world.problem.child_seconds)
    evaluated = rows[changed]
    if world.pending:
        evaluated = evaluated[: world.pending.admit(evaluated)[0]]
    world.ledger.exchange()
    world.ledger.count_all(evaluated)
    world.replaced(rows, anew=False)
    world.changed()
