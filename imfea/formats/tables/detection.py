"""Gives each column its role, from what was chosen, from its title, and from its cells."""

import re
from collections import Counter

from imfea.errors import InputError, quoted
from imfea.formats.choices import Notes, option
from imfea.formats.tables import cells, keys, matrices, work
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles
from imfea.formats.text import name_key, parse_number


def _chosen(roles: Roles) -> None:
    titles = roles.table.titles
    for role, wanted in roles.notes.choices.columns:
        found = [at for at, title in enumerate(titles) if name_key(title) == name_key(wanted)]
        if (
            not found
            and re.fullmatch(r"#[1-9][0-9]{0,5}", wanted)
            and int(wanted[1:]) <= len(titles)
        ):
            found = [int(wanted[1:]) - 1]
        if len(found) != 1:
            how = "several columns are" if found else "no column is"
            roles.refuse(
                f"{how} called {quoted(wanted)} (a column can also be given as #1, #2 and so on)"
            )
        if roles.of[found[0]] not in ("", role):
            roles.refuse(f"the column {quoted(wanted)} is given two roles")
        roles.of[found[0]] = role
    for role in ("operation", "order", "unit", "after"):
        if len(roles.having(role)) > 1:
            roles.refuse(f"only one column can be the {role}")


def _require_enough(roles: Roles) -> None:
    long = roles.having("machine") or roles.having("duration")
    missing = [role for role in ("machine", "duration") if long and not roles.having(role)]
    if roles.having("times"):
        missing = []
    elif not long and not roles.having("route"):
        missing = ["machine", "duration"]
    unknown = roles.open("")
    keyed = roles.having("job") or roles.having("operation")
    if not keyed:
        missing = ["job", *["operation"] * (len(unknown) > len(missing) + 1), *missing]
    if missing:
        guess = dict(
            zip(unknown[len(unknown) - len(missing) :] if keyed else unknown, missing, strict=False)
        )
        roles.refuse(
            f"the table has no column for the {' or the '.join(missing)}", guess or {0: missing[0]}
        )


def _leftovers(roles: Roles) -> None:
    table = roles.table
    roles.give_first("after", roles.open("after"))
    for at in roles.open("setup", "successor"):
        for row, cell in enumerate(table.column(at)):
            if not cells.is_blank(cell) and parse_number(cell) != 0:
                what = "setup times" if roles.titles[at].meaning == "setup" else "precedences"
                raise InputError(
                    f"{table.place(row)}: {what} ({quoted(table.titles[at])}) are not supported; "
                    "to "
                    "solve the shop without them, give "
                    f"{option('columns', f'ignore={table.name(at)}')}"
                )
    for at in roles.having(""):
        roles.give("ignore", [at], "is ignored" * bool(table.titles[at] or any(table.column(at))))


def assign(table: Table, notes: Notes) -> Roles:
    roles = Roles(table, notes)
    try:
        if table.exact and not notes.choices.columns:
            long = [title.casefold() for title in table.titles[3:]] == ["machine", "duration"]
            rest = ["machine", "duration"] if long else ["times"] * (len(table.titles) - 3)
            roles.of = ["job", "order", "operation", *rest][: len(table.titles)]
        else:
            _detect(roles)
        _require_enough(roles)
        _leftovers(roles)
    finally:  # a preview needs whatever was found
        notes.reading.columns = [
            (table.titles[at] or f"#{at + 1}", role or "ignore") for at, role in enumerate(roles.of)
        ]
    return roles


def _detect(roles: Roles) -> None:
    _chosen(roles)
    table = roles.table
    if not table.rows:
        raise InputError(f"the table is empty below its header in {table.header}")
    work.find_machines_and_durations(roles)
    titles = Counter(title.casefold() for title in table.titles)
    for at in roles.open("job", "operation", "machine", "duration"):
        if titles[table.titles[at].casefold()] > 1:
            roles.refuse(f"two columns are called {quoted(table.titles[at])}", {at: "ignore"})
    keys.find_jobs_and_steps(roles)
    if roles.having("machine") and roles.having("duration"):
        keys.refuse_unnamed_steps(roles)
    elif roles.having("duration"):
        matrices.ticked_columns(roles)
    elif not (roles.having("machine") or roles.having("route")):
        matrices.timed_columns(roles)
