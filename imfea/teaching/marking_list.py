"""The names and addresses that a class handed in, as a form or a spreadsheet exports them."""

import re
import warnings
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from imfea.base import limits
from imfea.base.errors import InputError, InputWarning, quoted
from imfea.formats.grid import SEPARATORS, Sheet, csv_sheet
from imfea.formats.tables.sheets import visible_sheets
from imfea.formats.text import decode_guessing, name_key
from imfea.formats.workbook import Workbook, is_workbook

MOST_ANSWERS = 2_000
_ROWS_ABOVE_THE_TITLES = 20
# A form adds columns of its own, such as "Email address".
_TITLES = {
    "name": re.compile(r"(?!.*\b(user|file)\b).*\b(sur|fore|first|last)?name\b"),
    "address": re.compile(r"(?!.*\b(e-?mail|mail|ip)\b).*\b(address|link|url)\b"),
}
_PART_OF_A_NAME = re.compile(r"(first|given|fore|middle|last|family|sur) ?name")
_END = "end of the list"


class HandedIn(NamedTuple):
    place: str
    name: str
    address: str


def _candidates(titles: list[str], wanted: str) -> list[int]:
    keys = [name_key(title).strip(" :*") for title in titles]
    exact = [at for at, key in enumerate(keys) if key == wanted]
    return exact or [at for at, key in enumerate(keys) if _TITLES[wanted].match(key)]


def _answers(sheet: Sheet) -> list[HandedIn] | None:
    """None if it has no row with both titles."""
    rows = sheet.rows()
    for number, titles in islice(rows, _ROWS_ABOVE_THE_TITLES):
        found = {wanted: _candidates(titles, wanted) for wanted in _TITLES}
        if not all(found.values()) or found["name"] == found["address"]:
            continue
        for wanted, columns in found.items():
            are_parts = all(_PART_OF_A_NAME.match(name_key(titles[at])) for at in columns)
            if len(columns) > 1 and not are_parts:
                first, second = (quoted(titles[at]) for at in columns[:2])
                raise InputError(
                    f"{sheet.where}{number}: both {first} and {second} could be the {wanted}; "
                    f"call just one column {wanted}"
                )
        body = list(islice(rows, MOST_ANSWERS + 2))
        if len(body) > MOST_ANSWERS + bool(sheet.separator):
            raise InputError(f"there are more answers than the limit of {MOST_ANSWERS:,}")
        if sheet.separator and (not body or body.pop()[1] != [_END]):
            line = (body[-1][0] if body else number) + 1
            raise InputError(f"line {line}: a quotation mark is never closed")
        parts, (address, *_) = found.values()
        padded = ((line, [*cells, *[""] * len(titles)]) for line, cells in body)
        return [
            HandedIn(
                f"{sheet.where}{line}", " ".join(one[at] for at in parts).strip(), one[address]
            )
            for line, one in padded
        ]
    return None


def _sheets(content: bytes) -> list[Sheet]:
    if is_workbook(content):
        return visible_sheets(Workbook(content))
    text = decode_guessing(content, lambda doubt: warnings.warn(doubt, InputWarning, stacklevel=2))
    # An open quotation mark swallows all later rows, and then this last one too.
    return [csv_sheet(f"{text}\n{_END}", separator) for separator in SEPARATORS]


def read_handed_in(path: Path) -> list[HandedIn]:
    try:
        limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes")
        for sheet in _sheets(path.read_bytes()):
            if answers := _answers(sheet):
                return answers
        raise InputError("found no answers under columns with the titles name and address")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
