"""The paper's competition on a landscape (ours): a variable is a machine, and its term the load."""

import numpy as np

from imfea.search.engine.compiled.decorators import kernel
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers
from imfea.search.engine.population import Population
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest


@kernel
def _take_lowest_terms(
    population: Population, owns: Flags, entrants: Indices, genes: Floats, winners: Integers
) -> None:
    """Each variable comes from the first entrant, among its owners, with the lowest term there."""
    for variable in range(len(genes)):
        lowest = np.inf
        for row in entrants:
            if owns[population.island[row], variable] and population.terms[row, variable] < lowest:
                lowest, winners[variable] = population.terms[row, variable], row
        genes[variable] = population.genes[winners[variable], variable]


class LowestTerms(Contest):
    def __init__(self, solution: Population) -> None:
        super().__init__(solution)
        self.winners = np.zeros_like(self.suppliers)  # the individual, by variable

    def hold(self, world: State) -> None:
        population, genes = world.population, world.workspaces[0].genes
        _take_lowest_terms(population, world.islands.owns, self.entrants, genes, self.winners)
        self.suppliers = population.island[self.winners]
        self.donors = self.winners
        self.adopt(world)
