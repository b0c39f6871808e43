"""A shop as rows to write: long (a row per option) or a matrix (a column per machine)."""

from collections.abc import Iterator
from decimal import Decimal

from imfea.base import limits
from imfea.formats.choices import DIRECTIVE
from imfea.formats.tables.header import EXACT, KEYS
from imfea.formats.text import natural_order
from imfea.problems.shop.instance import Instance, Label


def _operations(instance: Instance, exact: bool) -> Iterator[tuple[list, dict[int, Decimal]]]:
    names = iter(instance.operation_names)
    for job, operations in zip(instance.job_names, instance.to_jobs(), strict=True):
        for step, options in enumerate(operations, 1):
            yield [job, *[step] * exact, next(names)], options


def _opening(exact: bool, *titles: Label) -> list[list[object]]:
    return [[EXACT], ["job", "sequence", "operation", *titles]] if exact else [[*KEYS, *titles]]


def _machine_list(instance: Instance) -> list[list[object]]:
    """None if the reader would find the same machines anyway, as it sorts them by name."""
    names = list(map(str, instance.machine_names))
    used = [names[at] for at in dict.fromkeys(instance.option_machine.tolist())]
    if sorted(used, key=natural_order) == names:
        return []
    return [[DIRECTIVE + line] for line in instance.listed_machines()]


def long_rows(instance: Instance, exact: bool) -> list[list[object]]:
    options = [
        [*keys, instance.machine_names[machine], duration]
        for keys, options in _operations(instance, exact)
        for machine, duration in options.items()
    ]
    return _opening(exact, "machine", "duration") + options + _machine_list(instance)


def matrix_rows(instance: Instance, exact: bool) -> list[list[object]]:
    cells = instance.operations * instance.machines
    limits.require_within(cells, 5 * limits.OPTIONS, "cells for a matrix")
    return _opening(exact, *instance.machine_names) + [
        [*keys, *(options.get(machine, "") for machine in range(instance.machines))]
        for keys, options in _operations(instance, exact)
    ]
