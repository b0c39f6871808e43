"""The role of each column, while it is being worked out."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NoReturn

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import Notes
from imfea.formats.tables.header import Table
from imfea.formats.tables.vocabulary import understand
from imfea.formats.workbook import is_failure

SAMPLE = 2_000  # rows
_LIKE_A_TOTAL = re.compile("(?i)tot|s[uo]m|ges|aver|mean|capa|raze|celk|topl|yhte|ossz")
Way = dict[int, str]  # roles that would settle a doubt


class Roles:
    """`of` has each column's role, or "" while it is open."""

    def __init__(self, table: Table, notes: Notes) -> None:
        self.table, self.notes, self.literal = table, notes, False
        self.of, self.titles = [""] * len(table.titles), list(map(understand, table.titles))
        rows = table.rows[:SAMPLE]
        rows = [row for row in rows if not any(map(is_total, row[:2]))] or rows
        rows = [["" if is_failure(cell) else cell for cell in row] for row in rows]
        self.sample = [[row[at] for row in rows] for at in range(len(self.of))]

    @property
    def has_steps(self) -> bool:
        return "operation" in self.of or "order" in self.of

    def having(self, *roles: str) -> list[int]:
        return [at for at, own in enumerate(self.of) if own in roles]

    def was_chosen(self, role: str) -> bool:
        return any(chosen == role for chosen, _ in self.notes.choices.columns)

    def open(self, *meanings: str, numbered: bool = False) -> list[int]:
        """The plainest title first."""
        found = [at for at in self.having("") if self.titles[at].meaning in meanings]
        found.sort(key=lambda at: self.titles[at].rank)
        return [at for at in found if self.titles[at].numbered == numbered]

    def give(self, role: str, columns: list[int], because: str = "") -> None:
        for at in columns:
            self.of[at] = role
            if because:
                self.notes.warn(f"{self.called(at)} {because}")

    def give_first(self, role: str, candidates: list[int], because: str = "") -> None:
        if not self.having(role):
            self.give(role, candidates[:1], because)

    def called(self, at: int) -> str:
        return f"the column {quoted(self.table.name(at))}"

    def refuse(
        self, problem: str, *ways: Way, missing: Sequence[str] = (), row: int | None = None
    ) -> NoReturn:
        place = self.table.header if row is None else self.table.place(row)
        refusal = Unclear(f"{place}: {problem}")
        refusal.roles, refusal.ways, refusal.missing = self, list(ways), list(missing)
        raise refusal

    def keys(self, *roles: str) -> list[tuple[str, ...]]:
        """Of each sampled row. A blank repeats the cell above."""
        columns = [filled_down(self.sample[at]) for at in self.having(*roles)]
        return list(zip(*columns, strict=True)) or [()] * len(self.sample[0])


class Unclear(InputError):
    """A refusal whose advice has yet to be tried."""

    roles: Roles
    ways: list[Way]
    missing: list[str]


def is_total(cell: str) -> bool:
    may_be = not cell.isascii() or _LIKE_A_TOTAL.search(cell)  # quicker than understanding
    return bool(may_be) and understand(cell).meaning == "total"


def filled_down(column: list[str]) -> list[str]:
    last = ""
    return [last := cell or last for cell in column] if "" in column else column


def is_whole(column: list[str]) -> bool:
    return any(column) and all(re.fullmatch(r"[0-9]{1,15}(\.0)?|", cell) for cell in column)


def is_grouped(keys: list) -> bool:
    return len(list(groupby(keys))) == len(set(keys))


def decides(keys: list, column: list[str]) -> bool:
    """Whether equal keys always have equal cells."""
    return len(set(zip(keys, filled_down(column), strict=True))) == len(set(keys))


def by_job(jobs: list, column: list) -> list[list]:
    own = defaultdict(list)
    for job, cell in zip(jobs, column, strict=True):
        own[job].append(cell)
    return list(own.values())
