"""A competition whose result may be infeasible (the paper's first open question).

Each machine takes the whole sequence of the entrant, among its owners, that loads it least. The
repair is ours: of several claims the quickest stands, an unclaimed operation goes on the best
champion's machine, and a deadlock is broken by that champion's next operation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.compiled.arrays import clear, copy
from imfea.search.compiled.decorators import helper, kernel
from imfea.search.compiled.types import Flags, Indices, Integers, as_signed
from imfea.search.factors.contest import Contest
from imfea.search.population import Islands, Population
from imfea.search.shops.assembly import best_champion, is_placed
from imfea.search.shops.bench import ShopBench
from imfea.search.shops.individual import begin_schedule, place
from imfea.search.shops.layout import Schedules, Scratch, Shop
from imfea.search.state import State
from imfea.shop.instance import Instance


class Claims(NamedTuple):
    winner: Integers  # per machine: the individual
    sequences: Indices  # each machine's options in order, from Shop.first_slot on
    length: Integers
    head: Integers  # how far each sequence has been placed
    times: Integers  # per operation: how often it is claimed
    chosen: Indices  # its option after the repair
    forced: Flags  # it broke a deadlock


@kernel
def _claim(
    shop: Shop, population: Population, owns: Flags, entrants: Indices, claims: Claims
) -> None:
    for machine in range(len(claims.winner)):
        lightest = 2**62
        for row in entrants:
            if owns[population.island[row], machine] and population.terms[row, machine] < lightest:
                lightest, claims.winner[machine] = population.terms[row, machine], row
    clear(claims.length)
    clear(claims.times)
    for row in entrants:
        for option in population.genes[row]:
            machine, operation = shop.option_machine[option], shop.option_operation[option]
            if claims.winner[machine] != row:
                continue
            claims.sequences[shop.first_slot[machine] + claims.length[machine]] = option
            claims.length[machine] += 1
            quicker = shop.option_ticks[option] < shop.option_ticks[claims.chosen[operation]]
            if quicker or not claims.times[operation]:
                claims.chosen[operation] = option
            claims.times[operation] += 1


@helper
def _is_its_turn(shop: Shop, operation: int, claims: Claims, next_operation: Indices) -> bool:
    if not claims.times[operation]:
        return True
    machine = shop.option_machine[claims.chosen[operation]]
    while True:  # ends at the latest with this operation's own claim
        option = claims.sequences[shop.first_slot[machine] + claims.head[machine]]
        stands = claims.chosen[shop.option_operation[option]] == option
        if stands and not is_placed(shop, option, next_operation):
            break
        claims.head[machine] += 1
    return shop.option_operation[option] == operation


@helper
def _earliest_in_turn(shop: Shop, claims: Claims, scratch: Scratch) -> int:
    """-1 in a deadlock."""
    next_operation, found, earliest = scratch.job_marks, -1, 2**62
    for job in range(len(next_operation)):
        operation = as_signed(next_operation[job])
        if operation < shop.first_operation[job + 1] and _is_its_turn(
            shop, operation, claims, next_operation
        ):
            free = scratch.machine_free_at[shop.option_machine[claims.chosen[operation]]]
            start = max(free, scratch.job_free_at[job])
            if start < earliest:
                found, earliest = operation, start
    return found


@kernel
def _repair(
    shop: Shop,
    population: Population,
    islands: Islands,
    claims: Claims,
    suppliers: Integers,
    scratch: Scratch,
) -> None:
    champion, next_operation = best_champion(population, islands), scratch.job_marks
    guide, in_guide = population.genes[champion], 0
    for option in guide:
        if not claims.times[shop.option_operation[option]]:
            claims.chosen[shop.option_operation[option]] = option
    begin_schedule(scratch)
    clear(claims.head)
    clear(claims.forced)
    copy(shop.first_operation, next_operation)
    for position in range(len(guide)):
        operation = _earliest_in_turn(shop, claims, scratch)
        if operation < 0:
            while is_placed(shop, guide[in_guide], next_operation):
                in_guide += 1
            operation = as_signed(shop.option_operation[guide[in_guide]])
            claims.forced[operation] = True
        option = scratch.genes[position] = claims.chosen[operation]
        winner = claims.winner[shop.option_machine[option]]
        suppliers[position] = population.island[
            winner if claims.times[operation] else as_signed(champion)
        ]
        place(shop, option, scratch)
        next_operation[shop.option_job[option]] += 1


class Sequences(Contest):
    kept = (*Contest.kept, "conflicts")

    def __init__(self, instance: Instance) -> None:
        super().__init__(Schedules.empty(instance, 1))
        winner, length, head = np.zeros((3, instance.machines), np.int64)
        sequences, each = (
            np.zeros(instance.options, np.uint32),
            np.zeros(instance.operations, np.int64),
        )
        self.claims = Claims(
            winner, sequences, length, head, each, each.astype(np.uint32), each > 0
        )
        self.conflicts = np.zeros(3, np.int64)  # claimed twice, claimed never, deadlocks

    def hold(self, world: State) -> None:
        bench, claims = world.benches[0], self.claims
        assert isinstance(bench, ShopBench)
        _claim(bench.shop, world.population, world.islands.owns, self.entrants, claims)
        _repair(bench.shop, world.population, world.islands, claims, self.suppliers, bench.scratch)
        faults = (claims.times > 1, claims.times == 0, claims.forced)
        self.conflicts = np.count_nonzero(faults, axis=1)
        self.adopt(world)

    @property
    def feasible(self) -> bool:
        return not self.conflicts.any()

    def tallies(self) -> dict[str, NDArray]:
        return {"conflicts": self.conflicts}
