"""Which columns of a matrix are machines. Their titles can be anything, so the cells decide."""

from collections import Counter
from decimal import Decimal

from imfea.errors import quoted
from imfea.formats.tables.cells import NOT_ELIGIBLE, TICKS, is_blank, items
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.roles import Roles, decides, is_whole
from imfea.formats.tables.vocabulary import names_a_machine, names_a_step
from imfea.formats.text import parse_number

_CONVINCING = 3  # coincidences in a column, after which it is no accident
_MOST_DOUBTS = 60
_COUNTS = "counts up"

Doubt = tuple[str, int]  # what a column does that no machine would, and on how many coincidences


def ticked_columns(roles: Roles) -> None:
    """Beside one duration, each machine's column only says whether it can be used."""
    marks = TICKS | NOT_ELIGIBLE | {"0", "no", "n", "false"}
    found = [
        at
        for at in sorted(roles.open("") + roles.open("machine", numbered=True))
        if roles.table.titles[at] and {cell.casefold() for cell in roles.sample[at]} <= marks
    ]
    roles.give("times", found * (len(found) > 1))


def _is_a_key(roles: Roles, at: int) -> Doubt | None:
    values, jobs = list(map(parse_number, roles.sample[at])), roles.keys("job")
    if None in values or len(values) < 2:
        return None
    seen: Counter[tuple[str, ...]] = Counter()
    in_job = []
    for job in jobs:
        seen[job] += 1
        in_job.append(seen[job])
    for places in (range(1, len(values) + 1), in_job):
        for step, start in ((1, 0), (1, -1), (10, 0)):
            if values == [step * place + start for place in places] and max(places) > 1:
                return _COUNTS, len(values) - 1
    if len(set(values)) == 1:
        return None if values[0] == 0 else ("is constant", 1)
    if len(seen) < len(values) and decides(jobs, roles.sample[at]):
        return "is constant within a job", len(values) - len(seen)
    return None


def _sums_its_row(roles: Roles, at: int, others: list[int]) -> Doubt | None:
    values = list(map(parse_number, roles.sample[at]))
    rest = [
        [parse_number(cell) or Decimal() for cell in roles.sample[one]]
        for one in others
        if one != at
    ]
    if len(rest) > 1 and values == list(map(sum, zip(*rest, strict=True))):
        return "sums its row", 2 * len(values) - 1
    return None


def _is_full(roles: Roles, at: int) -> bool:
    return not any(is_blank(cell) or parse_number(cell) in (0, -1) for cell in roles.sample[at])


def _without_doubts(roles: Roles, candidates: list[int], unpatterned: list[int]) -> list[int]:
    doubts = {at: doubt for at in unpatterned if (doubt := _is_a_key(roles, at))}
    for at in unpatterned[::-1]:
        for others in ([one for one in candidates if one not in doubts], candidates):
            if doubt := _sums_its_row(roles, at, others):
                doubts[at] = doubt
    jobs = roles.keys("job")
    for at in unpatterned:
        odd_one_out = _is_full(roles, at) and len(unpatterned) < len(candidates) - 1
        why, evidence = doubts.get(at, ("is unlike the machines" * odd_one_out, 0))
        if evidence < _CONVINCING and why:
            title = quoted(roles.table.titles[at])
            roles.refuse(
                f"the column {title} {why}, so it may not be a machine",
                {at: "times"},
                {at: "ignore"},
            )
        elif why == _COUNTS and not roles.has_steps and len(set(jobs)) < len(jobs):
            roles.give("order", [at], "counts up, so it is taken as the step number")
        elif why:
            roles.give("ignore", [at], f"{why}, so it is not taken for a machine")
    return [at for at in candidates if not roles.of[at]]


def _refuse_a_long_table(roles: Roles, full: list[int]) -> None:
    """Under unknown titles, a column of machines and one of times look like two machines."""
    longest = max((parse_number(cell) or 0 for at in full for cell in roles.sample[at]), default=0)
    for at in [one for one in roles.having("") if one < full[-1] and not roles.titles[one].meaning]:
        column = roles.sample[at]
        numbers = {int(float(cell or 0)) for cell in column} if is_whole(column) else set()
        numbered = (
            bool(numbers) and max(numbers) <= 2 * len(numbers) + 2 and not roles.titles[at].unit
        )
        # Among several machines with short times, small numbers are no sign of anything.
        stands_out = numbered and (len(full) == 2 or 2 * max(numbers) < longest)
        if stands_out or (any(column) and not any(map(is_duration, column))):
            times = next(one for one in full if one > at)
            roles.refuse(
                f"the column {quoted(roles.table.titles[at])} may name the machines",
                {at: "machine", times: "duration"},
                {at: "times" if numbered else "ignore"},
            )


def _refuse_machines_in_cells(roles: Roles, candidates: list[int]) -> None:
    lone = len(candidates) == 1 and not names_a_machine(roles.table.titles[candidates[0]])
    in_series = any(roles.titles[at].meaning == "duration" for at in candidates)
    for at in roles.having(""):
        given = [item for cell in roles.sample[at] if not is_blank(cell) for item in items(cell)]
        said = roles.titles[at].meaning
        unknown = given and candidates and at not in candidates and said in ("", "machine")
        if unknown and (
            said or all(map(names_a_machine, given)) or lone or (in_series and at < candidates[-1])
        ):
            times = next((one for one in roles.having("") if one > at), candidates[-1])
            title = quoted(roles.table.titles[at])
            roles.refuse(
                f"the column {title} may name the machines",
                {at: "machine", times: "duration"},
                {at: "ignore"},
            )


def timed_columns(roles: Roles) -> None:
    """Whatever is left and holds durations."""
    titles, candidates = roles.table.titles, []
    if not (roles.having("job") or roles.has_steps):
        return
    in_series = [at for at, title in enumerate(roles.titles) if title.numbered and not roles.of[at]]
    finishing = [at for at in roles.open("end") if titles[at].casefold() == "finish"]
    for at in sorted(roles.open("") + in_series + finishing):
        given = [cell for cell in roles.sample[at] if not is_blank(cell)]
        if (titles[at] or not roles.table.header_row) and 2 * sum(map(is_duration, given)) >= len(
            given
        ):
            candidates.append(at)
    unpatterned = [
        at for at in candidates if not names_a_machine(titles[at]) and not names_a_step(titles[at])
    ]
    _refuse_machines_in_cells(roles, candidates)
    if len(candidates) > 1:
        candidates = _without_doubts(roles, candidates, unpatterned[:_MOST_DOUBTS])
    full = [at for at in candidates if at in unpatterned and _is_full(roles, at)]
    jobs = roles.keys("job")
    if full and full == candidates and (roles.has_steps or len(set(jobs)) < len(jobs)):
        _refuse_a_long_table(roles, full)
    roles.give("times", candidates)
    if len(full) < len(candidates):
        roles.give("times", full, "is taken as a machine that can do every operation")
