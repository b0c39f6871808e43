"""Finds a sheet's header row, and gives the rows below it as columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats import grid
from imfea.formats.choices import DIRECTIVE, Notes
from imfea.formats.grid import Line, Sheet
from imfea.formats.tables.vocabulary import UNIT_OF, meaning, understand
from imfea.formats.text import parse_number

TITLE_ROWS = 50
EXACT = DIRECTIVE + "exact"
_TELLING = {"job", "operation", "order", "machine", "duration", "route"}
_MOST_CELLS = 12 * limits.OPTIONS


@dataclass(frozen=True)
class Table:
    titles: list[str]
    rows: list[list[str]]  # each as wide as the titles, or else listed in `short`
    numbers: list[int]
    where: str
    header_row: int
    separator: str = ""
    exact: bool = False  # written by imfea, so nothing is to be guessed
    short: frozenset[int] = frozenset()  # the numbers of text rows that were padded

    @property
    def header(self) -> str:
        return f"{self.where}{self.header_row}" if self.header_row else "the table"

    def place(self, row: int) -> str:
        return f"{self.where}{self.numbers[row]}"

    def column(self, at: int) -> list[str]:
        return [row[at] for row in self.rows]

    def name(self, at: int) -> str:
        """As --columns takes it."""
        title = self.titles[at]
        return title if title and self.titles.count(title) == 1 else f"#{at + 1}"

    def keeping(self, rows: list[int]) -> "Table":
        return replace(
            self, rows=[self.rows[at] for at in rows], numbers=[self.numbers[at] for at in rows]
        )


def meanings(cells: list[str]) -> set[str]:
    return {meaning(cell) for cell in cells if cell} & _TELLING


def _is_complete(found: set[str]) -> bool:
    return found >= {"machine", "duration"} and len(found) > 2


def header_at(head: list[Line]) -> tuple[int, int]:
    """The index of the likeliest header among the first rows, and how many meanings it shows."""
    usable = [(at, cells) for at, (_, cells) in enumerate(head) if len(cells) <= grid.MOST_COLUMNS]
    widths = [len(set(cells) - {""}) for _, cells in head]
    for at, cells in usable:
        below = max(widths[at + 1 : at + 3], default=0)
        found = meanings(cells)
        if len(found) >= 2 and (widths[at] > 2 or below <= 2):
            better = [
                (later, len(other))
                for later, row in usable[at + 1 :]
                if len(other := meanings(row)) > max(len(found), 3 - (widths[at] < 3))
            ]
            return better[0] if better and not _is_complete(found) else (at, len(found))
    filled = [len(cells) - cells.count("") for _, cells in head]
    keyed = [(at, cells) for at, cells in usable[:4] if meaning(cells[0]) == "job"]
    for at, cells in keyed + usable:
        if (
            widths[at] > 1
            and 4 * (filled[at] + 1) > 3 * max(filled)
            and not cells[0].startswith("# ")
        ):
            return at, len(meanings(cells))
    return 0, -1


def opening(sheet: Sheet) -> list[Line]:
    return list(islice(sheet.rows(), TITLE_ROWS))


def _with_subtitles(titles: list[str], below: list[str]) -> list[str] | None:
    """Two header rows, as when "Machines" spans M1, M2 and M3."""
    keys = [at for at, title in enumerate(titles) if meaning(title) in ("job", "operation")]
    below = below + [""] * (len(titles) - len(below))
    titles = titles + [""] * (len(below) - len(titles))
    if not keys or any(below[at] not in ("", titles[at]) for at in keys) or below == titles:
        return None
    if all(cell.strip("()[]").casefold() in UNIT_OF for cell in below if cell):
        return [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(titles, below, strict=True)]
    spanned = "" in titles[keys[-1] :] or len(set(titles)) < len(titles)
    return [b or a for a, b in zip(titles, below, strict=True)] if spanned else None


def _within_limits(lines: Iterator[Line], titles: list[str], where: str) -> Iterator[Line]:
    """Refuses a huge table long before its end."""
    yield from islice(lines, min(limits.OPERATIONS, _MOST_CELLS // len(titles)))
    keys = [at for at, title in enumerate(titles) if meaning(title) in ("job", "operation")]
    seen: set[tuple[str, ...]] = set()
    for count, line in enumerate(lines, limits.OPERATIONS):
        if len(line[1]) >= len(titles):
            seen.add(tuple(line[1][at].lower() for at in keys))
        if len(seen) > limits.OPERATIONS + TITLE_ROWS or count > limits.OPTIONS + limits.OPERATIONS:
            limits.require_within(len(seen), limits.OPERATIONS, f"operations by {where}{line[0]}")
            limits.require_within(count, limits.OPTIONS, f"rows by {where}{line[0]}")
        yield line


def _beside_side_tables(table: Table, notes: Notes) -> Table:
    """An empty column parts two tables, if one is a whole shop or the other has keys too."""
    used = [bool(title) or any(table.column(at)) for at, title in enumerate(table.titles)]
    parts = [list(run) for filled, run in groupby(range(len(used)), used.__getitem__) if filled]
    found = [meanings([table.titles[at] for at in part]) for part in parts]
    if len(parts) < 2:
        return table
    main = max(range(len(parts)), key=lambda at: len(found[at]))
    rivals = [
        one for at, one in enumerate(found) if at != main and one & {"job", "operation", "machine"}
    ]
    if not (
        _is_complete(found[main]) or (rivals and len(parts[main]) > 2 and len(found[main]) > 1)
    ):
        return table
    own_names = {name.casefold() for at in parts[main] for name in (table.titles[at], f"#{at + 1}")}
    if any(title.casefold() not in own_names for _, title in notes.choices.columns):
        return table
    aside = [title for at, title in enumerate(table.titles) if title and at not in parts[main]]
    notes.warn(f"the table beyond an empty column is ignored ({quoted(', '.join(aside))})")
    own = set(parts[main])

    def blanked(cells: list[str]) -> list[str]:
        return [cell * (at in own) for at, cell in enumerate(cells)]

    table = replace(table, titles=blanked(table.titles), rows=list(map(blanked, table.rows)))
    return table.keeping([at for at, row in enumerate(table.rows) if any(row)])


def table_of(sheet: Sheet, notes: Notes) -> Table:
    head, wanted = opening(sheet), notes.choices.header_row
    if not head:
        raise InputError("the sheet is empty")
    exact = head[0][1][0] == EXACT
    lines = sheet.rows()
    if wanted is None:
        at = 1 if exact and len(head) > 1 else header_at(head)[0]
        wanted = (
            0
            if all(parse_number(cell) is not None for cell in head[at][1] if cell)
            and head[at][1][0]
            else head[at][0]
        )
    titles = [""] * max(len(cells) for _, cells in head)
    if wanted:
        found = next((line for line in lines if line[0] >= wanted), None)
        if found is None or found[0] != wanted:
            raise InputError(f"{sheet.where}{wanted} is empty, so it cannot be the header")
        titles = found[1]
        below = next((cells for number, cells in head if number > wanted), [])
        if not exact and below and not set(below) - {"", "-"}:
            next(lines)  # a rule under the header
        elif not exact and (joined := _with_subtitles(titles, below) if below else None):
            titles, _ = joined, next(lines)
    limits.require_within(len(titles), grid.MOST_COLUMNS, "columns")

    rows, numbers, short, width = [], [], set(), len(titles)
    for number, cells in _within_limits(lines, titles, sheet.where):
        if cells[0][:1] == "#" and not any(cells[1:]):
            continue
        if len(cells) != width:
            if any(cells[width:]):
                raise InputError(
                    f"{sheet.where}{number}: {quoted(next(filter(None, cells[width:])))} is beyond "
                    "the last column; put quotes round a value that contains the separator"
                )
            if len(cells) < width and sheet.separator:
                short.add(number)
            cells = cells[:width] + [""] * (width - len(cells))
        if cells != titles or exact:
            rows.append(cells)
            numbers.append(number)
    table = Table(
        titles, rows, numbers, sheet.where, wanted, sheet.separator, exact, frozenset(short)
    )
    return table if all(titles) or not wanted else _beside_side_tables(table, notes)


def _grade(start: str, separator: str, any_header: bool) -> tuple[int, bool, int] | None:
    """The header's meanings, whether the next rows are as wide, and its width. None if no table."""
    try:
        head = opening(grid.csv_sheet(start, separator)) if separator in start else []
    except InputError:
        return None
    at, count = (1, len(_TELLING)) if head[1:] and head[0][1][0] == EXACT else header_at(head)
    if count < 0:
        return None
    titles, below = head[at][1], [len(cells) for _, cells in head[at + 1 : at + 3]]
    even, parted = set(below) == {len(titles)}, below[:1] > [1]
    if separator == " ":  # any sentence has spaces, so every word must be a title
        is_table = (
            even and count >= 2 and all(meaning(one) or understand(one).numbered for one in titles)
        )
    elif count == 2:  # a title line may hold two such words
        is_table = even or not below or (parted and ("job" in meanings(titles) or any_header))
    else:
        is_table = count > 2 or (parted and any_header)
    return (count, even, len(titles)) if is_table else None


def text_sheet(text: str, *, any_header: bool) -> Sheet | None:
    """The separator is whichever one shows the most of a header, or else the most columns."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        return grid.csv_sheet("\n" + text[declared.end() :], declared[1])
    graded = [
        (grade, separator)
        for separator in grid.SEPARATORS + " "
        if (grade := _grade(text[:200_000], separator, any_header))
    ]
    return grid.csv_sheet(text, max(graded)[1]) if graded else None
