"""The paper's competition: the islands assemble one global schedule, an operation at a time.

Each machine ranks the individuals of its owning islands by their load on it. Only the best bid
for each (operation, machine) option can ever be taken, so that is all the queues need to hold.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import clear, copy, heap_pop, heap_push
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers, as_index, as_signed
from imfea.search.engine.population import Islands, Population
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest
from imfea.search.shops.individual import begin_schedule, place
from imfea.search.shops.layout import Schedules, Scratch, Shop
from imfea.search.shops.workspace import ShopWorkspace


class Bids(NamedTuple):
    """The best bid for each option."""

    load: Floats  # infinite where nobody bids
    bidder: Floats  # individual × operations + position: breaks ties in that order
    own_load: Floats  # scratch, per machine


class Queues(NamedTuple):
    """A heap per machine of the options whose operations have become ready."""

    heaps: Indices
    size: Integers


class Outcome(NamedTuple):
    """How each position of the global solution was filled."""

    supplier: Integers  # the individual
    island: Integers
    fallback: Flags
    offers: Integers  # position × machine: the option on offer or -1; no rows unless asked for


@kernel
def collect_bids(
    shop: Shop, population: Population, owns: Flags, entrants: Indices, bids: Bids
) -> None:
    """Entrants must come in rising order, so that the first of equal bids stays."""
    for row in entrants:
        for machine in range(owns.shape[1]):
            owned = owns[population.island[row], machine]
            bids.own_load[machine] = population.terms[row, machine] if owned else np.inf
        genes = population.genes[row]
        for position in range(len(genes)):
            option = genes[position]
            load = bids.own_load[shop.option_machine[option]]
            if load < bids.load[option]:
                bids.load[option] = load
                bids.bidder[option] = row * len(genes) + position


@kernel
def merge_bids(bids: Bids, other: Bids) -> None:
    for option in range(len(bids.load)):
        load, bidder = other.load[option], other.bidder[option]
        tied = load == bids.load[option] and bidder < bids.bidder[option]
        if load < bids.load[option] or tied:
            bids.load[option], bids.bidder[option] = load, bidder


@helper
def _release(shop: Shop, operation: int, bids: Bids, queues: Queues) -> None:
    for option in range(as_signed(shop.first_option[operation]), shop.first_option[operation + 1]):
        if bids.load[option] < np.inf:
            machine = shop.option_machine[option]
            heap = queues.heaps[shop.first_slot[machine] :]
            heap_push(heap, queues.size[machine], as_index(option), bids.load, bids.bidder)
            queues.size[machine] += 1


@helper
def is_placed(shop: Shop, option: int, next_operation: Indices) -> bool:
    return shop.option_operation[option] < next_operation[shop.option_job[option]]


@helper
def _withdraw(shop: Shop, operation: int, bids: Bids, queues: Queues, scratch: Scratch) -> None:
    """Keep the front of every queue that held this operation free of placed operations."""
    for option in range(as_signed(shop.first_option[operation]), shop.first_option[operation + 1]):
        machine = shop.option_machine[option]
        heap = queues.heaps[shop.first_slot[machine] :]
        while queues.size[machine] > 0 and is_placed(shop, heap[0], scratch.job_marks):
            queues.size[machine] -= 1
            heap_pop(heap, queues.size[machine], bids.load, bids.bidder)


@helper
def _earliest_offer(
    shop: Shop, queues: Queues, scratch: Scratch, offers: Integers, position: int
) -> int:
    """The offer that can start first, the lowest machine winning ties; -1 if there is none."""
    winner, earliest = -1, 2**62
    for machine in range(len(queues.size)):
        offer = -1
        if queues.size[machine] > 0:
            offer = queues.heaps[shop.first_slot[machine]]
            ready = scratch.job_free_at[shop.option_job[as_index(offer)]]
            start = max(ready, scratch.machine_free_at[machine])
            winner = offer if start < earliest else winner
            earliest = min(start, earliest)
        if len(offers):
            offers[position, machine] = offer
    return winner


@helper
def best_champion(population: Population, islands: Islands) -> int:
    best = islands.ranking[0]
    for island in range(len(islands.size)):
        champion = islands.ranking[islands.first[island]]
        if population.cost[champion] < population.cost[best]:
            best = champion
    return best


@kernel
def assemble(
    shop: Shop,
    population: Population,
    islands: Islands,
    bids: Bids,
    queues: Queues,
    outcome: Outcome,
    scratch: Scratch,
) -> int:
    """Build the global solution in `scratch.genes`. Returns the number of fallbacks."""
    next_operation, operations = scratch.job_marks, len(scratch.genes)
    begin_schedule(scratch)
    clear(queues.size)
    copy(shop.first_operation, next_operation)
    for operation in next_operation:
        _release(shop, operation, bids, queues)

    champion = best_champion(population, islands)
    champion_position = fallbacks = 0
    for position in range(operations):
        offer = _earliest_offer(shop, queues, scratch, outcome.offers, position)
        if offer < 0:
            while is_placed(shop, population.genes[champion, champion_position], next_operation):
                champion_position += 1
            scratch.genes[position] = population.genes[champion, champion_position]
            outcome.supplier[position] = champion
            fallbacks += 1
        else:
            scratch.genes[position] = offer
            outcome.supplier[position] = int(bids.bidder[offer] / operations)
        outcome.fallback[position] = offer < 0
        outcome.island[position] = population.island[outcome.supplier[position]]

        option = scratch.genes[position]
        job = shop.option_job[option]
        place(shop, option, scratch)
        next_operation[job] += 1
        _withdraw(shop, shop.option_operation[option], bids, queues, scratch)
        if next_operation[job] < shop.first_operation[job + 1]:
            _release(shop, next_operation[job], bids, queues)
    return fallbacks


class Assembly(Contest):
    def __init__(self, instance: Instance, workers: int, *, keep_offers: bool = False) -> None:
        super().__init__(Schedules.empty(instance, 1))
        options, operations, machines = instance.options, instance.operations, instance.machines
        self.bids = [
            Bids(np.empty(options), np.zeros(options), np.zeros(machines + 16))
            for _ in range(workers)
        ]
        # Compiles it now, and not in the middle of the first run that is large enough to share.
        merge_bids(self.bids[0], self.bids[0])
        self.queues = Queues(np.zeros(options, np.uint32), np.zeros(machines, np.int64))
        self.outcome = Outcome(
            supplier=np.zeros(operations, np.int64),
            island=self.suppliers,
            fallback=np.zeros(operations, bool),
            offers=np.full((operations * keep_offers, machines), -1, np.int64),
        )

    def hold(self, world: State) -> None:
        workspace, population, islands = world.workspaces[0], world.population, world.islands
        assert isinstance(workspace, ShopWorkspace)
        shop, bidding = workspace.shop, dict[int, Bids]()

        def bid(worker: int, begin: int, end: int) -> None:
            if worker not in bidding:
                bidding[worker] = self.bids[worker]
                bidding[worker].load.fill(np.inf)
            collect_bids(shop, population, islands.owns, self.entrants[begin:end], bidding[worker])

        world.pool.run(bid, len(self.entrants), 1.2e-9 * len(workspace.genes))
        bids, *others = bidding.values()
        for other in others:
            merge_bids(bids, other)
        self.fallbacks = assemble(
            shop, population, islands, bids, self.queues, self.outcome, workspace.scratch
        )
        self.donors = self.outcome.supplier
        self.fallback[shop.option_operation[workspace.genes]] = self.outcome.fallback
        self.adopt(world)
