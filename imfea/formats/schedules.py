"""Schedules as CSV, Excel and JSON: written by us, or by anyone and then checked."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from imfea.base import limits
from imfea.base.errors import InputError, InputWarning, quoted
from imfea.base.paths import write_atomically
from imfea.formats import grid
from imfea.formats.choices import Choices, Notes
from imfea.formats.fjsplib import load_json
from imfea.formats.grid import Row
from imfea.formats.reader import is_saved_run, read_bytes
from imfea.formats.tables.header import table_of, text_sheet
from imfea.formats.tables.sheets import likeliest, visible_sheets
from imfea.formats.tables.steps import step_label
from imfea.formats.tables.vocabulary import understand
from imfea.formats.text import decode_guessing, name_key, parse_number
from imfea.formats.workbook import Workbook, is_workbook
from imfea.problems.kinds import Solution, shop_for
from imfea.problems.shop.feasibility import faults
from imfea.problems.shop.instance import Instance, Label
from imfea.problems.shop.schedule import Schedule

SUFFIXES = (".csv", ".xlsx", ".json")
_COLUMNS = ("job", "operation", "machine", "start", "end")
_MAKESPAN_LABELS = ("makespan", "cmax")


def schedule_bytes(schedule: Solution, suffix: str) -> bytes:
    """A landscape's solution is written likewise, with a row per variable."""
    table, words = schedule.table(), schedule.instance.words
    if suffix == ".csv":
        return grid.write_csv(grid.frame_rows(table))
    if suffix == ".xlsx":
        return grid.write_workbook(words.solution.title(), grid.frame_rows(table))
    if suffix == ".json":
        document = {words.objective: schedule.fitness, words.solution: schedule.as_json()}
        return json.dumps(document).encode() + b"\n"
    raise InputError(
        f"a {words.solution} is written as {', '.join(SUFFIXES)}, not {quoted(suffix)}"
    )


def write_schedule(schedule: Solution, path: str | os.PathLike[str]) -> None:
    """Writes a run's `best`, a schedule or a point, to a .csv, .xlsx or .json file."""
    write_atomically(path, schedule_bytes(schedule, Path(path).suffix.lower()))


