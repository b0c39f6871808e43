"""A study's finished runs, each with the value that it is judged by."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import pandas as pd

from imfea.base.errors import InputError, quoted
from imfea.base.words import LANDSCAPE, SHOP, joined
from imfea.search.settings.declared import MODEL, NAMES, STOP_RULES
from imfea.search.settings.descriptions import budget_in_words, setting_title
from imfea.search.settings.presets import PRESETS, TOTAL, beyond_preset
from imfea.study.analysis import statistics
from imfea.study.analysis.arrivals import arrivals
from imfea.study.analysis.effort import Imbalance, imbalance_of
from imfea.study.analysis.identical import Identical, identical_groups
from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.speed_up import races, reached
from imfea.study.analysis.verdicts import Difference
from imfea.study.design import Study
from imfea.study.measures import COSTS, MEASURES, OBJECTIVES, PARALLEL_TIME, SUCCESS, Measure
from imfea.study.running.batch import DETAILS, column_of

_MOST_NAMED = 6
_NO_CURVES = (
    "These results are at the end of the runs, as no curves were kept. For a verdict at equal "
    "effort, run the study with details = true, or with a budget of evaluations."
)
_GAP_TITLES = {
    SHOP.objective: "Gap to the best known or found (%)",
    LANDSCAPE.objective: "From the optimum to the worst run (%)",
}


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    study: Study
    runs: pd.DataFrame
    cut_from: "Results | None" = None  # if these are its runs at equal effort

    @cached_property
    def finished(self) -> pd.DataFrame:
        """The runs that did not fail. On several instances, a result's `value` is its gap.

        In a race, `value` is only for taking means, which are then costs per arrival. The time or
        evaluations that a run took are `spent`, and `reached` says whether it arrived.
        """
        runs, plan = self.runs[self.runs["error"].isna()], self.study.plan
        if plan.independent_seeds:  # the tests pair runs by their seeds
            runs = runs.assign(
                seed=plan.first_seed + runs["trial"] % len(plan) // plan.combinations
            )
        if self.measure == self.study.objective and self.several_instances:
            return runs.assign(value=100 * (statistics.normalised(runs) - 1))
        values = pd.to_numeric(runs[self.measure])
        if not races(self.study.plan):
            return runs.assign(value=values)
        # A variant's mean is then the time of all its runs over those that reached the target.
        entrants, hits = [runs[name] for name in self._grouping], reached(self.study.plan, runs)
        groups = [runs["instance"], *entrants]
        share = hits.groupby(groups).transform("mean")
        # Leaving out just the instance that it failed on would reward a variant for failing.
        failed = (share == 0) & hits.groupby(runs["instance"]).transform("any")
        share = share.where((share > 0) & ~failed.groupby(entrants).transform("any"))
        expected = (values / share).groupby(groups).transform("mean")
        # By the delta method, so that a test also allows for the luck in that share.
        tested = expected + (values - expected * hits) / share
        return runs.assign(value=values / share, tested=tested, reached=hits, spent=values)

    def on(self, instance: str) -> Self:
        """The runs on one of its instances."""
        if not (own := [one for one in self.study.instances if one.name == instance]):
            raise InputError(f"there is no instance {quoted(instance)} in this study")
        runs = self.runs[self.runs["instance"] == instance]
        study = replace(self.study, instances=own)
        # Among landscapes, a shop's makespan is called its fitness.
        runs = runs.rename(columns={self.study.objective: study.objective})
        return replace(self, study=study, runs=runs)

    @property
    def plain_runs(self) -> pd.DataFrame:
        """For a spreadsheet: without curves, and with a pooled population as one island."""
        runs, plan = self.runs.drop(columns=list(DETAILS), errors="ignore"), self.study.plan
        if plan.grid.keys() & {"islands", "population"}:  # these columns then name the grid point
            return runs
        pooled = [at for at in range(plan.combinations) if plan.trial(at).settings.pooled]
        is_pooled = (runs["trial"] % plan.combinations).isin(pooled)
        return runs.assign(
            islands=runs["islands"].mask(is_pooled, 1),
            population=runs["population"].mask(is_pooled, runs["islands"] * runs["population"]),
        )

    @property
    def _grouping(self) -> list[str]:
        return ["variant", *map(column_of, self.study.plan.grid)]

    @property
    def tested_column(self) -> str:
        """Of `finished`."""
        if races(self.study.plan):
            return "tested"
        return self.measure if self.in_percent else "value"

    @property
    def entrants(self) -> pd.Series:
        """For each finished run, the name of what is being compared."""
        return self.finished["variant"]

    @property
    def _by_entrant(self) -> pd.DataFrame:
        return self.finished.assign(variant=self.entrants)

    @cached_property
    def identical(self) -> list[Identical]:
        plan, runs = self.study.plan, self._by_entrant
        trials = runs.groupby("variant", sort=False)["trial"].first() % len(plan)
        settings = {str(label): plan.trial(int(at)).settings for label, at in trials.items()}
        return identical_groups(runs, settings, self.study.words)

    @cached_property
    def ranking(self) -> Ranking:
        """At the end of the runs. A verdict rests on that of `judged`."""
        return Ranking(self._by_entrant, self.tested_column, self.higher_is_better, self.identical)

    @cached_property
    def imbalance(self) -> Imbalance | None:
        """None where the efforts are equal, or are themselves what is measured."""
        if self.cut_from or self.measure in (*COSTS, "generations"):
            return None
        return imbalance_of(self.study.plan, self._by_entrant)

    @cached_property
    def at_equal_effort(self) -> Self | None:
        """The same runs, cut short where efforts differ. Only a result has a curve to cut."""
        objective = self.study.objective
        if not (
            self.imbalance and self.study.plan.details and self.measure in (objective, SUCCESS)
        ):
            return None
        runs = self.finished[self.runs.columns.drop("value", errors="ignore")]
        runs = runs.assign(**{objective: self.imbalance.results(runs, objective)})
        runs = runs[runs[objective].notna().groupby(self.entrants).transform("all")]
        if self.measure == SUCCESS:
            runs = runs.assign(**{SUCCESS: reached(self.study.plan, runs).astype(float)})
        return replace(self, runs=runs, cut_from=self)

    @property
    def judged(self) -> Self:
        return self.at_equal_effort or self

    @property
    def unjudged(self) -> list[str]:
        """Sentences on what could not be compared at equal effort."""
        if not (imbalance := self.imbalance):
            return []
        if not (equal := self.at_equal_effort):
            lacks_curves = self.measure in (self.study.objective, SUCCESS)
            return [imbalance.warning, *[_NO_CURVES] * lacks_curves]
        missing = self.entrants[~self.entrants.isin(equal.entrants)].unique().tolist()
        return [imbalance.too_large(missing)] if missing else []

    def said_of(self, *pair: str, relative: bool = True) -> list[str]:
        """A sentence on these two, or else on the leader and each other entrant.

        Where efforts differ, each is said first at equal effort, and then at the end.
        """

        def said(results: Self) -> list[tuple[tuple[str, str], str]]:
            ranking, in_percent = results.ranking, relative and self.in_percent
            found = [ranking.between(*pair)] if pair else ranking.against_leader
            sentence = partial(
                Difference.sentence, relative=in_percent, upwards=self.higher_is_better
            )
            return [((one.lower, one.higher), sentence(one)) for one in found if one]

        return self._at_both_efforts(said)

    def _at_both_efforts(
        self, said: Callable[[Self], list[tuple[tuple[str, str], str]]]
    ) -> list[str]:
        """`said` gives sentences, each with the pair that it is about."""
        if not (imbalance := self.imbalance) or not (equal := self.at_equal_effort):
            return [*self.unjudged, *(sentence for _, sentence in said(self))]
        return [
            *(f"{imbalance.at_level}, {sentence}" for _, sentence in said(equal)),
            *self.unjudged,
            *(f"At the end, {imbalance.between(*pair)}, {text}" for pair, text in said(self)),
        ]

    @property
    def some_missed(self) -> bool:
        return races(self.study.plan) and not self.finished["reached"].all()

    @property
    def misses(self) -> list[str]:
        """Sentences, if some runs of a race missed the target."""
        return arrivals(self._by_entrant) if self.some_missed else []

    @property
    def lower_is_better(self) -> bool:
        return self.measure_named(self.measure).lower_is_better

    @property
    def higher_is_better(self) -> bool:
        return self.measure_named(self.measure).higher_is_better

    @property
    def measure(self) -> str:
        """What the verdict is about: the plan's first measure, or else the objective."""
        first = next(iter(self.study.plan.measured), OBJECTIVES[0])
        return self.study.objective if first in OBJECTIVES else first

    @property
    def in_percent(self) -> bool:
        """Only a makespan has a true zero that its optimum stays well above."""
        return self.measure == SHOP.objective

    @property
    def several_instances(self) -> bool:
        return len(self.study.instances) > 1

    @property
    def value_title(self) -> str:
        title = self.title_of(self.measure)
        return f"{title} per arrival" if self.some_missed else title

    def measure_named(self, name: str) -> Measure:
        return (MEASURES | self.study.plan.measured)[name]

    def title_of(self, measure: str) -> str:
        if measure not in OBJECTIVES:
            return self.measure_named(measure).title
        objective = self.study.objective
        return _GAP_TITLES[objective] if self.several_instances else MEASURES[objective].title

    @property
    def caption(self) -> str:
        """What a figure must say to stand alone: the instances, budget, seeds and setup."""
        plan, names = self.study.plan, [one.name for one in self.study.instances]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
        each = (plan.trial(at).settings for at in range(plan.combinations))
        budgets = dict.fromkeys(map(budget_in_words, each))
        seeds = self.runs["seed"]
        done, planned = len(self.runs), len(self.study)
        stopped = f" Stopped after {done:,} of {planned:,} runs." if done < planned else ""
        first, last = seeds.min(), seeds.max()
        return (
            f"On {joined(names)}. Budget of a run: {'; or '.join(budgets)}. "
            f"{f'Seed {first}' if first == last else f'Seeds {first} to {last}'}."
            f"{self._shared_setup}{stopped}"
        )

    @property
    def _shared_setup(self) -> str:
        """What no label or axis tells: a lone algorithm, and the changes that all runs share."""
        plan = self.study.plan
        trials = list(map(plan.trial, range(plan.combinations)))
        changes = (beyond_preset(one.variant.algorithm, one.settings) for one in trials)
        changed = {name for own in changes for name in own} - {"seed", *STOP_RULES}
        first, *others = (one.settings for one in trials)
        if PARALLEL_TIME in plan.measures or any(one.settings.parallel_time for one in trials):
            changed |= set(MODEL)
        total = None if TOTAL in plan.grid else plan.settings.get(TOTAL)
        shared = [
            setting_title(name, getattr(first, name), self.study.words)
            for name in NAMES
            if name in changed and all(getattr(one, name) == getattr(first, name) for one in others)
        ]
        if total:
            shared.append(f"Total population: held at {total:,}")
        if len(algorithms := {one.algorithm for one in plan.variants}) == 1:
            shared.insert(0, f"Algorithm: {PRESETS[algorithms.pop()].title}")
        return "".join(f" {one}." for one in shared)

    @property
    def labels(self) -> list[str]:
        return [variant.label for variant in self.study.plan.variants]
