"""Shops in JSON: FJSPLib's, two matrices (as JobShopLib's), records, or jobs with their steps.

All but the first are turned into a table, so that keys get roles as columns do.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats import fjsplib
from imfea.formats.choices import Notes
from imfea.formats.grid import cell_text
from imfea.formats.tables.assembly import shop_of
from imfea.formats.tables.header import Table
from imfea.formats.tables.vocabulary import meaning, understand, words_of
from imfea.problems.shop.instance import Instance

Record = dict[str, Any]


class _Job(NamedTuple):
    name: Any
    fields: Record
    steps: Any  # None for a record that names its own job


def _is_nested(value: object) -> bool:
    inner = list(value.values()) if isinstance(value, dict) else value
    return (
        isinstance(inner, list)
        and bool(inner)
        and all(isinstance(one, list | dict) for one in inner)
    )


def _about(key: str) -> set[str]:
    found = understand(key)
    return {found.meaning} if found.meaning else {meaning(word) for word in words_of(key)}


def _matrices(document: Record) -> tuple[str, str] | None:
    grids = [
        key
        for key, value in document.items()
        if isinstance(value, list) and value and all(isinstance(row, list) for row in value)
    ]
    times = [key for key in grids if "duration" in _about(key)]
    machines = [key for key in grids if _about(key) & {"machine", "route"} and key not in times]
    return (machines[0], times[0]) if times and machines else None


def _list_of_jobs(document: Record) -> str | None:
    nested = [key for key, value in document.items() if _is_nested(value)]
    return next(
        (key for kind in ("job", "operation") for key in nested if kind in _about(key)), None
    )


def _is_shop(value: object) -> bool:
    return isinstance(value, dict) and bool(
        _matrices(value)
        or "precedences" in value
        or ("jobs" in value and _is_nested(value["jobs"]))
    )


def _from_matrices(machines: list[Any], times: list[Any]) -> Iterator[Record]:
    if list(map(len, machines)) != list(map(len, times)):
        raise InputError("the matrices of machines and of durations differ in shape")
    padding = (row.count(None) + row.count(-1) for row in machines)
    limits.require_within(sum(map(len, machines)) - sum(padding), limits.OPERATIONS, "operations")
    for job, (route, own) in enumerate(zip(machines, times, strict=True), 1):
        for step, (machine, time) in enumerate(zip(route, own, strict=True), 1):
            yield {"job": job, "sequence": step, "machine": machine, "duration": time}


def _options(step: Any, notes: Notes) -> Iterator[Record]:
    if isinstance(step, list) and _is_nested(step):
        for one in step:
            yield from _options(one, notes)
    elif isinstance(step, list) and len(step) == 2:
        notes.warn(
            "a pair is read as [machine, duration]; for the reverse, give --columns "
            "machine=second,duration=first"
        )
        yield {"first": step[0], "second": step[1]}
    elif not isinstance(step, dict):
        raise InputError(f"{quoted(step)} is not an operation with a machine and a duration")
    elif inner := [
        key for key, value in step.items() if _is_nested(value) or isinstance(value, dict)
    ]:
        own = {key: value for key, value in step.items() if key != inner[0]}
        yield from (own | one for one in _options(step[inner[0]], notes))
    elif any(map(meaning, step)):
        yield step
    else:
        yield from ({"machine": machine, "duration": time} for machine, time in step.items())


def _jobs(jobs: Any) -> Iterator[_Job]:
    for name, job in jobs.items() if isinstance(jobs, dict) else enumerate(jobs, 1):
        own, steps = {}, job
        if isinstance(job, dict):
            inner = next((key for key, value in job.items() if _is_nested(value)), None)
            if inner is None or any(meaning(key) == "operation" for key in job.keys() - {inner}):
                yield _Job(name, job, None)
                continue
            own, steps = {key: value for key, value in job.items() if key != inner}, job[inner]
            naming = [key for key in own if key.lower() in ("name", "id") or meaning(key) == "job"]
            name = own.pop(naming[0]) if naming else name
        if not _is_nested(steps):
            raise InputError(f"job {name} is not a list of operations")
        yield _Job(name, own, steps.values() if isinstance(steps, dict) else steps)


def _identifying_keys(notes: Notes, keys: tuple[str, ...]) -> list[str] | None:
    """Records that differ in these are different operations. None if each record is one."""
    if chosen := notes.choices.columns:
        key_of = {role: title for role, title in chosen if title in keys}
    else:
        key_of = {meaning(key): key for key in reversed(keys)}
        if key_of.keys() == {"job", "machine", "duration"} and len(keys) == len(key_of):
            return None
    found = (key_of.get("job"), key_of.get("order") or key_of.get("operation"))
    return [key for key in found if key is not None]


def _route_length(record: Record, routing: Callable[[str], bool]) -> int:
    lists = (value for key, value in record.items() if isinstance(value, list) and routing(key))
    return max(map(len, lists), default=1)


def _operation_labels(jobs: Any, notes: Notes) -> Iterator[Hashable]:
    """No more different labels than there are operations, found without looking at options."""
    identifying = cache(partial(_identifying_keys, notes))
    ordering = cache(lambda keys: [key for key in keys if meaning(key) == "order"][:1])
    routes = ("route", "machine") if notes.choices.layout == "flow" else ("route",)
    routing = cache(lambda key: not notes.choices.columns and meaning(key) in routes)
    for at, (name, fields, steps) in enumerate(_jobs(jobs)):
        if steps is None:
            keys = identifying(tuple(fields))
            label = at if keys is None else tuple(str(fields[key]) for key in keys)
            yield from ((label, place) for place in range(_route_length(fields, routing)))
        for number, step in enumerate(steps or (), 1):
            keys = ordering(tuple(step)) if isinstance(step, dict) else None
            yield str(name), str(step[keys[0]] if keys else number)


def _refuse_too_many_operations(jobs: Any, notes: Notes) -> None:
    """Before the table is made, which takes a hundred times the file's size."""
    seen = set()
    for label in _operation_labels(jobs, notes):
        seen.add(label)
        limits.require_within(len(seen), limits.OPERATIONS, "operations")


