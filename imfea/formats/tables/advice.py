"""What a refusal may suggest: only columns that the cells support, and that then read cleanly."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, islice, product

from imfea.base.errors import InputError
from imfea.formats.choices import Notes, listed, option
from imfea.formats.tables.durations import is_duration
from imfea.formats.tables.header import Table
from imfea.formats.tables.matrices import is_a_key, plainly_named
from imfea.formats.tables.roles import Roles, Unclear, Way, by_job, decides, is_grouped, is_whole
from imfea.formats.tables.steps import is_counted
from imfea.formats.tables.vocabulary import words_of

Read = Callable[[Table, Notes], object]
_MOST_TRIES, _TRIED_ROWS = 8, 2_000


def _shows_jobs(roles: Roles, at: int, jobs: list) -> bool:
    return is_grouped(roles.sample[at]) and 1 < len(set(roles.sample[at])) < len(jobs)


def _shows_steps(roles: Roles, at: int, jobs: list) -> bool:
    own = [[cell for cell, _ in groupby(cells)] for cells in by_job(jobs, roles.sample[at])]
    longest = max(own, key=len)
    rising = is_whole(longest) and longest == sorted(set(longest), key=lambda one: float(one or 0))
    return rising and len(own) > 1 and all(steps == longest[: len(steps)] for steps in own)


def _shows_machines(roles: Roles, at: int, jobs: list) -> bool:
    """Jobs share them, and numbered ones leave few gaps. A stage can be a machine of its own."""
    column, names = roles.sample[at], set(roles.sample[at])
    if roles.of[at]:
        plausible = "stage" in words_of(roles.table.titles[at]) or not any(map(is_counted, names))
    elif is_whole(column):
        plausible = max(float(name or 0) for name in names) <= len(names) + 1
    else:
        plausible = not any(map(is_duration, names))
    shared = len(set(zip(jobs, column, strict=True))) > len(names)
    return plausible and shared and not decides(jobs, column)


def _shows_durations(roles: Roles, at: int, jobs: list) -> bool:
    is_key = is_a_key(roles, at) or decides(jobs, roles.sample[at]) or _shows_steps(roles, at, jobs)
    return all(map(is_duration, roles.sample[at])) and not is_key


def _supported(roles: Roles, missing: list[str]) -> Iterator[Way]:
    unknown = plainly_named(roles, [at for at in roles.open("") if not roles.titles[at].is_a_fact])
    jobs, found = roles.keys("job"), {}
    if "job" in missing:
        found["job"] = [at for at in unknown if _shows_jobs(roles, at, jobs)][:1]
        jobs = [(cell,) for at in found["job"] for cell in roles.sample[at]] or jobs
    if not roles.has_steps and (steps := [at for at in unknown if _shows_steps(roles, at, jobs)]):
        found["operation"] = steps[:1]
    if "machine" in missing:
        machines = [at for at in unknown if _shows_machines(roles, at, jobs)]
        stages = [at for at in roles.having("operation") if _shows_machines(roles, at, jobs)]
        found["machine"] = machines or stages
    if "duration" in missing:
        found["duration"] = [at for at in unknown if _shows_durations(roles, at, jobs)]
    for columns in product(*found.values()):
        if len(set(columns)) == len(columns):
            yield dict(zip(columns, found, strict=True))


def _tried(table: Table, notes: Notes, way: Way, read: Read) -> str:
    """The option that gives `way`, if the first rows then read."""
    columns = notes.choices.columns + [(role, table.name(at)) for at, role in way.items()]
    with suppress(InputError):
        read(table, Notes(replace(notes.choices, columns=columns)))
        return option("columns", ",".join(map("=".join, columns)))
    return ""


def advised(refusal: Unclear, read: Read) -> InputError:
    table, notes, missing = refusal.roles.table, refusal.roles.notes, refusal.missing
    table = table.keeping([*range(min(len(table.rows), _TRIED_ROWS))])
    ways = list(islice(_supported(refusal.roles, missing), _MOST_TRIES)) if missing else []
    advice = [one for way in ways if (one := _tried(table, notes, way, read))]
    others = [one for way in refusal.ways if (one := _tried(table, notes, way, read))]
    if len(advice) != 1:  # nothing fits, or nothing chooses among several
        unsettled = missing or ([] if others else [*(refusal.ways or [{}])[-1].values()])
        blanks = ",".join(f"{role}=<title or #number>" for role in unsettled)
        advice = [option("columns", blanks)] if blanks else []
        if "job" in missing and all(map(is_duration, table.rows[0])):
            others.append(f"{option('layout', 'flow')} if each row is a flow shop's job")
    headers = f"the headers are {listed(table.titles)}" if any(table.titles) else "it has no header"
    how = f"; say what is meant, with {' or '.join(advice + others)}" if advice + others else ""
    return InputError(f"{refusal}; {headers}{how}")
