"""A shop as rows to write: long (a row per option) or a matrix (a column per machine)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from imfea import limits
from imfea.formats.tables.header import EXACT, KEYS
from imfea.shop.instance import Instance, Label


def _operations(instance: Instance, exact: bool) -> Iterator[tuple[list, dict[int, Decimal]]]:
    names = iter(instance.operation_names)
    for job, operations in zip(instance.job_names, instance.to_jobs(), strict=True):
        for step, options in enumerate(operations, 1):
            yield [job, *[step] * exact, next(names)], options


def _opening(exact: bool, *titles: Label) -> list[list[Any]]:
    return [[EXACT], ["job", "sequence", "operation", *titles]] if exact else [[*KEYS, *titles]]


def long_rows(instance: Instance, exact: bool) -> list[list[Any]]:
    return _opening(exact, "machine", "duration") + [
        [*keys, instance.machine_names[machine], duration]
        for keys, options in _operations(instance, exact)
        for machine, duration in options.items()
    ]


def matrix_rows(instance: Instance, exact: bool) -> list[list[Any]]:
    cells = instance.operations * instance.machines
    limits.require_within(cells, 5 * limits.OPTIONS, "cells for a matrix")
    return _opening(exact, *instance.machine_names) + [
        [*keys, *(options.get(machine, "") for machine in range(instance.machines))]
        for keys, options in _operations(instance, exact)
    ]
