"""From a table whose columns have roles to a shop."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats.choices import Notes, option
from imfea.formats.grid import Texts
from imfea.formats.tables import cells, durations, layouts
from imfea.formats.tables.detection import assign
from imfea.formats.tables.header import Table
from imfea.formats.tables.roles import Roles, filled_down
from imfea.formats.tables.steps import is_counted, ordered, step_label
from imfea.formats.tables.vocabulary import meaning, understand
from imfea.formats.text import name_key, natural_order, parse_number
from imfea.shop.instance import Duration, Instance, Label

_SAMPLE_ROWS = 8
_NO_STEP = ("0", "-1", "start")


@dataclass(slots=True)
class _Operation:
    name: Label
    row: int
    options: list[tuple[str, str, int]] = field(default_factory=list)  # machine, duration, row


Jobs = dict[str, dict[Label, _Operation]]


def _one_spelling(names: list[str]) -> Texts:
    """Names that differ only in letter case are one name, spelled as it first appeared."""
    first = {name_key(name): name for name in reversed(names)}
    return Texts(lambda name: first.setdefault(name_key(name), name))


def _without_summaries(table: Table, roles: Roles, notes: Notes) -> Table:
    """Rows of totals, and remarks under the table."""
    keys = sorted({0, *roles.having("job"), *roles.having("operation"), *roles.having("order")})
    steps, machines = roles.having("operation") + roles.having("order"), roles.having("machine")
    labels = {
        cell for at in keys + machines for cell in set(table.column(at)) if not cell.isdecimal()
    }
    totals = {
        label
        for label in labels
        if re.search("(?i)tot|s[uo]m|ges|aver|mean|计", label)
        and understand(label).meaning == "total"
    }
    dropped, end = set(), len(table.rows)
    while (
        end > 1
        and len(said := set(table.rows[end - 1]) - {""}) == 1
        and len(said.pop().split()) > 2
    ):
        end -= 1
        notes.warn(f"the remark in {table.place(end)} is ignored")
    for at, row in enumerate(table.rows[:end] if totals else ()):
        if totals.intersection(row[key] for key in keys + machines):
            in_a_step = any(
                row[key] in totals and len(row[key].split()) == 1 for key in steps + machines
            )
            incomplete = not all(row[key] for key in machines or steps) or not (machines or steps)
            alone = (
                not machines and [other[keys[0]] for other in table.rows].count(row[keys[0]]) == 1
            )
            if in_a_step or incomplete or alone:
                dropped.add(at)
    if dropped:
        notes.warn(
            f"{len(dropped)} row(s) of totals are ignored, the first in {table.place(min(dropped))}"
        )
    return (
        table.keeping([at for at in range(end) if at not in dropped])
        if dropped or end < len(table.rows)
        else table
    )


def _keys(
    table: Table, roles: Roles, notes: Notes
) -> tuple[Table, list[str], list[str], list[str]]:
    """Each row's job, step and step name. Blanks repeat the cell above, as merged cells do."""
    columns = [filled_down(table.column(at)) for at in roles.having("job")]
    jobs = (
        columns[0]
        if len(columns) == 1
        else [" ".join(parts).strip() for parts in zip(*columns, strict=True)]
    )
    keyed = roles.having("job") + roles.having("operation") + roles.having("order")
    if columns and "" in table.column(keyed[0]):  # a job's name may stand alone above its rows
        used = [at for at, role in enumerate(roles.of) if role not in ("job", "ignore")]
        kept = [
            at
            for at, row in enumerate(table.rows)
            if any(row[one] for one in used) or at + 1 == len(jobs) or table.rows[at + 1][keyed[0]]
        ]
        table, jobs = table.keeping(kept), [jobs[at] for at in kept]
    names = next(map(table.column, roles.having("operation")), [])
    steps = next(map(table.column, roles.having("order")), names)
    joined = (
        cells.split_labels(jobs or filled_down(steps))
        if not (jobs and steps) and notes.choices.layout is None
        else None
    )
    if joined:
        notes.warn(
            f"a label such as {quoted((jobs or steps)[0])} is read as job {joined[0][0]}, step "
            f"{int(joined[0][1])}"
        )
        jobs, steps = (list(part) for part in zip(*joined, strict=True))
        names = steps
    elif not jobs:
        roles.refuse("the table has no column for the job", {keyed[0]: "job"})
    if "" in jobs:
        raise InputError(f"{table.place(jobs.index(''))}: the job is missing")
    for row in [at for at, step in enumerate(steps) if not step]:
        if not (
            roles.having("machine")
            and row
            and jobs[row] == jobs[row - 1]
            and not table.rows[row][keyed[0]]
        ):
            raise InputError(f"{table.place(row)}: the operation is missing")
        steps[row] = steps[row - 1]
    return table, list(map(_one_spelling([]).__getitem__, jobs)), steps, names or steps


