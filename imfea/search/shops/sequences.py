"""A competition whose result may be infeasible (the paper's first open question).

Each machine takes the whole sequence of the entrant, among its owners, that loads it least. The
repair is ours: of several claims the quickest stands, an unclaimed operation goes on the best
champion's machine, and a deadlock is broken by that champion's next operation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import clear, copy, heap_pop, heap_push, precedes
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers, as_index, as_signed
from imfea.search.engine.population import Islands, Population
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest
from imfea.search.shops.assembly import best_champion, is_placed
from imfea.search.shops.individual import begin_schedule, place
from imfea.search.shops.layout import Schedules, Scratch, Shop
from imfea.search.shops.workspace import ShopWorkspace

SLICE_OPERATIONS = 10_000  # placed between two looks at the clock: a few milliseconds


class Claims(NamedTuple):
    winner: Integers  # per machine: the individual
    sequences: Indices  # each machine's options in order, from Shop.first_slot on
    length: Integers
    head: Integers  # how far each sequence has been placed
    times: Integers  # per operation: how often it is claimed
    chosen: Indices  # its option after the repair
    forced: Flags  # placed out of turn: it broke a deadlock, or the run was halted


class Turns(NamedTuple):
    """The jobs whose next operation is in its turn, kept so that the earliest is found at once.

    Jobs that wait for the same machine can all start together, so they are queued by machine:
    placing one then delays the others without touching them.
    """

    arriving: Indices  # a heap per machine, from Shop.first_slot on, by when the job is free
    arriving_size: Integers
    waiting: Indices  # likewise, by number: the jobs that are free by the time the machine is
    waiting_size: Integers
    free_at: Floats  # per job
    number: Floats  # per job: its own, as a key for the heaps
    start: Floats  # per machine: when its first job can start; infinite if it has none
    job: Floats  # per machine: that job
    bracket: Indices  # a knockout of machines by start and job, with its winner at 1

    @staticmethod
    def empty(instance: Instance) -> Turns:
        options, jobs, machines = instance.options, instance.jobs, instance.machines
        return Turns(
            arriving=np.zeros(options, np.uint32),
            arriving_size=np.zeros(machines, np.int64),
            waiting=np.zeros(options, np.uint32),
            waiting_size=np.zeros(machines, np.int64),
            free_at=np.zeros(jobs),
            number=np.arange(jobs, dtype=np.float64),
            start=np.zeros(machines),
            job=np.zeros(machines),
            bracket=np.tile(np.arange(machines, dtype=np.uint32), 2),
        )


@helper
def _wins_a_machine(claims: Claims, row: int) -> bool:
    found = False
    for winner in claims.winner:
        found |= winner == row
    return found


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
        if not _wins_a_machine(claims, row):
            continue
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
def _head(shop: Shop, machine: int, claims: Claims, next_operation: Indices) -> int:
    """The first operation in a machine's sequence whose claim stands and is not placed, or -1."""
    while claims.head[machine] < claims.length[machine]:
        option = claims.sequences[shop.first_slot[machine] + claims.head[machine]]
        operation = shop.option_operation[option]
        if claims.chosen[operation] == option and not is_placed(shop, option, next_operation):
            return as_signed(operation)
        claims.head[machine] += 1
    return -1


@helper
def _is_its_turn(shop: Shop, operation: int, claims: Claims, next_operation: Indices) -> bool:
    machine = shop.option_machine[claims.chosen[operation]]
    return not claims.times[operation] or _head(shop, machine, claims, next_operation) == operation


@helper
def _update_bracket(machine: int, turns: Turns) -> None:
    bracket, node = turns.bracket, (len(turns.start) + machine) >> 1
    while node:
        left, right = bracket[2 * node], bracket[2 * node + 1]
        bracket[node] = right if precedes(turns.start, turns.job, right, left) else left
        node >>= 1


@helper
def _nominate(shop: Shop, machine: int, turns: Turns, scratch: Scratch) -> None:
    """Enter the job that can start first on this machine, the lowest winning ties."""
    slot, free = shop.first_slot[machine], scratch.machine_free_at[machine]
    arriving, waiting = turns.arriving[slot:], turns.waiting[slot:]
    while turns.arriving_size[machine] and turns.free_at[arriving[0]] <= free:
        heap_push(waiting, turns.waiting_size[machine], arriving[0], turns.number, turns.number)
        turns.waiting_size[machine] += 1
        turns.arriving_size[machine] -= 1
        heap_pop(arriving, turns.arriving_size[machine], turns.free_at, turns.number)
    if turns.waiting_size[machine]:
        turns.start[machine], turns.job[machine] = free, waiting[0]
    elif turns.arriving_size[machine]:
        turns.start[machine], turns.job[machine] = turns.free_at[arriving[0]], arriving[0]
    else:
        turns.start[machine] = np.inf
    _update_bracket(machine, turns)


@helper
def _queue(shop: Shop, operation: int, claims: Claims, turns: Turns, scratch: Scratch) -> int:
    """Returns its machine, which must then nominate anew."""
    job, machine = shop.operation_job[operation], shop.option_machine[claims.chosen[operation]]
    turns.free_at[job] = scratch.job_free_at[job]
    arriving = turns.arriving[shop.first_slot[machine] :]
    heap_push(arriving, turns.arriving_size[machine], job, turns.free_at, turns.number)
    turns.arriving_size[machine] += 1
    return machine


