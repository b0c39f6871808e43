"""Rows that are no part of the shop: totals, and remarks under the table."""

from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles, is_total
from imfea.formats.text import parse_number


def _is_a_remark(row: list[str]) -> bool:
    said = set(row) - {""}
    return len(said) == 1 and len(said.pop().split()) > 2


def _sums(roles: Roles, row: list[str], above: list[list[str]]) -> bool:
    return len(above) > 1 and all(
        (parse_number(row[at]) or 0) == sum(parse_number(one[at]) or 0 for one in above)
        for at in roles.having("times") + roles.having("duration")
    )


def _is_a_summary(roles: Roles, row: list[str], kept: list[list[str]], since: int) -> bool:
    """Its label is not enough: the row is no whole step, or its numbers add up the others."""
    steps = roles.having("operation") + roles.having("order")
    needed = [row[at] for at in roles.having("machine") or steps]
    if not all(needed) or (roles.literal and not row[1]):
        return True
    if roles.literal:
        counts_rows = row[1] == str(len(kept)) and row[0] != kept[-1][0]
        return counts_rows and row is roles.table.rows[-1] and _sums(roles, row, kept)
    is_bare = any(is_total(cell) and len(cell.split()) == 1 for cell in needed or row[:1])
    return is_bare or _sums(roles, row, kept[since:]) or _sums(roles, row, kept)


def without_summaries(roles: Roles) -> Table:
    table, end = roles.table, len(roles.table.rows)
    while end > 1 and _is_a_remark(table.rows[end - 1]):
        end -= 1
        roles.notes.warn(f"the remark in {table.place(end)} is ignored")
    keys = {0, *roles.having("job", "operation", "order", "machine")}
    totals = set(filter(is_total, {cell for at in keys for cell in table.column(at)}))
    kept: list[list[str]] = []
    dropped, since = set(), 0
    for at, row in enumerate(table.rows[:end] if totals else ()):
        labelled = not totals.isdisjoint(row[key] for key in keys)
        if at and labelled and _is_a_summary(roles, row, kept, since):
            dropped.add(at)
            since = len(kept)
        else:
            kept.append(row)
    if dropped:
        first = table.place(min(dropped))
        roles.notes.warn(f"{len(dropped)} row(s) of totals are ignored, the first in {first}")
    return table.keeping([at for at in range(end) if at not in dropped])
