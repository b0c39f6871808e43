"""Gathers a table's rows into jobs, and each job's steps into their order."""

from dataclasses import dataclass, field

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats.choices import option
from imfea.formats.grid import Texts
from imfea.formats.tables import cells, layouts
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles, filled_down
from imfea.formats.tables.steps import is_counted, ordered, step_label
from imfea.formats.text import name_key
from imfea.problems.shop.instance import Label


@dataclass(slots=True)
class Operation:
    name: Label
    row: int
    options: list[tuple[str, str, int]] = field(default_factory=list)  # machine, duration, row


Jobs = dict[str, dict[Label, Operation]]


def one_spelling(table: Table, names: list[str]) -> Texts:
    """Names that differ only in letter case are one name, spelled as it first appeared."""
    first = {name_key(name): name for name in reversed(names)}
    return Texts(str if table.exact else lambda name: first.setdefault(name_key(name), name))


def _jobs_of_rows(table: Table, roles: Roles) -> tuple[Table, list[str]]:
    """A blank repeats the job above, whose name may stand alone above its rows."""
    keys = roles.having("job")
    columns = [filled_down(table.column(at)) for at in keys]
    jobs = [" ".join(parts).strip() for parts in zip(*columns, strict=True)]
    if not keys or "" not in (named := table.column(keys[0])):
        return table, jobs
    used = [at for at, role in enumerate(roles.of) if role not in ("job", "ignore")]
    rows = zip(table.rows, [*named[1:], "last"], strict=True)
    kept = [at for at, (row, next_job) in enumerate(rows) if next_job or any(row[n] for n in used)]
    return table.keeping(kept), [jobs[at] for at in kept]


def _keys(table: Table, roles: Roles, jobs: list[str]) -> tuple[list[str], list[str], list[str]]:
    """Each row's job, step and step name. One label, such as O12, may give all three."""
    names = next(map(table.column, roles.having("operation")), [])
    steps = next(map(table.column, roles.having("order")), names)
    may_be_joined = not (jobs and steps) and roles.notes.choices.layout is None
    labels = jobs or filled_down(steps)
    if may_be_joined and (joined := cells.split_labels(labels, one_step=not jobs)):
        label, (job, step) = quoted((jobs or steps)[0]), joined[0]
        roles.notes.warn(f"a label such as {label} is read as job {job}, step {int(step)}")
        jobs, names = (list(part) for part in zip(*joined, strict=True))
        steps = names
    elif not jobs:
        roles.refuse("the table has no column for the job", missing=["job"])
    if "" in jobs:
        raise InputError(f"{table.place(jobs.index(''))}: the job is missing")
    for row in [at for at, step in enumerate(steps) if not step]:
        is_named = any(table.rows[row][at] for at in roles.having("job")[:1])
        if is_named or not (row and roles.having("machine")):
            raise InputError(f"{table.place(row)}: the operation is missing")
        steps[row] = steps[row - 1]  # a further machine for the step above
    return list(map(one_spelling(table, []).__getitem__, jobs)), steps, names or steps


def _revisits(place: str, earlier: Operation, step: cells.Step, roles: Roles) -> bool:
    """A step named in words comes up again, after others."""
    layout = roles.notes.choices.layout
    shared = {name_key(one[0]) for one in earlier.options} & {name_key(one[0]) for one in step}
    if layout is None and roles.having("machine") and not shared:
        raise InputError(
            f"{place} has {quoted(earlier.name)} again, on another machine; that is a second visit "
            f"({option('layout', 'flow')}) or an alternative ({option('layout', 'choice')})"
        )
    return layout != "choice"


def gather(table: Table, roles: Roles) -> tuple[Table, Jobs]:
    table, job_of = _jobs_of_rows(table, roles)
    job_of, step_of, name_of = _keys(table, roles, job_of)
    one_row_a_job = not step_of and len(set(job_of)) == len(job_of)
    if not step_of and not one_row_a_job:
        roles.notes.warn("there is no column of operations, so each row is a step, in their order")
    spelled, offered = one_spelling(table, []), layouts.steps_by_row(table, roles, one_row_a_job)
    label = Texts(lambda text: step_label(spelled[text]))  # type: ignore[arg-type, return-value]
    by_name, row_a_step, count = not roles.having("order"), not roles.having("machine"), 0
    jobs: Jobs = {}
    latest: dict[tuple[str, Label], Label] = {}  # the key of a name's latest visit
    for row, (job, steps) in enumerate(zip(job_of, offered, strict=True)):
        own = jobs.setdefault(job, {})
        for step in steps or [[]]:
            key = name = label[step_of[row]] if step_of else len(own) + 1
            if not by_name and name_of[row]:
                name = label[name_of[row]]
            elif by_name and not is_counted(key):
                key = latest.get((job, name), name)
                stale = key in own and (row_a_step or key != next(reversed(own)))
                if stale and _revisits(f"{table.place(row)}: job {job}", own[key], step, roles):
                    key = latest[job, name] = f"{name} again {len(own)}"
            if key not in own:
                own[key], count = Operation(name, row), count + 1
                if count > limits.OPERATIONS:
                    what = f"operations by {table.place(row)}"
                    limits.require_within(count, limits.OPERATIONS, what)
            elif own[key].name != name and name_of[row]:
                both = f"{quoted(own[key].name)} and {quoted(name)}"
                raise InputError(f"{table.place(row)}: job {job} has both {both} as step {key}")
            own[key].options += [(machine, time, row) for machine, time in step]
    for job, own in jobs.items():
        revisited = bool(latest) and any(key != one.name for key, one in own.items())
        if not revisited and len(own) > 1:
            jobs[job] = {key: own[key] for key in ordered(job, list(own), roles.notes)}
    return table, jobs


def require_chains(table: Table, roles: Roles, at: int, jobs: Jobs) -> None:
    """A column of predecessors may only repeat the order that the steps have anyway."""
    column = table.column(at)
    is_first = list(map(cells.names_no_step, column))
    for own in () if all(is_first) else jobs.values():
        previous: list[list[Label]] = []
        for key, operation in own.items():
            before = [step_label(name_key(one)) for one in cells.items(column[operation.row])]
            if not (before in previous if previous else is_first[operation.row]):
                problem = f"precedences ({quoted(table.titles[at])}) are not supported"
                row = roles.table.numbers.index(table.numbers[operation.row])
                roles.refuse(f"{problem} unless each job is a chain", {at: "ignore"}, row=row)
            previous = [[step_label(name_key(str(one)))] for one in (key, operation.name)]
