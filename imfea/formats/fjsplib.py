"""FJSPLib's JSON: a list of `operations` (one entry per option) and a list of `precedences`."""

import json
from collections import defaultdict
from decimal import Decimal
from functools import lru_cache
from typing import Any

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats.text import parse_duration
from imfea.problems.shop.instance import Duration, Instance

_HARMLESS_KEYS = {
    "instance",
    "name",
    "family",
    "family_long",
    "year",
    "format",
    "problem",
    "author",
    "metadata",
}
_READ_KEYS = {"operations", "precedences", "jobs", "machines"}
_OPTION_KEYS = {"operation", "option", "machine", "duration", "job"}
_PRECEDENCE_KEYS = {"before", "after", "job"}


def load_json(text: str) -> Any:
    try:
        # Durations repeat, and a Decimal for each would take 25 times the file's size.
        return json.loads(text, parse_float=lru_cache(2**16)(Decimal))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged: {error.msg}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("the JSON is nested too deeply or holds a number too large") from None


def note_other_keys(document: dict[str, Any], read: set[str], warnings: list[str]) -> None:
    for key in sorted(document.keys() - read - _HARMLESS_KEYS):
        if document[key] and any(word in key.lower() for word in ("setup", "transition")):
            raise InputError(f"{quoted(key)}: setup times are not supported")
        warnings.append(f"the key {quoted(key)} is ignored")


def parse(document: dict[str, Any], warnings: list[str]) -> Instance:
    if not isinstance(document.get("operations"), list):
        raise InputError("expected FJSPLib's JSON: an object with a list of 'operations'")
    if not isinstance(document.get("precedences"), list):
        raise InputError("the JSON has no list of 'precedences', so its jobs are unknown")
    note_other_keys(document, _READ_KEYS, warnings)

    options = _options(document["operations"])
    chains = _chains(document["precedences"], options)
    if isinstance(document.get("jobs"), int) and document["jobs"] != len(chains):
        raise InputError(f"'jobs' is {document['jobs']}, but the precedences make {len(chains)}")
    used = max(max(choices) for choices in options.values()) + 1
    machines = document["machines"] if isinstance(document.get("machines"), int) else used
    limits.require_within(machines, limits.MACHINES, "machines")
    jobs = [[options[operation] for operation in chain] for chain in chains]
    return Instance.from_jobs(jobs, range(max(machines, 0)))


def _whole(entry: Any, key: str, place: str) -> int:
    value = entry.get(key) if isinstance(entry, dict) else None
    if isinstance(value, Decimal) and abs(value) < 10**15 and value == int(value):
        value = int(value)
    if type(value) is not int or value < 0:
        raise InputError(f"{place}: '{key}' must be a whole number from 0, not {quoted(value)}")
    return value


def _refuse_extras(entry: dict[str, Any], known: set[str], place: str) -> None:
    """An unknown field, such as a delay, would change the problem."""
    if not entry.keys() <= known:
        for key in entry.keys() - known:
            if entry[key]:
                raise InputError(f"{place}: the field {quoted(key)} is not supported")


def _options(entries: list[Any]) -> dict[int, dict[int, Duration]]:
    if not entries:
        raise InputError("the list of 'operations' is empty")
    limits.require_within(len(entries), limits.OPTIONS, "machine options")
    options: dict[int, dict[int, Duration]] = defaultdict(dict)
    for index, entry in enumerate(entries):
        place = f"operations[{index}]"
        operation, machine = _whole(entry, "operation", place), _whole(entry, "machine", place)
        _refuse_extras(entry, _OPTION_KEYS, place)
        try:
            duration = parse_duration(str(entry.get("duration")))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if options[operation].setdefault(machine, duration) != duration:
            raise InputError(
                f"{place}: operation {operation} has two durations on machine {machine}"
            )
        limits.require_within(len(options), limits.OPERATIONS, "operations")
    return dict(options)


def _chains(entries: list[Any], options: dict[int, Any]) -> list[list[int]]:
    following: dict[int, int] = {}
    preceding: dict[int, int] = {}
    job_of: dict[int, int] = {}
    for index, entry in enumerate(entries):
        place = f"precedences[{index}]"
        before, after = _whole(entry, "before", place), _whole(entry, "after", place)
        _refuse_extras(entry, _PRECEDENCE_KEYS, place)
        for one, other, links in ((before, after, following), (after, before, preceding)):
            if one not in options:
                raise InputError(f"{place}: operation {one} has no machine")
            if links.setdefault(one, other) != other:
                raise InputError(
                    f"{place}: operation {one} is linked to both {links[one]} and {other}; "
                    "assembly precedences are not supported, as each job must be a chain"
                )
        if "job" in entry:
            job_of[before] = _whole(entry, "job", place)

    chains = [[operation] for operation in sorted(options.keys() - preceding.keys())]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    if unreached := options.keys() - {operation for chain in chains for operation in chain}:
        raise InputError(f"the precedences form a cycle through operation {min(unreached)}")
    if all(chain[0] in job_of for chain in chains):
        chains.sort(key=lambda chain: job_of[chain[0]])
    return chains


def write(instance: Instance) -> bytes:
    job = instance.operation_job.tolist()
    first_option = instance.first_option.tolist()
    columns = (instance.option_operation, instance.option_machine, instance.option_ticks)
    document = {
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "operations": [
            {
                "operation": operation,
                "option": option - first_option[operation],
                "machine": machine,
                "duration": instance.time(ticks),
            }
            for option, (operation, machine, ticks) in enumerate(
                zip(*(column.tolist() for column in columns), strict=True)
            )
        ],
        "precedences": [
            {"before": operation - 1, "after": operation, "job": job[operation]}
            for operation in range(1, instance.operations)
            if job[operation] == job[operation - 1]
        ],
    }
    return json.dumps(document).replace("}, {", "},\n{").encode() + b"\n"
