"""What `help`, tab completion and the reference say of the settings, from their declarations."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import help_of
from imfea.search.settings.presets import TOTAL

Function = TypeVar("Function", bound=Callable[..., Any])

_HEADING = "Settings. One that is left out has the algorithm's value (see imfea.PRESETS), or else:"
_LARGEST_NAMED = 100_000  # a greater limit is only a guard


class Entry(NamedTuple):
    name: str
    default: str
    values: str
    meaning: str


def _entry(name: str) -> Entry:
    one = SETTINGS[name]
    values = [repr(value) for value in (*one.choices, *one.named) if isinstance(value, str)]
    if one.limits and one.limits[1] <= _LARGEST_NAMED:
        values.insert(0, f"{one.limits[0]:g} to {one.limits[1]:,}")
    elif one.limits and values:
        values.insert(0, "a number")
    values += ["a function"] * bool(one.own)
    only = f" On a {one.only} only." if one.only else ""
    default = repr(dict(one.default) if isinstance(one.default, dict) else one.default)
    default = "None" if one.default == "" else default
    return Entry(name, default, ", ".join(values), help_of(name) + only)


def entries() -> list[Entry]:
    """Those of one group stand together."""
    groups = list(dict.fromkeys(one.group for one in SETTINGS.values()))
    listed = [
        _entry(name) for name in sorted(SETTINGS, key=lambda k: groups.index(SETTINGS[k].group))
    ]
    total = Entry(TOTAL, "None", "", "In place of population: a total that the islands share.")
    return [*listed[:2], total, *listed[2:]]


def _paragraph(entry: Entry) -> str:
    values = f"  ({entry.values})" if entry.values else ""
    meaning = textwrap.fill(entry.meaning, 88, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return f"{entry.name}={entry.default}{values}\n{meaning}"


def takes_settings(function: Function) -> Function:
    """Names each setting in the docstring and signature of a function with `**settings`."""
    listed = entries()
    # Written out, the types would fill a page of `help`.
    *own, rest = (
        one.replace(annotation=one.empty) for one in inspect.signature(function).parameters.values()
    )
    names = [one.name for one in listed if one.name not in {one.name for one in own}]
    settings = [inspect.Parameter(one, rest.KEYWORD_ONLY, default=None) for one in names]
    vars(function)["__signature__"] = inspect.Signature([*own, *settings, rest])
    lines = [f"{inspect.getdoc(function)}\n\n{_HEADING}\n", *map(_paragraph, listed)]
    function.__doc__ = "\n".join(lines)
    return function
