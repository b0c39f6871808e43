"""Taillard's bare matrices: times and machines for a job shop, times alone for a flow shop."""

from dataclasses import replace

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats import numeric
from imfea.formats.choices import Notes, option
from imfea.formats.numeric import Line, NumericFile, RawOperation
from imfea.formats.text import parse_number
from imfea.problems.shop.instance import Instance


def rows_of(file: NumericFile) -> list[Line]:
    return [line for line in file.body if parse_number(line.words[0]) is not None]


def _shaped(rows: list[Line], height: int, width: int) -> bool:
    return len(rows) == height and all(len(row.words) == width for row in rows)


def _are_routes(rows: list[Line], machines: int) -> bool:
    return any(
        all(set(row.words) == set(map(str, range(base, base + machines))) for row in rows)
        for base in (0, 1)
    )


def may_be_routes(file: NumericFile, lines: list[Line]) -> bool:
    rows = rows_of(replace(file, body=lines))
    return bool(rows) and _are_routes(rows[:1], file.machines)


def fits(file: NumericFile) -> bool:
    rows, jobs, machines = rows_of(file), file.jobs, file.machines
    if _shaped(rows, 2 * jobs, machines):
        return _are_routes(rows[:jobs], machines) or _are_routes(rows[jobs:], machines)
    return _shaped(rows, jobs, machines) or _shaped(rows, machines, jobs)


def _flow_times(file: NumericFile, rows: list[Line], notes: Notes) -> list[Line]:
    layout, square = notes.choices.layout, file.jobs == file.machines
    if square and layout is None and len(file.header.words) < 5:  # Taillard's has a seed and bounds
        raise InputError(
            f"line {rows[0].number}: this square matrix of a flow shop could have a row for each "
            "job "
            f"({option('layout', 'flow')}) or for each machine "
            f"({option('layout', 'flow-by-machine')})"
        )
    by_machine = layout != "flow" if square else len(rows) == file.machines
    notes.reading.layout = f"a flow shop: a row for each {'machine' if by_machine else 'job'}"
    notes.warn("read as a flow shop in which jobs may overtake each other between machines")
    if not by_machine:
        return rows
    return [
        Line(rows[0].number, list(words))
        for words in zip(*(row.words for row in rows), strict=True)
    ]


def parse(file: NumericFile, notes: Notes) -> Instance:
    rows, jobs, machines = rows_of(file), file.jobs, file.machines
    limits.require_within(jobs * machines, limits.OPERATIONS, "operations")
    if not fits(file):
        raise InputError(
            f"line {file.header.number}: expected {jobs} rows of {machines} times, and for a job "
            "shop "
            f"as many rows that each name every machine once; but {len(rows)} rows follow"
        )
    if _shaped(rows, 2 * jobs, machines):
        times, routes = rows[:jobs], rows[jobs:]
        if not _are_routes(routes, machines):
            times, routes = routes, times
        if any(line.words[:2] == ["processing", "times"] for line in file.body):
            notes.warn("these labels are those of an open shop, but each job keeps its order here")
    else:
        times = _flow_times(file, rows, notes)
        routes = [Line(0, list(map(str, range(1, machines + 1))))] * jobs
    return numeric.build(
        file,
        [
            [
                RawOperation(own.number, list(pair))
                for pair in zip(route.words, own.words, strict=True)
            ]
            for route, own in zip(routes, times, strict=True)
        ],
    )
