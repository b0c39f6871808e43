"""What each row offers, whatever the layout: one or more steps, each with machines and times."""

import re
from collections.abc import Callable, Iterator

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import option
from imfea.formats.tables import cells
from imfea.formats.tables.cells import TICKS, Step, is_blank
from imfea.formats.tables.header import EXACT, Table
from imfea.formats.tables.roles import Roles, is_whole
from imfea.formats.tables.unusable import unusable_marks
from imfea.formats.tables.vocabulary import names_a_machine, names_a_step, unit_by_name, words_of
from imfea.formats.text import name_key, parse_number

_OPERATION_LABEL = re.compile(r"(?i)op?[\W_]*\d.*|j\d{2,}01|j\d+[\W_]*op?\d+")  # O11, j0101, J1O1


def _units(roles: Roles) -> dict[int, str]:
    """By column. Machines' titles give units only if one spells a unit out: (min), but not (M)."""
    titles, machines = roles.table.titles, roles.having("times")
    units = {at: unit_by_name(titles[at]) for at in machines}
    is_spelled = any(roles.titles[at].unit for at in machines)
    in_brackets = all(units[at] and titles[at].endswith((")", "]")) for at in machines)
    if roles.table.exact or not is_spelled or (roles.literal and not in_brackets):
        if len(set(units.values())) > 1 and not roles.table.exact:
            roles.notes.warn("what looks like a unit in a machine's title is read as its name")
        units = dict.fromkeys(machines, "")
    elif roles.literal and len(set(units.values())) > 1:
        roles.notes.warn(f"machines' titles give units; if they are names, begin with {EXACT!r}")
    return units | {at: roles.titles[at].unit for at in roles.having("duration")}


def unit_of_all(roles: Roles) -> str:
    units = set(_units(roles).values()) - ({""} if roles.having("duration") else set())
    return units.pop() if len(units) == 1 else ""


def _with_units(roles: Roles) -> dict[int, Callable[[str], str]]:
    """Where the titles' units differ, a bare number takes its column's."""

    def adding(unit: str) -> Callable[[str], str]:
        return lambda cell: f"{cell} {unit}" if parse_number(cell) is not None else cell

    differ = not unit_of_all(roles)
    return {at: adding(unit) if unit and differ else str for at, unit in _units(roles).items()}


def _in_sequence(roles: Roles, one_row_a_job: bool, likely: bool | None, what: str) -> bool:
    """Whether the machines of a row are steps. Where a job has several rows, they are not."""
    layout = roles.notes.choices.layout
    if not one_row_a_job:
        return False
    if layout is None and likely is None:
        roles.refuse(
            f"{what} could be a job's steps ({option('layout', 'flow')}) or the alternatives for "
            f"its only step ({option('layout', 'choice')})"
        )
    return bool(likely) if layout is None else layout != "choice"


def _is_likely_a_flow_shop(table: Table, roles: Roles, grid: list[list[str]]) -> bool | None:
    """None if it cannot be told. Labels that each name a job's first step speak against it."""
    labels = next(map(table.column, roles.having("job")), [])
    if not is_whole(labels) and cells.split_labels(labels, one_step=True):
        return False if all(map(_OPERATION_LABEL.fullmatch, labels)) else None
    return None if any(map(is_blank, set().union(*grid))) else True


def _matrix(table: Table, roles: Roles, one_row_a_job: bool) -> Iterator[list[Step]]:
    columns, notes = roles.having("times"), roles.notes
    if table.short and (short := set(table.short).intersection(table.numbers)):
        width = len(table.titles)
        raise InputError(f"{table.where}{min(short)}: the row is cut short of its {width} cells")
    units = _with_units(roles)
    machines = [(at, table.titles[at] or str(n), units[at]) for n, at in enumerate(columns, 1)]
    if roles.having("duration"):
        notes.reading.layout = "a row for each operation, with a tick for each machine"
        for row, time in zip(table.rows, _durations(table, roles), strict=True):
            yield [[(name, time) for at, name, _ in machines if row[at].casefold() in TICKS]]
        return
    grid = [[row[at] for at in columns] for row in table.rows]
    likely = _is_likely_a_flow_shop(table, roles, grid) if one_row_a_job else False
    flow = len(columns) > 1 and _in_sequence(roles, one_row_a_job, likely, "a row's machines")
    if flow and notes.choices.layout is None:
        if any(names_a_step(name) for _, name, _ in machines):
            notes.warn("no machines are given, so each step has a machine of its own")
        notes.warn(
            "read as a flow shop: every job visits the machines from left to right; for one-step "
            f"jobs with a choice of machine, give {option('layout', 'choice')}"
        )
    matrix = "a row for each operation, and a column for each machine"
    notes.reading.layout = "a flow shop: a row for each job" if flow else matrix
    marks = unusable_marks(grid, roles, may_guess=not flow)
    for row in table.rows:
        pairs = [(name, unit(row[at])) for at, name, unit in machines if row[at] not in marks]
        yield [[pair] for pair in pairs] if flow else [pairs]


def _routes(table: Table, roles: Roles, one_row_a_job: bool) -> Iterator[list[Step]]:
    columns = roles.having("route")
    has_arrows = any(map(cells.ARROW.search, roles.sample[columns[0]]))
    likely = len(columns) > 1 or has_arrows or roles.titles[columns[0]].meaning != "machine" or None
    whole_jobs = _in_sequence(roles, one_row_a_job, likely, "the machines in a cell")
    each = "job" if whole_jobs else "operation"
    roles.notes.reading.layout = f"a row for each {each}, with machines and times together"
    for at, row in enumerate(table.rows):
        parts = []
        for cell in (row[column] for column in columns if not is_blank(row[column])):
            if not (steps := cells.route(cell)):
                roles.refuse(f"{quoted(cell)} is not a route such as M1(7) -> M2(4)", row=at)
            parts += steps if len(columns) == 1 else [[pair for step in steps for pair in step]]
        yield parts if whole_jobs else [[pair for step in parts for pair in step]]


