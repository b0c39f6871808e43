"""Migrate: individuals move (the paper's way) or the best are copied (the textbook's)."""

import numpy as np

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import generic_kernel, helper
from imfea.search.compiled.randomness import below, uniform
from imfea.search.compiled.types import Flags, Floats, Integers, Stream
from imfea.search.nursery import put_in_context
from imfea.search.population import Islands, Population, clone, members_of

SMALLEST_ISLAND = 3


@helper
def _random_neighbour(linked: Flags, stream: Stream) -> int:
    """-1 for an island without neighbours."""
    neighbours = 0
    for island in range(len(linked)):
        neighbours += linked[island]
    wanted, chosen = below(stream, neighbours), 0
    # Counting without branching: `chosen` advances until it has passed `wanted` neighbours.
    for island in range(len(linked)):
        wanted -= linked[island]
        chosen += wanted >= 0
    return chosen if neighbours else -1


@generic_kernel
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
        target = _random_neighbour(links[home], stream)
        if target >= 0 and chance < rates[min(home, len(rates) - 1), target]:
            population.island[row], arrived_from[row] = target, home
            islands.size[home] -= 1
            islands.size[target] += 1
            migrants[home, target] += 1


@generic_kernel
def copy_the_best(
    population: Population,
    islands: Islands,
    senders: Flags,
    rates: Floats,
    link_rates: Floats,
    migrants: Integers,
    copy_of: Integers,
) -> None:
    """Each island takes rate × size of its neighbours' best over its own worst.

    At most the worse half is replaced and only the better half sent, so no copy is copied again.
    """
    stream = islands.streams[len(rates)]
    for island in range(len(rates)):
        members = members_of(islands, island)
        arrivals = min(int(rates[island] * len(members) + uniform(stream)), len(members) // 2)
        for arrival in range(arrivals):
            source = _random_neighbour(senders[island], stream)
            # Where links differ, each is chosen in proportion to its rate.
            while (
                source >= 0 and len(link_rates) > 1 and uniform(stream) > link_rates[source, island]
            ):
                source = _random_neighbour(senders[island], stream)
            if source >= 0:
                original = members_of(islands, source)[migrants[source, island]]
                row = members[len(members) - 1 - arrival]
                clone(population, original, population, row)
                copy_of[row] = original
                migrants[source, island] += 1


def migrate(world: Archipelago) -> None:
    settings, population, rates = world.settings, world.population, world.rates
    if world.generation % settings.migration_interval or len(rates) == 1:
        return
    if settings.migrants == "best":
        senders = np.ascontiguousarray(world.links.T)
        copy_of = world.arrived_as_copy_of
        copy_of.fill(-1)
        copy_the_best(
            population, world.ranked(), senders, rates, world.link_rates, world.migrants, copy_of
        )
        world.arrived_from[copy_of >= 0] = population.island[copy_of[copy_of >= 0]]
        world.replaced(np.flatnonzero(copy_of >= 0))
    else:
        smallest = min(SMALLEST_ISLAND, settings.population)
        move_at_random(
            population,
            world.islands,
            world.links,
            world.link_rates,
            smallest,
            world.migrants,
            world.arrived_from,
        )
    world.changed(newcomers=False)
    if world.attraction:
        np.copyto(world.attraction.origin, world.arrived_from, where=world.arrived_from >= 0)
    if world.context and world.migrants.any():  # they now have another factor
        put_in_context(world, np.flatnonzero(world.arrived_from >= 0))
