"""Gives each column its role. `RULES` is the whole order, and a rule takes only open columns."""

import re

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import SINGLE_ROLES, Notes
from imfea.formats.tables import cells, keys, links, literal, matrices, work
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles
from imfea.formats.text import name_key, parse_number


def as_chosen(roles: Roles) -> None:
    titles = roles.table.titles
    for role, wanted in roles.notes.choices.columns:
        found = [at for at, title in enumerate(titles) if name_key(title) == name_key(wanted)]
        if not found and re.fullmatch(r"#[1-9][0-9]{0,5}", wanted):
            found = [at for at in range(len(titles)) if at + 1 == int(wanted[1:])]
        if len(found) != 1:
            how = "several columns are" if found else "no column is"
            roles.refuse(f"{how} called {quoted(wanted)} (a column can also be given as #1 or #2)")
        if roles.of[found[0]] not in ("", role):
            roles.refuse(f"the column {quoted(wanted)} is given two roles")
        if role in SINGLE_ROLES and set(roles.having(role)) - {*found}:
            roles.refuse(f"only one column can be the {role}")
        roles.give(role, found)


def refuse_twin_titles(roles: Roles) -> None:
    titles = [title.casefold() for title in roles.table.titles]
    for at in roles.open("job", "operation", "machine", "duration"):
        if titles.count(titles[at]) > 1:
            roles.refuse(f"two columns are called {quoted(roles.table.titles[at])}", {at: "ignore"})


def refuse_missing_roles(roles: Roles) -> None:
    missing = [] if roles.having("job", "operation") else ["job"]
    if not roles.having("times", "route"):
        missing += [role for role in ("machine", "duration") if not roles.having(role)]
    if missing:
        roles.refuse(f"the table has no column for the {' or the '.join(missing)}", missing=missing)


def refuse_what_is_not_modelled(roles: Roles) -> None:
    roles.give_first("after", roles.open("after"))  # refused later, unless jobs are chains
    for at in roles.open("setup", "successor"):
        what = "setup times" if roles.titles[at].meaning == "setup" else "precedences"
        for row, cell in enumerate(roles.table.column(at)):
            if not cells.is_blank(cell) and parse_number(cell) != 0:
                problem = f"{what} ({quoted(roles.table.titles[at])}) are not supported"
                roles.refuse(f"{problem}, and can only be left out", {at: "ignore"}, row=row)


def ignore_the_rest(roles: Roles) -> None:
    for at in roles.having(""):
        is_empty = not (roles.table.titles[at] or any(roles.table.column(at)))
        roles.give("ignore", [at], "" if is_empty else "is ignored")


RULES = (
    as_chosen,
    literal.marked_exact,
    literal.own_row_per_option,
    literal.own_matrix,
    work.pairs_of_columns,
    work.routes_in_cells,
    work.machine_by_title,
    work.duration_by_title,
    work.the_other_by_mention,
    work.further_machines,
    work.column_of_units,
    refuse_twin_titles,
    keys.job_by_title,
    keys.job_in_first_column,
    keys.steps_by_title,
    links.refuse_precedences_by_content,
    keys.parts_of_jobs,
    keys.refuse_lines_of_orders,
    keys.refuse_rival_orders,
    keys.refuse_unnamed_steps,
    matrices.ticked_columns,
    matrices.timed_columns,
    refuse_missing_roles,
    work.quantity_of_pieces,
    refuse_what_is_not_modelled,
    ignore_the_rest,
)


def assign(table: Table, notes: Notes) -> Roles:
    roles = Roles(table, notes)
    try:
        if not table.rows:
            raise InputError(f"the table is empty below its header in {table.header}")
        for rule in RULES:
            rule(roles)
    finally:  # a preview needs whatever was found
        notes.reading.columns = [
            (table.titles[at] or f"#{at + 1}", role or "ignore") for at, role in enumerate(roles.of)
        ]
    return roles
