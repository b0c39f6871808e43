"""A few variants, and the terms on which they are compared."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from string import ascii_lowercase, ascii_uppercase
from typing import Any

from imfea.base.errors import quoted
from imfea.exploring.setup import OF_A_STUDY, STOP_RULES, Setup, ignored, take_prefixed
from imfea.exploring.terms import BUDGETS, Query, Terms, is_switch, take_choices
from imfea.formats.library import is_landscape
from imfea.search.settings.declared import MODEL, Settings
from imfea.search.settings.descriptions import applies, setting_title
from imfea.search.settings.presets import PAPER_ALGORITHMS, PRESETS, settings_for
from imfea.study.analysis.speed_up import with_spread_rival
from imfea.study.design import Plan, Study, Variant

FEWEST, MOST = 2, 6


def size_in_words(settings: Settings) -> str:
    if settings.island_count == 1:
        return f"one population of {settings.individuals:,}"
    return f"{settings.islands} × {settings.population} individuals"


def _as_variant(setup: Setup) -> Setup:
    return replace(setup, changes=setup.without_stop_rules(), census=False, aside={})


def _stop_rules(settings: Settings) -> dict[str, Any]:
    return {name: amount for name in STOP_RULES if (amount := getattr(settings, name))}


def _label(index: int, setups: list[Setup]) -> str:
    """With the settings in which it departs from its preset, unless all the others do alike."""
    setup, each = setups[index], [one.settings() for one in setups]
    own, preset = each[index], settings_for(setup.algorithm)
    details = dict.fromkeys(
        size_in_words(own)
        if own.pooled and name in ("islands", "population")
        else setting_title(name, value, setup.words).replace(": ", " ").lower()
        for name, value in own.as_dict().items()
        if name not in OF_A_STUDY
        and applies(name, own, setup.words)
        and value != getattr(preset, name)
        and any(getattr(other, name) != value for other in each)
    )
    return f"{ascii_uppercase[index]} ({'; '.join([PRESETS[setup.algorithm].title, *details])})"


@dataclass(frozen=True)
class Contest:
    variants: tuple[Setup, ...]
    terms: Terms
    tuned_rival: bool = False

    @staticmethod
    def around(setup: Setup, terms: Terms) -> Contest:
        """The setup, and another algorithm with the same changes."""
        first = _as_variant(setup)
        other = "im-dynamic" if first.algorithm != "im-dynamic" else "imfea-dynamic"
        return Contest((first, first.with_change("algorithm", other)), terms)

    @staticmethod
    def of(study: Study) -> Contest | None:
        """None, unless the study has one measure and one budget for all its variants."""
        plan, name = study.plan, study.instances[0].name
        trials = list(map(plan.trial, range(len(plan.variants))))
        budget, *others = (_stop_rules(one.settings) for one in trials)
        kinds = {"time_limit"} if any(one.settings.uses_tabu for one in trials) else BUDGETS.keys()
        if not (
            len(trials) <= MOST
            and [one.comparable for one in plan.measured.values()] == [True]
            and len(budget) == 1
            and budget.keys() <= kinds
            and all(other == budget for other in others)
        ):
            return None
        terms = Terms((name,), plan.seeds, next(iter(budget)), equal_population=False)
        for key in (*budget, *MODEL, "target"):
            terms = terms.with_change(key, getattr(trials[0].settings, key))
        [measure] = plan.measured
        terms = terms if measure == study.objective else replace(terms, measure=measure)
        setups = (Setup.of(name, one.variant.algorithm, one.settings) for one in trials)
        return Contest(tuple(map(_as_variant, setups)), terms)

    def with_papers_five(self) -> Contest:
        first = self.variants[0].with_change("tabu_depth", 0)
        five = (first.with_change("algorithm", name) for name in PAPER_ALGORITHMS)
        return Contest(tuple(five), self.terms)

    def with_variant_change(self, index: int, name: str, value: Any) -> Contest:
        changed = (
            one.with_change(name, value) if at == index else one
            for at, one in enumerate(self.variants)
        )
        return replace(self, variants=tuple(changed))

    def with_clone(self, index: int) -> Contest:
        return replace(self, variants=(*self.variants, *self.variants[index : index + 1])[:MOST])

    def without(self, index: int) -> Contest:
        others = self.variants[:index] + self.variants[index + 1 :]
        return replace(self, variants=others) if len(others) >= FEWEST else self

    def aimed(self, explored: Setup) -> Contest:
        """The variants offer only what applies to every instance, and a landscape allows least."""
        names = self.terms.in_force(explored, timed=False).instances or ()
        if not (strictest := max(names, key=is_landscape, default=None)):
            return self
        aimed = (one.with_change("instance", strictest) for one in self.variants)
        return replace(self, variants=tuple(aimed))

    @property
    def is_timed(self) -> bool:
        return any(one.settings().uses_tabu for one in self.variants)

    def in_force(self, explored: Setup) -> Contest:
        aimed = self.aimed(explored)
        return replace(aimed, terms=self.terms.in_force(explored, timed=aimed.is_timed))

    @property
    def entrants(self) -> list[Setup]:
        """With the budget and the first one's total. Tabu search has equal time instead."""
        setups = list(self.variants)
        plain = [at for at, one in enumerate(setups) if not one.settings().uses_tabu]
        for at in plain if self.terms.equal_population else ():
            share = self.variants[plain[0]].settings().individuals / setups[at].settings().islands
            setups[at] = setups[at].with_change("population", max(round(share), 1))
        return [one.in_a_study(self.terms.stop_rule) for one in setups]

    @property
    def plan(self) -> Plan:
        """Of a contest that is `in_force`."""
        setups, terms = self.entrants, self.terms
        variants = [
            Variant(_label(at, setups), one.algorithm, one.without_stop_rules())
            for at, one in enumerate(setups)
        ]
        plan = Plan(variants, terms.settings, {}, terms.seeds, details=True)
        return with_spread_rival(replace(plan, measures=[terms.measure]))

    def to_query(self) -> dict[str, Any]:
        query = self.terms.to_query() | ({"tuned_rival": "true"} if self.tuned_rival else {})
        for letter, setup in zip(ascii_lowercase, self.variants, strict=False):
            query |= {f"{letter}.{k}": v for k, v in setup.to_query().items() if k != "instance"}
        return query

    @staticmethod
    def from_query(
        query: Query, explored: Setup, check_name: Callable[[str], None]
    ) -> tuple[Contest, list[str]]:
        """With notices of what was ignored. A link that names no variants means Explore's."""
        notices: list[str] = []
        contest = Contest.around(explored, Terms().with_query(query, check_name, notices))
        contest = replace(contest, **take_choices(query, {"tuned_rival": is_switch}, notices))
        linked = []
        for letter in ascii_lowercase[:MOST]:
            if own := take_prefixed(query, f"{letter}."):
                setup, more = Setup.from_query(own, check_name)
                linked.append(_as_variant(setup))
                notices += more
        if len(linked) >= FEWEST:
            contest = replace(contest, variants=tuple(linked))
        elif linked:
            notices.append(ignored("a comparison needs at least two variants"))
        return contest, notices + [ignored(f"there is no {quoted(k)} here") for k in query][:5]
