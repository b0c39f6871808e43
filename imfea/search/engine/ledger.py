"""The one count of evaluations: their total, and who made them in each generation."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.decorators import brief, kernel
from imfea.search.engine.compiled.types import Indices, Integers

MOST_CELLS = 4_000_000
Entries = NDArray[np.int32]  # generation × (each island before any exchange, each after, in series)


@kernel
@brief
def _count(
    entries: Entries, row: int, offset: int, homes: Integers, rows: Indices, begin: int, end: int
) -> None:
    for index in range(begin, end):
        entries[row, offset + homes[rows[index]]] += 1


class Ledger:
    """A run too long to keep goes on with a single row, and is then not `whole`."""

    def __init__(self, homes: Integers, islands: int) -> None:
        self.homes, self.islands = homes, islands
        self.entries: Entries = np.zeros((256, 2 * islands + 1), np.int32)
        self.total = self.row = self.offset = 0
        self.whole = True
        self.link_gaps: list[tuple[int, int]] = []  # of a changing topology; see `note_links`

    def turn_page(self) -> None:
        self.offset = 0
        self.row += self.whole
        if self.row == len(self.entries):
            self.take_up(self.entries, self.row)

    def take_up(self, entries: Entries | None, row: int) -> None:
        self.whole = entries is not None and entries.size <= MOST_CELLS
        if entries is not None and self.whole:
            self.entries, self.row = np.pad(entries, ((0, len(entries)), (0, 0))), row
        else:
            self.entries, self.row = self.entries[:1].copy(), 0

    def exchange(self) -> None:
        """What follows in this generation comes after the islands have met."""
        self.offset = self.islands

    def note_links(self, generation: int, gaps: Integers) -> None:
        """`gaps` are between the numbers of linked islands. Islands are dealt to cores in turn, so
        no link leaves its core just when the number of cores divides their common divisor.
        """
        if self.whole and len(gaps):
            self.link_gaps.append((generation, int(np.gcd.reduce(abs(gaps)))))

    def count_in_series(self, count: int) -> None:
        """Evaluations that belong to no island, for which all of them wait."""
        self.entries[self.row, -1] += count
        self.total += count

    def count_on(self, island: int, count: int) -> None:
        self.entries[self.row, self.offset + island] += count
        self.total += count

    def count(self, rows: Indices, begin: int, end: int) -> None:
        """One evaluation each, on the islands where these individuals live."""
        _count(self.entries, self.row, self.offset, self.homes, rows, begin, end)
        self.total += end - begin

    def count_all(self, rows: NDArray) -> None:
        self.count(rows.astype(np.uint32), 0, len(rows))

    def so_far(self) -> Entries | None:
        return self.entries[: self.row + 1] if self.whole else None