def _revisit(
    table: Table, row: int, job: str, earlier: _Operation, step: cells.Step, roles: Roles
) -> bool:
    """A step named in words comes up again, after others: is that a second visit?"""
    layout = roles.notes.choices.layout
    known = {name_key(machine) for machine, _, _ in earlier.options}
    if (
        layout is None
        and roles.having("machine")
        and not known & {name_key(machine) for machine, _ in step}
    ):
        raise InputError(
            f"{table.place(row)}: job {job} has {quoted(earlier.name)} again, on another machine; "
            "that is a second visit "
            f"({option('layout', 'flow')}) or an alternative for the first "
            f"({option('layout', 'choice')})"
        )
    return layout != "choice"


def _gather(table: Table, roles: Roles, notes: Notes) -> tuple[Table, Jobs]:
    table, job_of, step_of, name_of = _keys(table, roles, notes)
    one_row_a_job = not step_of and len(set(job_of)) == len(job_of)
    offered, jobs = layouts.steps_by_row(table, roles, one_row_a_job), {}  # type: ignore[var-annotated]
    if not step_of and not one_row_a_job:
        notes.warn(
            "there is no column of operations, so each row is a step, in the order of the rows"
        )
    spelled = _one_spelling([])
    label = Texts(lambda text: step_label(spelled[text]))  # type: ignore[arg-type, return-value]
    by_name, latest, count = not roles.having("order"), {}, 0  # type: ignore[var-annotated]
    for row, (job, steps) in enumerate(zip(job_of, offered, strict=True)):
        own = jobs.setdefault(job, {})
        for step in steps or [[]]:
            key = name = label[step_of[row]] if step_of else len(own) + 1
            if not by_name and name_of[row]:
                name = label[name_of[row]]
            elif by_name and not is_counted(key):
                key = latest.get((job, name), name)
                stale = key in own and (key != next(reversed(own)) or not roles.having("machine"))
                if stale and _revisit(table, row, job, own[key], step, roles):
                    key = latest[job, name] = f"{name} again {len(own)}"
            if key not in own:
                own[key], count = _Operation(name, row), count + 1
                if count > limits.OPERATIONS:
                    limits.require_within(
                        count, limits.OPERATIONS, f"operations by {table.place(row)}"
                    )
            elif own[key].name != name and name_of[row]:
                raise InputError(
                    f"{table.place(row)}: job {job} has both {quoted(own[key].name)} and "
                    f"{quoted(name)} as step {key}"
                )
            own[key].options += [(machine, time, row) for machine, time in step]
    for job, own in jobs.items():
        revisited = bool(latest) and any(key != one.name for key, one in own.items())
        if not revisited and len(own) > 1:
            jobs[job] = {key: own[key] for key in ordered(job, list(own), notes)}
    return table, jobs


def _require_chains(table: Table, at: int, jobs: Jobs) -> None:
    """A column of predecessors may only repeat the order that the steps have anyway."""
    if all(cells.is_blank(cell) or cell in _NO_STEP for cell in table.column(at)):
        return
    for own in jobs.values():
        previous: set[Label] = set()
        for key, operation in own.items():
            cell = table.rows[operation.row][at]
            none = cells.is_blank(cell) or cell.casefold() in _NO_STEP
            if not (
                step_label(name_key(cells.items(cell)[0])) in previous
                and len(cells.items(cell)) == 1
                if previous
                else none
            ):
                raise InputError(
                    f"{table.place(operation.row)}: precedences ({quoted(table.titles[at])}) are "
                    "not supported "
                    "unless each job is a chain; to use the order of the steps alone, give "
                    f"{option('columns', f'ignore={table.name(at)}')}"
                )
            previous = {step_label(name_key(str(one))) for one in (key, operation.name)}


def _unusable_in_rows(operations: list[_Operation], table: Table, notes: Notes) -> set[str]:
    """A long table may list every machine for every operation, as a matrix does."""
    if len(table.rows) == len(operations) and all(len(one.options) == 1 for one in operations):
        return set()
    texts = Counter(
        time for one in operations if len(one.options) > 1 for _, time, _ in one.options
    )
    texts.pop("", None)
    machines = {machine for one in operations for machine, _, _ in one.options}
    if any(len(one.options) < len(machines) for one in operations):
        texts["-"] = 0  # absent rows already say what cannot be used
    marks = layouts.unusable_marks(texts, notes, table.exact)
    notes.reading.unusable = ", ".join(sorted(mark for mark in marks if texts[mark]))
    return marks


