"""What the readers of each kind of workbook give."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from imfea.base import limits
from imfea.formats.grid import MOST_COLUMNS, Line

MOST_CELLS = 40_000_000

Place = tuple[int, int]  # row and column, from 0
Merge = tuple[Place, Place]  # first and last cell


class Cells(NamedTuple):
    rows: Callable[[], Iterable[list[str]]]  # from the first, blank ones too, each a new list
    merges: list[Merge]
    remarks: list[str]


def require_compact(height: int, width: int) -> None:
    """Reading holds the whole rectangle round a sheet's values, however empty it is."""
    area = f"cells in the sheet's used area ({height:,} rows by {width:,} columns)"
    limits.require_within(height * width, MOST_CELLS, area)


def hidden_remarks(rows: bool, columns: bool) -> list[str]:
    kinds = ["columns"] * columns + ["rows"] * rows
    return [f"hidden {kind} are read like any others" for kind in kinds]


def lines(sheet: Cells) -> Iterator[Line]:
    """A merged cell's value goes to every cell that it covers."""
    waiting = sorted(sheet.merges, reverse=True)
    merging: list[tuple[int, int, int, str]] = []
    for row, cells in enumerate(sheet.rows()):
        while waiting and waiting[-1][0][0] <= row:
            (_, left), (bottom, right) = waiting.pop()
            if left < len(cells) and cells[left]:
                merging.append((left, min(right, MOST_COLUMNS), bottom, cells[left]))
        for left, right, _, value in merging:
            cells += [""] * (left - len(cells))
            cells[left : right + 1] = [value] * (right + 1 - left)
        merging = merging and [one for one in merging if one[2] > row]
        if any(cells):
            yield row + 1, cells
