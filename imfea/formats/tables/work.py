"""Rules for the columns that say where an operation runs, and for how long."""

from imfea.formats.choices import option
from imfea.formats.tables import cells
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.roles import Roles, is_whole
from imfea.formats.tables.vocabulary import UNIT_OF, words_of

_SETTLED = ("times", "route")  # either gives machines and durations at once


def _holds_only(roles: Roles, at: int, allowed: set[str]) -> bool:
    return {cell.casefold() for cell in roles.sample[at]} <= allowed


def pairs_of_columns(roles: Roles) -> None:
    """As in "Machine 1, Time 1, Machine 2, Time 2", or the same without numbers."""
    in_series = {role: roles.open(role, numbered=True) for role in ("machine", "duration")}
    each = {role: sorted(roles.open(role) + found) for role, found in in_series.items()}
    titles = [roles.table.titles[at].casefold() for at in roles.open("machine", "duration")]
    alike = len(set(titles)) < len(titles) or all(in_series.values())
    if alike and len(each["machine"]) == len(each["duration"]) > 1 and not roles.having(*_SETTLED):
        for role, found in each.items():
            roles.give(role, [] if roles.having(role) else found)


def _holds_routes(roles: Roles, at: int) -> bool:
    given = [cell for cell in roles.sample[at] if not cells.is_blank(cell)]
    if not given or not all(cells.route(cell) and not is_duration(cell) for cell in given):
        return False
    return not (at in roles.open("operation") and cells.split_labels(given))  # such as O1,2


def routes_in_cells(roles: Roles) -> None:
    if roles.having("duration", *_SETTLED):
        return
    possible = roles.open("", "route", "operation", "order", "machine", "duration")
    possible += roles.open("operation", "machine", numbered=True)
    routes = [at for at in sorted(possible) if _holds_routes(roles, at)]
    if roles.open("duration") in ([], routes):  # [1, 2] beside [7, 4] are lists, and no pairs
        roles.give("route", routes)


def machine_by_title(roles: Roles) -> None:
    """A "Sequence" that lists several things in every cell is one of machines."""
    listing = roles.open("order", "operation") if roles.open("duration") else []
    listing = [at for at in listing if all(cells.items(cell)[1:] for cell in roles.sample[at])]
    listing = [at for at in listing if not cells.split_labels(roles.sample[at])]
    if not roles.having(*_SETTLED):
        roles.give_first("machine", roles.open("machine") + roles.open("route") + listing)


def duration_by_title(roles: Roles) -> None:
    """Columns called only "Hours" and "Minutes" are parts of one duration."""
    found = roles.open("duration")
    units = {UNIT_OF.get("".join(words_of(roles.table.titles[at]))) for at in found} - {None}
    if not roles.having("duration", *_SETTLED):
        roles.give("duration", found if len(units) == len(found) else found[:1])


def the_other_by_mention(roles: Roles) -> None:
    """Beside a machine or a duration, one title that merely mentions the other will do."""
    for role, other in (("machine", "duration"), ("duration", "machine")):
        near = [at for at in roles.open("") if role in roles.titles[at].mentions]
        if roles.having(other) and len(near) == 1 and not roles.having(*_SETTLED):
            roles.give_first(role, near, f"is taken as the {role}")


def further_machines(roles: Roles) -> None:
    if len(roles.having("duration")) == 1 and not (roles.notes.choices.columns or roles.literal):
        series = roles.open("machine", numbered=True)
        named = [at for at in series if not _holds_only(roles, at, cells.TICKED_OR_NOT)]
        if roles.having("machine") or not all(is_whole(roles.sample[at]) for at in named):
            roles.give("machine", named, "names a machine that needs the same time")


def column_of_units(roles: Roles) -> None:
    others = [at for at in roles.open("") if max(map(len, roles.sample[at])) > 1]
    titled = roles.open("unit", "quantity") + others if roles.having("duration") else []
    roles.give_first("unit", [at for at in titled if _holds_only(roles, at, {"", *UNIT_OF})])


def quantity_of_pieces(roles: Roles) -> None:
    found, times = roles.open("quantity"), roles.having("duration", "times")
    if all(roles.titles[at].per_piece for at in times) and times and not roles.having("quantity"):
        if len(found) > 1:
            ways = ({at: "quantity"} for at in found)
            roles.refuse("times are per piece, and several columns may be the quantity", *ways)
        if not found and not roles.literal:
            roles.notes.warn("times are per piece, but no quantity is given: each job is one piece")
        roles.give("quantity", found)
    for at in roles.open("quantity"):
        chosen = option("columns", f"quantity={roles.table.name(at)}")
        roles.give("ignore", [at], f"is ignored; if the times are per piece, give {chosen}")
    roles.give("quantity", roles.having("quantity"), "× the time per piece is the duration")
