"""The paper's migration: random individuals move, so islands grow and shrink."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import brief, generic_kernel, helper
from imfea.search.engine.compiled.randomness import below, uniform
from imfea.search.engine.compiled.types import Flags, Floats, Integers, as_signed
from imfea.search.engine.population import Islands, Population, residents_of
from imfea.search.methods.migration.neighbours import random_neighbour
from imfea.search.settings.needs import SMALLEST_ISLAND


@helper
def _move(
    population: Population,
    islands: Islands,
    row: int,
    target: int,
    migrants: Integers,
    arrived_from: Integers,
) -> None:
    home = population.island[row]
    population.island[row], arrived_from[row] = target, home
    islands.size[home] -= 1
    islands.size[target] += 1
    migrants[home, target] += 1


@generic_kernel
@brief
def move_at_random(
    population: Population,
    islands: Islands,
    links: Flags,
    rates: Floats,
    smallest: int,
    migrants: Integers,
    arrived_from: Integers,
) -> None:
    """Each individual draws a neighbour, and moves there at the rate of that link."""
    stream = islands.streams[len(islands.size)]
    highest_rate = 0.0
    for sender in range(len(rates)):
        for rate in rates[sender]:
            highest_rate = max(highest_rate, rate)
    for row in range(len(population.island)):
        home, chance = population.island[row], uniform(stream)
        if chance >= highest_rate or islands.size[home] <= smallest:
            continue
        target = random_neighbour(links[home], stream)
        if target >= 0 and chance < rates[min(home, len(rates) - 1), target]:
            _move(population, islands, row, target, migrants, arrived_from)


@generic_kernel
@brief
def move_so_many(
    population: Population,
    islands: Islands,
    links: Flags,
    count: int,
    smallest: int,
    migrants: Integers,
    arrived_from: Integers,
) -> None:
    """Each island sends `count` random individuals, but at most half of those that it had."""
    stream = islands.streams[len(islands.size)]
    for home in range(len(islands.size)):
        rows = residents_of(islands, home)
        to_go = min(count, len(rows) // 2, len(rows) - smallest)
        for place, row in enumerate(rows):
            if below(stream, len(rows) - place) < to_go:  # Knuth's algorithm S
                to_go -= 1
                target = random_neighbour(links[home], stream)
                if target >= 0:
                    _move(population, islands, as_signed(row), target, migrants, arrived_from)


class Moving:
    def __init__(self, world: Archipelago) -> None:
        self.smallest = min(SMALLEST_ISLAND, world.settings.population)
        self.optimiser_of = np.array(world.settings.variants("optimiser"))

    def send(self, world: Archipelago) -> None:
        population, came_from = world.population, world.arrived_from
        rest = (self.smallest, world.migrants, came_from)
        if count := world.settings.fixed_count:
            move_so_many(population, world.ranked(), world.links, count, *rest)
        else:
            move_at_random(
                population, world.islands, world.links, world.rate_rule.link_rates, *rest
            )
        if len(world.optimisers) > 1:  # a migrant is new to another kind of optimiser
            crossed = self.optimiser_of[came_from] != self.optimiser_of[population.island]
            world.replaced(np.flatnonzero(crossed & (came_from >= 0)))