def _durations(table: Table, roles: Roles) -> list[str]:
    """Several columns, such as hours and minutes, add up."""
    columns = roles.having("duration")
    if len(columns) > 1:
        if not all(roles.titles[at].unit for at in columns):
            roles.refuse("several duration columns each need a unit, or a machine column")
        roles.notes.warn(f"{' and '.join(quoted(table.titles[at]) for at in columns)} are added up")
        units = {at: roles.titles[at].unit for at in columns}
        return [" ".join(f"{row[n]} {units[n]}" for n in columns if row[n]) for row in table.rows]
    times = table.column(columns[0])
    for at in roles.having("unit"):
        times = [f"{time} {row[at]}".strip() for time, row in zip(times, table.rows, strict=True)]
    return times


def _lists_of_known_machines(split: dict[str, tuple[str, ...]], names: set[str]) -> set[str]:
    """One list whose parts all stand alone elsewhere shows what parts a list in this table."""

    def separators(name: str) -> set[str]:
        return set(name) - set("".join(split[name])) - set(" []") or {" "}

    alone = set(map(name_key, names - split.keys()))
    known = [
        name for name, parts in split.items() if parts[1:] and {*map(name_key, parts)} <= alone
    ]
    shown = {mark for name in known for mark in separators(name)}
    return {name for name in split if separators(name) <= shown}


def _lists(roles: Roles, at: int, names: set[str]) -> set[str]:
    """The cells of a machine column that are lists."""
    split = {name: parts for name in names if (parts := cells.items(name)) != (name,)}
    if roles.table.exact or not split:
        return set()
    words = words_of(roles.table.titles[at])
    plural = any(word.endswith(("s", "en", "eligible", "list", "set")) for word in words)
    marked = any(cells.is_bracketed(name) or cells.ARROW.search(name) for name in split)
    known = any(all(map(names_a_machine, parts)) or names & {*parts} for parts in split.values())
    paired = any(
        len(cells.items(time)) == len(split.get(name, ())) > 1
        for one in roles.having("duration")
        for name, time in zip(roles.sample[at], roles.sample[one], strict=True)
    )
    if not roles.literal and (plural or marked or known or paired):
        return set(split)
    lists = _lists_of_known_machines(split, names)
    if lists:
        how = f"if it is one name, begin with {EXACT!r}"
        roles.notes.warn(f"{quoted(min(lists))} is read as a list of machines; {how}")
    if whole := split.keys() - lists:
        how = "for a list, call the column 'machines'"
        roles.notes.warn(f"{quoted(min(whole))} is read as one machine's name; {how}")
    return lists


def _paired(table: Table, row: int, machines: tuple[str, ...], time: str) -> Step:
    times = cells.items(time) if len(machines) > 1 or cells.is_bracketed(time) else (time,)
    if len(times) == 1 and len(machines) > 1 and cells.is_bracketed(time):
        times = cells.items(time, spaced=True)
    if len(times) not in (1, len(machines)):
        counts = f"{len(machines)} machine(s), but {len(times)} durations"
        raise InputError(f"{table.place(row)}: {counts} in {quoted(time)}")
    return list(zip(machines, times * (len(machines) // len(times)), strict=True))


def _long(table: Table, roles: Roles, one_row_a_job: bool) -> Iterator[list[Step]]:
    columns, durations = roles.having("machine"), roles.having("duration")
    reading = roles.notes.reading
    own_times = len(durations) == len(columns) > 1
    each_own = (list(map(_with_units(roles)[at], table.column(at))) for at in durations)
    times = list(each_own) if own_times else [_durations(table, roles)] * len(columns)
    machines = list(map(table.column, columns))
    listing = [_lists(roles, at, set(table.column(at))) for at in columns]
    if listing == [set()]:
        reading.layout = "a row for each machine that an operation can use"
        yield from ([[pair] if pair[0] else []] for pair in zip(*machines, *times, strict=True))
        return
    titles = [table.titles[at] for at in columns]
    ordered = roles.titles[columns[0]].meaning == "route"
    ordered = ordered or any(map(cells.ARROW.search, machines[0]))
    alternatives = any(word.startswith("alt") for title in titles for word in words_of(title))
    likely = not alternatives if own_times else ordered or None
    whole_jobs = _in_sequence(roles, one_row_a_job, likely, "the machines in a row")
    reading.layout = f"a row for each {'job' if whole_jobs else 'operation'}, with several machines"
    for row in range(len(table.rows)):
        groups = [
            _paired(
                table,
                row,
                cells.items(names[row]) if names[row] in lists else (names[row],),
                own[row],
            )
            for names, own, lists in zip(machines, times, listing, strict=True)
            if not is_blank(names[row]) or (own_times and not is_blank(own[row]))
        ]
        pairs = [pair for group in groups for pair in group]
        steps = groups if len(columns) > 1 else [[pair] for pair in pairs]
        yield steps if whole_jobs else [pairs]


def steps_by_row(table: Table, roles: Roles, one_row_a_job: bool) -> Iterator[list[Step]]:
    kinds = [role for role in ("times", "route", "machine") if roles.having(role)]
    if len(kinds) > 1:
        roles.refuse(f"the roles {' and '.join(kinds)} cannot be in one table")
    layout = {"times": _matrix, "route": _routes, "machine": _long}[kinds[0]]
    return layout(table, roles, one_row_a_job)
