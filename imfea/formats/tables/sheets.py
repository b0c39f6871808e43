"""Chooses the sheet that holds the shop, and reads it."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, permutations

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import Notes, option, pick
from imfea.formats.grid import Sheet
from imfea.formats.tables import header
from imfea.formats.tables.assembly import shop_of
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.header import HALVES, Table
from imfea.formats.tables.paired import paired_table, transposed, with_times
from imfea.formats.tables.roles import is_whole
from imfea.formats.tables.vocabulary import meaning, names_a_machine
from imfea.formats.workbook import Workbook
from imfea.problems.shop.instance import Instance

_WHOLE, _MOST_HALVES = 3, 4


def _is_own_matrix(titles: list[str]) -> bool:
    """Three titles of ours may also be half a shop, with the rest on another sheet."""
    return titles[:2] == header.KEYS and bool(set(map(meaning, titles[2:])) - HALVES)


def _promise(sheet: Sheet) -> int:
    """How much of a shop its first rows show. A sheet that cannot be read shows none."""
    with suppress(InputError):
        head = header.opening(sheet)
        at, count = header.header_at(head)
        if count < 0:
            return 0
        found = header.meanings(head[at][1])
        if head[0][1][0] == header.EXACT or _is_own_matrix(head[at][1]):
            return _WHOLE
        rows = (zip(head[at][1], cells, strict=False) for _, cells in head[at + 1 : at + 4])
        numbers = any(is_duration(cell) and not meaning(title) for title, cell in chain(*rows))
        matrix = found >= {"job", "operation"} and numbers and not found & HALVES
        whole = matrix or found > HALVES or found >= {"job", "route"}
        return _WHOLE if whole else 1 + (count > 1)
    return -1


def likeliest(sheets: list[Sheet]) -> Sheet:
    whole = next((one for one in sheets if _promise(one) == _WHOLE), None)
    return whole or max(sheets, key=_promise)


def _by_machine(table: Table, notes: Notes) -> bool:
    if notes.choices.layout or notes.choices.columns or table.exact or not table.rows:
        return notes.choices.layout == "flow-by-machine"
    labels, others = table.column(0), table.titles[1:]
    named = all(names_a_machine(label) and not label.isdecimal() for label in labels)
    plain = not header.meanings(others) and len(set(labels)) == len(labels)
    first = meaning(table.titles[0])
    return plain and (first == "machine" or (named and first != "job"))


def _is_only_times(table: Table) -> bool:
    """A matrix without a column of jobs. Numbers that count the rows are one."""
    first, title = table.column(0), table.titles[0]
    is_keyed = not title or meaning(title) or first == [str(n + 1) for n in range(len(first))]
    return not table.header_row or names_a_machine(title) or (not is_keyed and is_whole(first))


def _labelled(table: Table) -> Table:
    titles = [title or str(number) for number, title in enumerate(table.titles, 1)]
    rows = [[str(number), *row] for number, row in enumerate(table.rows, 1)]
    return replace(table, titles=["job", *titles], rows=rows)


def read_sheets(sheets: list[Sheet], notes: Notes) -> tuple[Table, list[str]]:
    """The table, and the names of the sheets that it is from."""
    sheet, choices = likeliest(sheets), notes.choices
    may_be_halves = not choices.columns and choices.header_row is None and _promise(sheet) < _WHOLE
    if may_be_halves and (pair := paired_table(sheets, notes)):
        return pair
    halves = [one for one in sheets if may_be_halves and _promise(one) > 1]
    for routes, times in permutations(halves[:_MOST_HALVES], 2):
        tables = header.table_of(routes, notes), header.table_of(times, notes)
        if joined := with_times(*tables, notes):
            return joined, [routes.name, times.name]
    notes.reading.sheet = sheet.name
    table = header.table_of(sheet, notes)
    if choices.layout and not choices.columns and _is_only_times(table):
        table = _labelled(table)
    if _by_machine(table, notes):
        notes.warn("each row is read as a machine")
        table = transposed(table)
    return table, [sheet.name]


def visible_sheets(book: Workbook) -> list[Sheet]:
    if not book.sheets:
        raise InputError("the workbook has no sheet of cells")
    return [one for one in book.sheets if one.name not in book.hidden] or book.sheets


def from_workbook(content: bytes, notes: Notes) -> Instance:
    book, wanted = Workbook(content), notes.choices.sheet
    sheets, names = visible_sheets(book), [one.name for one in book.sheets]
    notes.reading.sheets = names
    if wanted is not None:
        sheets = [book.sheets[pick("sheet", wanted, names)]]
    table, used = read_sheets(sheets, notes)
    notes.reading.sheet = " and ".join(dict.fromkeys(used))
    others = [name for name in names if name not in used and wanted is None]
    for name in others:
        notes.warn(f"the {'hidden ' * (name in book.hidden)}sheet {quoted(name)} is ignored")
    for remark in (one for sheet in sheets if sheet.name in used for one in sheet.remarks()):
        notes.warn(remark)
    try:
        return shop_of(table, notes)
    except InputError as error:
        hint = f" (for another sheet, give {option('sheet', others[0])})" if others else ""
        raise InputError(f"{error}{hint}") from None
