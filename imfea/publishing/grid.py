"""The setups that a page's sliders move over."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.exploring.budgets import BUDGET, KINDS, TITLE, kind_of, offered_kinds, with_budget
from imfea.exploring.running import stages_of
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import completed, estimated_seconds
from imfea.search.settings.changes import ACTIONS
from imfea.search.settings.declared import BUDGETS, SETTINGS
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.presets import PAPER_ALGORITHMS, PRESETS
from imfea.search.settings.setting import from_text

ALGORITHM = "algorithm"
MOST_POSITIONS = 2_000
_DRAWING_SECONDS = 0.12


def _value(setup: Setup, name: str) -> Any:
    if name == BUDGET:
        return kind_of(setup.settings())
    return setup.algorithm if name == ALGORITHM else getattr(setup.settings(), name)


def title_in_a_grid(name: str) -> str:
    return {ALGORITHM: "Algorithm", BUDGET: TITLE}.get(name) or title_of(name)


def _limited(setup: Setup | None, position: Mapping[str, Any], start: Setup) -> Any:
    """The budget at this position. That of the `start` keeps its amount."""
    if setup is None or (kind := position.get(BUDGET)) in (None, _value(start, BUDGET)):
        return setup
    return with_budget(setup, {kind: KINDS[kind].usual})


def _lost_budgets(before: Setup, after: Setup) -> set[str]:
    return (before.changes.keys() - after.changes.keys()).intersection(BUDGETS)


def values_for(setup: Setup, name: str, given: str = "") -> list[Any]:
    """Those given, or else those of a sweep, and always the setup's own."""
    if name == ALGORITHM:
        return list(
            dict.fromkeys([*(given.split(",") if given else PAPER_ALGORITHMS), setup.algorithm])
        )
    if name == BUDGET:
        kinds = given.split(",") if given else list(offered_kinds(setup.settings(), setup.words))
        for unknown in set(kinds) - KINDS.keys():
            raise InputError(f"a budget is one of {', '.join(KINDS)}, not {quoted(unknown)}")
        return list(dict.fromkeys([*kinds, _value(setup, name)]))
    if name not in SETTINGS or SETTINGS[name].parse:
        raise InputError(f"there is no setting {quoted(name)} that a slider could vary")
    setting = SETTINGS[name]
    usual = setting.sweep or setting.choices or ((False, True) if setting.is_switch else ())
    values = [setting.checked(name, from_text(one)) for one in given.split(",")] if given else usual
    if not values:
        raise InputError(f"{name} has no usual values, so give some, as in {name}=1,2,3")
    if name in BUDGETS and 0 in values:
        raise InputError(f"a slider cannot switch {name} off, so leave out the 0")
    allowed = [one for one in values if given or setting.allows(one, setup.words.kind)]
    listed = [one for one in dict.fromkeys([*allowed, _value(setup, name)]) if one is not None]
    return listed if any(isinstance(one, str) for one in listed) else sorted(listed)


@dataclass(frozen=True)
class Grid:
    instances: Mapping[str, AnyInstance]  # by the names in the setups
    setup: Setup
    pinned: Setup | None = None
    vary: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def _at(self, position: Mapping[str, Any]) -> Setup:
        try:
            setup = _limited(self.setup, position, self.setup)
            for name, value in sorted(position.items(), key=lambda pair: pair[0] != ALGORITHM):
                before = setup
                if name != BUDGET and value != _value(setup, name):
                    setup = setup.with_change(name, value)
                if name != ALGORITHM and (lost := _lost_budgets(before, setup)):
                    raise InputError(f"the run's budget of {min(lost)} cannot apply")
            completed(self.instances[setup.instance], setup.settings())
        except InputError as error:
            where = ", ".join(f"{k}={v}" for k, v in position.items())
            raise InputError(f"at {where}: {error}" if where else str(error)) from None
        return replace(setup, improve=self.setup.improve)

    def pinned_for(self, setup: Setup) -> Setup | None:
        """It follows the choice of budget."""
        kind = {BUDGET: _value(setup, BUDGET)} if BUDGET in self.vary else {}
        return _limited(self.pinned, kind, self.setup)

    def idle(self, setup: Setup) -> list[str]:
        """The sliders that change nothing there."""
        settings = setup.settings()
        return [
            name
            for name in self.vary
            if name in SETTINGS
            and (name in settings.per_island or not applies(name, settings, setup.words))
        ]

    def loses_changes(self, setup: Setup) -> bool:
        """Whether it lacks islands that the changes in mid-run name."""
        return any(
            name not in setup.at.get(at, {}) or (name in ACTIONS and setup.at[at][name] != value)
            for at, entry in self.setup.at.items()
            for name, value in entry.items()
        )

    @cached_property
    def _layout(self) -> tuple[list[Setup], list[int]]:
        count = math.prod(map(len, self.vary.values()))
        limits.require_within(count, MOST_POSITIONS, "positions of the sliders")
        numbers: dict[tuple, int] = {}
        setups: list[Setup] = []
        cells = []
        for values in product(*self.vary.values()):
            setup = self._at(position := dict(zip(self.vary, values, strict=True)))
            for name in self.vary:  # one at a time, as two can each make the other idle
                if name in self.idle(setup):
                    del position[name]
                    setup = self._at(position)
            if (key := tuple(position.items())) not in numbers:
                numbers[key] = len(setups)
                setups.append(setup)
            cells.append(numbers[key])
        for name in set(self.vary).intersection(*map(self.idle, setups)):
            raise InputError(f"{name} makes no difference to this run, so it gets no slider")
        return setups, cells

    @property
    def setups(self) -> list[Setup]:
        """Each distinct run, once."""
        return self._layout[0]

    def estimated_seconds(self) -> float:
        return sum(
            _DRAWING_SECONDS + estimated_seconds(instance, settings)
            for setup in filter(None, [*self.setups, self.pinned])
            for instance in [self.instances[setup.instance]]
            for _, settings in stages_of(instance, setup)
        )

    def _slider(self, name: str) -> dict[str, Any]:
        values, words, start = list(self.vary[name]), self.setup.words, _value(self.setup, name)
        is_setting = name in SETTINGS
        named: Mapping[str, Any] = KINDS if name == BUDGET else PRESETS
        return {
            "name": name,
            "title": title_in_a_grid(name),
            "help": help_of(name, words) if is_setting else "",
            "values": [str(value).lower().removesuffix(".0") for value in values],
            "labels": [
                value_title(name, one, words) if is_setting else named[one].title for one in values
            ],
            "start": values.index(start) if start in values else 0,
            "isChoice": any(isinstance(value, str | bool) for value in values),
        }

    def controls(self, keys: Sequence[str]) -> dict[str, Any]:
        """For the page: the key of the run at each position, the last slider changing fastest."""
        cells = [keys[number] for number in self._layout[1]]
        return {"sliders": list(map(self._slider, self.vary)), "cells": cells}
