"""Before the first generation: draw every individual afresh."""

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import generic_kernel
from imfea.search.compiled.randomness import random_bits
from imfea.search.factors.offers import Offers
from imfea.search.individual import settle
from imfea.search.nursery import put_in_context, raise_brood
from imfea.search.population import Brood, Islands, Population


@generic_kernel
def _enrol_everyone(population: Population, islands: Islands, brood: Brood) -> None:
    nobody = len(population.island)
    for row in range(len(population.island)):
        brood.child[row] = row
        brood.mother[row] = brood.father[row] = nobody
        brood.streams[row, 0] = random_bits(islands.streams[population.island[row]])


def found(world: Archipelago) -> None:
    population = world.population
    _enrol_everyone(population, world.islands, world.brood)
    raise_brood(world, len(population.island), afresh=True)
    if world.first_genes is not None and not world.settings.uses_tabu:  # which starts from it
        world.benches[0].genes[:] = world.first_genes
        settle(world.benches[0], population, world.islands, 0, 0.0, False)
        world.replaced(world.brood.child[:1])
    # A run halted this early still needs a valid individual in every row.
    for column in (population.genes, population.terms, population.cost):
        column[world.born :] = column[0]
    world.changed()
    if world.settings.in_context:  # the best founder is the first global solution
        world.contest = Offers(world.problem, world)
        put_in_context(world)
