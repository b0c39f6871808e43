"""What each row offers, whatever the layout: one or more steps, each with machines and times."""

import re
from collections import Counter
from collections.abc import Callable

from imfea.errors import InputError, quoted
from imfea.formats.choices import NO_MARK, Notes, option
from imfea.formats.tables import cells
from imfea.formats.tables.cells import TICKS, Step, is_blank
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles
from imfea.formats.tables.vocabulary import names_a_machine, names_a_step, understand, words_of
from imfea.formats.text import parse_number

_ROUND_NUMBER = re.compile(r"9{2,}|1?[1-9]0{2,}")
_TOWERING = 10  # times any other duration


def unit_of_all(roles: Roles) -> str:
    """The one unit that the titles of the durations give, if they agree."""
    units = {roles.titles[at].unit for at in roles.having("duration") + roles.having("times")} - {
        ""
    }
    return units.pop() if len(units) == 1 else ""


def _with_unit(roles: Roles, at: int) -> Callable[[str], str]:
    """Where the titles' units differ, a bare number takes its column's."""
    unit = "" if unit_of_all(roles) else roles.titles[at].unit
    return (
        (lambda cell: f"{cell} {unit}" if parse_number(cell) is not None else cell) if unit else str
    )


def unusable_marks(texts: Counter[str], notes: Notes, exact: bool) -> set[str]:
    """Of a full grid of operations and machines: the numbers that stand for "cannot be used"."""
    usual, chosen = {text for text in texts if is_blank(text)}, notes.choices.unusable
    numbers = {text: value for text in texts if (value := parse_number(text)) is not None}
    marks = {
        text
        for text in texts
        if text == chosen or numbers.get(text, text) == parse_number(chosen or "")
    }
    if chosen is None and not exact:
        zeros = {text for text, value in numbers.items() if value == 0}
        marks = {text for text, value in numbers.items() if value == -1}
        values = sorted(set(numbers.values()))
        if not (usual or marks) and len(values) > 1 and values[-1] >= _TOWERING * values[-2] > 0:
            marks = {
                text
                for text, value in numbers.items()
                if value == values[-1]
                and _ROUND_NUMBER.fullmatch(f"{value.normalize():f}")
                and texts[text] > 1
            }
        if zeros and (usual or marks):
            notes.warn(
                "0 is read as taking no time; if it means that a machine cannot be used, give "
                f"{option('unusable', 0)}"
            )
        marks = marks or (set() if usual else zeros)
        if marks:
            notes.warn(
                f"{min(marks)} is read as meaning that a machine cannot be used; if it is a "
                f"duration, give {option('unusable', NO_MARK)}"
            )
    notes.reading.unusable = ", ".join(sorted(mark or "blank" for mark in usual | marks))
    return usual | marks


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


def _matrix(table: Table, roles: Roles, one_row_a_job: bool) -> list[list[Step]]:
    columns, notes = roles.having("times"), roles.notes
    for row, number in enumerate(table.numbers if table.short else ()):
        if number in table.short:
            raise InputError(
                f"{table.place(row)}: the row is cut short of its {len(table.titles)} cells"
            )
    machines = [
        (at, table.titles[at] or str(n), _with_unit(roles, at)) for n, at in enumerate(columns, 1)
    ]
    if roles.having("duration"):
        notes.reading.layout = "a row for each operation, with a tick for each machine"
        times = _durations(table, roles)
        return [
            [[(name, time) for at, name, _ in machines if row[at].casefold() in TICKS]]
            for row, time in zip(table.rows, times, strict=True)
        ]
    texts = Counter(row[at] for row in table.rows for at in columns)
    gaps = any(map(is_blank, texts))
    flow = len(columns) > 1 and _in_sequence(
        roles, one_row_a_job, None if gaps else True, "a row's machines"
    )
    if flow and notes.choices.layout is None:
        if any(names_a_step(name) for _, name, _ in machines):
            notes.warn("no machines are given, so each step has a machine of its own")
        notes.warn(
            "read as a flow shop: every job visits the machines from left to right; for one-step "
            f"jobs with a choice of machine, give {option('layout', 'choice')}"
        )
    notes.reading.layout = (
        "a flow shop: a row for each job"
        if flow
        else "a row for each operation, and a column for each machine"
    )
    marks = unusable_marks(texts, notes, table.exact or flow)
    if flow and "0" in texts.keys() - marks:
        notes.warn(
            "0 is read as a step that takes no time; to skip such steps, give "
            f"{option('unusable', 0)}"
        )
    offered = [
        [(name, unit(row[at])) for at, name, unit in machines if row[at] not in marks]
        for row in table.rows
    ]
    return [[[pair] for pair in pairs] if flow else [pairs] for pairs in offered]


