"""Finds a table's header row, and what each of its columns means."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats import grid
from imfea.formats.grid import Row
from imfea.formats.text import decode

TITLE_ROWS = 50
_SYNONYMS = {
    "job": ("job", "order", "part", "product", "auftrag"),
    "operation": ("operation", "op", "step", "task", "sequence", "seq", "stage", "schritt"),
    "machine": ("machine", "resource", "workcenter", "workcentre", "station", "maschine"),
    "duration": (
        *("duration", "processingtime", "proctime", "processtime", "runtime", "time"),
        *("minutes", "hours", "dauer"),
    ),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime", "completion"),
}
_UNIT = re.compile(r"\(.*\)|\[.*\]|[ _](in[ _])?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)$")
_SUFFIX = re.compile(r"(id|no|nr|number|name|index|s)$")


@dataclass(frozen=True)
class Table:
    header: Row
    columns: dict[str, int]  # meaning → index
    rows: Iterator[Row]
    separator: str  # empty for a workbook

    def other_columns(self, *meanings: str) -> dict[int, str]:
        used = {self.columns.get(meaning) for meaning in meanings}
        return {at: title for at, title in enumerate(self.header.cells) if at not in used}


def _columns(header: Row) -> dict[str, int]:
    """Where several titles could have one meaning, the plainest has it."""
    words = [re.sub(r"[\W_]", "", _UNIT.sub("", title.casefold())) for title in header.cells]
    columns = {}
    for meaning, synonyms in _SYNONYMS.items():
        for synonym in synonyms:
            found = [at for at, word in enumerate(words) if word == synonym] or [
                at for at, word in enumerate(words) if _SUFFIX.sub("", word) == synonym
            ]
            if found:
                columns[meaning] = found[0]
                break
    return columns


def find_header(rows: Iterator[Row], separator: str = "") -> Table | None:
    for row in islice(rows, TITLE_ROWS):
        if not 3 <= len(row.cells) <= grid.MOST_COLUMNS:
            continue
        columns = _columns(row)
        if "job" in columns and ("operation" in columns or "machine" in columns):
            titles = [title.casefold() for title in row.cells]
            for at in columns.values():
                if titles.count(titles[at]) > 1:
                    raise InputError(f"{row.place}: two columns are called {quoted(row.cells[at])}")
            return Table(row, columns, rows, separator)
    return None


def text_table(text: str) -> Table | None:
    """The separator is whichever one makes a header appear."""
    opening = text[:200_000]
    for separator in grid.SEPARATORS:
        if separator not in opening:
            continue
        try:
            list(islice(grid.csv_rows(opening, separator), 1))
        except InputError:
            continue
        if table := find_header(grid.csv_rows(text, separator), separator):
            if "operation" in table.columns and text.count("\n") > limits.OPERATIONS:
                _count_operations(text, table)
            return table
    return None


def _count_operations(text: str, table: Table) -> None:
    """A quick look that refuses a huge table well before reading it properly would."""
    job, step = table.columns["job"], table.columns["operation"]
    rows, seen = csv.reader(io.StringIO(text), delimiter=table.separator), set()
    with suppress(csv.Error):
        for row in rows:
            if len(row) > max(job, step) and row[job] and row[step]:
                seen.add(f"{row[job].strip()}\n{row[step].strip()}".lower())
                if len(seen) > limits.OPERATIONS + TITLE_ROWS:
                    limits.require_within(
                        len(seen), limits.OPERATIONS, f"operations by line {rows.line_num}"
                    )


def workbook_table(content: bytes, warnings: list[str]) -> Table | None:
    sheets = {name: find_header(rows) for name, rows in grid.workbook_sheets(content).items()}
    chosen = next((name for name, table in sheets.items() if table), None)
    warnings += [f"the sheet {quoted(name)} is ignored" for name in sheets if name != chosen]
    return sheets[chosen] if chosen is not None else None


def any_table(content: bytes, warnings: list[str]) -> Table | None:
    if grid.is_workbook(content):
        return workbook_table(content, warnings)
    return text_table(decode(content))
