"""Finds the columns that say where an operation runs, and for how long."""

from imfea.formats.tables import cells
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.roles import Roles
from imfea.formats.tables.vocabulary import UNIT_OF, words_of


def _find_pairs(roles: Roles) -> bool:
    """As in "Machine 1, Time 1, Machine 2, Time 2", or the same without numbers."""
    in_series = {role: roles.open(role, numbered=True) for role in ("machine", "duration")}
    each = {role: sorted(roles.open(role) + found) for role, found in in_series.items()}
    titles = [roles.table.titles[at].casefold() for at in roles.open("machine", "duration")]
    alike = len(set(titles)) < len(titles) or all(in_series.values())
    if not (alike and len(each["machine"]) == len(each["duration"]) > 1):
        return False
    for role, found in each.items():
        if not roles.having(role):
            roles.give(role, found)
    return True


def _holds_routes(roles: Roles, at: int) -> bool:
    given = [cell for cell in roles.sample[at] if not cells.is_blank(cell)]
    if not given or not all(cells.route(cell) and not is_duration(cell) for cell in given):
        return False
    return not (at in roles.open("operation") and cells.split_labels(given))  # such as O1,2


def _find_routes(roles: Roles) -> bool:
    possible = roles.open("", "route", "operation", "order", "machine", "duration")
    possible += roles.open("operation", "machine", numbered=True)
    routes = [at for at in sorted(possible) if _holds_routes(roles, at)]
    if not routes or roles.having("duration") or set(roles.open("duration")) - set(routes):
        return False
    if roles.open("duration") and len(routes) > 1:  # [1, 2] beside [7, 4] are lists, and no pairs
        return False
    roles.give("route", routes)
    return True


def _find_machine(roles: Roles) -> None:
    """A "Sequence" that lists several things in every cell is one of machines."""
    listing = [
        at
        for at in roles.open("order", "operation")
        if roles.open("duration")
        and all(len(cells.items(cell)) > 1 for cell in roles.sample[at])
        and not cells.split_labels(roles.sample[at])
    ]
    roles.give_first("machine", roles.open("machine") + roles.open("route") + listing)


def _find_duration(roles: Roles) -> None:
    """Columns called only "Hours" and "Minutes" are parts of one duration."""
    candidates = roles.open("duration")
    units = {UNIT_OF.get("".join(words_of(roles.table.titles[at]))) for at in candidates} - {None}
    if len(units) == len(candidates) > 1 and not roles.having("duration"):
        roles.give("duration", candidates)
    roles.give_first("duration", candidates)


def _find_the_missing_one(roles: Roles) -> None:
    """Beside a machine or a duration, one title that merely mentions the other will do."""
    for role, other in (("machine", "duration"), ("duration", "machine")):
        near = [
            at
            for at in roles.open("")
            if role in roles.titles[at].mentions or (role == "duration" and roles.titles[at].unit)
        ]
        if roles.having(other) and len(near) == 1:
            roles.give_first(role, near, f"is taken as the {role}")


def _holds_only(roles: Roles, at: int, allowed: set[str]) -> bool:
    return {cell.casefold() for cell in roles.sample[at]} <= allowed


def find_machines_and_durations(roles: Roles) -> None:
    if roles.having("times") or roles.having("route") or _find_pairs(roles) or _find_routes(roles):
        return
    _find_machine(roles)
    _find_duration(roles)
    _find_the_missing_one(roles)
    if len(roles.having("duration")) == 1 and not roles.notes.choices.columns:
        ticks = cells.TICKS | cells.NOT_ELIGIBLE | {"0"}
        further = [
            at for at in roles.open("machine", numbered=True) if not _holds_only(roles, at, ticks)
        ]
        roles.give("machine", further, "is taken as a machine that needs the same time")
    if roles.having("duration"):
        units = [at for at in roles.open("unit") if _holds_only(roles, at, {"", *UNIT_OF})]
        roles.give_first("unit", units)
