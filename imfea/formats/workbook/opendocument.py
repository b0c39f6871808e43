"""OpenDocument spreadsheets.

calamine loses their errors and merged cells, and expands every sheet's repeated rows and columns
on opening. Here repeats stay as counts until a sheet is used and known to fit.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats.grid import EXCEL_ROWS, MOST_COLUMNS, cell_text
from imfea.formats.workbook.cells import Cells, Merge, hidden_remarks, require_compact
from imfea.formats.workbook.failures import UNCALCULATED, error_text, is_failure

CONTENT = "content.xml"
_MOST_VALUES = 10_000_000  # more than the largest .xlsx file can spell out
_MANIFEST = "META-INF/manifest.xml"
# Every program uses these prefixes, though not every one declares them.
_OFFICE, _TABLE, _TEXT, _STYLE, _DRAWING = "office:", "table:", "text:", "style:", "draw:"
_CALC_TYPE = "calcext:value-type"
_TYPE, _FORMULA = _OFFICE + "value-type", _TABLE + "formula"
_CELLS = {_TABLE + "table-cell", _TABLE + "covered-table-cell"}
_ROW, _PARAGRAPH = _TABLE + "table-row", _TEXT + "p"
_SPACES = {_TEXT + name for name in ("s", "tab", "line-break")}
# Comments, pictures and linked data hold text and tables that are not the sheet's.
_ASIDES = (_OFFICE + "annotation", _DRAWING, _TABLE + "dde-links", _TABLE + "tracked-changes")
_STORED = {
    _OFFICE + name: name
    for name in ("value", "time-value", "date-value", "boolean-value", "string-value")
}
_PERIOD = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")

Attributes = dict[str, str]


class _Run(NamedTuple):
    """Equal cells side by side."""

    left: int
    width: int
    text: str


class _Band(NamedTuple):
    """Equal rows, one below the other."""

    top: int
    height: int
    runs: list[_Run]


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(_TABLE + name, 1))
    if count < 1:
        raise ValueError(f"{name} is {count}")
    return count


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get(_TABLE + "visibility", "visible") != "visible"


def _period(stored: str) -> timedelta | str:
    if not (match := _PERIOD.fullmatch(stored)):
        return stored
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    period = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -period if match[1] else period


@lru_cache(maxsize=4096)
def _stored_text(kind: str, stored: str) -> str:
    """The same text as that value has in an Excel workbook."""
    try:
        match kind:
            case "value":
                return cell_text(float(stored))
            case "time-value":
                return cell_text(_period(stored))
            case "date-value":
                return cell_text((datetime if "T" in stored else date).fromisoformat(stored))
            case "boolean-value":
                return cell_text(stored.lower() in ("true", "1"))
    except (ValueError, OverflowError):
        pass  # as text, it is refused only if it is used as a number
    return cell_text(stored)


def _text(attributes: Attributes, pieces: list[str]) -> str:
    """A formula with an empty paragraph gave empty text; one with none was never calculated."""
    shown, computed = " ".join("".join(pieces).split()), _FORMULA in attributes
    if "error" in (attributes.get(_CALC_TYPE), attributes.get(_TYPE)):
        return error_text(shown)
    if computed and is_failure(shown):  # some programs store such an error as the number 0
        return shown
    for key, kind in _STORED.items():
        if stored := attributes.get(key):
            return _stored_text(kind, stored)
    textual = attributes.get(_TYPE, "string") == "string"
    blank = textual and (pieces or _OFFICE + "string-value" in attributes)
    return shown or (UNCALCULATED if computed and not blank else "")


@dataclass
class _Table:
    hidden: bool = False
    bands: list[_Band] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: bool = False
    hidden_columns: list[int] = field(default_factory=list)

    def cells(self, name: str) -> Cells:
        height = max((band.top + band.height for band in self.bands), default=0)
        width = max((run.left + run.width for band in self.bands for run in band.runs), default=0)
        self._require_fit(name, height, width)
        hidden_columns = any(column < width for column in self.hidden_columns)
        remarks = hidden_remarks(self.hidden_rows, hidden_columns)
        return Cells(lambda: self._rows(width), self.merges, remarks)

    def _require_fit(self, name: str, height: int, width: int) -> None:
        require_compact(height, width)
        limits.require_within(width - 1, MOST_COLUMNS, f"columns in sheet {name!r}")
        limits.require_within(height, EXCEL_ROWS, f"rows in sheet {name!r}")
        values = sum(band.height * run.width for band in self.bands for run in band.runs)
        covered = sum(
            (min(bottom + 1, height) - top) * min(right + 1 - left, MOST_COLUMNS) - 1
            for (top, left), (bottom, right) in self.merges
        )
        limits.require_within(values + covered, _MOST_VALUES, f"filled cells in sheet {name!r}")

    def _rows(self, width: int) -> Iterator[list[str]]:
        row = 0
        for band in self.bands:
            yield from ([] for _ in range(row, band.top))
            cells = [""] * width
            for left, count, text in band.runs:
                cells[left : left + count] = [text] * count
            yield from (cells.copy() for _ in range(band.height))
            row = band.top + band.height


class _Content:
    """Gathers the tables from the events of an XML parser."""

    def __init__(self) -> None:
        self.tables: dict[str, _Table] = {}
        self._table = _Table()
        self._style = ""
        self._hiding_styles: set[str] = set()
        self._in_spreadsheet, self._in_paragraph = True, False
        self._aside_depth = self._row = self._column = 0
        self._row_attributes: Attributes = {}
        self._cell_attributes: Attributes = {}
        self._runs: list[_Run] = []
        self._pieces: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._aside_depth or tag.startswith(_ASIDES):
            self._aside_depth += 1
        elif tag in _CELLS:
            self._cell_attributes, self._pieces = attributes, []
        elif tag == _PARAGRAPH or tag in _SPACES:
            self._in_paragraph = True
            self._pieces.append(" ")
        elif tag == _ROW:
            self._row_attributes, self._runs, self._column = attributes, [], 0
        else:
            self._start_structure(tag, attributes)

    def characters(self, text: str) -> None:
        if self._in_paragraph and not self._aside_depth:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if self._aside_depth:
            self._aside_depth -= 1
        elif tag == _PARAGRAPH:
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell(self._cell_attributes)
        elif tag == _ROW:
            self._end_row(self._row_attributes)

    def _start_structure(self, tag: str, attributes: Attributes) -> None:
        if tag in (_OFFICE + "text", _OFFICE + "presentation"):
            self._in_spreadsheet = False
        elif tag == _STYLE + "style":
            self._style = attributes.get(_STYLE + "name", "")
        elif tag == _STYLE + "table-properties" and attributes.get(_TABLE + "display") == "false":
            self._hiding_styles.add(self._style)
        elif tag == _TABLE + "table" and self._in_spreadsheet:
            self._table = _Table(attributes.get(_TABLE + "style-name") in self._hiding_styles)
            self._row = self._column = 0
            name = attributes.get(_TABLE + "name", f"Sheet{len(self.tables) + 1}")
            self.tables.setdefault(name, self._table)
        elif tag == _TABLE + "table-column":
            self._table.hidden_columns += [self._column] * _is_hidden(attributes)
            self._column += _count(attributes, "number-columns-repeated")

    def _end_cell(self, attributes: Attributes) -> None:
        width = _count(attributes, "number-columns-repeated")
        if text := _text(attributes, self._pieces):
            self._runs.append(_Run(self._column, width, text))
            self._note_merge(attributes)
        self._column += width

    def _note_merge(self, attributes: Attributes) -> None:
        down = _count(attributes, "number-rows-spanned")
        across = _count(attributes, "number-columns-spanned")
        if down > 1 or across > 1:  # in a repeated row, every copy is merged alike
            down += _count(self._row_attributes, "number-rows-repeated") - 1
            last = (self._row + down - 1, self._column + across - 1)
            self._table.merges.append(((self._row, self._column), last))

    def _end_row(self, attributes: Attributes) -> None:
        height = _count(attributes, "number-rows-repeated")
        if self._runs:
            self._table.bands.append(_Band(self._row, height, self._runs))
            self._table.hidden_rows |= _is_hidden(attributes)
        self._row += height


def _refuse_entity(*_: object) -> NoReturn:
    raise ValueError("it declares XML entities")


def _tables(archive: zipfile.ZipFile) -> dict[str, _Table]:
    content, parser = _Content(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = content.characters, _refuse_entity
    parser.Parse(archive.read(CONTENT), True)
    return content.tables


class OpenDocument:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
            raise InputError("the workbook is protected by a password; save a copy without one")
        self._tables = _tables(archive)
        self.names = list(self._tables)
        self.hidden = {name for name, table in self._tables.items() if table.hidden}

    def cells(self, name: str) -> Cells:
        return self._tables[name].cells(name)
