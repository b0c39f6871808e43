"""The textbook's migration: copies replace residents, so islands keep their sizes."""

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import clear
from imfea.search.engine.compiled.decorators import brief, generic_kernel, helper, kernel
from imfea.search.engine.compiled.randomness import below, uniform
from imfea.search.engine.compiled.types import Flags, Floats, Integers, Stream
from imfea.search.engine.population import Islands, Population, clone, members_of
from imfea.search.methods.migration.custom import ORIGINAL, PLACE, choose_migrants, choose_places
from imfea.search.methods.migration.neighbours import random_neighbour


@helper
def _sender(senders: Flags, link_rates: Floats, island: int, stream: Stream) -> int:
    """Where links differ, each is chosen in proportion to its rate. -1 if there is none."""
    source = random_neighbour(senders[island], stream)
    while source >= 0 and len(link_rates) > 1 and uniform(stream) > link_rates[source, island]:
        source = random_neighbour(senders[island], stream)
    return source


@kernel
@brief
def _plan(
    islands: Islands,
    senders: Flags,
    rates: Floats,
    link_rates: Floats,
    at_random: tuple[bool, bool],
    fixed_count: int,
    sent: Integers,
    plan: Integers,
) -> int:
    """Each island takes a fixed count of copies, or rate × size, but at most half its size."""
    stream, (copies_anyone, replaces_anyone) = islands.streams[len(rates)], at_random
    count = 0
    for island in range(len(rates)):
        members = members_of(islands, island)
        wanted = fixed_count or int(rates[island] * len(members) + uniform(stream))
        arrivals = min(wanted, len(members) // 2)
        place = len(members)
        clear(sent)
        for to_come in range(arrivals, 0, -1):
            source = _sender(senders, link_rates, island, stream)
            if source < 0:
                continue
            place -= 1
            while replaces_anyone and below(stream, place + 1) >= to_come:  # Knuth's algorithm S
                place -= 1
            offered = members_of(islands, source)
            rank = sent[source] % (len(offered) - len(offered) // 2)
            plan[ORIGINAL, count] = offered[below(stream, len(offered)) if copies_anyone else rank]
            plan[PLACE, count] = members[place]
            sent[source] += 1
            count += 1
    return count


@generic_kernel
@brief
def _carry_out(
    population: Population,
    at_sea: Population,
    originals: Integers,
    places: Integers,
    migrants: Integers,
    copy_of: Integers,
    arrived_from: Integers,
) -> None:
    """All leave before any arrives, as one individual can be both copied and replaced."""
    for index, original in enumerate(originals):
        clone(population, original, at_sea, index)
    for index, place in enumerate(places):
        clone(at_sea, index, population, place)
        copy_of[place], arrived_from[place] = originals[index], population.island[originals[index]]
        migrants[arrived_from[place], population.island[place]] += 1


class Copying:
    """A user's functions amend the plan that the built-in choices make."""

    def __init__(self, world: Archipelago) -> None:
        settings, most = world.settings, world.settings.individuals // 2 + 1
        self.at_random = (settings.migrants == "random-copied", settings.replaces == "random")
        self.migrants, self.replaces = settings.caller("migrants"), settings.caller("replaces")
        self._plan, self._sent = np.zeros((2, most), np.int64), np.zeros(len(world.rates), np.int64)
        self._at_sea = world.problem.population(most, terms=world.planned.reads_terms)

    def send(self, world: Archipelago) -> None:
        links = (np.ascontiguousarray(world.links.T), world.rates, world.rate_rule.link_rates)
        how = (self.at_random, world.settings.fixed_count)
        count = _plan(world.ranked(), *links, *how, self._sent, self._plan)
        plan = self._plan[:, :count]
        if self.migrants or self.replaces:
            rng = world.generator(len(world.rates))
            if self.migrants:
                choose_migrants(world, self.migrants, plan, rng)
            if self.replaces:
                plan = choose_places(world, self.replaces, plan, rng)
        notes = (world.migrants, world.arrived_as_copy_of, world.arrived_from)
        world.arrived_as_copy_of.fill(-1)
        _carry_out(world.population, self._at_sea, plan[ORIGINAL], plan[PLACE], *notes)
        world.replaced(np.sort(plan[PLACE]))
