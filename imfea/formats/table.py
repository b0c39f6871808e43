"""Shops as tables: long (a row per option) or the textbook matrix (a column per machine)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats.grid import Row
from imfea.formats.headers import Table
from imfea.formats.text import name_key, natural_order, parse_duration, parse_number
from imfea.shop.instance import Duration, Instance, Label

NOT_ELIGIBLE = {"", "-", "--", "–", "—", "x", "×", "/", "na", "n/a", "none", "null", "inf", "∞"}
# In a matrix, any other column is a machine.
_NOT_A_MACHINE = re.compile(
    r"(due|release|delivery|start|end)([ _-]?(date|time|day))?|deadline|date|priority|weight|"
    r"quantity|qty|notes?|comments?|remarks?|description|customer|total|sum|cost|price|"
    r"set[ -]?up([ _-]?times?)?|predecessors?|unnamed: \d+"
)
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"}
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


@dataclass
class _Names:
    """Names that differ only in letter case are one name, spelled as it first appeared."""

    spelling: dict[str, str] = field(default_factory=dict)

    def __call__(self, name: str) -> str:
        return self.spelling.setdefault(name_key(name), name)


def parse(table: Table, warnings: list[str]) -> Instance:
    columns, place = table.columns, table.header.place
    long = "machine" in columns or "duration" in columns
    for meaning in ("operation", "machine", "duration") if long else ():
        if meaning not in columns:
            raise InputError(f"{place}: the table has no column for the {meaning}")
    others = table.other_columns("job", "operation", "machine", "duration")
    machine_columns = {
        at: title
        for at, title in others.items()
        if not long and title and not _NOT_A_MACHINE.fullmatch(title.casefold())
    }
    if len({name_key(title) for title in machine_columns.values()}) < len(machine_columns):
        raise InputError(f"{place}: two machine columns have the same name")
    ignored = {at: title for at, title in others.items() if at not in machine_columns}

    machine_name = _Names({name_key(title): title for title in machine_columns.values()})
    jobs: dict[str, dict[Label, dict[str, tuple[str, str]]]] = {}
    operations = 0
    for job, step, row in _keyed_rows(table, ignored, warnings):
        steps = jobs.setdefault(job, {})
        if step not in steps:
            operations += 1
            limits.require_within(operations, limits.OPERATIONS, f"operations by {row.place}")
        options = steps.setdefault(step, {})
        if long:
            given = [(row.cells[columns["machine"]], row.cells[columns["duration"]])]
        else:
            cells = ((title, row.cells[at]) for at, title in machine_columns.items())
            given = [pair for pair in cells if pair[1].casefold() not in NOT_ELIGIBLE]
        if not given or not given[0][0]:
            raise InputError(f"{row.place}: job {job}, operation {step} has no machine")
        for machine, text in given:
            earlier, where = options.setdefault(machine_name(machine), (text, row.place))
            if earlier != text and _duration(earlier, where) != _duration(text, row.place):
                raise InputError(
                    f"{row.place}: job {job}, operation {step} takes {text} on {machine}, "
                    f"but {earlier} in {where}"
                )
    if not jobs:
        raise InputError(f"the table is empty below its header in {place}")
    machines = list(machine_name.spelling.values())
    warnings += [*_lookalikes("machines", machines), *_lookalikes("jobs", list(jobs))][:5]
    return _build(jobs, sorted(machines, key=natural_order) if long else machines, table.separator)


def _lookalikes(what: str, names: list[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault(name.replace(" ", "").rstrip(".,;:").casefold(), name)
        if first != name:
            yield f"{quoted(first)} and {quoted(name)} are read as two different {what}"


def _keyed_rows(
    table: Table, ignored: dict[int, str], warnings: list[str]
) -> Iterator[tuple[str, Label, Row]]:
    """Each data row with its job and step. A blank job repeats the one above (merged cells)."""
    warnings += [f"the column {quoted(title)} is ignored" for title in ignored.values() if title]
    width, job_at, step_at = (
        len(table.header.cells),
        table.columns["job"],
        table.columns["operation"],
    )
    long = "machine" in table.columns
    job_name, step_name, job, step_text = _Names(), _Names(), "", ""
    for row in table.rows:
        cells = row.cells
        cells += [""] * (width - len(cells)) if long or not table.separator else []
        if cells == table.header.cells:
            continue
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if len(cells) < width:
            raise InputError(f"{row.place}: the row is cut short: {len(cells)} of {width} cells")
        if any(cells[width:]):
            raise InputError(
                f"{row.place}: {quoted(next(filter(None, cells[width:])))} is beyond the last "
                "column; put quotes round a value that contains the separator"
            )
        for at in table.columns.values():
            if cells[at] in _SPREADSHEET_ERRORS and at not in ignored:
                raise InputError(f"{row.place}: {cells[at]} is a spreadsheet error, not a value")
        _check_ignored(row, ignored, warnings)
        step_text = cells[step_at] or (step_text if long and not cells[job_at] else "")
        job = job_name(cells[job_at]) if cells[job_at] else job
        if not job or not step_text:
            raise InputError(f"{row.place}: the {'operation' if job else 'job'} is missing")
        yield job, step_label(step_name(step_text)), row


def _check_ignored(row: Row, ignored: dict[int, str], warnings: list[str]) -> None:
    for at, title in ignored.items():
        cell = row.cells[at]
        if not cell or cell.casefold() in NOT_ELIGIBLE:
            continue
        if re.match(r"set[ -]?up|changeover", title.casefold()) and parse_number(cell) != 0:
            raise InputError(f"{row.place}: setup times ({quoted(title)}) are not supported")
        if re.match(r"predecessor|preceden|depends|successor", title.casefold()):
            raise InputError(
                f"{row.place}: precedences ({quoted(title)}) are not supported; each job must be a "
                "chain, so number its steps in order and remove the column"
            )
        if not title and (warning := f"the untitled column {at + 1} is ignored") not in warnings:
            warnings.append(warning)


def step_label(text: str) -> Label:
    """'010' and '10.0' are step 10."""
    if len(text) < 15 and text.isascii() and text.isdigit():
        return int(text)
    number = parse_number(text)
    whole = number is not None and abs(number) < 10**15 and number == int(number)
    return int(number) if number is not None and whole else text


def _ordered(job: str, steps: list[Label]) -> list[Label]:
    """By the numbers in the steps' names; steps named by words alone keep the order of the rows."""
    if all(isinstance(step, int) for step in steps):
        return sorted(steps)
    numbers = [parse_number(str(step)) for step in steps]
    if None not in numbers:
        return sorted(steps, key=lambda step: parse_number(str(step)) or 0)
    keys = {step: tuple(map(int, re.findall(r"[0-9]{1,15}", str(step)))) for step in steps}
    if not any(keys.values()):
        return steps
    if not all(keys.values()) or len(set(keys.values())) < len(steps):
        listed = quoted(", ".join(map(str, steps)))
        raise InputError(f"job {job}: the order of the steps {listed} is unclear; number them")
    return sorted(steps, key=keys.__getitem__)


