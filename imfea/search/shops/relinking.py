"""Path relinking (ours): a child part of the way from its mother to its father.

Whatever order and machines the parents agree on, the child has too.
"""

from imfea.search.engine.compiled.arrays import clear, copy, sort_by
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, uniform
from imfea.search.engine.compiled.types import Indices
from imfea.search.shops.layout import Scratch, Shop


@helper
def _blend(shop: Shop, mother: Indices, father: Indices, scratch: Scratch, step: float) -> None:
    """Every operation moves `step` of the way, and takes the father's machine with that chance."""
    operations, option_of, rank = scratch.genes, scratch.links, scratch.keys
    for position in range(len(mother)):
        operation = shop.option_operation[mother[position]]
        operations[position] = operation
        option_of[operation] = mother[position]
        rank[operation] = (1.0 - step) * position
    for position in range(len(father)):
        operation = shop.option_operation[father[position]]
        rank[operation] += step * position
        if uniform(scratch.stream) < step:
            option_of[operation] = father[position]
    sort_by(operations, rank, rank, scratch.spare)
    for position in range(len(operations)):
        scratch.genes[position] = option_of[operations[position]]


@helper
def _splice(shop: Shop, mother: Indices, father: Indices, scratch: Scratch, step: float) -> None:
    """One stretch of the schedule, `step` of its length, goes all the way."""
    count, in_stretch = len(mother), scratch.links
    width = int(step * count)
    # Drawn beyond both ends and pushed back, so that the ends are covered as often as the middle.
    slot = min(max(below(scratch.stream, count + width) - width, 0), count - width)
    copy(mother, scratch.genes)
    clear(in_stretch)
    for position in range(slot, slot + width):
        in_stretch[shop.option_operation[mother[position]]] = 1
    for option in father:
        if in_stretch[shop.option_operation[option]]:
            scratch.genes[slot] = option
            slot += 1


@kernel
def relink(
    shop: Shop, mother: Indices, father: Indices, scratch: Scratch, step: float, locally: bool
) -> None:
    if locally or uniform(scratch.stream) < 0.5:
        _splice(shop, mother, father, scratch, step)
    else:
        _blend(shop, mother, father, scratch, step)
