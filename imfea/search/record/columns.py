"""The arrays of a trace, which are filled in place, so that no frame is copied."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Layout = Mapping[str, tuple[tuple[int, ...], DTypeLike]]  # by name: one frame's shape and type
Named = TypeVar("Named", bound=tuple)


class Columns(dict[str, NDArray]):
    """Each has a row per frame. A row takes no memory until it is written."""

    def __init__(self, layout: Layout, rows: int) -> None:
        self.rows = rows
        for name, (shape, dtype) in layout.items():
            self[name] = np.empty((rows, *shape), dtype)

    def within(self, named: type[Named]) -> Named:
        """Those that a named tuple lists, for a kernel."""
        return named(*(self[name] for name in named._fields))  # type: ignore[attr-defined]

    def put(self, name: str, rows: int | slice, values: Any) -> None:
        """A column that begins in mid-run holds zeros until then."""
        if name not in self:
            shape = values.shape[isinstance(rows, slice) :]
            self[name] = np.zeros((self.rows, *shape), values.dtype)
        self[name][rows] = values

    def thin(self, rows: int) -> None:
        """Of the first so many rows, every other one stays."""
        for column in self.values():
            column[: (rows + 1) // 2] = column[:rows:2]

    def copied(self, rows: int) -> dict[str, Any]:
        return {name: column[:rows].copy() for name, column in self.items()}

    def handed_over(self, rows: int) -> dict[str, Any]:
        """With no copy. Nobody may still hold a row, as the memory can move."""
        for column in self.values():
            if column.dtype == object:
                column[rows:] = None  # or resizing would never free them
            column.resize((rows, *column.shape[1:]), refcheck=False)
        return dict(self)
