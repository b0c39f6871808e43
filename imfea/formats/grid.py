"""Sheets as numbered rows of text: reading CSV, and writing CSV and Excel.

A name that a spreadsheet would take for a formula is written to CSV behind an apostrophe, which
reading removes again.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats.text import format_number

SEPARATORS = ",;\t|"
MOST_COLUMNS = limits.MACHINES + 50
EXCEL_ROWS = 1_048_576
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


Line = tuple[int, list[str]]  # a row's number and its cells


class Row(NamedTuple):
    place: str
    cells: list[str]


class Sheet(NamedTuple):
    name: str
    where: str  # what goes before a row's number in a message
    rows: Callable[[], Iterator[Line]]  # blank ones are left out
    separator: str = ""  # empty unless it is text
    remarks: Callable[[], list[str]] = list  # warnings, for if it is used


class Texts(dict):
    """Cells repeat, so each is converted once. For text only: as keys, True and 1 are the same."""

    def __init__(self, convert: Callable[[Any], str]) -> None:
        self.convert = convert

    def __missing__(self, value: Any) -> str:
        return self.setdefault(value, self.convert(value))


def _tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\u200b", "").split())
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def csv_sheet(text: str, separator: str) -> Sheet:
    def rows() -> Iterator[Line]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        tidy = Texts(_tidy).__getitem__
        try:
            for raw in reader:
                if any(cells := list(map(tidy, raw))):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: the CSV is damaged: {error}") from None

    return Sheet("", "line ", rows, separator)


def cell_text(value: object) -> str:
    """Floats are cut to the 15 digits that Excel shows, so 0.1 + 0.2 reads as 0.3."""
    if isinstance(value, float):
        return "" if value != value else format_number(Decimal(f"{value:.15g}"))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 30:
        return format_number(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "" if value is None else " ".join(str(value).split())


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, Decimal):
        return format_number(value)
    return "" if value != value else value


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def csv_encoding(text: str) -> str:
    """Excel needs a byte-order mark to see UTF-8; plain ASCII goes without."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = csv_lines(rows)
    return text.encode(csv_encoding(text))


def write_workbook(title: str, rows: Sequence[Sequence[object]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    limits.require_within(len(rows), EXCEL_ROWS, "rows for Excel")
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        text.data_type = "s"  # never a formula
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def frame_rows(frame: Any) -> list[Sequence[Any]]:
    """A DataFrame's header and rows, as plain Python values."""
    return [list(frame.columns), *frame.astype(object).itertuples(index=False, name=None)]
