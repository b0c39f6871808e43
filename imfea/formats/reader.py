"""The one reader of instances. It tells formats apart by content, never by file name."""

from __future__ import annotations

import gc
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats import grid, json_files, number_files
from imfea.formats.choices import DIRECTIVE, Choices, Notes
from imfea.formats.tables import sheets
from imfea.formats.tables.assembly import shop_of
from imfea.formats.tables.header import KEYS, Table, text_sheet
from imfea.formats.tables.roles import is_total
from imfea.formats.text import decode, decode_guessing, encoding_of, name_key
from imfea.formats.workbook import is_workbook
from imfea.problems.shop import machine_list
from imfea.problems.shop.instance import OWN_NAMES, Instance

if TYPE_CHECKING:
    import pandas as pd

_JSON_OPENING = re.compile(r"\s*(\{|\[\s*[\[{])")
_CODE_FENCE = re.compile(r"(?m)^```\w*$")  # round text that was copied from a chat or a wiki
_BARE_HEADER = re.compile(r"(?m)^[ \t]*[0-9]+[ \t]+[0-9]+([ \t]+[0-9.,]+)?[ \t]*$")


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    try:
        with Path(path).open("rb") as file:
            yield file
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    with opened(path) as file:
        content = file.read(limits.FILE_BYTES + 1)
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path} is too large: the limit is {limits.FILE_BYTES // 2**20} MB")
    return content


def holds_saved_run(path: str | os.PathLike[str]) -> bool:
    with opened(path) as file:
        return is_saved_run(file.read(1024))


def is_saved_run(content: bytes) -> bool:
    return is_workbook(content) and content[30:38] == b"run.json"  # the zip's first member


def parse(
    content: bytes | str, name: str = "shop", format: str | None = None, **choices: object
) -> Instance:
    """A shop from a file's content, as bytes or text.

    Its `reading` says how the file was understood, and its `warnings` what was assumed or left
    out. Everything is detected, unless you give it:

    format: "fjs", "jobshop", "taillard", "json", "csv" or "xlsx".
    encoding: of a text file, such as "gbk".
    sheet, instance: which of a file's several, by name or number.
    header_row: its line or row number; 0 if there is none.
    columns: the titles of the columns, such as "job=Lot,duration=Mins".
    layout: "flow" if a job's machines are steps, or "choice" if they are alternatives.
    unit: of durations that are bare numbers.
    unusable: what marks a machine that cannot be used.
    """
    return parse_noting(content, name, Notes(Choices.of(format=format, **choices)))


@contextmanager
def _not_collecting() -> Iterator[None]:
    """A large file makes millions of lists, and searching them for cycles takes half the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def parse_noting(content: bytes | str, name: str, notes: Notes) -> Instance:
    """Even after a refusal, `notes` holds what had been found."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    limits.require_within(len(data), limits.FILE_BYTES, "bytes in the file")
    with _not_collecting():
        instance = _finished(_detect_and_parse(data, notes), name, notes)
    return replace(instance, file_sha256=hashlib.sha256(data).hexdigest())


def from_table(frame: pd.DataFrame, name: str = "shop", **choices: object) -> Instance:
    """A shop from a DataFrame, in any layout that a file may have.

    The plainest has the columns job, operation, machine and duration, with a row for each machine
    that an operation can use. `choices`, such as `columns` and `layout`, are those of `parse`.
    """
    notes = Notes(Choices.of(**choices))
    titles, *body = (
        [grid.cell_text(cell) for cell in row]
        for row in grid.frame_rows(frame.astype(object).where(frame.notna(), None))
    )
    numbers = [number for number, row in enumerate(body, 1) if any(row)]
    if not titles:
        raise InputError("the table is empty")
    rows = list(filter(any, body))
    listed = frame.attrs.get(machine_list.ATTRIBUTE, "").splitlines()
    table = Table(titles, rows, numbers, "row ", 0, machine_list=listed)
    if not notes.choices.columns and OWN_NAMES in frame.attrs:
        table = _as_our_own(table, frame.attrs[OWN_NAMES].split("\n"))
    return _finished(shop_of(table, notes), name, notes)


def _as_our_own(table: Table, names: list[str]) -> Table:
    """A shop's own table is exact, until a new name may be a total or another's spelling."""
    titles = [title.casefold() for title in table.titles]
    if titles[:4] != [*KEYS, "machine", "duration"] or titles[4:] not in ([], ["sequence"]):
        return table
    known = set(map(grid.cell_text, names))
    keys = set(map(name_key, known))
    new = {*table.column(0), *table.column(2)} - known
    if "" in new or any(name_key(one) in keys or is_total(one) for one in new):
        return table
    if len(set(map(name_key, new))) < len(new):
        return table
    if titles[4:] and "" in (steps := table.column(4)):
        raise InputError(f"{table.place(steps.index(''))}: the sequence number is missing")
    ordered = itemgetter(0, *range(4, len(titles)), 1, 2, 3)
    rows = [list(ordered(row)) for row in table.rows]
    return replace(table, titles=list(ordered(table.titles)), rows=rows, exact=True)


def _finished(instance: Instance, name: str, notes: Notes) -> Instance:
    """A choice that had nothing to apply to must not pass for one that was followed."""
    choices, reading = notes.choices, notes.reading
    applies: dict[str, Any] = {
        "sheet": reading.sheets,
        "instance": reading.instances,
        "encoding": reading.encoding,
        "layout": reading.layout,
    }
    applies |= dict.fromkeys(("columns", "header_row", "unit", "unusable"), reading.columns)
    for option, applied in applies.items():
        if getattr(choices, option) not in (None, []) and not applied:
            raise InputError(
                f"the option {option} does not apply to this file, which reads as {reading.format}"
            )
    doubts = (*notes.warnings, *instance.warnings)
    return replace(instance, name=name, warnings=doubts, reading=reading)


def _detect_and_parse(data: bytes, notes: Notes) -> Instance:
    choices, reading = notes.choices, notes.reading
    if is_saved_run(data):
        raise InputError(
            "this is a saved run, not an instance: open it in Explore or with imfea.load_run, or "
            "continue it with imfea solve INSTANCE --start-from FILE"
        )
    if choices.format == "xlsx" or (choices.format is None and is_workbook(data)):
        reading.format = "xlsx"
        return sheets.from_workbook(data, notes)
    reading.encoding = choices.encoding or encoding_of(data)
    text = (
        decode(data, choices.encoding)
        if choices.encoding
        else decode_guessing(data, notes.warn, "give --encoding", reading.encoding)
    )
    text = _CODE_FENCE.sub("", text)
    if not text.strip():
        raise InputError("the file is empty")
    format = choices.format or ("jobshop" if text.startswith(f"{DIRECTIVE}jobshop") else None)
    if format == "json" or (format is None and _JSON_OPENING.match(text)):
        reading.format = "json"
        return json_files.parse(text, notes)
    return _table_or_numbers(text, format, notes)


def _table_or_numbers(text: str, format: str | None, notes: Notes) -> Instance:
    """A known header makes a table. Otherwise numbers go first, as their titles can hold commas."""
    guided = format == "csv" or notes.choices.columns or notes.choices.header_row is not None
    sheet = text_sheet(text, any_header=bool(guided)) if format in (None, "csv") else None
    if sheet is None and format == "csv":
        raise InputError(
            "found no table: expected rows of cells parted by commas, semicolons, tabs or bars"
        )
    if sheet is None:
        try:
            return number_files.parse(text, format, notes)
        except InputError:
            if (
                format
                or notes.reading.instances
                or not (sheet := text_sheet(text, any_header=True))
                or _BARE_HEADER.search(text[:2000])
            ):
                raise
    notes.reading.format = "csv"
    return shop_of(sheets.read_sheets([sheet], notes)[0], notes)
