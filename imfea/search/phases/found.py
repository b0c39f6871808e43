"""Before the first generation: draw every individual afresh."""

import numpy as np

from imfea.search.archipelago import Archipelago
from imfea.search.individual import settle
from imfea.search.nursery import draw_afresh


def found(world: Archipelago) -> None:
    population = world.population
    draw_afresh(world, np.arange(len(population.island)))
    if world.first_genes is not None and not world.settings.uses_tabu:  # which starts from it
        world.benches[0].genes[:] = world.first_genes
        settle(world.benches[0], population, world.islands, 0, 0.0, False)
        world.replaced(world.brood.child[:1])
    # A run halted this early still needs a valid individual in every row.
    for column in (population.genes, population.terms, population.cost):
        column[world.born :] = column[0]
    world.changed()
    world.cooperation.after_founding(world)
