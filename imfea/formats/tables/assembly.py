"""From a table whose columns have roles to a shop."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import NO_MARK, Notes, option
from imfea.formats.tables import cells, durations, layouts
from imfea.formats.tables.advice import advised
from imfea.formats.tables.header import KEYS, Table
from imfea.formats.tables.jobs import Jobs, Operation, gather, one_spelling, require_chains
from imfea.formats.tables.roles import Roles, Unclear, filled_down
from imfea.formats.tables.rules import assign
from imfea.formats.tables.summaries import without_summaries
from imfea.formats.tables.unusable import unusable_marks
from imfea.formats.tables.vocabulary import meaning
from imfea.formats.text import narrow, natural_order, parse_number
from imfea.formats.workbook import is_failure, require_value
from imfea.problems.shop import machine_list
from imfea.problems.shop.instance import Duration, Instance, Label

_SAMPLE_ROWS = 8
_WIDE_DIGIT = re.compile("[０-９]")


def _unusable_in_rows(operations: list[Operation], roles: Roles) -> set[str]:
    """A long table under other headers than ours may list every machine, as a matrix does."""
    grid = [[time for _, time, _ in one.options] for one in operations if len(one.options) > 1]
    if not grid or not roles.having("machine"):
        return set()
    machines = {machine for one in operations for machine, _, _ in one.options}
    is_full = all(len(one.options) >= len(machines) for one in operations)
    return unusable_marks(grid, roles, may_guess=is_full and not roles.literal) - {""}


def _lookalikes(what: str, names: list[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        bare = re.sub(r"(?<![0-9])0+(?=[0-9])", "", name.replace(" ", "").rstrip(".,;:").casefold())
        if (first := seen.setdefault(bare, name)) != name:
            yield f"{quoted(first)} and {quoted(name)} are read as two different {what}"


def _labels(names: list[str]) -> list[Label]:
    """Numbers only if all are plain ones, so that '007' stays as it was written."""
    plain = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names)
    return [int(name) if plain else name for name in names]


def _distinct_names(own: dict[Label, Operation]) -> list[Label]:
    """A schedule names its operations, so a second visit needs a name of its own."""
    names = [one.name for one in own.values()]
    visits: dict[Label, int] = dict.fromkeys(names, 0)
    for at, name in enumerate(names):
        visits[name] += 1
        names[at] = name if visits[name] == 1 else f"{name} ({visits[name]})"
    return names


def _one_instance(table: Table, notes: Notes) -> Table:
    """A column may say which of several shops a row belongs to."""
    is_own_matrix = table.titles[:2] == KEYS and "machine" not in map(meaning, table.titles)
    for at, title in enumerate([] if table.exact or is_own_matrix else table.titles):
        if meaning(title) == "instance":
            column = filled_down(table.column(at))
            if len(names := list(dict.fromkeys(column))) > 1:
                chosen = names[notes.choose_instance(names)]
                return table.keeping([row for row, name in enumerate(column) if name == chosen])
    return table


def _require_values(table: Table, roles: Roles) -> None:
    """In an exact table, a name may look like a spreadsheet's error."""
    used = set(roles.of) - {"ignore", *(("job", "operation", "machine") if table.exact else ())}
    for column in map(table.column, roles.having(*used)):
        for cell in filter(is_failure, set(column)):
            require_value(cell, table.place(column.index(cell)))


def _machines(table: Table, roles: Roles, used: list[str]) -> tuple[list[str], dict[str, int]]:
    """Their names, and the index of each spelling."""
    columns = [table.titles[at] or str(n) for n, at in enumerate(roles.having("times"), 1)]
    written = [name for at in roles.having("machine") for name in dict.fromkeys(table.column(at))]
    spelled = one_spelling(table, columns + written).__getitem__
    if len(set(map(spelled, columns))) < len(columns):
        raise InputError(f"{table.header}: two machine columns have the same name")
    by_name = sorted(dict.fromkeys(map(spelled, used)), key=natural_order)
    machines = columns or machine_list.arranged(by_name, table.machine_list, spelled)
    index = {name: at for at, name in enumerate(machines)}
    return machines, {name: index[spelled(name)] for name in used}


