"""Instances as files, in every format that the reader takes."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.base.paths import write_atomically
from imfea.formats import fjs, fjsplib, grid, jobshop
from imfea.formats.choices import DIRECTIVE
from imfea.formats.reader import parse
from imfea.formats.tables.rows_out import long_rows, matrix_rows
from imfea.formats.text import CONTROL
from imfea.problems.kinds import shop_for
from imfea.problems.shop.instance import Instance, Label


class Writer(NamedTuple):
    title: str
    suffix: str
    write: Callable[[Instance], bytes]


def _reads_back(content: bytes, shop: Instance, is_like: Callable[..., bool]) -> bool:
    with suppress(InputError):
        again = parse(content)
        return not again.warnings and is_like(again, shop)
    return False


def _as_read(names: Sequence[Label]) -> tuple[Label, ...]:
    """A table holds no control characters, and spaces do not count there."""
    spaced = (grid.cell_text(name).replace("\u200b", "") for name in names)
    tidy = (normalize("NFC", grid.cell_text(CONTROL.sub("", name))) for name in spaced)
    return tuple(new if isinstance(old, str) else old for old, new in zip(names, tidy, strict=True))


def _require_distinct(what: str, names: Sequence[Label]) -> None:
    """A table knows its jobs and machines by name alone."""
    for name, count in Counter(map(str, names)).items():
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
        shop = replace(
            shop,
            job_names=_as_read(shop.job_names),
            operation_names=_as_read(shop.operation_names),
            machine_names=_as_read(shop.machine_names),
        )
        _require_distinct("job", shop.job_names)
        _require_distinct("machine", shop.machine_names)
        is_clear = _reads_back(grid.write_csv(rows(shop, False)), shop, Instance.is_same_as)
        return to_bytes(rows(shop, not is_clear))

    return write_table


def _job_shop(shop: Instance) -> bytes:
    content = jobshop.write(shop)
    is_clear = _reads_back(content, shop, Instance.runs_like)
    return content if is_clear else f"{DIRECTIVE}jobshop\n".encode() + content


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
    """Writes a shop to a file that `read` opens: .csv, .xlsx, .fjs, .json or .txt.

    The suffix decides the format, unless `format` is "csv", "csv-matrix", "xlsx", "xlsx-matrix",
    "fjs", "json" or "jobshop". Only tables keep the names of jobs and machines.
    """
    suffix = Path(path).suffix.lower()
    format = format or next((key for key, writer in WRITERS.items() if writer.suffix == suffix), "")
    if format not in WRITERS:
        raise InputError(
            f"format must be one of {', '.join(WRITERS)}, not {quoted(format or suffix)}"
        )
    content = WRITERS[format].write(shop_for("writing a file", instance))
    if len(content) > limits.FILE_BYTES:
        raise InputError(
            f"as {format}, this shop is over the {limits.FILE_BYTES >> 20} MB that imfea can read "
            "back; .fjs is the smallest format"
        )
    write_atomically(path, content)


def as_text(shop: Instance) -> str:
    """To go inside another file. It keeps the names, if there are any and a table can hold them."""
    numbers = fjs.write(shop)
    if not _reads_back(numbers, shop, Instance.is_same_as):
        with suppress(InputError):
            if len(table := WRITERS["csv-matrix"].write(shop)) < limits.FILE_BYTES // 2:
                return table.decode("utf-8-sig")
    return numbers.decode()
