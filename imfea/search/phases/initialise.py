"""Before the first generation: draw every individual afresh."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import settle
from imfea.search.engine.reproduction import draw_afresh


def _seat_given_solutions(world: Archipelago) -> None:
    """They are dealt to the islands in turn. The first stands in for the draw that it replaces."""
    rows = np.arange(world.settings.individuals).reshape(len(world.rates), -1).T.ravel()
    rows = rows[: len(world.first_genes)]
    for row, genes in zip(rows.tolist(), world.first_genes, strict=True):
        world.workspaces[0].genes[:] = genes
        settle(world.workspaces[0], world.offspring, world.islands, row, 0.0, False)
    counted = rows[1 : world.pending.admit(rows)[0] if world.pending else None]
    world.ledger.count_all(counted)
    world.replaced(rows)


def initialise(world: Archipelago) -> None:
    population = world.population
    draw_afresh(world, np.arange(len(population.island)))
    # A run halted this early still needs a valid individual in every row.
    for column in (population.genes, population.terms, population.cost):
        column[world.born :] = column[0]
    if world.first_genes and not world.settings.uses_tabu:  # which starts from them
        _seat_given_solutions(world)
    world.changed()
    world.cooperation.after_founding(world)
