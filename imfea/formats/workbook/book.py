"""Opens a workbook of any kind. A sheet is expanded only when it is asked for."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats.grid import Line, Sheet
from imfea.formats.workbook.cells import Cells, lines
from imfea.formats.workbook.excel import Excel
from imfea.formats.workbook.opendocument import CONTENT, OpenDocument

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


@contextmanager
def _refusing(reason: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise InputError(f"{reason}: {error}") from None


def _source(content: bytes) -> Excel | OpenDocument:
    if content.startswith(_OLD_EXCEL):
        return Excel(content, None)
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes in the unpacked workbook")
    return OpenDocument(archive) if CONTENT in archive.namelist() else Excel(content, archive)


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _refusing("the file is neither text nor a readable workbook"):
            self._source = _source(content)
        self._opened = cache(self._open)
        self.hidden = self._source.hidden
        self.sheets = list(map(self._sheet, self._source.names))

    def _sheet(self, name: str) -> Sheet:
        rows, remarks = partial(self._rows, name), partial(self._remarks, name)
        return Sheet(name, f"sheet {name!r}, row ", rows, "", remarks)

    def _open(self, name: str) -> Cells:
        with _refusing(f"sheet {name!r} is damaged"):
            return self._source.cells(name)

    def _rows(self, name: str) -> Iterator[Line]:
        yield from lines(self._opened(name))

    def _remarks(self, name: str) -> list[str]:
        return self._opened(name).remarks
