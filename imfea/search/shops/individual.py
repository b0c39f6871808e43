"""Between genes and schedules."""

import numpy as np

from imfea.base.errors import InputError
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule
from imfea.search.engine.compiled.arrays import clear
from imfea.search.engine.compiled.decorators import for_a_small_task, helper, kernel
from imfea.search.engine.compiled.types import Indices, Integers, indices
from imfea.search.shops.layout import Scratch, Shop, shop_of

_FEW_GENES = 200


@helper
def place(shop: Shop, option: int, scratch: Scratch) -> int:
    """Start an operation as early as its job and its machine allow, and return its end."""
    job, machine = shop.option_job[option], shop.option_machine[option]
    end = max(scratch.job_free_at[job], scratch.machine_free_at[machine])
    end += shop.option_ticks[option]
    scratch.job_free_at[job] = scratch.machine_free_at[machine] = end
    return end


@helper
def begin_schedule(scratch: Scratch) -> None:
    clear(scratch.job_free_at)
    clear(scratch.machine_free_at)


@helper
def decode(shop: Shop, scratch: Scratch, loads: bool) -> int:
    """The makespan of `scratch.genes`. With `loads`, leaves the machine loads in `scratch.load`."""
    begin_schedule(scratch)
    if loads:
        clear(scratch.load)
        for position in range(len(scratch.genes)):
            option = scratch.genes[position]
            machine, ticks = shop.option_machine[option], shop.option_ticks[option]
            place(shop, option, scratch)
            scratch.load[machine] += ticks
    else:
        for position in range(len(scratch.genes)):
            place(shop, scratch.genes[position], scratch)
    makespan = 0
    for machine in range(len(scratch.load)):
        makespan = max(makespan, scratch.machine_free_at[machine])
    return makespan


@kernel
def _end_times(shop: Shop, genes: Indices, scratch: Scratch, end: Integers) -> None:
    begin_schedule(scratch)
    for position in range(len(genes)):
        end[shop.option_operation[genes[position]]] = place(shop, genes[position], scratch)


def schedule_of(instance: Instance, genes: Indices, scratch: Scratch | None = None) -> Schedule:
    options = np.sort(genes)  # options are numbered in operation order
    firsts = instance.first_option
    fits = options.shape == (instance.operations,)
    if not fits or ((options < firsts[:-1]) | (options >= firsts[1:])).any():
        raise InputError(f"these genes are not those of a schedule of {instance.name}")
    end = np.zeros(instance.operations, np.int64)
    end_times = for_a_small_task(_end_times) if len(genes) <= _FEW_GENES else _end_times
    end_times(shop_of(instance), indices(genes), scratch or Scratch.empty(instance), end)
    start = end - instance.option_ticks[options]
    return Schedule(instance, instance.option_machine[options], start, end)


def genes_of(schedule: Schedule) -> Indices:
    """Genes that decode to this feasible schedule, or to one in which nothing starts later."""
    instance = schedule.instance
    chosen = instance.option_machine == schedule.machine[instance.option_operation]
    return np.flatnonzero(chosen)[np.lexsort((schedule.end, schedule.start))].astype(np.uint32)
