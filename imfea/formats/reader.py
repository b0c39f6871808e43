"""The one reader of instances. It tells formats apart by content, never by file name."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats import fjs, fjsplib, grid, headers, jobshop, numeric, table
from imfea.formats.text import decode
from imfea.shop.instance import Instance

FORMATS = ("fjs", "jobshop", "json", "csv", "xlsx")


def read_bytes(path: str | os.PathLike[str], limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit:
        raise InputError(f"{path} is too large: the limit is {limit // 2**20} MB")
    return content


def is_saved_run(content: bytes) -> bool:
    return grid.is_workbook(content) and content[30:38] == b"run.json"  # the zip's first member


def parse(content: bytes | str, name: str = "shop", format: str | None = None) -> Instance:
    """An instance from a file's content. What was left out is listed in its `warnings`."""
    if format is not None and format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {quoted(format)}")
    data = content.encode(errors="replace") if isinstance(content, str) else content
    limits.require_within(len(data), limits.FILE_BYTES, "bytes in the file")
    warnings: list[str] = []
    instance = _detect_and_parse(data, format, warnings)
    checksum = hashlib.sha256(data).hexdigest()
    return replace(instance, name=name, warnings=tuple(warnings), file_sha256=checksum)


def from_table(frame: pd.DataFrame, name: str = "shop") -> Instance:
    """An instance from a long or matrix DataFrame."""
    header, *body = grid.frame_rows(frame.astype(object).where(frame.notna(), None))
    rows = [grid.Row("the header", list(map(grid.cell_text, header)))]
    rows += [grid.Row(f"row {n}", list(map(grid.cell_text, row))) for n, row in enumerate(body, 1)]
    warnings: list[str] = []
    instance = _parse_table(headers.find_header(row for row in rows if any(row.cells)), warnings)
    return replace(instance, name=name, warnings=tuple(warnings))


def _detect_and_parse(data: bytes, format: str | None, warnings: list[str]) -> Instance:
    if is_saved_run(data):
        raise InputError(
            "this is a saved run, not an instance: open it in Explore or with imfea.load_run, or "
            "continue it with imfea solve INSTANCE --start-from FILE"
        )
    if format == "xlsx" or (format is None and grid.is_workbook(data)):
        return _parse_table(headers.workbook_table(data, warnings), warnings)
    text = decode(data)
    opening = text.lstrip()[:1]
    if not opening:
        raise InputError("the file is empty")
    if format == "json" or (format is None and opening == "{"):
        return fjsplib.parse(text, warnings)
    if format in (None, "csv") and ((found := headers.text_table(text)) or format):
        return _parse_table(found, warnings)
    file = numeric.split(text)
    if format is None:
        return _fjs_or_jobshop(file)
    return fjs.parse(file) if format == "fjs" else jobshop.parse(file)


def _parse_table(found: headers.Table | None, warnings: list[str]) -> Instance:
    if found is None:
        raise InputError(
            "found no header row: expected the columns job and operation, then either machine "
            "and duration or one column per machine"
        )
    return table.parse(found, warnings)


def _fjs_or_jobshop(file: numeric.NumericFile) -> Instance:
    could_be_classic = len(file.header.words) == 2 and any(
        jobshop.visits_each_machine_once(line.words, file.machines) for line in file.body[:3]
    )
    try:
        flexible = fjs.parse(file)
    except InputError as error:
        if could_be_classic:
            return jobshop.parse(file, classic_only=True)
        all_pairs = all(len(line.words) % 2 == 0 for line in file.body)
        if len(file.header.words) == 2 and len(file.body) == file.jobs and all_pairs:
            raise InputError(f"{error} (for a classic job shop, use --format jobshop)") from None
        raise
    if not could_be_classic:
        return flexible
    try:
        jobshop.parse(file, classic_only=True)
    except InputError:
        return flexible
    raise InputError(
        "the file reads both as .fjs and as a classic job shop; "
        "choose with --format fjs or --format jobshop"
    )