def _records(jobs: Any, notes: Notes) -> list[Record]:
    _refuse_too_many_operations(jobs, notes)
    steps = (step for job in _jobs(jobs) for step in job.steps or ())
    listed = sum(len(step) for step in steps if isinstance(step, list) and _is_nested(step[:1]))
    limits.require_within(listed, limits.OPTIONS, "machine options")
    records = list(islice(_from_jobs(jobs, notes), limits.OPTIONS + 1))
    limits.require_within(len(records), limits.OPTIONS, "machine options")
    return records


def _from_jobs(jobs: Any, notes: Notes) -> Iterator[Record]:
    for name, own, steps in _jobs(jobs):
        if steps is None:
            yield from _options(own, notes)
        for number, step in enumerate(steps or (), 1):
            for option in _options(step, notes):
                counted = (
                    {} if any(meaning(key) == "order" for key in option) else {"sequence": number}
                )
                yield own | option | {"job": name} | counted


def _text(value: object) -> str:
    return f"[{';'.join(map(_text, value))}]" if isinstance(value, list) else cell_text(value)


def _table(records: list[Record], notes: Notes) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    keys.sort(key=lambda key: key != "job")
    titles = (
        keys
        if notes.choices.columns
        else [{"first": "machine", "second": "duration"}.get(key, key) for key in keys]
    )
    if not 0 < len(keys) <= 200:
        raise InputError("the JSON's records do not share their keys")
    rows = [[_text(record.get(key)) for key in keys] for record in records]
    return Table(titles, rows, list(range(1, len(rows) + 1)), "entry ", 0)


def _shops_in(document: Any) -> Record:
    """By name, if the document is a collection of shops."""
    if isinstance(document, dict) and all(map(_is_shop, document.values())):
        return document
    if isinstance(document, list) and all(map(_is_shop, document)):
        return {str(one.get("name", at)): one for at, one in enumerate(document, 1)}
    return {}


def parse(text: str, notes: Notes) -> Instance:
    document = fjsplib.load_json(text)
    if shops := _shops_in(document):
        document = list(shops.values())[notes.choose_instance(list(shops))]
    if not isinstance(document, dict):
        document = {"jobs": document}
    operations = document.get("operations")
    if "precedences" in document or (
        isinstance(operations, list)
        and any(isinstance(one, dict) and "option" in one for one in operations[:1])
    ):
        return fjsplib.parse(document, notes.warnings)
    try:
        if keys := _matrices(document):
            used, records = set(keys), list(_from_matrices(*(document[key] for key in keys)))
        elif key := _list_of_jobs(document):
            used, records = {key}, _records(document[key], notes)
        elif _is_nested(document):
            used, records = set(document), _records(document, notes)
        else:
            raise InputError(
                "the JSON holds no shop: expected FJSPLib's 'operations' and 'precedences', "
                "matrices "
                "of machines and durations, or a list of 'jobs'; its keys are "
                f"{quoted(', '.join(document))}"
            )
        table = _table(records, notes)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    fjsplib.note_other_keys(document, used, notes.warnings)
    return shop_of(table, notes)
