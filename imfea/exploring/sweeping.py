"""Explore's setup with one or two settings varied, and the terms of its runs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.exploring import budgets
from imfea.exploring.setup import DEFAULT_INSTANCE, Setup, take_prefixed
from imfea.exploring.terms import BUDGETS, Query, Terms, noting
from imfea.search.settings.changes import Changes
from imfea.search.settings.declared import MODEL, SETTINGS
from imfea.search.settings.descriptions import applies
from imfea.search.settings.presets import TOTAL
from imfea.search.settings.setting import from_text
from imfea.study.design import Plan, Variant

VARIED = "vary."  # before a varied setting, in an address
_USUAL = Terms(seeds=20)
SWEEPABLE = [name for name, setting in SETTINGS.items() if setting.sweep]


def _effort_of(setup: Setup) -> dict[str, Any]:
    return budgets.in_force(setup.settings()) | {
        name: getattr(setup.settings(), name) for name in MODEL
    }


@dataclass(frozen=True)
class Sweeping:
    terms: Terms = _USUAL
    first: str = SWEEPABLE[0]
    second: str | None = None
    values: Mapping[str, list[Any]] = field(default_factory=dict)  # by setting, once chosen
    asked_for: Changes | None = None  # Explore's changes in mid-run, which pass only if asked for
    followed: Mapping[str, Any] | None = None  # Explore's budget, when it was last taken over

    def following(self, setup: Setup) -> Sweeping:
        """A budget that was chosen here holds until Explore's changes."""
        if self.followed == (effort := _effort_of(setup)):
            return self
        return replace(self, terms=self.terms.with_budget_of(setup), followed=effort)

    def in_force(self, setup: Setup) -> Sweeping:
        terms = self.terms.in_force(setup, timed=setup.settings().uses_tabu)
        return replace(self, terms=terms, second=None if self.second == self.first else self.second)

    def offered(self, name: str) -> list[Any]:
        offered = list(dict.fromkeys([*SETTINGS[name].offered, *self.values.get(name, [])]))
        if not SETTINGS[name].choices:  # a named value, such as "rate", follows the numbers
            offered.sort(key=lambda value: (isinstance(value, str), value))
        return offered

    def chosen(self, name: str) -> list[Any]:
        return list(self.values.get(name, SETTINGS[name].sweep))

    @property
    def grid(self) -> dict[str, list[Any]]:
        names = filter(None, (self.first, self.second))
        return {name: sorted(self.chosen(name), key=self.offered(name).index) for name in names}

    @property
    def can_hold_total(self) -> bool:
        return "islands" in self.grid and "population" not in self.grid

    def is_idle(self, name: str, setup: Setup) -> bool:
        """Whatever value the other axis has."""
        setups = [setup := setup.in_a_study(self.terms.stop_rule)]
        for other in self.grid.keys() - {name}:
            for value in self.grid[other]:
                with suppress(InputError):  # the study says why
                    setups.append(setup.with_change(other, value))
        each = (one.settings() for one in setups)
        return not any(applies(name, k, setup.words) and name not in k.per_island for k in each)

    def plan(self, setup: Setup) -> Plan:
        terms, holds = self.terms, self.can_hold_total and self.terms.equal_population
        shared = terms.settings | ({TOTAL: setup.settings().individuals} if holds else {})
        variant = Variant(setup.algorithm, setup.algorithm, setup.without_stop_rules())
        plan = Plan([variant], shared, self.grid, terms.seeds, details=True)
        return replace(plan, measures=[terms.measure])

    def to_query(self, setup: Setup) -> dict[str, Any]:
        base = Setup(setup.instance, setup.algorithm, setup.without_stop_rules()).to_query()
        varied = {VARIED + name: ",".join(map(str, values)) for name, values in self.grid.items()}
        return base | self.terms.to_query() | varied

    @staticmethod
    def from_query(
        query: Query, check_name: Callable[[str], None]
    ) -> tuple[Sweeping, Setup, list[str]]:
        """With the setup for Explore, and notices of what was ignored."""
        notices: list[str] = []
        values: dict[str, list[Any]] = {}
        terms = _USUAL.with_query(query, check_name, notices)
        for name, text in take_prefixed(query, VARIED).items():
            with noting(notices):
                if name not in SWEEPABLE or len(values) == 2:
                    raise InputError(f"{quoted(name)} cannot be swept over {quoted(text)} here")
                listed = (SETTINGS[name].checked(name, from_text(k)) for k in text.split(",") if k)
                values[name] = list(dict.fromkeys(listed))
        named = {"instance": (terms.instances or [DEFAULT_INSTANCE])[0]}
        setup, more = Setup.from_query(named | take_prefixed(query), check_name)
        if terms.values.keys().isdisjoint(BUDGETS):
            like = terms.with_budget_of(setup)
            terms = replace(like, values={**like.values, **terms.values})
        first, *others = values or [Sweeping.first]
        second = others[0] if others else None
        found = Sweeping(terms, first, second, values, setup.at, _effort_of(setup))
        return found, setup, notices + more
