"""Excel and OpenDocument workbooks, read by calamine.

It gives a blank for an error or for a formula that was never calculated, and does not say what is
hidden. So a used sheet of an .xlsx file is also searched for those.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from imfea import limits
from imfea.errors import InputError
from imfea.formats.grid import MOST_COLUMNS, Line, Sheet, Texts, cell_text

UNCALCULATED = "#UNCALCULATED"
_ERROR = re.compile(r"#N/A|#DIV/0!|#[A-Z_]{3,}[!?]|Err:[0-9]{3}")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 40_000_000  # calamine holds the whole rectangle round a sheet's values
_TAG = rb"<(?:\w+:)?"
_CELL = re.compile(_TAG + rb"c\s([^>]*?(?<!/))>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,9})["']""")
_VALUE = re.compile(_TAG + rb"v>([^<]+)<")
_FORMULA = re.compile(_TAG + rb"f[\s/>]")
_HIDDEN = re.compile(_TAG + rb"""(row|col)\s[^>]*hidden=["'](?:1|true)""")
_HIDDEN_IN_ODS = re.compile(rb'table-(row|col)[^>]*table:visibility="(?:collapse|filter)')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def is_failure(cell: str) -> bool:
    return cell == UNCALCULATED or _ERROR.fullmatch(cell) is not None


def require_value(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(f"{place}: a formula has no value; open and save the workbook")
    if is_failure(cell):
        raise InputError(f"{place}: {cell} is a spreadsheet error, not a value")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    from defusedxml.ElementTree import fromstring

    members = {member.lower(): member for member in archive.namelist()}
    if "xl/workbook.xml" not in members:
        return b""
    book, links = (
        fromstring(archive.read(members[f"xl/{part}"]))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    sheet = next(one for one in book.iter() if one.get("name") == name and one.get("sheetId"))
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    target = next(one.get("Target") for one in links if one.get("Id") == link)
    return archive.read(members[(target[1:] if target[0] == "/" else f"xl/{target}").lower()])


def _faults(xml: bytes) -> dict[int, dict[int, str]]:
    """By row and column. A formula whose stored result is empty text is a true blank."""
    found: dict[int, dict[int, str]] = {}
    if b't="e"' not in xml and not _FORMULA.search(xml):
        return found
    for cell in _CELL.finditer(xml):
        attributes, inside = cell.groups()
        failed = b't="e"' in attributes
        if (failed or _FORMULA.search(inside)) and (place := _PLACE.search(attributes)):
            value = _VALUE.search(inside)
            if failed or not (value or b't="str"' in attributes or b"is>" in inside):
                text = value[1].decode() if value else UNCALCULATED
                found.setdefault(int(place[2]), {})[_column(place[1])] = text
    return found


def _require_compact(xml: bytes) -> None:
    rows = re.findall(rb'row r="([0-9]{1,9})"', xml)
    wide = re.search(rb'\sr="[A-Z]{2,3}[0-9]', xml)
    if wide and (not rows or max(map(int, rows)) * 16_384 > _MOST_CELLS):
        places = [place for cell in _CELL.finditer(xml) if (place := _PLACE.search(cell[1]))]
        height = max((int(place[2]) for place in places), default=0)
        width = max(map(_column, {place[1] for place in places}), default=0) + 1
        limits.require_within(height * width, _MOST_CELLS, "cells in the sheet's used area")


class Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        try:
            self.archive = (
                zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
            )
            unpacked = (
                sum(entry.file_size for entry in self.archive.infolist()) if self.archive else 0
            )
            limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes in the unpacked workbook")
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise InputError(f"the file is neither text nor a readable workbook: {error}") from None
        listed = [one for one in self.book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {one.name for one in listed if one.visible != SheetVisibleEnum.Visible}
        self._opened = cache(self._open)
        self.sheets = [
            Sheet(
                name,
                f"sheet {name!r}, row ",
                partial(self._rows, name),
                "",
                partial(self._remarks, name),
            )
            for name in (one.name for one in listed)
        ]

    def _open(self, name: str) -> tuple[Any, dict[int, dict[int, str]], set[bytes]]:
        try:
            xml = _sheet_xml(self.archive, name) if self.archive else b""
            _require_compact(xml)
            hidden = set(_HIDDEN.findall(xml)) if b"hidden=" in xml else set()
            if self.archive and "content.xml" in self.archive.namelist():
                hidden = set(_HIDDEN_IN_ODS.findall(self.archive.read("content.xml")))
            return self.book.get_sheet_by_name(name), _faults(xml), hidden
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise InputError(f"sheet {name!r} is damaged: {error}") from None

    def _remarks(self, name: str) -> list[str]:
        kinds = {b"row": "rows", b"col": "columns"}
        found = [
            f"hidden {kinds[kind]} are read like any others"
            for kind in sorted(self._opened(name)[2])
        ]
        unchecked = (
            "hidden rows and error cells cannot be seen in an .xls file; an error reads as a blank"
        )
        return found + [unchecked] * (self.archive is None)

    def _rows(self, name: str) -> Iterator[Line]:
        """A merged cell's value goes to every cell that it covers."""
        sheet, faults, _ = self._opened(name)
        if sheet.start is None:
            return
        limits.require_within(sheet.end[1], MOST_COLUMNS, f"columns in sheet {name!r}")
        text, margin = Texts(cell_text).__getitem__, [""] * sheet.start[1]
        waiting, merging = sorted(sheet.merged_cell_ranges or (), reverse=True), []
        for row, values in enumerate(sheet.iter_rows()):
            cells = margin + list(map(text, values))
            for column, fault in faults.get(row + 1, {}).items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = fault
            while waiting and waiting[-1][0][0] <= row:
                (_, left), (bottom, right) = waiting.pop()
                merging += [
                    (left, min(right, MOST_COLUMNS), bottom, value)
                    for value in cells[left : left + 1]
                    if value
                ]
            for left, right, _, value in merging:
                cells[left : right + 1] = [value] * (right + 1 - left)
            merging = merging and [one for one in merging if one[2] > row]
            if any(cells):
                yield row + 1, cells
