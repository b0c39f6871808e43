"""The genetic operators. Each writes `scratch.genes` and keeps every job in order."""

import numpy as np

from imfea.search.compiled.arrays import copy
from imfea.search.compiled.decorators import helper, kernel
from imfea.search.compiled.randomness import below, poisson, random_bits
from imfea.search.compiled.types import Indices, as_signed
from imfea.search.shops.layout import Scratch, Shop


@helper
def option_count(shop: Shop, operation: int) -> int:
    return as_signed(shop.first_option[operation + 1]) - shop.first_option[operation]


@kernel
def draw_at_random(shop: Shop, scratch: Scratch) -> None:
    """Every order and every choice of machines is equally likely."""
    genes, next_operation = scratch.genes, scratch.job_marks
    for position in range(len(genes)):
        other = below(scratch.stream, position + 1)
        genes[position] = genes[other]
        genes[other] = shop.operation_job[position]
    copy(shop.first_operation, next_operation)
    for position in range(len(genes)):
        job = genes[position]
        operation = next_operation[job]
        next_operation[job] += 1
        choice = below(scratch.stream, option_count(shop, operation))
        genes[position] = shop.first_option[operation] + choice


@helper
def cross(shop: Shop, mother: Indices, father: Indices, scratch: Scratch) -> float:
    """POX: a random half of the jobs keep the mother's places; the rest follow the father's order.

    A job's machines come from the same parent as its order. Returns the mother's share.
    """
    from_father, donated = scratch.job_marks, scratch.spare
    for first in range(0, len(from_father), 64):
        bits = random_bits(scratch.stream)
        for bit in range(min(64, len(from_father) - first)):
            from_father[np.uint64(first + bit)] = bits >> np.uint64(bit) & np.uint64(1)
    # The passes avoid branches, which would be mispredicted half the time. Looking the jobs up in
    # a pass of their own lets each store of the next pass know its address early.
    is_donated = scratch.genes
    for position in range(len(father)):
        is_donated[position] = from_father[shop.option_job[father[position]]]
    count = np.uint64(0)
    for position in range(len(father)):
        taken = is_donated[position]
        donated[count] = father[position]
        count += taken
    count = np.uint64(0)
    for position in range(len(mother)):
        own, other = mother[position], donated[count]
        replaced = from_father[shop.option_job[own]]
        scratch.genes[position] = own + (other - own) * replaced
        count += replaced
    return 1.0 - float(count) / len(mother)


@helper
def move_operation(shop: Shop, scratch: Scratch, position: int) -> None:
    """Move one operation anywhere between its neighbours in its job."""
    genes = scratch.genes
    option = genes[position]
    job = shop.option_job[option]
    earliest = latest = position
    while earliest > 0 and shop.option_job[genes[np.uint64(earliest - 1)]] != job:
        earliest -= 1
    while latest + 1 < len(genes) and shop.option_job[genes[np.uint64(latest + 1)]] != job:
        latest += 1
    target = earliest + below(scratch.stream, latest - earliest + 1)
    step = 1 if target > position else -1
    while position != target:
        genes[np.uint64(position)] = genes[np.uint64(position + step)]
        position += step
    genes[target] = option


@helper
def change_machine(shop: Shop, scratch: Scratch, position: int) -> None:
    option = scratch.genes[position]
    operation = shop.option_operation[option]
    others = option_count(shop, operation) - 1
    if others > 0:
        other = shop.first_option[operation] + below(scratch.stream, others)
        scratch.genes[position] = other + (other >= option)


@kernel
def mutate(shop: Shop, scratch: Scratch, rate: float) -> None:
    for _ in range(poisson(scratch.stream, rate)):
        move_operation(shop, scratch, below(scratch.stream, len(scratch.genes)))
    for _ in range(poisson(scratch.stream, rate)):
        change_machine(shop, scratch, below(scratch.stream, len(scratch.genes)))
