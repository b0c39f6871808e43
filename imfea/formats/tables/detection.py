"""Gives each column its role, from what was chosen, from its title, and from its cells."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

from imfea.errors import InputError, quoted
from imfea.formats.choices import Notes, option
from imfea.formats.tables import cells, matrices
from imfea.formats.tables.cells import TICKS
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles, decides, is_whole
from imfea.formats.tables.vocabulary import (
    UNIT_OF,
    names_a_machine,
    names_a_step,
    words_of,
)
from imfea.formats.text import name_key, parse_number

_MAY_BE_A_STEP = ("order", "orden", "ordem", "ordre")
_MAY_BE_A_JOB = ("task", "tarea", "tarefa", "tache", "任务")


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


def _machines_and_durations(roles: Roles) -> None:
    if roles.having("times") or roles.having("route"):
        return
    in_series = {role: roles.open(role, numbered=True) for role in ("machine", "duration")}
    each = {role: sorted(roles.open(role) + found) for role, found in in_series.items()}
    titles = [roles.table.titles[at].casefold() for at in roles.open("machine", "duration")]
    repeated = len(set(titles)) < len(titles)
    if len(each["machine"]) == len(each["duration"]) > 1 and (repeated or all(in_series.values())):
        for role, found in each.items():
            roles.give(role, found * (not roles.having(role)))
        return
    unnamed = [
        at
        for at in roles.open("", "route", "operation", "order")
        + roles.open("operation", "machine", numbered=True)
        if any(roles.sample[at])
    ]
    routes = [
        at
        for at in sorted(unnamed + roles.open("machine", "duration"))
        if all(
            cells.is_blank(cell) or (cells.route(cell) and not is_duration(cell))
            for cell in roles.sample[at]
        )
        and not all(map(cells.is_blank, roles.sample[at]))
        and not (at in roles.open("operation") and cells.split_labels(roles.sample[at]))
    ]
    if routes and not roles.having("duration") and not set(roles.open("duration")) - set(routes):
        roles.give("route", routes)
        return

    listing = [
        at
        for at in roles.open("order", "operation")
        if all(len(cells.items(cell)) > 1 for cell in roles.sample[at])
        and not cells.split_labels(roles.sample[at])
    ]
    roles.give_first(
        "machine",
        roles.open("machine") + roles.open("route") + listing * bool(roles.open("duration")),
    )
    durations = roles.open("duration")
    pure_units = [at for at in durations if "".join(words_of(roles.table.titles[at])) in UNIT_OF]
    if len({roles.titles[at].unit for at in pure_units}) == len(durations) > 1 and not roles.having(
        "duration"
    ):
        roles.give("duration", durations)
    roles.give_first("duration", durations)
    for role, other in (("machine", "duration"), ("duration", "machine")):
        near = [
            at
            for at in roles.open("")
            if role in roles.titles[at].mentions or (role == "duration" and roles.titles[at].unit)
        ]
        if roles.having(other) and len(near) == 1:
            roles.give_first(role, near, f"is taken as the {role}")
    if len(roles.having("duration")) == 1 and not roles.notes.choices.columns:
        spare = [
            at
            for at in in_series["machine"]
            if not set(map(str.lower, roles.sample[at])) <= TICKS | {"0", *cells.NOT_ELIGIBLE}
        ]
        roles.give("machine", spare, "is taken as a machine that needs the same time")
    if roles.having("duration"):
        roles.give_first(
            "unit",
            [
                at
                for at in roles.open("unit")
                if {cell.casefold() for cell in roles.sample[at]} <= {"", *UNIT_OF}
            ],
        )


def _jobs_and_steps(roles: Roles) -> None:
    def called(at: int, words: tuple[str, ...]) -> bool:
        return any(word in words for word in words_of(roles.table.titles[at]))

    job_was_chosen = bool(roles.having("job"))
    jobs = roles.open("job")
    roles.give_first(
        "job",
        sorted(
            jobs,
            key=lambda at: (
                called(at, _MAY_BE_A_STEP)
                and is_whole(roles.sample[at])
                and min(filter(None, roles.sample[at]), key=float) in ("0", "1")
                and not roles.open("operation", "order")
            ),
        ),
    )
    steps = roles.open("operation")
    if len(steps) + len(roles.open("order")) > 1:
        roles.give_first(
            "job", [at for at in steps if called(at, _MAY_BE_A_JOB)], "is taken as the job"
        )
    if (
        not roles.of[0]
        and not roles.titles[0].meaning
        and not names_a_machine(roles.table.titles[0])
        and (
            any(roles.of)
            or steps
            or not roles.table.titles[0]
            or not is_whole(roles.sample[0])
            or all(map(names_a_machine, roles.table.titles[1:]))
        )
        and any(roles.sample[0])
    ):
        roles.give_first("job", [0], "is taken as the job")
    roles.give_first("operation", roles.open("operation"))
    named = roles.having("operation")
    numbering = (
        roles.open("order")
        + [at for at in roles.open("job") if called(at, _MAY_BE_A_STEP)]
        + roles.open("operation")
    )
    for at in numbering:
        column = roles.sample[at]
        counts = at in roles.open("order") or (
            is_whole(column) and not decides(roles.keys("job"), column)
        )
        if named and is_whole(roles.sample[named[0]]):
            counts = (
                counts
                and at not in roles.open("operation")
                and decides(roles.keys("job", "operation"), column)
            )
        if counts and (all(parse_number(cell) is not None for cell in column if cell) or not named):
            roles.give_first("order", [at])
    for at in [] if job_was_chosen or not roles.having("job") else roles.open("job"):
        plain = roles.titles[roles.having("job")[0]].rank < 1
        finer = not decides(roles.keys("job"), roles.sample[at])
        if finer and not (
            plain
            and decides(roles.keys("job", "operation", "order"), roles.sample[at])
            and (named or roles.having("order"))
        ):
            roles.give(
                "job", [at], "tells jobs apart too, so each of its parts is a job of its own"
            )


def _unnamed_steps(roles: Roles) -> None:
    """Without a column of operations each row is a step, unless some column could say otherwise."""
    jobs = roles.keys("job")
    if roles.has_steps or not roles.having("job") or len(set(jobs)) == len(jobs):
        return
    for at in roles.having(""):
        column, own = roles.sample[at], defaultdict(list)
        for job, cell in zip(jobs, column, strict=True):
            own[job].append(int(float(cell or 0)) if is_whole([cell]) else 0)
        if roles.titles[at].meaning or (decides(jobs, column) and set(column) != {"1"}):
            continue
        as_rows = all(a < b for steps in own.values() for a, b in pairwise(steps))
        counts = is_whole(column) and len({min(steps) for steps in own.values()}) == 1
        among_keys = at < min(
            roles.having("machine") + roles.having("duration") + roles.having("times") or [0]
        )
        if not as_rows and (counts or among_keys or all(map(names_a_step, column))):
            roles.refuse(
                f"the column {quoted(roles.table.name(at))} may name the operations",
                {at: "operation"},
                {at: "ignore"},
            )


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
    _machines_and_durations(roles)
    titles = Counter(title.casefold() for title in table.titles)
    for at in roles.open("job", "operation", "machine", "duration"):
        if titles[table.titles[at].casefold()] > 1:
            roles.refuse(f"two columns are called {quoted(table.titles[at])}", {at: "ignore"})
    _jobs_and_steps(roles)
    if roles.having("machine") and roles.having("duration"):
        _unnamed_steps(roles)
    elif roles.having("duration"):
        matrices.ticked_columns(roles)
    elif not (roles.having("machine") or roles.having("route")):
        matrices.timed_columns(roles)
