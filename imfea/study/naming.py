"""Names for users' functions and lists, as labels, cells and columns. No two may be alike."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from imfea.base.errors import InputError
from imfea.search.settings.changes import is_list
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.factor_lists import factor_lists
from imfea.usercode.functions import as_typed, hashable, map_functions, name_of


def functions_in(value: object) -> list[Callable[..., object]]:
    """In nested dicts and lists, each once."""
    found: list[Callable[..., object]] = []
    map_functions(value, found.append)
    return list(dict.fromkeys(map(hashable, found)))


def distinct_names(
    named: Iterable[tuple[Hashable, str]], taken: Collection[str] = ()
) -> dict[Hashable, str]:
    """By value. A name that is taken gets `own_`, and one that comes again gets a number."""
    names: dict[Hashable, str] = {}
    reserved = {name.casefold() for name in taken}  # SQLite ignores case
    used = set(reserved)
    for value, name in named:
        if value not in names:
            base = f"own_{name}" if name.casefold() in reserved else name
            tried = (base if number == 1 else f"{base}_{number}" for number in count(1))
            names[value] = next(one for one in tried if one.casefold() not in used)
            used.add(names[value].casefold())
    return names


def function_names(value: object, taken: Collection[str] = ()) -> dict[Hashable, str]:
    return distinct_names(((one, name_of(one)) for one in functions_in(value)), taken)


def differences_in(settings: Sequence[Mapping[str, object]]) -> list[list[str]]:
    """For each, as `name=value`, what it has that some other lacks."""

    def plain(value: object) -> str:
        if isinstance(value, str):
            return value
        return as_typed(map_functions(value.tolist() if hasattr(value, "tolist") else value, _same))

    texts = [[f"{name}={plain(value)}" for name, value in one.items()] for one in settings]
    common = set(texts[0]).intersection(*texts)
    return [[text for text in own if text not in common] for own in texts]


def _same(function: Callable[..., object]) -> Callable[..., object]:
    return function


def column_names(value: object, taken: Collection[str]) -> dict[Hashable, str]:
    """Of letters and digits, which mean nothing special to SQL, a spreadsheet or a chart."""
    plain = ((one, re.sub(r"\W+", "_", name_of(one))) for one in functions_in(value))
    return distinct_names(plain, taken)


def grid_cells(setting: str, values: Sequence[Any]) -> list[Any]:
    """Each value as a number or a text."""
    choices = SETTINGS[setting].choices if setting in SETTINGS else {}
    names = function_names(list(values), [*map(str, choices), *choices.values()])

    def cell(value: object) -> Any:
        if isinstance(value, str | int | float):
            return value
        if callable(value):
            return names[hashable(value)]
        if setting == "factors" and is_list(value):
            return " | ".join(" ".join(map(str, factor)) for factor in factor_lists(value))
        raise InputError(f"the grid of {setting} can hold only numbers, names and functions")

    return list(map(cell, values))
