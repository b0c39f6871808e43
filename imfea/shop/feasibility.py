"""Checks a schedule against its instance. Shares no code with the search."""

import numpy as np

from imfea.shop.schedule import Schedule


def faults(schedule: Schedule) -> list[str]:
    """Every way in which the schedule breaks the rules; empty when it is feasible."""
    return [*_option_faults(schedule), *_precedence_faults(schedule), *_overlaps(schedule)]


def _option_faults(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    chosen = instance.option_machine == schedule.machine[instance.option_operation]
    needed = np.full(instance.operations, -1)
    needed[instance.option_operation[chosen]] = instance.option_ticks[chosen]
    taken = schedule.end - schedule.start

    found = []
    for operation in np.flatnonzero((needed < 0) | (needed != taken)):
        what = instance.describe_operation(int(operation))
        machine = instance.machine_names[schedule.machine[operation]]
        if needed[operation] < 0:
            found.append(f"{what} cannot run on machine {machine}")
        else:
            found.append(
                f"{what} takes {instance.time(needed[operation])} on machine {machine}, "
                f"not {instance.time(taken[operation])}"
            )
    return found


def _precedence_faults(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    ready = np.concatenate([[0], schedule.end[:-1]])
    ready[instance.first_operation[:-1]] = 0
    return [
        f"{instance.describe_operation(int(operation))} starts at "
        f"{instance.time(schedule.start[operation])}, before its job is ready at "
        f"{instance.time(ready[operation])}"
        for operation in np.flatnonzero(schedule.start < ready)
    ]


def _overlaps(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    order = schedule.machine_order()
    earlier, later = order[:-1], order[1:]
    clash = (schedule.machine[earlier] == schedule.machine[later]) & (
        schedule.start[later] < schedule.end[earlier]
    )
    return [
        f"{instance.describe_operation(first)} and {instance.describe_operation(second)} overlap "
        f"on machine {instance.machine_names[schedule.machine[first]]}"
        for first, second in zip(earlier[clash], later[clash], strict=True)
    ]
