"""What a visitor has chosen for a run, and the link that reproduces it."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.base.words import LANDSCAPE, SHOP, Words
from imfea.exploring.fitting import IN_PARTS, parts_in_words, usable, with_unused
from imfea.formats import library
from imfea.search.engine.effort import DEFAULT_GENERATIONS
from imfea.search.settings.budgets import earlier_budgets
from imfea.search.settings.changes import CUT, LINK, RESTART, Changes, changes_of
from imfea.search.settings.declared import BUDGETS, MODEL, NAMES, SETTINGS, Settings
from imfea.search.settings.descriptions import applies, setting_title
from imfea.search.settings.presets import PRESETS, presets_for, settings_for
from imfea.search.settings.setting import from_text

DEFAULT_INSTANCE = "bicycle-works"
TABU_SECONDS = 2.0
MOST_IMPROVEMENTS = 9
STOP_RULES = (*BUDGETS, "paper_stop")
# A study chooses these for all its variants.
OF_A_STUDY = (*STOP_RULES, *MODEL, "target", "seed", "paced")
# What makes each algorithm itself; choosing another algorithm forgets changes to these.
DEFINING = ("pooled", "compete", "competition", "optimiser", "ranking", "rate_rule")
_ON_ANY_PROBLEM = "im-static"
_TRACKING = re.compile(
    r"(utm|mc|pk|mtm|hsa|gad|vero|oly)_.*|_.*|.*clid|[gw]braid|igshi?d?|mkt_tok|srsltid|li_fat_id|ref|trk"
)


def ignored(problem: object) -> str:
    return f"Part of the link was ignored, so its default is used: {problem}."


def notices_of(problems: Sequence[object]) -> list[str]:
    return list(map(ignored, problems[:5]))


def take_prefixed(query: dict[str, list[str]], prefix: str = "") -> dict[str, str]:
    """Removes the names with this prefix, and returns them without it."""
    names = [name for name in query if name.startswith(prefix)]
    return {name.removeprefix(prefix): query.pop(name)[-1] for name in names}


def is_tracking(name: str) -> bool:
    """Whether mail programs and other sites add this name to the addresses that pass through."""
    return _TRACKING.fullmatch(name) is not None


@dataclass(frozen=True)
class Setup:
    """`changes` holds only what was set on purpose. A budget of 0 is switched off.

    A choice that cannot be used as it was made waits in `aside`, and comes back when it can.
    """

    instance: str = DEFAULT_INSTANCE
    algorithm: str = "imfea-dynamic"  # what a link without one means
    changes: Mapping[str, Any] = field(default_factory=dict)
    census: bool = False
    improve: int = 0  # rounds of the memetic algorithm that continue from the run
    aside: Mapping[str, Any] = field(default_factory=dict, compare=False)
    own_words: Words | None = None  # of a problem from Python, whose name does not tell its kind

    @staticmethod
    def of(instance: str, algorithm: str, settings: Settings, census: bool = False) -> Setup:
        """The fewest changes that give these settings. Python-only values are left out."""
        preset = settings_for(algorithm).as_dict()
        changes = {
            name: value
            for name, value in (settings.as_dict() | parts_in_words(settings)).items()
            if value != preset[name] and (isinstance(value, str | int | float) or name in IN_PARTS)
        }
        return Setup(instance, algorithm, {"generations": 0, "time_limit": 0} | changes, census)

    @property
    def words(self) -> Words:
        if self.own_words:
            return self.own_words
        return LANDSCAPE if library.is_landscape(self.instance) else SHOP

    def settings(self) -> Settings:
        return self._settings

    @cached_property
    def _settings(self) -> Settings:
        chosen = {name: value for name, value in self.changes.items() if name not in BUDGETS}
        tabu = settings_for(self.algorithm, **chosen).uses_tabu
        default = {"time_limit": TABU_SECONDS} if tabu else {"generations": DEFAULT_GENERATIONS}
        budgets = default | {name: self.changes[name] for name in BUDGETS if name in self.changes}
        return settings_for(self.algorithm, **chosen, **{k: v or None for k, v in budgets.items()})

    @property
    def choices(self) -> dict[str, Any]:
        """The algorithm and the changes, as the visitor made them."""
        return {"algorithm": self.algorithm, **self.changes, **self.aside}

    def with_choices_of(self, other: Setup, names: Sequence[str]) -> Setup:
        return self._with_choices(self.choices | {name: other.choices.get(name) for name in names})

    def with_change(self, name: str, value: Any) -> Setup:
        """None takes a setting back to its default. An instance is a name, or one's own."""
        if name in ("census", "improve"):
            return replace(self, **{name: value})
        chosen = self.choices
        if name == "instance":
            named, words = (value, None) if isinstance(value, str) else (value.name, value.words)
            return replace(self, instance=named, own_words=words, improve=0)._with_choices(chosen)
        if name == "algorithm":
            chosen = {key: old for key, old in chosen.items() if key not in DEFINING}
        if name == "paced":
            value = earlier_budgets(value or "") or None
        keeps_unused = name == "at" and name in self.aside and value is not None
        if name in IN_PARTS and value is not None:
            value = self._checked_parts(name, value)
        if keeps_unused:
            value = with_unused(value or Changes(), self.aside[name], self.at) or None
        changed = self._with_choices(chosen | {name: value})
        if name in changed.aside and not keeps_unused:
            raise InputError(f"{name} {quoted(value)} cannot apply to {changed._subject(name)}")
        changed.settings()  # refuses what is impossible
        return changed if name in MODEL else replace(changed, improve=0)

    def with_changes(self, changes: Mapping[str, Any]) -> Setup:
        setup = self
        for name, value in changes.items():
            if value != setup.changes.get(name):
                setup = setup.with_change(name, value)
        return setup

    def counted(self, generations: int, tabu_depth: int | str, past: int) -> dict[str, Any]:
        """The changes that make this many generations its only budget, and keep the `past` ones."""
        settings = self.settings()
        changes: dict[str, Any] = {"generations": generations}
        changes |= {name: 0 for name in ("time_limit", "evaluations") if getattr(settings, name)}
        budget = settings.budget_in(past)
        plans_by_it = any(stage.spacing for stage in settings.stages) or (
            budget.time_limit and settings.uncounted_work
        )
        is_kept = past <= max(changes_of(settings.paced), default=-1)
        if plans_by_it and not is_kept:
            changes["paced"] = earlier_budgets(f"{settings.paced};{budget.until(past)}")
        # An automatic depth would follow the budget.
        return changes | ({"tabu_depth": tabu_depth} if settings.tabu_depth == "auto" else {})

    def _subject(self, name: str) -> str:
        """What keeps a choice from being used."""
        kind = self.words.kind
        if name in SETTINGS and SETTINGS[name].allows(self.aside[name], kind):
            return f"{PRESETS[self.algorithm].title} on a {kind}, as it is set"
        return f"a {kind}"

    def _with_choices(self, chosen: Mapping[str, Any]) -> Setup:
        chosen = {name: value for name, value in chosen.items() if value is not None}
        kind, settings = self.words.kind, dict(chosen)
        algorithm = settings.pop("algorithm")
        if algorithm in PRESETS and algorithm not in presets_for(kind):
            algorithm = _ON_ANY_PROBLEM
        changes = usable(algorithm, kind, settings)
        used = {"algorithm": algorithm, **changes}
        aside = {k: v for k, v in chosen.items() if k not in used or used[k] != v}
        return replace(self, algorithm=algorithm, changes=changes, aside=aside)

    def _checked_parts(self, name: str, value: Any) -> Any:
        """In the one form that `Settings` gives them, so that equal setups compare equal."""
        checked = getattr(replace(self, changes={**self.changes, name: value}).settings(), name)
        # A list of equal values is the plain setting, and must not be lost.
        return (checked if name == "at" else SETTINGS[name].checked(name, value)) or None

    @property
    def at(self) -> Changes:
        return changes_of(self.changes.get("at", Changes()))

    def _with_entry(self, generation: int, name: str, value: Any) -> Setup:
        entries = {at: dict(entry) for at, entry in self.at.items()}
        entries.setdefault(generation, {}).pop(name, None)
        if value is not None:
            entries[generation][name] = value
        return self.with_change("at", entries)

    def with_change_at(self, generation: int, name: str, value: Any) -> Setup:
        """From after that generation. None takes the change back, as does the value in force."""
        without = self._with_entry(generation, name, None)
        if value is None:
            return without
        changed = self._with_entry(generation, name, value)
        if name in SETTINGS:
            old, new = (one.settings() for one in (without, changed))
            # A topology also undoes cuts.
            same_links = (old.links_after(generation) == new.links_after(generation)).all()
            in_force = [one.after(generation).by_island(name) for one in (old, new)]
            return without if same_links and in_force[0] == in_force[1] else changed
        return changed

    def with_toggled(self, generation: int, islands: tuple[int, ...]) -> Setup:
        """Restart one island, or cut or restore the link between two. Twice undoes it."""
        entry = self.at.get(generation, {})
        target = islands[0] if len(islands) == 1 else (min(islands), max(islands))
        for action in (RESTART, CUT, LINK):
            if target in entry.get(action, ()):
                others = [one for one in entry[action] if one != target]
                return self.with_change_at(generation, action, others)
        links = self.settings().links_after(generation)
        linked = (links | links.T)[islands[0] - 1, islands[-1] - 1]
        action = RESTART if len(islands) == 1 else CUT if linked else LINK
        return self.with_change_at(generation, action, [*entry.get(action, ()), target])

    def without_changes_at(self, generation: int) -> Setup:
        return self.with_change("at", {at: one for at, one in self.at.items() if at != generation})

    def _changes_in_mid_run(self) -> set[tuple[int, str]]:
        chosen = self.aside.get("at", self.at)
        return {(generation, name) for generation, entry in chosen.items() for name in entry}

    def has_changes_beyond(self, other: Setup) -> bool:
        """In mid-run. Those set aside count too."""
        return not self._changes_in_mid_run() <= other._changes_in_mid_run()

    def adds_changes_to(self, other: Setup) -> bool:
        """Whether it is the other, with more changes in mid-run."""
        alike = (self.instance, self.algorithm) == (other.instance, other.algorithm)
        return alike and self.settings().adds_changes_to(other.settings())

    @property
    def shows_parallel_time(self) -> bool:
        """Whether the visitor looks at the model of parallel time without being limited by it."""
        return bool(self.changes.keys() & set(MODEL)) and not self.changes.get("parallel_time")

    def searches_like(self, other: Setup) -> bool:
        """Whether they differ at most in the model of parallel time, and spend none."""
        own, theirs = (
            replace(one, changes={k: v for k, v in one.changes.items() if k not in MODEL})
            for one in (self, other)
        )
        return self == other or (own == theirs and not self.changes.get("parallel_time"))

    def departures(self) -> dict[str, str]:
        """In words, each change that makes this run differ from the algorithm's default one."""
        settings, found = self.settings(), {}
        plain = Setup(self.instance, self.algorithm).settings()
        for name in self.changes:
            value = getattr(settings, name)
            # The budgets' defaults follow the other settings.
            default = self.with_change(name, None).settings() if name in BUDGETS else plain
            if value != getattr(default, name) and self._matters(name, getattr(default, name)):
                found[name] = setting_title(name, value, self.words)
        return found

    def _matters(self, name: str, default: Any) -> bool:
        """Two settings can each make the other idle. Then undoing one must still be offered."""
        settings, words = self.settings(), self.words
        if applies(name, settings, words):
            return True
        with suppress(InputError):
            undone = replace(settings, **{name: default})
            return any(applies(k, undone, words) > applies(k, settings, words) for k in NAMES)
        return False

    @property
    def unused(self) -> str:
        """A sentence on the choices that are set aside. A list that is only stretched is in use."""
        named = [
            PRESETS[value].title if name == "algorithm" else setting_title(name, value)
            for name, value in self.aside.items()
            if name != "per_island" or value.keys() != self.changes.get(name, {}).keys()
        ]
        return f"Kept until all of it can apply again: {'; '.join(named)}." if named else ""

    def heading(self, beside: Setup) -> str:
        """Its algorithm, and whatever tells it from the setup beside it."""
        own, other, words = self.settings(), beside.settings(), self.words
        title = PRESETS[self.algorithm].title
        parts = [f"{title}, improved" if self.improve else title]
        if beside.instance != self.instance:
            parts.append(self.instance)
        for name in self.departures() | beside.departures():
            value = getattr(own, name)
            if applies(name, own, words) and value != getattr(other, name):
                parts.append(setting_title(name, value, words))
        return " · ".join(parts)

    def without_stop_rules(self) -> dict[str, Any]:
        """The changes that a study can take over: it has its own budget and seeds."""
        return {k: v for k, v in self.changes.items() if k not in OF_A_STUDY}

    def in_a_study(self, budget: Mapping[str, Any]) -> Setup:
        """With the study's budget, which decides whether a rare migration comes at all."""
        changes = {**self.without_stop_rules(), "generations": 0, "time_limit": 0, **budget}
        return replace(self, changes=changes)

    def to_query(self) -> dict[str, str]:
        query = {"instance": self.instance, "algorithm": self.algorithm}
        values = {
            **self.changes,
            **{k: v for k in ("census", "improve") if (v := getattr(self, k))},
        }
        texts = {name: str(value).lower() for name, value in values.items()}
        return query | {name: text for name, text in texts.items() if text}

    @staticmethod
    def from_query(
        query: Mapping[str, str], check_name: Callable[[str], None] = library.check_name
    ) -> tuple[Setup, list[str]]:
        """A bad value gives its default and a notice."""
        setup, problems = Setup.read_query(query, check_name)
        return setup, notices_of(problems)

    @staticmethod
    def read_query(
        query: Mapping[str, str], check_name: Callable[[str], None] = library.check_name
    ) -> tuple[Setup, list[InputError]]:
        """The instance is only ever a listed name."""
        setup, problems = Setup(), []
        first = {"instance": -2, "algorithm": -1, "per_island": 1, "at": 2, "improve": 3}
        names = sorted(query, key=lambda name: first.get(name, 0))
        while names:  # a value may be possible only together with one that comes after it
            refused = {}
            for name in names:
                try:
                    if name == "instance":
                        check_name(query[name])
                    setup = setup._with_text(name, query[name])
                except InputError as error:
                    refused[name] = error
            problems = list(refused.values())
            names = list(refused) if len(refused) < len(names) else []
        return setup, problems

    def _with_text(self, name: str, text: str) -> Setup:
        known: dict[str, Container[str]] = {
            "algorithm": PRESETS,
            "census": ("true", "false"),
            "improve": list(map(str, range(MOST_IMPROVEMENTS + 1))),
        }
        if name in known and text not in known[name]:
            raise InputError(f"there is no {name} {quoted(text)} here")
        if name not in (*known, *NAMES, "instance"):
            raise InputError(f"there is no setting {quoted(name)}")
        if not text:
            raise InputError(f"{name} is empty")
        changed = self.with_change(
            name, text if name in ("instance", *IN_PARTS) else from_text(text)
        )
        kind = changed.words.kind
        if changed.settings().foreign_to(kind) or (changed.improve and kind != SHOP.kind):
            raise InputError(f"{name} {quoted(text)} cannot apply to a {kind}")
        if changed.aside:
            raise InputError(f"{name} {quoted(text)} cannot go with {', '.join(changed.aside)}")
        changed = changed if name == "improve" else replace(changed, improve=self.improve)
        return changed