def _duration(text: str, place: str) -> Duration:
    try:
        return parse_duration(text)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _refuse_unclear_marks(places: dict[str, str], separator: str) -> None:
    """1,250 is a thousand or so in London and one or so in Berlin, unless other cells settle it."""
    for text, place in places.items() if separator else ():
        if match := _THOUSANDS.fullmatch(text):
            mark, other = match[1], ",."[match[1] == ","]
            settled = any(mark in cell and not _THOUSANDS.fullmatch(cell) for cell in places)
            usual = mark == "." and separator != ";" and not any(other in cell for cell in places)
            if not settled and not usual:
                raise InputError(
                    f"{place}: the duration {text} could be {text.replace(mark, '')} or a decimal; "
                    f"write it without the separator, or as {text}0"
                )
            return


def _build(
    jobs: dict[str, dict[Label, dict[str, tuple[str, str]]]], machines: list[str], separator: str
) -> Instance:
    places: dict[str, str] = {}
    for steps in jobs.values():
        for options in steps.values():
            for text, place in options.values():
                places.setdefault(text, place)
    durations = {text: _duration(text, place) for text, place in places.items()}
    _refuse_unclear_marks(places, separator)
    index = {machine: at for at, machine in enumerate(machines)}
    order = {job: _ordered(job, list(steps)) for job, steps in jobs.items()}
    return Instance.from_jobs(
        [
            [
                {index[m]: durations[text] for m, (text, _) in jobs[job][step].items()}
                for step in steps
            ]
            for job, steps in order.items()
        ],
        _labels(machines),
        job_names=_labels(list(jobs)),
        operation_names=[step for steps in order.values() for step in steps],
    )


def _labels(names: list[str]) -> list[Label]:
    """Numbers only if all are plain ones, so that '007' stays as it was written."""
    plain = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names)
    return [int(name) if plain else name for name in names]


def _operations(instance: Instance) -> Iterator[tuple[Label, Label, dict[int, Decimal]]]:
    steps = iter(instance.operation_names)
    for job, operations in zip(instance.job_names, instance.to_jobs(), strict=True):
        for options in operations:
            yield job, next(steps), options


def long_rows(instance: Instance) -> list[list[Any]]:
    return [["job", "operation", "machine", "duration"]] + [
        [job, step, instance.machine_names[machine], duration]
        for job, step, options in _operations(instance)
        for machine, duration in options.items()
    ]


def matrix_rows(instance: Instance) -> list[list[Any]]:
    limits.require_within(
        instance.operations * instance.machines, 5 * limits.OPTIONS, "cells for a matrix"
    )
    return [["job", "operation", *instance.machine_names]] + [
        [job, step, *(options.get(machine, "") for machine in range(instance.machines))]
        for job, step, options in _operations(instance)
    ]