def _routes(table: Table, roles: Roles, one_row_a_job: bool) -> list[list[Step]]:
    columns, found = roles.having("route"), []
    likely = (
        len(columns) > 1
        or any(cells.ARROW.search(cell) for cell in roles.sample[columns[0]])
        or roles.titles[columns[0]].meaning != "machine"
        or None
    )
    whole_jobs = _in_sequence(roles, one_row_a_job, likely, "the machines in a cell")
    roles.notes.reading.layout = (
        f"a row for each {'job' if whole_jobs else 'operation'}, with machines and times together"
    )
    for at, row in enumerate(table.rows):
        parts = []
        for cell in (row[column] for column in columns if not is_blank(row[column])):
            if not (steps := cells.route(cell)):
                raise InputError(
                    f"{table.place(at)}: {quoted(cell)} is not a route such as M1(7) -> M2(4)"
                )
            parts += steps if len(columns) == 1 else [[pair for step in steps for pair in step]]
        found.append(parts if whole_jobs else [[pair for step in parts for pair in step]])
    return found


def _durations(table: Table, roles: Roles) -> list[str]:
    """Several columns, such as hours and minutes, add up."""
    columns = roles.having("duration")
    if len(columns) > 1:
        if not all(roles.titles[at].unit for at in columns):
            roles.refuse(
                "several duration columns need a unit in each title, or a machine column each"
            )
        roles.notes.warn(f"{' and '.join(quoted(table.titles[at]) for at in columns)} are added up")
        return [
            " ".join(f"{row[at]} {roles.titles[at].unit}" for at in columns if row[at])
            for row in table.rows
        ]
    times = table.column(columns[0])
    for at in roles.having("unit"):
        times = [f"{time} {row[at]}".strip() for time, row in zip(times, table.rows, strict=True)]
    return times


def _holds_lists(roles: Roles, at: int, names: set[str]) -> bool:
    split = {name: parts for name in names if (parts := cells.items(name)) != (name,)}
    if roles.table.exact or not split:
        return False
    words = words_of(roles.table.titles[at])
    plural = any(word.endswith(("s", "en")) for word in words) or bool(
        {"eligible", "list", "set"} & set(words)
    )
    evident = any(
        cells.is_bracketed(name)
        or cells.ARROW.search(name)
        or all(map(names_a_machine, parts))
        or names & set(parts)
        for name, parts in split.items()
    )
    paired = any(
        len(cells.items(time)) == len(split.get(name, ())) > 1
        for one in roles.having("duration")
        for name, time in zip(roles.sample[at], roles.sample[one], strict=True)
    )
    if not (plural or evident or paired):
        roles.notes.warn(
            f"{quoted(min(split))} is read as one machine's name; to make it a list, put it in "
            "[brackets]"
        )
    return plural or evident or paired


def _paired(table: Table, row: int, machines: tuple[str, ...], time: str) -> Step:
    times = cells.items(time) if len(machines) > 1 or cells.is_bracketed(time) else (time,)
    if len(times) == 1 and len(machines) > 1 and cells.is_bracketed(time):
        times = cells.items(time, spaced=True)
    if len(times) not in (1, len(machines)):
        raise InputError(
            f"{table.place(row)}: {len(machines)} machine(s), but {len(times)} durations in "
            f"{quoted(time)}"
        )
    return list(zip(machines, times * (len(machines) // len(times)), strict=True))


def _long(table: Table, roles: Roles, one_row_a_job: bool) -> list[list[Step]]:
    columns, durations, reading = (
        roles.having("machine"),
        roles.having("duration"),
        roles.notes.reading,
    )
    own_times = len(durations) == len(columns) > 1
    times = (
        [list(map(_with_unit(roles, at), table.column(at))) for at in durations]
        if own_times
        else [_durations(table, roles)] * len(columns)
    )
    machines = list(map(table.column, columns))
    listing = [
        _holds_lists(roles, at, set(names)) for at, names in zip(columns, machines, strict=True)
    ]
    if listing == [False]:
        reading.layout = "a row for each machine that an operation can use"
        return [[[pair] if pair[0] else []] for pair in zip(machines[0], times[0], strict=True)]
    titles = [table.titles[at] for at in columns]
    ordered = understand(titles[0]).meaning == "route" or any(map(cells.ARROW.search, machines[0]))
    alternatives = any(word.startswith("alt") for title in titles for word in words_of(title))
    likely = not alternatives if own_times else ordered or None
    whole_jobs = _in_sequence(roles, one_row_a_job, likely, "the machines in a row")
    reading.layout = f"a row for each {'job' if whole_jobs else 'operation'}, with several machines"
    found = []
    for row in range(len(table.rows)):
        groups = [
            _paired(table, row, cells.items(names[row]) if listed else (names[row],), own[row])
            for names, own, listed in zip(machines, times, listing, strict=True)
            if not is_blank(names[row]) or (own_times and not is_blank(own[row]))
        ]
        pairs = [pair for group in groups for pair in group]
        found.append(
            (groups if len(columns) > 1 else [[pair] for pair in pairs]) if whole_jobs else [pairs]
        )
    return found


def steps_by_row(table: Table, roles: Roles, one_row_a_job: bool) -> list[list[Step]]:
    kinds = [role for role in ("times", "route", "machine") if roles.having(role)]
    if len(kinds) > 1:
        roles.refuse(f"the roles {' and '.join(kinds)} cannot be in one table")
    return {"times": _matrix, "route": _routes, "machine": _long}[kinds[0]](
        table, roles, one_row_a_job
    )
