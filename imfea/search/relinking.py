"""Path relinking (ours): a child part of the way from its mother to its father."""

from imfea.search.arrays import sort_by
from imfea.search.compiled import kernel
from imfea.search.layout import Indices, Scratch, Shop
from imfea.search.randomness import uniform, below


@kernel
def relink(shop: Shop, mother: Indices, father: Indices, scratch: Scratch, step: float, mode: int) -> None:
    """Whatever order and machines the parents agree on, the child has too."""
    operations, option_of, rank = scratch.genes, scratch.links, scratch.keys
    n = len(mother)
    width = int(step * n)
    begin = min(max(below(scratch.stream, n + width) - width, 0), n - width) if mode == 1 else 0
    for job in range(len(scratch.job_marks)):
        scratch.job_marks[job] = uniform(scratch.stream) < step
    for position in range(len(mother)):
        operation = shop.option_operation[mother[position]]
        operations[position] = operation
        option_of[operation] = mother[position]
        rank[operation] = (1.0 - step) * position if mode != 1 else position
    seen = 0
    for position in range(len(father)):
        operation = shop.option_operation[father[position]]
        if mode == 1:
            if begin <= rank[operation] < begin + width:
                rank[operation] = begin + seen
                seen += 1
                option_of[operation] = father[position]
            continue
        rank[operation] += step * position
        if (uniform(scratch.stream) < step) if mode == 0 else scratch.job_marks[shop.operation_job[operation]] == 1:
            option_of[operation] = father[position]
    sort_by(operations, rank, rank, scratch.spare)
    for position in range(len(operations)):
        scratch.genes[position] = option_of[operations[position]]
