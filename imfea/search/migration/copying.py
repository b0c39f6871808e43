"""The textbook's migration: copies replace residents, so islands keep their sizes."""

from copy import deepcopy

import numpy as np

from imfea.search.archipelago import Archipelago
from imfea.search.compiled.decorators import generic_kernel, helper
from imfea.search.compiled.randomness import below, uniform
from imfea.search.compiled.types import Flags, Floats, Integers, Stream
from imfea.search.migration.neighbours import random_neighbour
from imfea.search.population import Islands, Population, clone, members_of


@helper
def _sender(senders: Flags, link_rates: Floats, island: int, stream: Stream) -> int:
    """Where links differ, each is chosen in proportion to its rate. -1 if there is none."""
    source = random_neighbour(senders[island], stream)
    while source >= 0 and len(link_rates) > 1 and uniform(stream) > link_rates[source, island]:
        source = random_neighbour(senders[island], stream)
    return source


@generic_kernel
def copy_across(
    population: Population,
    originals: Population,
    islands: Islands,
    senders: Flags,
    rates: Floats,
    link_rates: Floats,
    at_random: tuple[bool, bool],
    migrants: Integers,
    copy_of: Integers,
) -> None:
    """Each island takes rate × size copies from its neighbours, and at most half its size."""
    stream, (copies_anyone, replaces_anyone) = islands.streams[len(rates)], at_random
    for island in range(len(rates)):
        members = members_of(islands, island)
        arrivals = min(int(rates[island] * len(members) + uniform(stream)), len(members) // 2)
        place = len(members)
        for to_come in range(arrivals, 0, -1):
            source = _sender(senders, link_rates, island, stream)
            if source < 0:
                continue
            place -= 1
            while replaces_anyone and below(stream, place + 1) >= to_come:  # Knuth's algorithm S
                place -= 1
            offered = members_of(islands, source)
            rank = migrants[source, island] % (len(offered) - len(offered) // 2)
            original = offered[below(stream, len(offered)) if copies_anyone else rank]
            clone(originals, original, population, members[place])
            copy_of[members[place]] = original
            migrants[source, island] += 1


class Copying:
    def __init__(self, world: Archipelago) -> None:
        self.at_random = (world.settings.migrants != "best", world.settings.replaces == "random")
        self.senders = np.ascontiguousarray(world.links.T)

    def send(self, world: Archipelago) -> None:
        population, copy_of, islands = world.population, world.arrived_as_copy_of, world.ranked()
        # The better half is sent and the worse half replaced. Otherwise the two can overlap.
        originals = deepcopy(population) if any(self.at_random) else population
        links = (self.senders, world.rates, world.rate_rule.link_rates)
        copy_of.fill(-1)
        copy_across(population, originals, islands, *links, self.at_random, world.migrants, copy_of)
        copies = np.flatnonzero(copy_of >= 0)
        world.arrived_from[copies] = population.island[copy_of[copies]]
        world.replaced(copies)
