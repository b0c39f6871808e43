"""Rows that are no part of the shop: totals, and remarks under the table."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from imfea.base.errors import quoted
from imfea.formats.tables.cells import is_blank
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles, filled_down, is_total
from imfea.formats.text import parse_number

_CONVINCING = 4  # numbers that add up, after which it is no accident

Row = list[str]


class _Sum:
    """Of the times in some rows, column by column."""

    def __init__(self, roles: Roles) -> None:
        self.rows, self.sums = 0, dict.fromkeys(roles.having("times", "duration"), Decimal())

    def add(self, row: Row) -> None:
        self.rows += 1
        for at in self.sums:
            self.sums[at] += parse_number(row[at]) or 0

    def is_in(self, row: Row) -> bool:
        return all((parse_number(row[at]) or 0) == own for at, own in self.sums.items())


def _is_a_remark(row: Row) -> bool:
    said = set(row) - {""}
    return len(said) == 1 and len(said.pop().split()) > 2


def _is_bare(cell: str) -> bool:
    return is_total(cell) and len(cell.split()) == 1


class _Labelled:
    """The rows with a word such as "Total" for a name. That word is not enough to drop them."""

    def __init__(self, roles: Roles, rows: list[Row], labels: set[str], keys: set[int]) -> None:
        self.roles, self.rows = roles, rows
        self.has_label = [not labels.isdisjoint(row[at] for at in keys) for row in rows]
        job = next(iter(roles.having("job")), 0)
        self.jobs = filled_down([row[job] for row in rows])
        self.whole = _Sum(roles)
        self.of_job: dict[str, _Sum] = defaultdict(lambda: _Sum(roles))
        self.first_steps: dict[str, Row] = {}
        self.machines: set[str] = set()
        machines = roles.having("machine")
        for row, name, has_label in zip(rows, self.jobs, self.has_label, strict=True):
            if not has_label:
                self.whole.add(row)
                self.of_job[name].add(row)
                self.first_steps.setdefault(name, row)
                self.machines.update(row[at] for at in machines)
        self.openings = {cell for row in self.first_steps.values() for cell in row[1:2]} | {"1"}
        self.started = {row[0] for row in rows if self.openings.intersection(row[1:2])}
        self.are_numbered = all(parse_number(step) is not None for step in self.openings)

    def _in_own_layout(self, row: Row, adds_up: bool) -> bool:
        """imfea writes any name there, but never a blank one."""
        job, step = row[:2]
        if not job:
            return adds_up or _is_bare(step)
        if any(row[at] in self.machines for at in self.roles.having("machine")):
            adds_up = adds_up and not is_total(step)
        if is_total(step) or not is_total(job):
            return adds_up and is_total(step)
        if self.first_steps.keys() & {job.rpartition(" ")[0], job.partition(" ")[2]}:
            return adds_up  # as in "Door Total"
        # A sum, count or mean of the step numbers is no job's first step.
        is_no_job = _is_bare(job) and job not in self.started and self.whole.rows > 1
        is_figure = self.are_numbered and parse_number(step) is not None
        return step not in self.openings and (adds_up or (is_no_job and is_figure))

    def _is_a_summary(self, at: int, sums: list[_Sum], fewest: int) -> bool:
        roles, row = self.roles, self.rows[at]
        steps = roles.having("operation") + roles.having("order")
        needed = [row[one] for one in roles.having("machine") or steps]
        matched = [one for one in sums if one.rows >= fewest and one.is_in(row)]
        adds_up = any(any(one.sums.values()) for one in matched)
        if not all(needed) or (roles.literal and not row[1]):
            return at > 0 or adds_up
        if roles.literal:
            return self._in_own_layout(row, adds_up)
        return adds_up or (at > 0 and (bool(matched) or any(map(_is_bare, needed or row[:1]))))

    def summaries(self) -> list[int]:
        kept, since = _Sum(self.roles), _Sum(self.roles)
        found, echoes = [], []
        for at, row in enumerate(self.rows):
            near = [since, self.of_job[self.jobs[at]]] if self.has_label[at] else []
            if near and self._is_a_summary(at, [*near, kept, self.whole], fewest=2):
                found.append(at)
            elif near and self._is_a_summary(at, near, fewest=1):
                echoes.append(at)  # the sum of one row, which counts only beside other totals
            else:
                kept.add(row)
                since.add(row)
                continue
            since = _Sum(self.roles)
        return found + echoes if found or len(echoes) > 1 else []


def _last_row_of_sums(roles: Roles, rows: list[Row]) -> Iterator[int]:
    """Without a name it is dropped. With an unknown word for one, it may be a job."""
    *above, last = rows
    terms = 0
    for at in roles.having("times", "duration"):
        total = parse_number(last[at]) or 0
        if total < (parse_number(above[0][at]) or 0):  # most tables end here, and cheaply
            return
        given = [number for row in above if (number := parse_number(row[at]))]
        if total != sum(given):
            return
        terms += len(given) if len(given) > 1 else 0
    naming = roles.having("job", "operation", "order", "machine")
    names = [last[at] for at in naming]
    name = next((last[at] for at in roles.having("job")), "")
    # Where other rows have no name either, a blank means "as above".
    unnamed = [row for row in rows if terms and all(is_blank(row[at]) for at in naming)]
    if naming and len(unnamed) == 1 and unnamed[0] is last:
        yield len(above)
    elif terms >= _CONVINCING and not is_total(name) and all(name not in row for row in above):
        roles.notes.warn(
            f"{roles.table.place(len(above))} ({quoted(' '.join(names).strip())}) sums the rows "
            "above, but is read as part of the shop; if it is a total, remove it"
        )


def without_summaries(roles: Roles) -> Table:
    table, end = roles.table, len(roles.table.rows)
    while end > 1 and _is_a_remark(table.rows[end - 1]):
        end -= 1
        roles.notes.warn(f"the remark in {table.place(end)} is ignored")
    rows, keys = table.rows[:end], {0, *roles.having("job", "operation", "order", "machine")}
    labels = set(filter(is_total, {cell for at in keys for cell in table.column(at)}))
    dropped = set(_Labelled(roles, rows, labels, keys).summaries() if labels else ())
    if not dropped and end > 2:
        dropped.update(_last_row_of_sums(roles, rows))
    if dropped:
        first = table.place(min(dropped))
        roles.notes.warn(f"{len(dropped)} row(s) of totals are ignored, the first in {first}")
    return table.keeping([at for at in range(end) if at not in dropped])
