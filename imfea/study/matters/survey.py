"""The runs that show what matters: one setup, and every change of one setting from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from imfea.base.errors import InputError
from imfea.base.words import duration
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import completed
from imfea.search.record.run import Run
from imfea.search.settings.declared import MAIN, MODEL, SETTINGS, STOP_RULES, Settings
from imfea.search.settings.descriptions import applies, setting_title
from imfea.search.settings.presets import TOTAL, settings_for
from imfea.search.settings.sameness import why_identical
from imfea.study.analysis.rival import FEWEST_GENERATIONS
from imfea.study.design import DEFAULT_SECONDS, Plan, Study, Variant
from imfea.study.running.runner import run_or_raise

PRESENT = "the starting setup"
MOST_RUNS = 1_600  # finding and checking the best takes about 500 more
MOST_SEEDS, FEWEST_SEEDS = 40, 10
SLOW_SECONDS = 40  # a longer one gives its estimate first
_PATIENCE_SECONDS = 240  # a slower survey gets fewer seeds
_EQUAL_EFFORT = 1.05
SEEDS_FOR_AN_INTERVAL = 2
_SPENDING = ("generations", "evaluations", "time_limit", "parallel_time")
_EQUAL_FOR_ALL = [{name} for name in _SPENDING[1:]]
VARIED = tuple(
    name
    for name, one in SETTINGS.items()
    if name not in (*STOP_RULES, *MODEL) and (one.sweep or one.choices or one.is_switch)
)


class Change(NamedTuple):
    setting: str
    value: Any
    label: str  # of its variant


def _values(name: str) -> list[Any]:
    setting = SETTINGS[name]
    values = list(setting.choices or setting.sweep or (False, True))
    if setting.group == MAIN and setting.slider:  # so that the curve spans the slider
        offered = setting.offered
        values += [offered[0], offered[len(offered) // 2 - 1], offered[-1]]
    return list(dict.fromkeys(values))


@dataclass(frozen=True, eq=False)
class Survey:
    """`given` are the changes to the preset, as for `solve`. Their stop rules set the budget."""

    instance: AnyInstance
    algorithm: str
    given: Mapping[str, Any] = field(default_factory=dict)
    seeds: int | None = None
    first_seed: int = 1
    most_runs: int = MOST_RUNS  # a host may allow fewer
    known_run: Run | None = None  # of the given setup, which then need not be made again
    only: Sequence[str] = ()  # the settings that may vary, where a goal fixes the others

    @cached_property
    def _as_given(self) -> Settings:
        return settings_for(self.algorithm, **self.given)

    @cached_property
    def _without_budget(self) -> dict[str, Any]:
        """With the sizes that `total_population` and listed factors imply, so that they stay."""
        own = {k: v for k, v in self.given.items() if k not in (*STOP_RULES, "seed", TOTAL)}
        implied = ["population"] * (TOTAL in self.given) + [
            "islands"
        ] * self._as_given.lists_factors
        return own | {name: getattr(self._as_given, name) for name in implied}

    def _own_run(self) -> Any:
        """The given setup's run, or its row."""
        if self.known_run:
            return self.known_run
        given = {name: value for name, value in self.given.items() if name != "seed"}
        plan = Plan([Variant(PRESENT, self.algorithm, given)], {}, {}, 1, self._as_given.seed)
        [row] = run_or_raise(Study([self.instance], plan), 1).itertuples()
        if isinstance(row.error, str):
            raise InputError(f"a run of {PRESENT} failed: {row.error}")
        return row

    @cached_property
    def budget(self) -> dict[str, Any]:
        """What the given setup spends. Of several budgets, it is the one that ends its run.

        Any other stop rule becomes the evaluations that the run counted, as a larger population
        would do more under it. With tabu search it becomes the seconds that the run took.
        """
        given = self._as_given
        amounts = {name: getattr(given, name) for name in _SPENDING if getattr(given, name)}
        if given.uses_tabu and not amounts:
            return {"time_limit": DEFAULT_SECONDS}
        if amounts.keys() in ([{"time_limit"}] if given.uses_tabu else _EQUAL_FOR_ALL):
            return amounts
        run = self._own_run()
        if given.uses_tabu and run.stop_reason != "time_limit":
            return {"time_limit": float(f"{run.seconds:.2g}")}
        if run.stop_reason in _SPENDING[1:]:
            return {run.stop_reason: amounts[run.stop_reason]}
        return {"evaluations": run.evaluations}

    @property
    def unused_stop_rules(self) -> list[str]:
        """Those that might have ended a run of the given setup, but end none of these."""
        kept = {*self.budget, "generations", "stop_at_bound"}
        values = {name: getattr(self._as_given, name) for name in STOP_RULES if name not in kept}
        return [name for name, one in values.items() if one is not None and one is not False]

    @cached_property
    def start(self) -> dict[str, Any]:
        """The present setup with that budget, as settings for `solve`."""
        return self._without_budget | self.budget

    @cached_property
    def present(self) -> Settings:
        return settings_for(self.algorithm, **self.start)

    @property
    def holds_the_total(self) -> bool:
        """Not under a deadline, where the point of another island is that it has another core."""
        return "parallel_time" not in self.budget

    def changes_for(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """More islands share the same total population, or that of a changed `population`."""
        if "islands" not in values or not self.holds_the_total:
            return dict(values)
        total = self.present.islands * values.get("population", self.present.population)
        return {**values, "population": max(round(total / values["islands"]), 1)}

    def fair_settings(self, values: Mapping[str, Any]) -> Settings | None:
        """None if they cannot run, or would get more than the budget."""
        try:
            settings = settings_for(self.algorithm, **self.start | self.changes_for(values))
            completed(self.instance, settings)
        except InputError:
            return None
        if "time_limit" in self.budget:
            return settings
        is_free = settings.uncounted_work not in ("", self.present.uncounted_work)
        evaluations = (
            self.budget.get("evaluations") or self.budget["parallel_time"] * settings.cores
        )
        most = evaluations / FEWEST_GENERATIONS
        overshoots = settings.individuals > max(most, self.present.individuals * _EQUAL_EFFORT)
        return None if is_free or overshoots else settings

    def _candidates(self) -> Iterator[tuple[str, Any]]:
        present, words = self.present, self.instance.words
        for name in self.only or VARIED:
            is_foreign = name == "factors" and SETTINGS[name].only != words.kind  # all but lists
            if applies(name, present, words) and name not in present.per_island and not is_foreign:
                yield from ((name, one) for one in _values(name) if one != getattr(present, name))

    @cached_property
    def changes(self) -> list[Change]:
        """Of several that must give the same runs, only the first."""
        words, found = self.instance.words, []
        seen = {"": [self._untimed(self.present)]}
        for name, value in self._candidates():
            if (settings := self.fair_settings({name: value})) is None:
                continue
            settings, alike = self._untimed(settings), seen.setdefault(name, [])
            if not any(why_identical(settings, one, words) for one in (*seen[""], *alike)):
                alike.append(settings)
                found.append(Change(name, value, setting_title(name, value, words)))
        return found

    def _untimed(self, settings: Settings) -> Settings:
        """No two timed runs are identical, though their settings may act alike."""
        if not settings.time_limit:
            return settings
        return replace(settings, time_limit=None, evaluations=10**9)

    def estimate(self, seconds: float) -> str:
        return f"{len(self.study):,} runs will take {duration(seconds)}."

    def variant(self, label: str, values: Mapping[str, Any]) -> Variant:
        return Variant(label, self.algorithm, self.start | self.changes_for(values))

    def study_of(self, variants: list[Variant], seeds: int, skipped_seeds: int = 0) -> Study:
        plan = Plan(variants, seeds=seeds, first_seed=self.first_seed + skipped_seeds)
        return Study([self.instance], plan)

    @cached_property
    def study(self) -> Study:
        completed(self.instance, self.present)
        variants = [self.variant(PRESENT, {})]
        variants += [self.variant(one.label, {one.setting: one.value}) for one in self.changes]
        if self.seeds == 1:
            raise InputError("seeds must be at least 2, as one run says nothing about luck")
        if self.seeds is not None:
            return self.study_of(variants, self.seeds)
        affordable = int(_PATIENCE_SECONDS / self.study_of(variants, 1).estimated_seconds())
        seeds = min(MOST_SEEDS, min(self.most_runs, MOST_RUNS) // len(variants), affordable)
        return self.study_of(variants, max(seeds, FEWEST_SEEDS))