@dataclass(frozen=True)
class Check:
    faults: list[str]
    schedule: Schedule | None  # None unless every operation was there exactly once
    warnings: tuple[str, ...] = ()  # what was assumed about the file, or left out

    @property
    def feasible(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.faults or self.schedule is None:
            return "\n".join(["infeasible:", *self.faults])
        return f"feasible, makespan {self.schedule.makespan}"


def _titles_in_shop(instance: Instance) -> dict[str, str]:
    """What the shop's own file calls the job, the operation and the machine."""
    columns = instance.reading.columns if instance.reading else []
    roles = [role for _, role in columns]
    titles = {role: title for title, role in columns if roles.count(role) == 1}
    if "order" in titles:
        titles.setdefault("operation", titles["order"])
    return {role: titles[role] for role in _COLUMNS if role in titles}


def _places(titles: list[str], in_shop: dict[str, str]) -> dict[str, int]:
    """Of _COLUMNS. The shop's titles go first if all are there, and otherwise fill gaps."""
    places = {}
    for at, title in sorted(enumerate(map(understand, titles)), key=lambda pair: -pair[1].rank):
        if not title.numbered:
            places[title.meaning] = at  # the plainest comes last
    if "order" in places:
        places.setdefault("operation", places["order"])
    places = {key: places[key] for key in _COLUMNS if key in places}
    keys = list(map(name_key, titles))
    shared = {role: keys.index(name_key(t)) for role, t in in_shop.items() if name_key(t) in keys}
    if len(shared) == len(in_shop) > 2:
        return places | shared
    return {role: at for role, at in shared.items() if at not in places.values()} | places


def _rows(
    content: bytes, in_shop: dict[str, str], warn: Callable[[str], None]
) -> tuple[Iterator[Row], Decimal | None]:
    """Rows of _COLUMNS and then any other cells, and the makespan if the file states one."""
    if is_saved_run(content):
        raise InputError("this is a saved run, not a schedule; it is checked whenever it is opened")
    text = "" if is_workbook(content) else decode_guessing(content, warn)
    if text.lstrip()[:1] in ("{", "["):
        document = load_json(text)
        entries = document.get("schedule") if isinstance(document, dict) else document
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise InputError("expected a list 'schedule' of {job, operation, machine, start, end}")
        stated = parse_number(str(document.get("makespan"))) if isinstance(document, dict) else None
        return (
            Row(
                f"entry {number}",
                [grid.cell_text(entry.get(key, entry.get(in_shop.get(key)))) for key in _COLUMNS],
            )
            for number, entry in enumerate(entries, 1)
        ), stated
    sheet = (
        likeliest(visible_sheets(Workbook(content)))
        if is_workbook(content)
        else text_sheet(text, any_header=False) or text_sheet(text, any_header=True)
    )
    table = table_of(sheet, Notes(Choices.of())) if sheet else None
    titles = table.titles if table else []
    places = _places(titles, in_shop)
    missing = [key for key in _COLUMNS[:4] if key not in places]
    if table is None or len(missing) == 4:
        raise InputError("a schedule needs the columns job, operation, machine and start")
    if missing:
        raise InputError(
            f"{table.header}: the schedule has no column for the {' or the '.join(missing)}; "
            f"give one the title {quoted(missing[0])}"
        )
    used = [places.get(key) for key in _COLUMNS]
    used += [at for at in range(len(titles)) if at not in used]
    return (
        Row(table.place(at), ["" if column is None else row[column] for column in used])
        for at, row in enumerate(table.rows)
    ), None


def _key(label: Label) -> Label:
    return step_label(name_key(str(label)))


def _ticks(instance: Instance, text: str, what: str, place: str) -> int:
    value = parse_number(text)
    if value is None:
        raise InputError(f"{place}: the {what} {quoted(text)} is not a number")
    ticks = value.scaleb(instance.decimals)
    if abs(ticks) > 2 * limits.TOTAL_DURATION:
        raise InputError(f"{place}: the {what} {text} is too large")
    # Another program's floats may be a hair off, as in 0.30000000000000004.
    if abs(ticks - round(ticks)) > Decimal("1e-6"):
        raise InputError(f"{place}: the {what} {text} has more decimals than the shop's durations")
    return round(ticks)


def _says_total(cell: str) -> bool:
    return name_key(cell).strip(" :=") in _MAKESPAN_LABELS or understand(cell).meaning == "total"


def _is_summary(cells: list[str], jobs: set[str], machines: dict[str, int]) -> bool:
    """Of a row that is no operation of the shop. One that tries to be stays a fault."""
    job, step, machine, start, *others = cells
    if step and name_key(machine) in machines and parse_number(start) is not None:
        return False
    if step and name_key(job) in jobs:
        return _says_total(step)  # a job's subtotal, whatever the job is called
    return any(map(_says_total, (job, step, machine, start, *others)))


def check_schedule(instance: Instance, content: bytes) -> Check:
    """An unreadable file is an error; a readable one that breaks the rules gives faults."""
    assumed: list[str] = []
    rows, stated = _rows(content, _titles_in_shop(instance), assumed.append)
    result = _check_rows(instance, rows, stated, assumed.append)
    return replace(result, warnings=tuple(assumed))


def _check_rows(
    instance: Instance, rows: Iterable[Row], stated: Decimal | None, warn: Callable[[str], None]
) -> Check:
    operations = {
        (name_key(str(instance.job_names[job])), _key(step)): operation
        for operation, (job, step) in enumerate(
            zip(instance.operation_job, instance.operation_names, strict=True)
        )
    }
    machines = {name_key(str(name)): index for index, name in enumerate(instance.machine_names)}
    machine, start, end = np.full((3, instance.operations), -1, np.int64)
    jobs = {job for job, _ in operations}
    seen, found, totals = set(), [], []
    for place, cells in rows:
        job, step, machine_name, begins, ends, *_ = cells
        operation = operations.get((name_key(job), _key(step)))
        if operation is None and _is_summary(cells, jobs, machines):
            totals.append(place)
        elif operation is None:
            found.append(f"{place}: the shop has no job {job}, operation {step}")
        elif operation in seen:
            found.append(f"{place}: job {job}, operation {step} is scheduled twice")
        elif name_key(machine_name) not in machines:
            found.append(f"{place}: the shop has no machine {quoted(machine_name)}")
        else:
            machine[operation] = machines[name_key(machine_name)]
            start[operation] = _ticks(instance, begins, "start", place)
            options = slice(*instance.first_option[operation : operation + 2])
            needed = instance.option_ticks[options] @ (
                instance.option_machine[options] == machine[operation]
            )
            end[operation] = (
                _ticks(instance, ends, "end", place) if ends else start[operation] + needed
            )
        seen.add(operation)
    if totals:
        warn(f"{len(totals)} row(s) of totals are ignored, the first in {totals[0]}")
    missing = sorted(set(range(instance.operations)) - seen)
    found += [f"{instance.describe_operation(operation)} is missing" for operation in missing]
    if found:
        return Check(found, None)
    schedule = Schedule(instance, machine, start, end)
    found = faults(schedule)
    if stated is not None and abs(float(stated) - schedule.makespan) > 1e-7:
        found.append(f"the stated makespan is {stated}, but the last end is {schedule.makespan}")
    return Check(found, schedule)


def check(instance: Instance, path: str | os.PathLike[str]) -> Check:
    """Verifies anyone's schedule of a shop, from a CSV, Excel or JSON file.

    The file has a row for each operation, as `write_schedule` writes it. The result has
    `feasible`, `faults` (a sentence for each) and `schedule`. Print it for a summary.
    """
    shop_for("checking a schedule", instance)
    content = read_bytes(path)
    try:
        result = check_schedule(instance, content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for warning in result.warnings:
        warnings.warn(f"{path}: {warning}", InputWarning, stacklevel=2)
    return result
