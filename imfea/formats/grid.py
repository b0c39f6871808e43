"""CSV files and Excel sheets as numbered rows of text, and back.

A name that a spreadsheet would take for a formula is written to CSV behind an apostrophe, which
reading removes again.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from imfea import limits
from imfea.errors import InputError
from imfea.formats.text import format_number

SEPARATORS = ",;\t|"
MOST_COLUMNS = limits.MACHINES + 50
EXCEL_ROWS = 1_048_576
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Row(NamedTuple):
    place: str
    cells: list[str]


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def _tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\u200b", "").split())
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def csv_rows(text: str, separator: str) -> Iterator[Row]:
    """Blank rows are left out."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for raw in reader:
            cells = list(map(_tidy, raw))
            if any(cells):
                yield Row(f"line {reader.line_num}", cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: the CSV is damaged: {error}") from None


def cell_text(value: Any) -> str:
    """Floats are cut to the 15 digits that Excel shows, so 0.1 + 0.2 reads as 0.3."""
    if isinstance(value, float):
        return "" if value != value else format_number(Decimal(f"{value:.15g}"))
    return "" if value is None else " ".join(str(value).split())


def workbook_sheets(content: bytes) -> dict[str, Iterator[Row]]:
    import openpyxl  # slow to import, and rarely needed

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes in the unpacked workbook")
        with warnings.catch_warnings(action="ignore"):
            # Values for reading; formulas only to notice those that were never calculated.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only)
                for only in (True, False)
            )
        return {
            sheet.title: _sheet_rows(sheet, formulas[sheet.title]) for sheet in values.worksheets
        }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"this is not a readable .xlsx workbook: {error}") from None


def _sheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    values.reset_dimensions()  # some programs record a wrong size
    formulas.reset_dimensions()
    try:
        pairs = zip(values.values, formulas.values, strict=True)
        for number, (row, written) in enumerate(pairs, 1):
            place = f"sheet {values.title!r}, row {number}"
            limits.require_within(number, EXCEL_ROWS, "rows")
            for value, formula in zip(row, written, strict=True):
                # Text results can be empty, as in =IF(..., ""), and those formulas hold quotes.
                if value is None and formula and '""' not in str(formula):
                    raise InputError(f"{place}: a formula has no value; open and save the workbook")
            cells = list(map(cell_text, row))
            if any(cells):
                yield Row(place, cells)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"sheet {values.title!r} is damaged: {error}") from None


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, Decimal):
        return format_number(value)
    return "" if value != value else value


def csv_lines(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def csv_encoding(text: str) -> str:
    """Excel needs a byte-order mark to see UTF-8; plain ASCII goes without."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def write_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = csv_lines(rows)
    return text.encode(csv_encoding(text))


def write_workbook(title: str, rows: Sequence[Sequence[Any]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    limits.require_within(len(rows), EXCEL_ROWS, "rows for Excel")
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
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
