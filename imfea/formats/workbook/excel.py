"""Excel workbooks, read by calamine.

It gives a blank for an error or for a formula that was never calculated, and does not say what is
hidden. So a used sheet of an .xlsx file is also searched for those.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import Any

from imfea.base import limits
from imfea.formats.grid import MOST_COLUMNS, cell_text
from imfea.formats.workbook.cells import MOST_CELLS, Cells, hidden_remarks, require_compact
from imfea.formats.workbook.failures import UNCALCULATED, error_text

_TAG = rb"<(?:\w+:)?"
_CELL = re.compile(_TAG + rb"c\s([^>]*?(?<!/))>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,9})["']""")
_VALUE = re.compile(_TAG + rb"v(?:\s[^>]*)?>([^<]+)<")
_ZERO = re.compile(rb"0(?:\.0*)?")
_FORMULA = re.compile(_TAG + rb"f[\s/>]")
_FAILED = re.compile(rb"""t=["']e["']""")
_TEXT = re.compile(rb"""t=["']str["']""")
_ARRAY = re.compile(
    rb"""f\s(?=[^>]*t=["']array)[^>]*ref=["']([A-Z]{1,3})[0-9]+:([A-Z]{1,3})([0-9]{1,9})"""
)
_HIDDEN = re.compile(_TAG + rb"""(row|col)\s[^>]*hidden=["'](?:1|true)""")
_ASKS_FOR_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_EXCEL_COLUMNS = 16_384
_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_UNCHECKED = "hidden rows and error cells cannot be seen in an .xls file; an error reads as a blank"

Faults = dict[int, dict[int, str]]  # by row, from 1, and column, from 0


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _formula_results(xml: bytes) -> Iterator[bytes]:
    for cell in _CELL.finditer(xml) if _FORMULA.search(xml) else ():
        if _FORMULA.search(cell[2]) and (value := _VALUE.search(cell[2])):
            yield value[1]


def _has_results(xml: bytes) -> bool:
    return not all(map(_ZERO.fullmatch, _formula_results(xml)))


def _fault(attributes: bytes, inside: bytes, placeholders: bool) -> str:
    """Of a computed cell. A formula whose stored result is empty text is a true blank."""
    value = _VALUE.search(inside)
    if not value:
        return "" if _TEXT.search(attributes) or b"is>" in inside else UNCALCULATED
    if _FAILED.search(attributes):
        return error_text(value[1].decode())
    return UNCALCULATED if placeholders and _ZERO.fullmatch(value[1]) else ""


def _faults(xml: bytes, placeholders: bool) -> Faults:
    found: Faults = {}
    if not (_FAILED.search(xml) or _FORMULA.search(xml)):
        return found
    array_ends: dict[int, int] = {}  # only the first cell of an array holds its formula
    for cell in _CELL.finditer(xml):
        attributes, inside = cell.groups()
        computed = _FAILED.search(attributes) or _FORMULA.search(inside)
        if not (computed or array_ends) or not (place := _PLACE.search(attributes)):
            continue
        row, column = int(place[2]), _column(place[1])
        if placeholders and (array := _ARRAY.search(inside)):
            array_ends |= dict.fromkeys(range(column, _column(array[2]) + 1), int(array[3]))
        computed_here = computed or row <= array_ends.get(column, 0)
        if computed_here and (fault := _fault(attributes, inside, placeholders)):
            found.setdefault(row, {})[column] = fault
    return found


def _require_compact(xml: bytes) -> None:
    rows = re.findall(rb'row r="([0-9]{1,9})"', xml)
    wide = re.search(rb"""\sr=["'][A-Z]{2,3}[0-9]""", xml)  # up to column Z, any height fits
    if wide and (not rows or max(map(int, rows)) * _EXCEL_COLUMNS > MOST_CELLS):
        places = [place for cell in _CELL.finditer(xml) if (place := _PLACE.search(cell[1]))]
        height = max((int(place[2]) for place in places), default=0)
        require_compact(height, max(map(_column, {place[1] for place in places}), default=0) + 1)


def _rows(sheet: Any, faults: Faults) -> Iterator[list[str]]:
    if sheet.start is None:
        return
    text = lru_cache(maxsize=None, typed=True)(cell_text)  # typed, as True == 1
    margin = [""] * sheet.start[1]
    for row, values in enumerate(sheet.iter_rows(), 1):
        cells = margin + list(map(text, values))
        for column, fault in faults.get(row, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = fault
        yield cells


def _calamine(content: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _with_errors_as_text(archive: zipfile.ZipFile, member: str, xml: bytes) -> bytes:
    """calamine gives up on a whole sheet for one error that it does not know, such as #SPILL!."""
    content = io.BytesIO()
    changed = re.sub(rb"(" + _TAG + rb"c\s[^>]*?)\b" + _FAILED.pattern, rb'\1t="str"', xml)
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed if name == member else archive.read(name))
    return content.getvalue()


class Excel:
    def __init__(self, content: bytes, archive: zipfile.ZipFile | None) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._archive, self._book = archive, _calamine(content)
        self._members = {name.lower(): name for name in archive.namelist()} if archive else {}
        listed = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.names: list[str] = [one.name for one in listed]
        self.hidden = {one.name for one in listed if one.visible != SheetVisibleEnum.Visible}

    def cells(self, name: str) -> Cells:
        xml = self._read(part := self._part(name))
        _require_compact(xml)
        book = self._book
        if self._archive and _FAILED.search(xml):
            book = _calamine(_with_errors_as_text(self._archive, self._members[part], xml))
        sheet = book.get_sheet_by_name(name)
        if sheet.start is not None:
            limits.require_within(sheet.end[1], MOST_COLUMNS, f"columns in sheet {name!r}")
        faults = _faults(xml, bool(_FORMULA.search(xml)) and self._never_calculated)
        merges = sheet.merged_cell_ranges or []
        return Cells(partial(_rows, sheet, faults), merges, self._remarks(xml))

    def _read(self, part: str) -> bytes:
        member = self._members.get(part)
        return self._archive.read(member) if self._archive and member else b""

    def _part(self, name: str) -> str:
        """Where a sheet's XML is. Binary workbooks have none."""
        from defusedxml.ElementTree import fromstring

        if _BOOK not in self._members:
            return ""
        book, links = fromstring(self._read(_BOOK)), fromstring(self._read(_LINKS))
        sheet = next(one for one in book.iter() if one.get("name") == name and one.get("sheetId"))
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        target = next(one.get("Target") for one in links if one.get("Id") == link)
        return (target[1:] if target[0] == "/" else f"xl/{target}").lower()

    @cached_property
    def _asks_for_calculation(self) -> bool:
        return bool(_ASKS_FOR_CALCULATION.search(self._read(_BOOK)))

    @cached_property
    def _never_calculated(self) -> bool:
        """A writer that cannot calculate stores 0 for every formula, and asks the reader to."""
        sheets = (self._read(part) for part in self._members if part.startswith("xl/worksheets/"))
        return self._asks_for_calculation and not any(map(_has_results, sheets))

    def _remarks(self, xml: bytes) -> list[str]:
        hidden = set(_HIDDEN.findall(xml)) if b"hidden=" in xml else set()
        remarks = hidden_remarks(b"row" in hidden, b"col" in hidden)
        zeros = self._asks_for_calculation and any(map(_ZERO.fullmatch, _formula_results(xml)))
        if zeros and not self._never_calculated:
            remarks.append(
                "formulas stored as 0 are read as 0, but the workbook asks to be recalculated"
            )
        return remarks + [_UNCHECKED] * (self._archive is None)