def _pieces(table: Table, roles: Roles, jobs: Jobs) -> dict[int, Decimal]:
    """By row. A quantity given once counts for the job's later rows."""
    column = table.column(roles.of.index("quantity"))
    for own in jobs.values():
        for above, row in pairwise(sorted({n for one in own.values() for *_, n in one.options})):
            column[row] = column[row] or column[above]
    return {row: durations.pieces(text, table.place(row)) for row, text in enumerate(column)}


def _read(table: Table, notes: Notes) -> Instance:
    roles = assign(table, notes)
    table = table if table.exact else without_summaries(roles)
    _require_values(table, roles)
    table, jobs = gather(table, roles)
    for at in roles.having("after"):
        require_chains(table, roles, at, jobs)
    operations = [one for own in jobs.values() for one in own.values()]
    marks = _unusable_in_rows(operations, roles)
    listed = [given for one in operations for given in one.options]
    machines, index = _machines(table, roles, list(dict.fromkeys(one[0] for one in listed)))
    first_rows = {time: row for _, time, row in reversed(listed) if time not in marks}
    places = {time: table.place(row) for time, row in sorted(first_rows.items(), key=itemgetter(1))}
    value = durations.resolve(places, layouts.unit_of_all(roles), table.separator, notes)

    def options(job: str, one: Operation) -> dict[int, Duration]:
        found: dict[int, Duration] = {}
        for machine, time, row in (given for given in one.options if given[1] not in marks):
            at, duration = index[machine], pieces[row] * value[time] if pieces else value[time]
            if at in found and found[at] != duration:
                where = table.place(next(n for m, _, n in one.options if index[m] == at))
                raise InputError(
                    f"{table.place(row)}: job {job}, operation {one.name} takes {duration} on "
                    f"{machine}, but {found[at]} in {where}"
                )
            if at in found:
                notes.warn("a row that repeats another is read once")
            found[at] = duration
        if not found:
            problem = f"{table.place(one.row)}: job {job}, operation {one.name} has no machine"
            if parse_number(mark := notes.reading.unusable) is not None:
                problem += f"; if {mark} is a duration, give {option('unusable', NO_MARK)}"
            raise InputError(problem)
        return found

    if not table.exact:
        notes.warnings += [*_lookalikes("machines", machines), *_lookalikes("jobs", [*jobs])][:5]
    pieces = _pieces(table, roles, jobs) if "quantity" in roles.of else {}
    return Instance.from_jobs(
        [[options(job, one) for one in own.values()] for job, own in jobs.items()],
        _labels(machines),
        job_names=_labels(list(jobs)),
        operation_names=[name for own in jobs.values() for name in _distinct_names(own)],
    )


def _with_narrow_digits(table: Table) -> Table:
    """In numbers, durations and routes. A name keeps its spelling."""
    if not any(_WIDE_DIGIT.search("".join(row)) for row in table.rows):
        return table

    def narrowed(cell: str) -> str:
        plain = narrow(cell)
        is_numbers = durations.is_duration(plain) or not any(map(str.isalpha, plain))
        return plain if plain != cell and (is_numbers or cells.route(plain)) else cell

    names = [table.exact and title in (*KEYS, "machine") for title in table.titles]
    rows = [
        [cell if is_name else narrowed(cell) for cell, is_name in zip(row, names, strict=False)]
        for row in table.rows
    ]
    return replace(table, rows=rows)


def shop_of(table: Table, notes: Notes) -> Instance:
    table = _one_instance(_with_narrow_digits(table), notes)
    notes.reading.header_row, notes.reading.sample = table.header_row, table.rows[:_SAMPLE_ROWS]
    try:
        return _read(table, notes)
    except Unclear as refusal:
        raise advised(refusal, _read) from None
