"""Shops as two tables, of machines and of times: on two sheets, stacked or abreast."""

from dataclasses import replace
from itertools import combinations, groupby, islice
from typing import NamedTuple

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats.choices import Notes
from imfea.formats.grid import Line, Sheet
from imfea.formats.tables.cells import is_blank, items
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.header import KEYS, Table, meanings
from imfea.formats.tables.roles import filled_down
from imfea.formats.tables.vocabulary import meaning, names_a_machine, names_a_step, words_of
from imfea.formats.text import name_key

_MOST_BLOCKS = 12


class _Block(NamedTuple):
    sheet: Sheet
    hints: set[str]  # the meanings of the words round it
    titles: list[str]  # none, if it has no header
    labels: list[str]  # of its rows; likewise
    grid: list[list[str]]
    numbers: list[int]


def _block(sheet: Sheet, caption: str, lines: list[Line]) -> _Block:
    first = lines[0][1]
    all_named = not any(map(is_duration, first[1:]))
    above_times = any(is_duration(cell) for _, cells in lines[1:2] for cell in cells[1:])
    are_titles = all_named and (above_times or all(map(names_a_step, first[1:])))
    headed = len(lines) > 1 and bool(not first[0] or meaning(first[0]) or are_titles)
    body = lines[headed:]
    column = [cells[0] for _, cells in body]
    labelled = headed and not names_a_step(first[0]) and not names_a_machine(first[0])
    labelled = labelled or not any(is_duration(cell) or names_a_machine(cell) for cell in column)
    said = words_of(" ".join([sheet.name, caption, first[0] if headed else ""]))
    hints = set(map(meaning, [*said, sheet.name, caption]))
    grid, numbers = [cells[labelled:] for _, cells in body], [number for number, _ in body]
    titles, labels = first[labelled:] if headed else [], column if labelled else []
    return _Block(sheet, hints, titles, labels, grid, numbers)


def _blocks(sheet: Sheet) -> list[_Block]:
    """Parted by blank rows, captions and blank columns."""
    lines = list(islice(sheet.rows(), 2 * limits.OPERATIONS))
    width = max((len(cells) for _, cells in lines), default=0)
    if width * len(lines) > 20 * limits.OPERATIONS:
        return []
    lines = [(number, cells + [""] * (width - len(cells))) for number, cells in lines]
    used = [any(cells[at] for _, cells in lines) for at in range(width)]
    found = []
    for part in (list(run) for filled, run in groupby(range(width), used.__getitem__) if filled):
        runs: list[tuple[str, list[Line]]] = []
        caption, last = "", -1
        for number, whole in lines:
            cells = whole[part[0] : part[-1] + 1]
            if len(said := set(cells) - {""}) == 1 and not is_duration(min(said)) and len(part) > 1:
                caption = min(said)
            elif said:
                if number != last + 1 or not runs:
                    runs.append((caption, []))
                runs[-1][1].append((number, cells))
                caption, last = "", number
        found += [_block(sheet, *run) for run in runs[:_MOST_BLOCKS]]
    return found


def _like_machines(block: _Block) -> tuple[bool, bool, bool]:
    """Evidence, the strongest first."""
    given = [[cell for cell in row if not is_blank(cell)] for row in block.grid]
    named = any(not is_duration(item) for row in given for cell in row for item in items(cell))
    said = bool(block.hints & {"machine", "route", "order"}) and "duration" not in block.hints
    visits = len(given) > 1 and all(sorted(row) == sorted(set(given[0])) for row in given)
    return named, said, visits