def _lookalikes(what: str, names: list[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        bare = re.sub(r"(?<![0-9])0+(?=[0-9])", "", name.replace(" ", "").rstrip(".,;:").casefold())
        if (first := seen.setdefault(bare, name)) != name:
            yield f"{quoted(first)} and {quoted(name)} are read as two different {what}"


def _labels(names: list[str]) -> list[Label]:
    """Numbers only if all are plain ones, so that '007' stays as it was written."""
    plain = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names)
    return [int(name) if plain else name for name in names]


def _distinct_names(own: dict[Label, _Operation]) -> list[Label]:
    """A schedule names its operations, so a second visit needs a name of its own."""
    names = [one.name for one in own.values()]
    if len(set(names)) == len(names):
        return names
    visits: Counter[Label] = Counter()
    return [
        name if (visits.update([name]) or visits[name]) == 1 else f"{name} ({visits[name]})"
        for name in names
    ]


def _one_instance(table: Table, notes: Notes) -> Table:
    """A column may say which of several shops a row belongs to."""
    for at, title in enumerate([] if table.exact else table.titles):
        if meaning(title) == "instance":
            column = filled_down(table.column(at))
            if len(names := list(dict.fromkeys(column))) > 1:
                chosen = names[notes.choose_instance(names)]
                return table.keeping([row for row, name in enumerate(column) if name == chosen])
    return table


def shop_of(table: Table, notes: Notes) -> Instance:
    table = _one_instance(table, notes)
    notes.reading.header_row, notes.reading.sample = table.header_row, table.rows[:_SAMPLE_ROWS]
    roles = assign(table, notes)
    table = table if table.exact else _without_summaries(table, roles, notes)
    for at in [at for at, role in enumerate(roles.of) if role != "ignore"]:
        column = table.column(at)
        for cell in [cell for cell in set(column) if cell[:1] == "#"]:
            durations.require_value(cell, table.place(column.index(cell)))
    table, jobs = _gather(table, roles, notes)
    for at in roles.having("after"):
        _require_chains(table, at, jobs)

    operations = [one for own in jobs.values() for one in own.values()]
    marks = _unusable_in_rows(operations, table, notes) if roles.having("machine") else set()
    columns = [table.titles[at] or str(n) for n, at in enumerate(roles.having("times"), 1)]
    if len(set(map(name_key, columns))) < len(columns):
        raise InputError(f"{table.header}: two machine columns have the same name")
    spellings = [name for at in roles.having("machine") for name in dict.fromkeys(table.column(at))]
    machine_name = _one_spelling(columns + spellings)
    used = dict.fromkeys(machine for one in operations for machine, _, _ in one.options)
    machines = columns or sorted(
        dict.fromkeys(map(machine_name.__getitem__, used)), key=natural_order
    )
    index = {name: at for at, name in enumerate(machines)}
    first_rows = {
        time: row
        for one in reversed(operations)
        for _, time, row in one.options
        if time not in marks
    }
    places = {
        time: table.place(row) for time, row in sorted(first_rows.items(), key=lambda item: item[1])
    }
    value = durations.resolve(places, layouts.unit_of_all(roles), table.separator, notes)

    def options(job: str, operation: _Operation) -> dict[int, Duration]:
        found: dict[int, Duration] = {}
        for machine, time, row in operation.options:
            if time in marks:
                continue
            if (at := index[machine_name[machine]]) in found:
                _, earlier, where = next(
                    one
                    for one in operation.options
                    if machine_name[one[0]] == machine_name[machine]
                )
                if found[at] != value[time]:
                    raise InputError(
                        f"{table.place(row)}: job {job}, operation {operation.name} takes {time} "
                        f"on {machine}, but {earlier} in {table.place(where)}"
                    )
                notes.warn("a row that repeats another is read once")
            found[at] = value[time]
        if not found:
            hint = (
                f"; if {notes.reading.unusable} is a duration, give {option('unusable', 'none')}"
                * (parse_number(notes.reading.unusable) is not None)
            )
            raise InputError(
                f"{table.place(operation.row)}: job {job}, operation {operation.name} has no "
                f"machine{hint}"
            )
        return found

    notes.warnings += [*_lookalikes("machines", machines), *_lookalikes("jobs", list(jobs))][:5]
    return Instance.from_jobs(
        [[options(job, one) for one in own.values()] for job, own in jobs.items()],
        _labels(machines),
        job_names=_labels(list(jobs)),
        operation_names=[name for own in jobs.values() for name in _distinct_names(own)],
    )
