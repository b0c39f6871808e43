"""The large arrays of a trace, which kernels fill in place, so that no frame is copied."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import DTypeLike, NDArray

Layout = Mapping[str, tuple[tuple[int, ...], DTypeLike]]  # by name: one frame's shape and type


class Columns(dict[str, NDArray]):
    """Each has a row per frame. A row takes no memory until it is written."""

    def __init__(self, layout: Layout, rows: int) -> None:
        for name, (shape, dtype) in layout.items():
            self[name] = np.empty((rows, *shape), dtype)

    def thin(self, rows: int) -> None:
        """Of the first so many rows, every other one stays."""
        for column in self.values():
            column[: (rows + 1) // 2] = column[:rows:2]

    def copied(self, rows: int) -> dict[str, NDArray]:
        return {name: column[:rows].copy() for name, column in self.items()}

    def handed_over(self, rows: int) -> dict[str, NDArray]:
        """With no copy. Nobody may still hold a row, as the memory can move."""
        for column in self.values():
            column.resize((rows, *column.shape[1:]), refcheck=False)
        return dict(self)
