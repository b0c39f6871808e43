"""Schedules in parts, for the published FEA, and as random keys, for swarms."""

import numpy as np

from imfea.search.engine.compiled.arrays import clear, copy
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, poisson
from imfea.search.engine.compiled.types import Flags, Floats, Indices, as_signed
from imfea.search.shops.layout import Scratch, Shop
from imfea.search.shops.variation import change_machine, move_operation, option_count


@helper
def _fill_jobs_in_order(shop: Shop, option_of: Indices, scratch: Scratch) -> None:
    """`scratch.genes` holds a job in each place. A job's places go to its operations in turn."""
    next_operation = scratch.job_marks
    copy(shop.first_operation, next_operation)
    for position in range(len(scratch.genes)):
        job = scratch.genes[position]
        scratch.genes[position] = option_of[next_operation[job]]
        next_operation[job] += 1


@kernel
def graft(shop: Shop, base: Indices, kept: Flags, in_base_places: bool, scratch: Scratch) -> None:
    """The kept operations keep their machines and their order, and the rest take the base's.

    They also keep their own places in the list, or else take those that they have in the base.
    """
    own, option_of = scratch.spare, scratch.links
    copy(scratch.genes, own[: len(base)])
    pattern = base if in_base_places else own
    from_own = from_base = 0
    for position in range(len(base)):
        if kept[shop.option_operation[pattern[position]]]:
            while not kept[shop.option_operation[own[from_own]]]:
                from_own += 1
            option, from_own = own[from_own], from_own + 1
        else:
            while kept[shop.option_operation[base[from_base]]]:
                from_base += 1
            option, from_base = base[from_base], from_base + 1
        option_of[shop.option_operation[option]] = option
        scratch.genes[position] = shop.option_job[option]
    _fill_jobs_in_order(shop, option_of, scratch)


@helper
def _place_of_one(shop: Shop, operations: Indices, scratch: Scratch) -> int:
    wanted, position = operations[below(scratch.stream, len(operations))], as_signed(0)
    while shop.option_operation[scratch.genes[position]] != wanted:
        position += 1
    return position


@kernel
def mutate_among(shop: Shop, rate: float, operations: Indices, scratch: Scratch) -> None:
    for _ in range(poisson(scratch.stream, rate)):
        move_operation(shop, scratch, _place_of_one(shop, operations, scratch))
    for _ in range(poisson(scratch.stream, rate)):
        change_machine(shop, scratch, _place_of_one(shop, operations, scratch))


@kernel
def to_keys(shop: Shop, genes: Indices, keys: Floats) -> None:
    """A key for each operation's place, and then one for each operation's machine."""
    for position in range(len(genes)):
        operation = shop.option_operation[genes[position]]
        choice = as_signed(genes[position]) - shop.first_option[operation]
        keys[operation] = (position + 0.5) / len(genes)
        keys[len(genes) + operation] = (choice + 0.5) / option_count(shop, operation)


@helper
def _order_by_key(keys: Floats, order: Indices, bucket_end: Indices) -> None:
    """Keys spread over 0 to 1, so buckets leave little for the insertion sort to do."""
    count = len(order)
    clear(bucket_end)
    for operation in range(count):
        bucket_end[np.uint64(keys[operation] * count)] += 1
    for bucket in range(count):
        bucket_end[bucket + 1] += bucket_end[bucket]
    for operation in range(count):
        own = np.uint64(keys[operation] * count)
        bucket_end[own] -= 1
        order[bucket_end[own]] = operation
    for end in range(1, count):
        moved, place = order[end], end
        while place and keys[order[np.uint64(place - 1)]] > keys[moved]:
            order[np.uint64(place)] = order[np.uint64(place - 1)]
            place -= 1
        order[np.uint64(place)] = moved


@kernel
def from_keys(shop: Shop, keys: Floats, scratch: Scratch) -> None:
    genes, option_of = scratch.genes, scratch.links
    for operation in range(len(genes)):
        choices = option_count(shop, operation)
        choice = min(int(keys[len(genes) + operation] * choices), choices - 1)
        option_of[operation] = shop.first_option[operation] + choice
    _order_by_key(keys, genes, scratch.spare)
    for position in range(len(genes)):
        genes[position] = shop.operation_job[genes[position]]
    _fill_jobs_in_order(shop, option_of, scratch)
