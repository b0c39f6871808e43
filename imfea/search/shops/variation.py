"""The genetic operators. Each writes `scratch.genes` and keeps every job in order."""

import numpy as np

from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, poisson, random_bits
from imfea.search.engine.compiled.types import Indices, as_signed
from imfea.search.shops.layout import Scratch, Shop

_MOST_MARKS_A_GENE = 40  # up to which marking whole jobs is quicker than marking each gene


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
def _mark_random_jobs(shop: Shop, mother: Indices, father: Indices, scratch: Scratch) -> None:
    """Marks the options of a random half of the jobs, or at least those that the parents use."""
    chosen, marks = scratch.job_marks, scratch.option_marks
    for first in range(0, len(chosen), 64):
        bits = random_bits(scratch.stream)
        for bit in range(min(64, len(chosen) - first)):
            chosen[np.uint64(first + bit)] = bits >> np.uint64(bit) & np.uint64(1)
    if len(marks) > _MOST_MARKS_A_GENE * len(mother):
        for position in range(len(mother)):
            marks[mother[position]] = chosen[shop.option_job[mother[position]]]
            marks[father[position]] = chosen[shop.option_job[father[position]]]
        return
    begin = np.uint64(0)
    for job in range(len(chosen)):
        end, mark = np.uint64(shop.first_option[shop.first_operation[job + 1]]), chosen[job]
        for option in range(begin, end):
            marks[option] = mark
        begin = end


@helper
def cross(shop: Shop, mother: Indices, father: Indices, scratch: Scratch) -> float:
    """POX: a random half of the jobs keep the mother's places; the rest follow the father's order.

    A job's machines come from the same parent as its order. Returns the mother's share.
    """
    _mark_random_jobs(shop, mother, father, scratch)
    from_father, donated = scratch.option_marks, scratch.spare
    # The passes avoid branches, which would be mispredicted half the time.
    count = np.uint64(0)
    for position in range(len(father)):
        option = father[position]
        donated[count] = option
        count += from_father[option]
    count = np.uint64(0)
    for position in range(len(mother)):
        own, other = mother[position], donated[count]
        replaced = from_father[own]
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
