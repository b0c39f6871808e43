"""The role of each column, while it is being worked out."""

import re
from typing import NoReturn

from imfea.errors import InputError, quoted
from imfea.formats.choices import Notes, listed, option
from imfea.formats.tables.durations import is_failure
from imfea.formats.tables.header import Table
from imfea.formats.tables.vocabulary import understand

_SAMPLE = 2_000  # rows


class Roles:
    """`of` has each column's role, or "" while it is open."""

    def __init__(self, table: Table, notes: Notes) -> None:
        self.table, self.notes = table, notes
        self.of = [""] * len(table.titles)
        self.titles = list(map(understand, table.titles))
        rows = [row for row in table.rows[:_SAMPLE] if not any(map(_is_total, row[:2]))]
        rows = [["" if is_failure(cell) else cell for cell in row] for row in rows]
        self.sample = [[row[at] for row in rows] for at in range(len(self.of))]

    @property
    def has_steps(self) -> bool:
        return "operation" in self.of or "order" in self.of

    def having(self, role: str) -> list[int]:
        return [at for at, own in enumerate(self.of) if own == role]

    def open(self, *meanings: str, numbered: bool = False) -> list[int]:
        """The plainest title first."""
        found = [
            at
            for at, title in enumerate(self.titles)
            if not self.of[at] and title.meaning in meanings and title.numbered == numbered
        ]
        return sorted(found, key=lambda at: self.titles[at].rank)

    def give(self, role: str, columns: list[int], because: str = "") -> None:
        for at in columns:
            self.of[at] = role
            if because:
                self.notes.warn(f"the column {quoted(self.table.name(at))} {because}")

    def give_first(self, role: str, candidates: list[int], because: str = "") -> None:
        if not self.having(role):
            self.give(role, candidates[:1], because)

    def refuse(self, problem: str, *settling: dict[int, str]) -> NoReturn:
        ways = [
            option("columns", ",".join(f"{role}={self.table.name(at)}" for at, role in way.items()))
            for way in settling
            if way
        ]
        seen = f"; the headers are {listed(self.table.titles)}" * any(self.table.titles)
        raise InputError(
            f"{self.table.header}: {problem}{seen}"
            + f"; say what is meant, as in {' or '.join(ways)}" * bool(ways)
        )

    def keys(self, *roles: str) -> list[tuple[str, ...]]:
        """Of each sampled row. A blank repeats the cell above."""
        columns = [filled_down(self.sample[at]) for role in roles for at in self.having(role)]
        return list(zip(*columns, strict=True)) or [()] * len(self.sample[0])


def _is_total(cell: str) -> bool:
    return understand(cell).meaning == "total"


def filled_down(column: list[str]) -> list[str]:
    if "" not in column:
        return column
    last = ""
    return [last := cell or last for cell in column]


def is_whole(column: list[str]) -> bool:
    return any(column) and all(re.fullmatch(r"[0-9]{1,15}(\.0)?|", cell) for cell in column)


def decides(keys: list[tuple[str, ...]], column: list[str]) -> bool:
    """Whether equal keys always have equal cells."""
    return len(set(zip(keys, filled_down(column), strict=True))) == len(set(keys))
