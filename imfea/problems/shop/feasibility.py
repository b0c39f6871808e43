"""Checks a schedule against its instance. Shares no code with the search."""

import numpy as np

from imfea.problems.shop.schedule import Schedule

MOST_OVERLAPS = 10_000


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
    """Every pair, up to a number beyond which nobody reads on."""
    instance, order = schedule.instance, schedule.machine_order()
    machine, start, end = schedule.machine[order], schedule.start[order], schedule.end[order]
    found: list[str] = []
    # Starts rise along a machine, so whatever overlaps a later one overlaps all those between.
    earlier, distance = np.arange(len(order) - 1), 1
    while len(earlier):
        later = earlier + distance
        earlier = earlier[(machine[earlier] == machine[later]) & (start[later] < end[earlier])]
        found += [
            f"{instance.describe_operation(order[at])} and "
            f"{instance.describe_operation(order[at + distance])} overlap "
            f"on machine {instance.machine_names[machine[at]]}"
            for at in earlier
        ]
        if len(found) > MOST_OVERLAPS:
            return [*found, "there may be more overlaps than these"]
        distance += 1
        earlier = earlier[earlier + distance < len(order)]
    return found