def _joined(machines: _Block, times: _Block, notes: Notes) -> Table:
    jobs = machines.labels or times.labels or [str(n) for n in range(1, len(machines.grid) + 1)]
    row_of = {name_key(label): row for label, row in zip(times.labels, times.grid, strict=False)}
    by_label = row_of.keys() == set(map(name_key, jobs)) and len(row_of) == len(jobs)
    if machines.labels and times.labels and not by_label and machines.labels != times.labels:
        odd = quoted(min(set(machines.labels) ^ set(times.labels), default=jobs[0]))
        raise InputError(f"the tables of machines and of times name different jobs, such as {odd}")

    def bare(name: str) -> str:
        return words_of(name)[-1] if names_a_machine(name) else name_key(name)

    column_of = {bare(title): at for at, title in enumerate(times.titles) if not title.isdecimal()}
    visited = {bare(cell) for row in machines.grid for cell in row if not is_blank(cell)}
    by_machine = visited <= column_of.keys() and times.titles != machines.titles
    how = "that machine's column" if by_machine else "the same place"
    notes.warn(f"two tables are read as one shop: each job's machines, and their times in {how}")
    rows, numbers = [], []
    for at, (job, route) in enumerate(zip(jobs, machines.grid, strict=True)):
        own = row_of[name_key(job)] if by_label else times.grid[at]
        if by_machine:
            own = ["" if is_blank(one) else own[column_of[bare(one)]] for one in route]
        for step, (machine, time) in enumerate(zip(route, own, strict=True), 1):
            if not (is_blank(machine) and (is_blank(time) or time == "0")):
                rows.append([job, str(step), machine, time])
                numbers.append(machines.numbers[at])
    titles = [*KEYS, "machine", "time"]
    return Table(titles, rows, numbers, machines.sheet.where, 0, times.sheet.separator)


def paired_table(sheets: list[Sheet], notes: Notes) -> tuple[Table, list[str]] | None:
    """The two as one long table, and the names of their sheets."""
    blocks = [block for sheet in sheets[:_MOST_BLOCKS] for block in _blocks(sheet) if block.grid[0]]
    for pair in combinations(blocks, 2):
        shapes = {(len(one.grid), len(one.grid[0])) for one in pair}
        if len(shapes) > 1 or any(len(meanings(one.titles)) > 1 for one in pair):
            continue
        ranked = sorted(pair, key=lambda one: (*_like_machines(one), "duration" not in one.hints))
        (times, machines), (less, more) = ranked, map(_like_machines, ranked)
        if any(more) and not less[0] and (less != more or "duration" in times.hints):
            return _joined(machines, times, notes), [one.sheet.name for one in pair]
    return None


def _keys(table: Table, kinds: list[str]) -> list[tuple[str, ...]]:
    found = list(map(meaning, table.titles))
    columns = [map(name_key, filled_down(table.column(found.index(kind)))) for kind in kinds]
    return list(zip(*columns, strict=True))


def with_times(routes: Table, times: Table, notes: Notes) -> Table | None:
    """A table of machines, joined by job and operation with one that gives each its duration."""
    own, other = meanings(routes.titles), meanings(times.titles)
    shared = sorted(own & other)
    if "machine" not in own or "duration" not in other - own or not shared:
        return None
    at = list(map(meaning, times.titles)).index("duration")
    time_of = dict(zip(_keys(times, shared), times.column(at), strict=True))
    if len(time_of) < len(times.rows):
        return None
    notes.warn(f"two tables are read as one shop, joined by {' and '.join(shared)}")
    keyed = zip(routes.rows, _keys(routes, shared), strict=True)
    rows = [[*row, time_of.get(key, "")] for row, key in keyed]
    return replace(routes, titles=[*routes.titles, times.titles[at]], rows=rows)


def transposed(table: Table) -> Table:
    """For a matrix with a row for each machine."""
    titles, *rows = (list(column) for column in zip(table.titles, *table.rows, strict=True))
    rows = [[row[0] or str(number), *row[1:]] for number, row in enumerate(rows, 1)]
    where = table.where.replace("line", "column").replace(" row ", " column ")
    numbers = list(range(2, len(rows) + 2))
    return replace(table, titles=["job", *titles[1:]], rows=rows, numbers=numbers, where=where)
