"""Instances as files, in every format that the reader takes."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from imfea.errors import InputError, quoted
from imfea.formats import fjs, fjsplib, grid, jobshop, table
from imfea.kinds import shop_for
from imfea.paths import write_atomically
from imfea.shop.instance import Instance


class Writer(NamedTuple):
    title: str
    suffix: str
    write: Callable[[Instance], bytes]


WRITERS = {
    "csv": Writer("CSV, long", ".csv", lambda shop: grid.write_csv(table.long_rows(shop))),
    "csv-matrix": Writer(
        "CSV, matrix", ".csv", lambda shop: grid.write_csv(table.matrix_rows(shop))
    ),
    "xlsx": Writer(
        "Excel, long", ".xlsx", lambda shop: grid.write_workbook("Shop", table.long_rows(shop))
    ),
    "xlsx-matrix": Writer(
        "Excel, matrix", ".xlsx", lambda shop: grid.write_workbook("Shop", table.matrix_rows(shop))
    ),
    "fjs": Writer(".fjs", ".fjs", fjs.write),
    "json": Writer("FJSPLib JSON", ".json", fjsplib.write),
    "jobshop": Writer("Classic job shop", ".txt", jobshop.write),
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
