"""What a person can say about a file, and what a reader notes while reading it."""

import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.problems.shop.reading import Reading

FORMATS = ("fjs", "jobshop", "taillard", "json", "csv", "xlsx")
ROLES = {
    "job": "Job",
    "operation": "Operation",
    "order": "Step number",
    "machine": "Machine(s)",
    "duration": "Duration(s)",
    "times": "One machine's times",
    "route": "Machines with times",
    "unit": "Unit",
    "quantity": "Pieces, for a time per piece",
    "after": "Previous step",
    "ignore": "Ignore",
}
SINGLE_ROLES = ("operation", "order", "unit", "quantity", "after")
LAYOUTS = {
    "flow": "Steps, one after another",
    "choice": "Alternatives for one step",
    "flow-by-machine": "Steps, with a row for each machine",
}
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
NO_MARK = "none"
DIRECTIVE = "# imfea: "  # opens a file of ours that could otherwise be read in another way
_NEXT_ROLE = re.compile(r",\s*(?=\w+=)")


def _option(help: str, among: Collection[str] = (), kind: type = str) -> Any:
    return field(default=None, metadata={"help": help, "among": among, "kind": kind})


@dataclass(frozen=True)
class Choices:
    """Each overrides what would be detected. The command line derives its options from these."""

    format: str | None = _option("only needed for an ambiguous file", FORMATS)
    encoding: str | None = _option("of a text file, such as gbk or cp1250")
    sheet: str | None = _option("a workbook's sheet, by name or number")
    instance: str | None = _option("one of a file's several, by name or number")
    header_row: int | None = _option("its line or row number; 0 if there is none", kind=int)
    columns: list[tuple[str, str]] = _option(
        f"such as job=Lot,duration=Mins; the roles are {', '.join(ROLES)}"
    )
    layout: str | None = _option("whether a job's machines are steps or alternatives", LAYOUTS)
    unit: str | None = _option("of durations that are bare numbers", SECONDS_IN)
    unusable: str | None = _option(f"what marks a machine that cannot be used, or {NO_MARK}")

    @staticmethod
    def of(**given: Any) -> "Choices":
        known = {one.name: one.metadata for one in fields(Choices)}
        for name, value in given.items():
            if name not in known:
                raise InputError(f"there is no option {quoted(name)}; use {', '.join(known)}")
            if value is None or name == "columns":
                continue
            if known[name]["kind"] is int and (type(value) is not int or value < 0):
                raise InputError(f"{name} must be a whole number from 0, not {quoted(value)}")
            given[name] = known[name]["kind"](value)
            if (among := known[name]["among"]) and given[name] not in among:
                raise InputError(f"{name} must be one of {', '.join(among)}, not {quoted(value)}")
        given["columns"] = _role_pairs(given.get("columns"))
        return Choices(**given)


def _role_pairs(columns: object) -> list[tuple[str, str]]:
    """From `job=Lot,duration=Mins`, or from a mapping of each role to a title or a list of them."""
    if isinstance(columns, str):
        pairs = [part.partition("=")[::2] for part in _NEXT_ROLE.split(columns)]
    elif isinstance(columns, Mapping):
        pairs = [
            (role, title)
            for role, titles in columns.items()
            for title in (titles if isinstance(titles, list | tuple) else [titles])
        ]
    elif columns is None:
        return []
    else:
        raise InputError(f"columns must map roles to titles, not be {quoted(columns)}")
    for role, title in pairs:
        if str(role).strip() not in ROLES or not str(title).strip():
            raise InputError(
                f"columns takes role=title, not {quoted(f'{role}={title}')}; the roles are "
                f"{', '.join(ROLES)}"
            )
    return [(role.strip(), str(title).strip()) for role, title in pairs]


def option(name: str, value: object) -> str:
    """As it would be typed."""
    return f"--{name} {shlex.quote(str(value))}"


def pick(what: str, wanted: str, names: list[str]) -> int:
    """By name, or else by number from 1."""
    for known in (
        names,
        [name.casefold() for name in names],
        list(map(str, range(1, len(names) + 1))),
    ):
        for spelled in (wanted, wanted.casefold()):
            if spelled in known:
                return known.index(spelled)
    raise InputError(f"there is no {what} {quoted(wanted)}; the file has {listed(names)}")


def listed(names: list[str], most: int = 25) -> str:
    more = f" and {len(names) - most} more" * (len(names) > most)
    return ", ".join(map(quoted, names[:most])) + more or "none"


@dataclass
class Notes:
    choices: Choices
    reading: Reading = field(default_factory=Reading)
    warnings: list[str] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def choose_instance(self, names: list[str]) -> int:
        self.reading.instances = names
        if self.choices.instance is None and len(names) > 1:
            raise InputError(
                f"the file holds {len(names)} instances: {listed(names)}; choose one, as in "
                + option("instance", names[0])
            )
        at = pick("instance", self.choices.instance or "1", names)
        self.reading.instance = names[at]
        return at