@helper
def _take_earliest(shop: Shop, turns: Turns, next_operation: Indices) -> int:
    """The operation in its turn that can start first; -1 in a deadlock."""
    machine = turns.bracket[1]
    if turns.start[machine] == np.inf:
        return -1
    slot = shop.first_slot[machine]
    if turns.waiting_size[machine]:
        turns.waiting_size[machine] -= 1
        heap_pop(turns.waiting[slot:], turns.waiting_size[machine], turns.number, turns.number)
    else:
        turns.arriving_size[machine] -= 1
        heap_pop(turns.arriving[slot:], turns.arriving_size[machine], turns.free_at, turns.number)
    return as_signed(next_operation[int(turns.job[machine])])


@helper
def _pass_turn(
    shop: Shop, placed: int, was_head: bool, claims: Claims, turns: Turns, scratch: Scratch
) -> None:
    """Only two operations can gain their turn: the next on its machine, and the next of its job."""
    job, machine = shop.operation_job[placed], shop.option_machine[claims.chosen[placed]]
    next_operation, following = scratch.job_marks, placed + 1
    head = _head(shop, machine, claims, next_operation) if was_head else -1
    of_another_job = head >= 0 and shop.operation_job[head] != job  # this job's is queued below
    if of_another_job and next_operation[shop.operation_job[head]] == head:
        _queue(shop, head, claims, turns, scratch)
    _nominate(shop, machine, turns, scratch)
    if following < shop.first_operation[job + 1] and _is_its_turn(
        shop, following, claims, next_operation
    ):
        _nominate(shop, _queue(shop, following, claims, turns, scratch), turns, scratch)


@kernel
def _begin_repair(
    shop: Shop,
    population: Population,
    islands: Islands,
    claims: Claims,
    turns: Turns,
    scratch: Scratch,
) -> int:
    """Returns the best champion."""
    champion, next_operation = best_champion(population, islands), scratch.job_marks
    for option in population.genes[champion]:
        if not claims.times[shop.option_operation[option]]:
            claims.chosen[shop.option_operation[option]] = option
    begin_schedule(scratch)
    clear(claims.head)
    clear(claims.forced)
    clear(turns.arriving_size)
    clear(turns.waiting_size)
    copy(shop.first_operation, next_operation)
    for first in next_operation:
        if _is_its_turn(shop, as_signed(first), claims, next_operation):
            _queue(shop, as_signed(first), claims, turns, scratch)
    for machine in range(len(turns.start)):
        _nominate(shop, as_index(machine), turns, scratch)
    return champion


@kernel
def _repair(
    shop: Shop,
    population: Population,
    claims: Claims,
    turns: Turns,
    suppliers: Integers,
    scratch: Scratch,
    champion: int,
    in_guide: int,
    begin: int,
    end: int,
    hurried: bool,
) -> int:
    """Fill positions `begin` to `end`; if hurried, simply in the champion's order.

    Returns `in_guide` for the next call: how far the champion's genes are known to be placed.
    """
    guide, next_operation = population.genes[champion], scratch.job_marks
    for position in range(begin, end):
        operation = -1 if hurried else _take_earliest(shop, turns, next_operation)
        if operation < 0:
            while is_placed(shop, guide[in_guide], next_operation):
                in_guide += 1
            operation = as_signed(shop.option_operation[guide[in_guide]])
            claims.forced[operation] = not _is_its_turn(shop, operation, claims, next_operation)
        option = scratch.genes[position] = claims.chosen[operation]
        claimed, winner = claims.times[operation] > 0, claims.winner[shop.option_machine[option]]
        suppliers[position] = population.island[winner if claimed else champion]
        place(shop, option, scratch)
        next_operation[shop.option_job[option]] += 1
        if not hurried:
            was_head = claimed and not claims.forced[operation]
            _pass_turn(shop, operation, was_head, claims, turns, scratch)
    return in_guide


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
        self.turns = Turns.empty(instance)
        self.conflicts = np.zeros(3, np.int64)  # claimed twice, claimed never, deadlocks

    def hold(self, world: State) -> None:
        workspace, claims = world.workspaces[0], self.claims
        assert isinstance(workspace, ShopWorkspace)
        _claim(workspace.shop, world.population, world.islands.owns, self.entrants, claims)
        self._repair_in_slices(world, workspace.shop, workspace.scratch)
        faults = (claims.times > 1, claims.times == 0, claims.forced)
        self.conflicts = np.count_nonzero(faults, axis=1)
        self.fallback = claims.times == 0
        self.adopt(world)

    def _repair_in_slices(self, world: State, shop: Shop, scratch: Scratch) -> None:
        """A halted run still needs a whole schedule to share, so the rest is placed in a hurry."""
        population, claims, turns = world.population, self.claims, self.turns
        champion = _begin_repair(shop, population, world.islands, claims, turns, scratch)
        arrays = (shop, population, claims, turns, self.suppliers, scratch)
        operations, in_guide, hurried = len(scratch.genes), 0, False
        for begin in range(0, operations, SLICE_OPERATIONS):
            hurried = hurried or (begin > 0 and world.halted())
            end = min(begin + SLICE_OPERATIONS, operations)
            in_guide = _repair(*arrays, champion, in_guide, begin, end, hurried)

    @property
    def feasible(self) -> bool:
        return not self.conflicts.any()

    def tallies(self) -> dict[str, NDArray]:
        return super().tallies() | {"conflicts": self.conflicts}
