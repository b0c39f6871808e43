"""Finds a sheet's header row, and gives the rows below it as columns."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats import grid
from imfea.formats.choices import DIRECTIVE, Notes
from imfea.formats.grid import Line, Sheet
from imfea.formats.tables.vocabulary import UNIT_OF, meaning, understand
from imfea.formats.text import parse_number

TITLE_ROWS = 50
EXACT = DIRECTIVE + "exact"
KEYS = ["job", "operation"]  # how the header of a table of ours begins
HALVES = {"machine", "duration"}  # with any key, they make a whole shop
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
    short: Collection[int] = ()  # the numbers of text rows that were padded
    machine_list: Sequence[str] = ()  # see imfea.problems.shop.machine_list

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
        numbers = [self.numbers[at] for at in rows]
        return replace(self, rows=[self.rows[at] for at in rows], numbers=numbers)


def meanings(cells: list[str]) -> set[str]:
    return {meaning(cell) for cell in cells if cell} & _TELLING


def header_at(head: list[Line]) -> tuple[int, int]:
    """The index of the likeliest header among the first rows, and how many meanings it shows."""
    if head[1:] and head[0][1][0] == EXACT:
        return 1, len(_TELLING)
    if head and head[0][1][:2] == KEYS and head[0][1][2:]:
        return 0, len(_TELLING)
    usable = [(at, cells) for at, (_, cells) in enumerate(head) if len(cells) <= grid.MOST_COLUMNS]
    widths = [len(set(cells) - {""}) for _, cells in head]
    for at, cells in usable:
        below = max(widths[at + 1 : at + 3], default=0)
        found = meanings(cells)
        if len(found) >= 2 and (widths[at] > 2 or below <= 2):
            least = max(len(found), 3 if widths[at] > 2 else 2)
            later = [(n, len(meanings(row))) for n, row in usable[at + 1 :]]
            better = [one for one in later if one[1] > least and not found > HALVES]
            return better[0] if better else (at, len(found))
    filled = [len(cells) - cells.count("") for _, cells in head]
    keyed = [(at, cells) for at, cells in usable[:4] if meaning(cells[0]) == "job"]
    for at, cells in keyed + usable:
        is_well_filled = widths[at] > 1 and 4 * (filled[at] + 1) > 3 * max(filled)
        if is_well_filled and not cells[0].startswith("# "):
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


def _within_limits(lines: Iterator[Line], titles: list[str], where: str, notes: Notes) -> Iterator:
    """Refuses a huge table long before its end. Without a column of steps, each row is one."""
    yield from islice(lines, min(limits.OPERATIONS, _MOST_CELLS // len(titles)))
    steps = [at for at, title in enumerate(titles) if meaning(title) in ("operation", "order")]
    keys = steps + [at for at, title in enumerate(titles) if meaning(title) == "job"]
    seen: set[object] = set()
    for count, (number, cells) in enumerate(lines, limits.OPERATIONS):
        if len(cells) >= len(titles):
            is_keyed = steps or notes.choices.columns
            seen.add(tuple(cells[at].lower() for at in keys) if is_keyed else number)
        if len(seen) > limits.OPERATIONS + TITLE_ROWS or count > limits.OPTIONS + limits.OPERATIONS:
            limits.require_within(len(seen), limits.OPERATIONS, f"operations by {where}{number}")
            limits.require_within(count, limits.OPTIONS, f"rows by {where}{number}")
        yield number, cells


def _beside_side_tables(table: Table, notes: Notes) -> Table:
    """An empty column parts two tables, if one is a whole shop or the other has keys too."""
    used = [bool(title) or any(table.column(at)) for at, title in enumerate(table.titles)]
    parts = [list(run) for filled, run in groupby(range(len(used)), used.__getitem__) if filled]
    found = [meanings([table.titles[at] for at in part]) for part in parts]
    main = max(range(len(parts)), key=lambda at: len(found[at]))
    has_rival = any(one & {*KEYS, "machine"} for one in found if one is not found[main])
    own, is_wide = set(parts[main]), len(parts[main]) > 2 and len(found[main]) > 1
    own_names = {name.casefold() for at in own for name in (table.titles[at], f"#{at + 1}")}
    reaches_out = any(title.casefold() not in own_names for _, title in notes.choices.columns)
    if reaches_out or len(parts) < 2 or not (found[main] > HALVES or (has_rival and is_wide)):
        return table
    aside = [title for at, title in enumerate(table.titles) if title and at not in parts[main]]
    notes.warn(f"the table beyond an empty column is ignored ({quoted(', '.join(aside))})")

    def blanked(cells: list[str]) -> list[str]:
        return [cell * (at in own) for at, cell in enumerate(cells)]

    table = replace(table, titles=blanked(table.titles), rows=list(map(blanked, table.rows)))
    return table.keeping([at for at, row in enumerate(table.rows) if any(row)])


def _uncommented(lines: Iterator[Line], directives: list[str]) -> Iterator[Line]:
    """Our own comments are added to `directives`."""
    for number, cells in lines:
        if cells[0][:1] != "#" or any(cells[1:]):
            yield number, cells
        elif cells[0].startswith(DIRECTIVE):
            directives.append(cells[0].removeprefix(DIRECTIVE))


def table_of(sheet: Sheet, notes: Notes) -> Table:
    head, wanted = opening(sheet), notes.choices.header_row
    if not head:
        raise InputError("the sheet is empty")
    exact = head[0][1][0] == EXACT
    lines = sheet.rows()
    if wanted is None:
        number, cells = head[header_at(head)[0]]
        is_data = cells[0] and all(parse_number(cell) is not None for cell in cells if cell)
        wanted = 0 if is_data else number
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
    listed: list[str] = []
    for number, cells in _within_limits(_uncommented(lines, listed), titles, sheet.where, notes):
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
    table = Table(titles, rows, numbers, sheet.where, wanted, sheet.separator, exact, short, listed)
    return table if all(titles) or not wanted else _beside_side_tables(table, notes)


def _grade(start: str, separator: str, any_header: bool) -> tuple[int, bool, int] | None:
    """The header's meanings, whether the next rows are as wide, and its width. None if no table."""
    try:
        head = opening(grid.csv_sheet(start, separator)) if separator in start else []
    except InputError:
        return None
    at, count = header_at(head)
    if count < 0:
        return None
    titles, below = head[at][1], [len(cells) for _, cells in head[at + 1 : at + 3]]
    even, parted = set(below) == {len(titles)}, below[:1] > [1]
    if separator == " ":  # any sentence has spaces, so every word must be a title
        is_table = even and count >= 2 and all(understand(one).meaning for one in titles)
    elif count == 2:  # a title line may hold two such words
        is_table = even or not below or (parted and ("job" in meanings(titles) or any_header))
    else:
        is_table = count > 2 or (parted and any_header)
    return (count, even, len(titles)) if is_table else None


def text_sheet(text: str, *, any_header: bool) -> Sheet | None:
    """The separator is whichever one shows the most of a header, or else the most columns."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        return grid.csv_sheet("\n" + text[declared.end() :], declared[1])
    start, separators = text[:200_000], grid.SEPARATORS + " "
    graded = [(grade, one) for one in separators if (grade := _grade(start, one, any_header))]
    return grid.csv_sheet(text, max(graded)[1]) if graded else None
