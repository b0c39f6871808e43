"""Load-aware starting schedules (ours)."""

import numpy as np

from imfea.search.engine.compiled.arrays import copy, heap_pop, heap_push
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import uniform
from imfea.search.engine.compiled.types import as_index, as_signed
from imfea.search.shops.individual import begin_schedule, place
from imfea.search.shops.layout import Scratch, Shop


@helper
def _cheapest_option(shop: Shop, operation: int, thrift: float, scratch: Scratch) -> int:
    ready = scratch.job_free_at[shop.operation_job[operation]]
    cheapest, least = 0, np.inf
    for option in range(as_signed(shop.first_option[operation]), shop.first_option[operation + 1]):
        start = max(ready, scratch.machine_free_at[shop.option_machine[option]])
        cost = start + shop.option_ticks[option] * thrift + uniform(scratch.stream)
        if cost < least:
            cheapest, least = option, cost
    return cheapest


@kernel
def draw_load_aware(shop: Shop, scratch: Scratch) -> None:
    """Serve jobs as they become ready, each on a machine that is both quick and soon free."""
    # How many ticks of waiting one tick less of work is worth. Shops differ, so individuals do.
    thrift = 2.0 ** (5.0 * uniform(scratch.stream))
    waiting, ready_at, next_operation = scratch.spare, scratch.keys, scratch.job_marks
    begin_schedule(scratch)
    copy(shop.first_operation, next_operation)
    size = len(next_operation)
    for job in range(size):
        ready_at[job] = uniform(scratch.stream)
        heap_push(waiting, job, as_index(job), ready_at, ready_at)
    for position in range(len(scratch.genes)):
        first = waiting[0]
        size -= 1
        heap_pop(waiting, size, ready_at, ready_at)
        scratch.genes[position] = _cheapest_option(shop, next_operation[first], thrift, scratch)
        ready_at[first] = place(shop, scratch.genes[position], scratch) + uniform(scratch.stream)
        next_operation[first] += 1
        if next_operation[first] < shop.first_operation[first + 1]:
            heap_push(waiting, size, first, ready_at, ready_at)
            size += 1
