"""Compete: the islands make one global solution between them."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.methods.registry import contest_for

# The paper expects the global solution to lead "after several generations"; we count from here.
SETTLING_GENERATIONS = 5


def compete(world: Archipelago) -> None:
    population, islands = world.population, world.ranked()
    contest = contest_for(world)
    if world.settings.entrants == "champions":
        contest.entrants = np.sort(islands.ranking[islands.first[:-1]])
    elif not len(contest.entrants):
        contest.entrants = np.arange(len(population.island), dtype=np.uint32)
    contest.hold(world)
    world.ledger.exchange()
    world.contest = contest
    if world.generation > SETTLING_GENERATIONS:
        best = population.cost.item(population.cost.argmin())
        world.global_leads += contest.solution.cost.item(0) < best
    world.consider(contest.solution)
