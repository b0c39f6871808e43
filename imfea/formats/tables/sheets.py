"""Chooses the sheet that holds the shop, and reads it."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from imfea.errors import InputError, quoted
from imfea.formats.choices import Notes, option, pick
from imfea.formats.grid import Sheet
from imfea.formats.tables import header
from imfea.formats.tables.assembly import shop_of
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.header import Table
from imfea.formats.tables.paired import paired_table, transposed, with_times
from imfea.formats.tables.vocabulary import meaning, names_a_machine
from imfea.formats.workbook import Workbook
from imfea.shop.instance import Instance

_WHOLE, _MOST_HALVES = 3, 4


def _promise(sheet: Sheet) -> int:
    """How much of a shop its first rows show. A sheet that cannot be read shows none."""
    with suppress(InputError):
        head = header.opening(sheet)
        at, count = header.header_at(head)
        if count < 0:
            return 0
        found = header.meanings(head[at][1])
        numbers = any(
            is_duration(cell) and not meaning(title)
            for _, cells in head[at + 1 : at + 4]
            for title, cell in zip(head[at][1], cells, strict=False)
        )
        matrix = found >= {"job", "operation"} and numbers and not found & {"machine", "duration"}
        whole = (
            matrix or (found >= {"machine", "duration"} and count > 2) or found >= {"job", "route"}
        )
        return _WHOLE if whole or head[0][1][0] == header.EXACT else 1 + (count > 1)
    return -1


def likeliest(sheets: list[Sheet]) -> Sheet:
    return next((one for one in sheets if _promise(one) == _WHOLE), None) or max(
        sheets, key=_promise
    )


def _by_machine(table: Table, notes: Notes) -> bool:
    if notes.choices.layout or notes.choices.columns or table.exact or not table.rows:
        return notes.choices.layout == "flow-by-machine"
    labels, others = table.column(0), table.titles[1:]
    named = all(names_a_machine(label) and not label.isdecimal() for label in labels)
    plain = not header.meanings(others) and len(set(labels)) == len(labels)
    return plain and (
        meaning(table.titles[0]) == "machine" or (named and meaning(table.titles[0]) != "job")
    )


def _labelled(table: Table, notes: Notes) -> Table:
    """Bare numbers say nothing of their roles. A matrix of times gets titles and row labels."""
    names = [f"#{at}" for at in range(1, len(table.titles) + 1)]
    if notes.choices.layout is None:
        notes.reading.columns, notes.reading.sample = (
            [(name, "ignore") for name in names],
            table.rows[:8],
        )
        roles = ["job", *["operation"] * (len(names) > 3), "machine", "duration"]
        guess = ",".join(map("=".join, zip(roles, names, strict=False)))
        raise InputError(
            f"the table has no header; give its columns' roles, as in {option('columns', guess)}, "
            "or "
            f"for a flow shop's times {option('layout', 'flow')}"
        )
    rows = [[str(number), *row] for number, row in enumerate(table.rows, 1)]
    return replace(table, titles=["job", *(name[1:] for name in names)], rows=rows)


def read_sheets(sheets: list[Sheet], notes: Notes) -> tuple[Table, list[str]]:
    """The table, and the names of the sheets that it is from."""
    sheet, choices = likeliest(sheets), notes.choices
    guided = choices.columns or choices.header_row is not None
    if not guided and _promise(sheet) < _WHOLE and (pair := paired_table(sheets, notes)):
        return pair
    halves = (
        [] if guided or _promise(sheet) == _WHOLE else [one for one in sheets if _promise(one) > 1]
    )
    for routes, times in permutations(halves[:_MOST_HALVES], 2):
        if joined := with_times(
            header.table_of(routes, notes), header.table_of(times, notes), notes
        ):
            return joined, [routes.name, times.name]
    notes.reading.sheet = sheet.name
    table = header.table_of(sheet, notes)
    if not table.header_row and not choices.columns:
        table = _labelled(table, notes)
    if _by_machine(table, notes):
        notes.warn("each row is read as a machine")
        table = transposed(table)
    return table, [sheet.name]


def from_text(sheet: Sheet, notes: Notes) -> Instance:
    return shop_of(read_sheets([sheet], notes)[0], notes)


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
