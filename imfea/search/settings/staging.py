"""Checks `per_island` and `at` against the declared settings, and works out what is in force."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.base.words import counted
from imfea.search.engine.compiled.types import Flags
from imfea.search.methods.migration.topology import adjacency
from imfea.search.settings.changes import (
    ACTIONS,
    CUT,
    LINK,
    Changes,
    Frozen,
    PerIsland,
    is_list,
    islands_of,
)
from imfea.search.settings.setting import Setting

Settings = Any  # its module imports this one
Declared = Mapping[str, Setting]


@contextmanager
def _naming(generation: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"at generation {generation}: {error}") from None


def _checked_list(settings: Settings, declared: Declared, name: str, values: Any) -> tuple:
    if name not in declared or not declared[name].by_island:
        able = ", ".join(name for name, one in declared.items() if one.by_island)
        raise InputError(f"islands cannot differ in {quoted(name)}, but can in {able}")
    if len(values := tuple(values)) != (count := settings.island_count):
        there = "is one population" if count == 1 else f"are {count} islands"
        raise InputError(
            f"per_island gives {counted(len(values), 'value')} of {name}, but there {there}"
        )
    return tuple(settings.checked(name, value) for value in values)


def checked_per_island(settings: Settings, declared: Declared) -> dict[str, Any]:
    """The fields to set. Equal values are the plain setting."""
    given = settings.per_island.items()
    lists = {name: _checked_list(settings, declared, name, values) for name, values in given}
    plain = {name: values[0] for name, values in lists.items() if len(set(values)) == 1}
    return plain | {"per_island": PerIsland({k: v for k, v in lists.items() if k not in plain})}


def _checked_change(settings: Settings, declared: Declared, name: str, value: Any) -> Any:
    if name in ACTIONS:
        return islands_of(name, value, settings.island_count)
    if name in declared and declared[name].function_mid_run and callable(value):
        return settings.checked(name, value)
    if name not in declared or not declared[name].mid_run:
        able = ", ".join([*(name for name, one in declared.items() if one.mid_run), *ACTIONS])
        what = name if name in declared else f"{quoted(name)} is no setting, and"
        raise InputError(f"{what} cannot change in mid-run; these can: {able}")
    if is_list(value) and name != "topology":
        return _checked_list(settings, declared, name, value)
    return settings.checked(name, value)


def checked_changes(settings: Settings, declared: Declared) -> Changes:
    entries = {}
    for generation, entry in settings.at.items():
        with _naming(generation):
            own = {name: _checked_change(settings, declared, name, entry[name]) for name in entry}
            if both := set(own.get(CUT, ())) & set(own.get(LINK, ())):
                raise InputError(f"islands {min(both)} are both cut and linked")
        entries[generation] = Frozen({name: value for name, value in own.items() if value != ()})
    return Changes({generation: entry for generation, entry in entries.items() if entry})


def later_stages(settings: Settings, declared: Declared) -> dict[int, Settings]:
    """By the generation after which each begins. One value replaces a list, for every island."""
    stages, stage = {}, settings
    for generation, entry in settings.at.items():
        new = {name: value for name, value in entry.items() if name not in ACTIONS}
        lists = {k: new.pop(k) for k in list(new) if declared[k].by_island and is_list(new[k])}
        spread = {k: values for k, values in stage.per_island.items() if k not in new} | lists
        with _naming(generation):
            stage = stages[generation] = replace(stage, **new, per_island=spread, at={})
            if stage.in_context != settings.in_context:
                raise InputError("the published FEA's offers cannot begin or end in mid-run")
    return stages


def links_after(settings: Settings, generation: int) -> Flags:
    """A link that was cut gets its direction back. Any other goes both ways."""
    whole = adjacency(settings.topology, settings.island_count)
    links = whole.copy()
    for entry in (entry for at, entry in settings.at.items() if at <= generation):
        if "topology" in entry:
            links[:] = whole = adjacency(entry["topology"], settings.island_count)
        for action in (CUT, LINK):
            for one, other in entry.get(action, ()):
                ways = ([one - 1, other - 1], [other - 1, one - 1])
                restores = action == LINK and whole[ways].any() and not links[ways].any()
                links[ways] = whole[ways] if restores else action == LINK
    return links
