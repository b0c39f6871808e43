"""Instances as files, in every format that the reader takes."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from imfea.errors import InputError, quoted
from imfea.formats import fjs, fjsplib, grid, jobshop
from imfea.formats.choices import DIRECTIVE
from imfea.formats.reader import parse
from imfea.formats.tables.rows_out import long_rows, matrix_rows
from imfea.kinds import shop_for
from imfea.paths import write_atomically
from imfea.shop.instance import Instance, Label


class Writer(NamedTuple):
    title: str
    suffix: str
    write: Callable[[Instance], bytes]


def _by_name(shop: Instance) -> list[list[dict[str, Any]]]:
    names = [grid.cell_text(name) for name in shop.machine_names]
    return [[{names[m]: d for m, d in step.items()} for step in job] for job in shop.to_jobs()]


def _reads_back(content: bytes, shop: Instance) -> bool:
    """Tables sort machines by name, so they are compared by name."""
    with suppress(InputError):
        again = parse(content)
        return not again.warnings and (
            again.fingerprint == shop.fingerprint or _by_name(again) == _by_name(shop)
        )
    return False


def _require_distinct(what: str, names: Sequence[Label]) -> None:
    """A table knows its jobs and machines by name alone, and spaces do not count there."""
    written = [normalize("NFC", grid.cell_text(name).replace("\u200b", "")) for name in names]
    for name, count in Counter(written).items():
        if count > 1 or not name:
            raise InputError(
                f"a table needs a name of its own for each {what}, but {count} have the name "
                f"{quoted(name)}; rename them, or write .fjs"
            )


def _table(
    rows: Callable[[Instance, bool], list], to_bytes: Callable[[list], bytes]
) -> Callable[[Instance], bytes]:
    """A table that a reader could take in another way says that it is exact."""

    def write_table(shop: Instance) -> bytes:
        _require_distinct("job", shop.job_names)
        _require_distinct("machine", shop.machine_names)
        return to_bytes(rows(shop, not _reads_back(grid.write_csv(rows(shop, False)), shop)))

    return write_table


def _job_shop(shop: Instance) -> bytes:
    content = jobshop.write(shop)
    return content if _reads_back(content, shop) else f"{DIRECTIVE}jobshop\n".encode() + content


_excel = partial(grid.write_workbook, "Shop")
WRITERS = {
    "csv": Writer("CSV, long", ".csv", _table(long_rows, grid.write_csv)),
    "csv-matrix": Writer("CSV, matrix", ".csv", _table(matrix_rows, grid.write_csv)),
    "xlsx": Writer("Excel, long", ".xlsx", _table(long_rows, _excel)),
    "xlsx-matrix": Writer("Excel, matrix", ".xlsx", _table(matrix_rows, _excel)),
    "fjs": Writer(".fjs", ".fjs", fjs.write),
    "json": Writer("FJSPLib JSON", ".json", fjsplib.write),
    "jobshop": Writer("Classic job shop", ".txt", _job_shop),
}


def write(instance: Instance, path: str | os.PathLike[str], format: str | None = None) -> None:
    """The format defaults to the first one with the path's suffix. Only tables keep names."""
    suffix = Path(path).suffix.lower()
    format = format or next((key for key, writer in WRITERS.items() if writer.suffix == suffix), "")
    if format not in WRITERS:
        raise InputError(
            f"format must be one of {', '.join(WRITERS)}, not {quoted(format or suffix)}"
        )
    write_atomically(path, WRITERS[format].write(shop_for("writing a file", instance)))
