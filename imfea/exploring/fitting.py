"""Which of a visitor's choices can be used with an algorithm, a problem and a number of islands."""

from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import Any

import numpy as np

from imfea.base.errors import InputError
from imfea.search.settings.changes import (
    ACTIONS,
    Changes,
    Frozen,
    PerIsland,
    changes_of,
    per_island_of,
)
from imfea.search.settings.declared import BUDGETS, SETTINGS, Settings
from imfea.search.settings.presets import settings_for

IN_PARTS = ("per_island", "at")


def stretched(values: Sequence[Any], islands: int) -> tuple:
    """Numbers keep their range, and names and functions take turns."""
    if len(values) == islands:
        return tuple(values)
    if any(isinstance(value, str) or callable(value) for value in values):
        return tuple(islice(cycle(values), islands))
    between = np.interp(np.linspace(0, len(values) - 1, islands), range(len(values)), values)
    whole = all(isinstance(value, int) for value in values)
    return tuple(round(value) if whole else float(f"{value:.2g}") for value in between.tolist())


def spread_over(name: str, islands: int) -> PerIsland:
    return PerIsland({name: stretched(SETTINGS[name].spread, islands)})


def _fitted_lists(lists: PerIsland, islands: int, kind: str) -> PerIsland:
    return PerIsland(
        {
            name: stretched(values, islands)
            for name, values in lists.items()
            if islands > 1 and SETTINGS[name].only in (None, kind)
        }
    )


def _fitted(name: str, value: Any, islands: int, kind: str) -> Any:
    """Empty, if nothing is left of this change."""
    if name in ACTIONS:
        return tuple(one for one in value if np.max(one) <= islands)
    if not isinstance(value, tuple):
        return value if SETTINGS[name].allows(value, kind) else ()
    if name == "topology":
        return value if len(value) == islands else ()
    return stretched(value, islands) if islands > 1 else ()


def _fitted_changes(changes: Changes, islands: int, kind: str) -> Changes:
    entries = {
        generation: Frozen(
            (name, fitted)
            for name, value in entry.items()
            if (fitted := _fitted(name, value, islands, kind)) != ()
        )
        for generation, entry in changes.items()
    }
    return Changes({generation: entry for generation, entry in entries.items() if entry})


def _in_words(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in entry.items()
        if not any(map(callable, value if isinstance(value, tuple) else [value]))
    }


def parts_in_words(settings: Settings) -> dict[str, Any]:
    """`per_island` and `at`, without users' functions."""
    entries = {at: Frozen(_in_words(entry)) for at, entry in settings.at.items()}
    return {
        "per_island": PerIsland(_in_words(settings.per_island)),
        "at": Changes({at: entry for at, entry in entries.items() if entry}),
    }


def with_unused(new: Changes, chosen: Changes, used: Changes) -> Changes:
    """`new` replaces the changes in use. Whatever else was chosen is kept."""
    entries = {generation: dict(entry) for generation, entry in new.items()}
    for generation, entry in chosen.items():
        own, in_use = entries.setdefault(generation, {}), used.get(generation, {})
        for name, value in entry.items():
            if name in ACTIONS:
                unused = set(value) - set(in_use.get(name, ()))
                if targets := unused.union(own.get(name, ())):
                    own[name] = tuple(sorted(targets))
            elif own.get(name) == in_use.get(name):
                own[name] = value
    return Changes({at: Frozen(entries[at]) for at in sorted(entries) if entries[at]})


def _without(choices: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """Also where one of them differs by island."""
    kept = {name: value for name, value in choices.items() if name not in names}
    lists = {k: values for k, values in kept.get("per_island", {}).items() if k not in names}
    kept["per_island"] = PerIsland(lists)
    return {name: value for name, value in kept.items() if value or name not in IN_PARTS}


def _without_idle(algorithm: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """Without the strict settings that do not apply. Each may depend on those before it."""
    given = {*choices, *choices.get("per_island", {})}
    undecided = [name for name, one in SETTINGS.items() if one.strict and name in given]
    idle: list[str] = []
    while undecided:
        neutral = {name: SETTINGS[name].default for name in (*idle, *undecided)}
        rest = settings_for(algorithm, **_without(choices, [*neutral, *BUDGETS, "at"]), **neutral)
        name = undecided.pop(0)
        is_set = name in choices.get("per_island", {}) or choices[name] not in (0, neutral[name])
        if is_set and not rest.reached[0].has(SETTINGS[name].needs[0]):
            idle.append(name)
    return _without(choices, idle)


def _without_clashes(algorithm: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """Without the changes in mid-run to strict settings that cannot apply by then."""
    kept, plain = dict[int, Frozen](), _without(choices, BUDGETS)
    for generation, entry in choices.get("at", {}).items():
        lenient = {k: v for k, v in entry.items() if k in ACTIONS or not SETTINGS[k].strict}
        kept[generation] = entry
        try:
            if len(lenient) < len(entry):
                settings_for(algorithm, **plain | {"at": kept})
        except InputError:
            kept[generation] = Frozen(lenient)
    changes = Changes({generation: entry for generation, entry in kept.items() if entry})
    return _without({**choices, "at": changes}, ())


def usable(algorithm: str, kind: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """The choices without what cannot apply, and with lists as long as there are islands."""
    kept = {name: value for name, value in choices.items() if SETTINGS[name].allows(value, kind)}
    if kept.keys() & IN_PARTS:
        counting = {name: kept.get(name) for name in ("islands", "pooled")}
        islands = settings_for(algorithm, **counting, population=1).island_count
        lists = per_island_of(kept.get("per_island", {}))
        kept["per_island"] = _fitted_lists(lists, islands, kind)
        kept["at"] = _fitted_changes(changes_of(kept.get("at", {})), islands, kind)
    return _without_clashes(algorithm, _without_idle(algorithm, kept))
