"""A comparison of a few variants over many seeds, and a sweep of one or two settings."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from imfea.base.cell_value import CellValue
from imfea.base.errors import InputError, quoted
from imfea.base.words import Words, counted, joined, number
from imfea.formats.library import read
from imfea.problems.kinds import AnyInstance, Solution
from imfea.search.engine.effort import DEFAULT_GENERATIONS
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.settings.declared import BUDGETS, SETTINGS, Settings
from imfea.search.settings.descriptions import title_of, value_title
from imfea.search.settings.keywords import Keywords
from imfea.search.settings.manual import takes_settings
from imfea.search.settings.presets import PAPER_ALGORITHMS
from imfea.study.analysis import statistics, tables
from imfea.study.analysis.across import Across
from imfea.study.analysis.effort import CURVE_COLUMNS, uncounted_work
from imfea.study.analysis.growth import Growth, growths_in
from imfea.study.analysis.latex import latex
from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.results import Results
from imfea.study.analysis.rival import TUNED, with_tuned_rival
from imfea.study.analysis.speed_up import races, speed_ups, with_spread_rival
from imfea.study.analysis.sweep_finding import measure_in_words, sweep_finding
from imfea.study.analysis.tables import Table
from imfea.study.analysis.two_settings import two_settings_finding
from imfea.study.analysis.verdicts import Difference, differences_table
from imfea.study.design import DEFAULT_SECONDS, Plan, Study, Variant, few
from imfea.study.measures import PARALLEL_TIME
from imfea.study.running.batch import column_of
from imfea.study.running.runner import run_or_raise, run_study
from imfea.study.spec import variants_from

Source = AnyInstance | str | os.PathLike[str]

AXES = ("generations", "evaluations", "seconds")
CURVE_POINTS = 60
DEFAULT_EVALUATIONS = DEFAULT_GENERATIONS * Settings().individuals // 2
_MOST_GROUPS = 2


def _median(values: pd.Series) -> float:
    return 2 * float((values / 2).median())  # the sum of the middle two might overflow


def _titles(name: str, values: list[Any], words: Words) -> list[str]:
    """In full where rounding would give two values one title."""
    titles = {value: value_title(name, value, words) for value in values}
    are_distinct = len(set(titles.values())) == len(titles)
    return [titles[value] if are_distinct else str(value) for value in values]


def _as_run(name: str, value: Any) -> Any:
    """As rows have it, such as 1.0 for 1 or a name for its alias. The plan refuses a bad one."""
    value = value.item() if isinstance(value, np.generic) else value
    if name in SETTINGS and isinstance(value, str | int | float):
        with suppress(InputError):
            checked = SETTINGS[name].checked(name, value)
            return checked if isinstance(checked, str | int | float) else value
    return value


def unfairness(plan: Plan) -> list[str]:
    """The ways in which some variant gets more than another."""
    trials = map(plan.trial, range(len(plan.variants)))
    settings = [one.settings for one in trials if not one.variant.label.startswith(TUNED)]
    if not settings:
        return []
    budgets = {
        (*(getattr(one, name) for name in BUDGETS), one.paper_stop, one.target) for one in settings
    }
    timed = all(one.time_limit and not (one.generations or one.evaluations) for one in settings)
    sizes = sorted({one.individuals for one in settings})
    found = []
    if len(budgets) > 1:
        found.append("The variants have different stop rules, so some get more effort than others.")
    elif settings[0].paper_stop or settings[0].patience:
        found.append("This stop rule ends each run at a different point, so effort is not equal.")
    found += uncounted_work(plan)
    modelled = settings[0].parallel_time or PARALLEL_TIME in plan.measures
    if modelled and len({(one.cores, one.latency) for one in settings}) > 1:
        found.append("The variants have different cores or latency.")
    lengths = [(max(one.at), one.generations) for one in settings if one.at and one.generations]
    if late := [change for change, length in lengths if change >= length]:
        found.append(f"The runs end before the change after generation {late[0]:,} can act.")
    if len(sizes) > 1 and not timed:
        found.append(f"Total populations differ, from {sizes[0]} to {sizes[-1]}.")
    return found


class _Reported(Results, CellValue):
    @property
    def caption(self) -> str:
        failed = len(self.runs) - len(self.finished)
        left_out = f" Left out, as they failed: {failed:,} of {len(self.runs):,} runs."
        return super().caption + left_out * bool(failed)

    def caption_after(self, key: str) -> str:
        """For a figure, whose `key` says what its marks mean."""
        return " ".join([key, self.caption, *([self.imbalance.warning] if self.imbalance else [])])

    @property
    def tables(self) -> dict[str, Table]:
        """Rounded and with captions, by name. The usual one is first."""
        raise NotImplementedError

    def _table(self, name: str | None) -> Table:
        made = self.tables
        if name is not None and name not in made:
            raise InputError(f"the table must be one of {', '.join(made)}, not {quoted(name)}")
        return made[name or next(iter(made))]

    def to_latex(self, table: str | None = None) -> str:
        """A rounded table with a caption, which needs no package and fits an A4 page.

        By default it is the summary. A comparison on several instances has the tables
        "by_instance" (its default), "wins", "ranks" and "summary".
        """
        return latex(self._table(table))

    def to_markdown(self, table: str | None = None) -> str:
        """As `to_latex`, in Markdown."""
        return tables.markdown(self._table(table))


class Comparison(_Reported):
    """What `compare` returns. `runs` has a row for each run, and `verdicts` says what they show.

    `summary` and `tests` are tables of the variants and of their pairs. For several instances, see
    `by_instance`, `wins` and `ranks`. Every test is at equal effort.
    """

    @cached_property
    def ranking(self) -> Ranking:
        return replace(super().ranking, by_ranks=True)

    @cached_property
    def across(self) -> Across:
        return Across(self)

    @property
    def by_instance(self) -> pd.DataFrame:
        """A row for each `instance` and `variant`, at equal effort.

        It has `best_known`, `best`, `mean`, `std` and `runs`, whether the variant `leads` there,
        and whether it is `clearly_worse` than the leader, allowing for all instances and pairs.
        """
        return self.judged.across.by_instance

    @property
    def wins(self) -> pd.DataFrame:
        """For each `variant` `against` another: on how many instances it clearly `wins`, how many
        are `ties`, with no clear difference, and how many are clear `losses`."""
        return self.judged.across.wins

    @property
    def ranks(self) -> pd.DataFrame:
        """Each `variant` with its `mean_rank` over the instances, and those that it
        `clearly_beats` on instances in general, by Friedman's and Wilcoxon's tests."""
        return self.judged.across.ranks

    @property
    def in_general(self) -> str:
        """A sentence on whether the result carries over to other instances."""
        said = self.judged.across.in_general
        if said.startswith("On") and self.imbalance and self.at_equal_effort:
            return f"{self.imbalance.at_level}, o{said[1:]}"
        return said

    @property
    def differences(self) -> list[Difference]:
        """Of every pair, at equal effort."""
        return self.judged.ranking.differences

    @property
    def tests(self) -> pd.DataFrame:
        """By pair: the `better` one, by what `percent`, the tests' p, and if it is `clear`."""
        return differences_table(self.differences)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Best first, or else lowest. A race lists the costs of the runs that arrived, and is
        ranked by `per_arrival`: the cost of all runs, divided by how many arrived.

        Where efforts differ, the order and `clearly_beats` go by the mean `at_equal_effort`.
        """
        runs, race = self.finished, races(self.study.plan)
        groups = runs.groupby("variant", sort=False)
        values = runs[self.measure].astype(float).where(runs["reached"]) if race else runs["value"]
        best, worst = ("max", "min") if self.higher_is_better else ("min", "max")
        table = values.groupby(runs["variant"], sort=False).agg(
            runs="size", mean=statistics.mean, median=_median, best=best, worst=worst
        )
        table = table.join(groups[["generations", "evaluations", "seconds"]].mean())
        spreads = values.groupby(runs["variant"], sort=False).agg(
            std=statistics.deviation,
            q1=lambda own: 2 * (own / 2).quantile(0.25),
            q3=lambda own: 2 * (own / 2).quantile(0.75),
        )
        if race:
            table = table.assign(
                arrived=groups["reached"].sum(), per_arrival=groups["value"].agg(statistics.mean)
            ).sort_values("arrived", ascending=False, kind="stable")
        ranking = self.judged.ranking
        if self.at_equal_effort:
            table = table.assign(at_equal_effort=ranking.means)
        ranked = ranking.means.dropna().index
        table = table.join(spreads).loc[[*ranked, *table.index.drop(ranked)]]
        beaten = [tuple(ranking.beaten_by(label)) for label in table.index]
        return table.assign(clearly_beats=beaten).reset_index()

    @property
    def shown_summary(self) -> pd.DataFrame:
        """Variants are numbered, and nothing is called best where neither direction is."""
        numbers = {label: at for at, label in enumerate(self.summary["variant"], 1)}
        beaten = [
            ", ".join(str(numbers[one]) for one in own) for own in self.summary["clearly_beats"]
        ]
        table = self.summary.assign(clearly_beats=beaten)
        table.insert(0, "no", numbers.values())
        has_a_best = self.lower_is_better or self.higher_is_better
        neutral = (
            {}
            if has_a_best
            else {"best": "lowest", "worst": "highest", "clearly_beats": "clearly_below"}
        )
        return table.rename(columns=neutral)

    @cached_property
    def tables(self) -> dict[str, Table]:
        race, level = races(self.study.plan), self.at_equal_effort and self.imbalance
        notes = [*unfairness(self.study.plan), *self.unjudged]

        def caption(*keys: str) -> str:
            return " ".join([self.caption, *keys, *notes])

        keys = [tables.RACE_KEY] * race
        keys += [level.warning, f"{level.at_level}, {tables.EFFORT_KEY}"] if level else []
        title = self.title_of(self.measure)
        summary = tables.of_frame(self.shown_summary, title, caption(*keys, tables.KEY))
        if not self.several_instances:
            return {"summary": summary}
        notes[:0] = [f"{level.at_level}."] if level else []
        title, clear = self.measure_named(self.measure).title, tables.CLEAR_KEY
        mean = "The cost of all runs per arrival" if race else "The mean"
        each = caption(
            f"{mean} ± the standard deviation. The leader is in bold, and {tables.MARK} marks "
            "those that it clearly beats, by Welch's test.",
            clear,
        )
        wins = caption(
            "A tie is an instance with no clear difference, by Welch's test.", clear, *self.misses
        )
        ranks = self.ranks.assign(clearly_beats=self.ranks["clearly_beats"].map("; ".join))
        return {
            "by_instance": tables.of_instances(
                self.by_instance, self.labels, f"{title} on each instance", each
            ),
            "wins": tables.of_frame(self.wins, f"{title}: wins, ties and losses", wins),
            "ranks": tables.of_frame(
                ranks, f"{title}: mean ranks", caption(self.judged.across.in_general, clear)
            ),
            "summary": summary,
        }

    @property
    def verdicts(self) -> list[str]:
        """Sentences on the leader against each of the others.

        With several instances they count its wins, and then say if that carries over to others.
        """
        told = {one.lower for one in self.ranking.against_leader if one.why_identical}
        said = (
            self.said_of()
            if not self.several_instances
            else [
                *self.misses,  # first, as the counts leave those instances out
                *self._at_both_efforts(lambda results: results.across.counts()),
                *filter(None, [self.in_general]),
            ]
        )
        return [
            *said,
            *(
                f"{joined(group.labels)} made identical runs. {group.reason}"
                for group in self.identical
                if told.isdisjoint(group.labels)
            ),
            *([] if self.several_instances else self.misses),
        ]

    @cached_property
    def growths(self) -> dict[str, Growth]:
        """By variant: how copies of the best spread. Its first runs are made again for this."""
        return growths_in(self.study, self.finished)

    def speed_ups(self, latency: float | None = None) -> pd.DataFrame:
        """By variant and cores, in the model of parallel time: `time`, `missed` and `speed_up`."""
        return speed_ups(self.study.plan, self.finished, latency)

    @property
    def warnings(self) -> list[str]:
        effort = [self.imbalance.warning] if self.imbalance else []
        return [*unfairness(self.study.plan), *effort]

    @property
    def budget_axis(self) -> str:
        plan = self.study.plan
        settings = plan.trial(0).settings
        if settings.parallel_time or self.measure == PARALLEL_TIME:
            return PARALLEL_TIME
        if self.imbalance:
            return self.imbalance.axis
        if settings.evaluations or plan.trial(len(plan.variants) - 1).settings.evaluations:
            return "evaluations"
        return "seconds" if settings.time_limit and not settings.generations else "generations"

    def curves(self, axis: str | None = None) -> pd.DataFrame:
        """The median best-so-far and its quartiles. A run that has stopped keeps its last value."""
        axis, runs = axis or self.budget_axis, self.finished
        axes = [*AXES, PARALLEL_TIME] if self.budget_axis == PARALLEL_TIME else AXES
        if axis not in axes:
            raise InputError(f"the axis must be one of {', '.join(axes)}")
        end: Any = (
            runs[axis].max() if axis in runs else self.study.plan.trial(0).settings.parallel_time
        )
        yardstick = statistics.yardstick(runs)
        parts = []
        for label, own in runs.groupby("variant", sort=False):
            curves = [np.array(json.loads(curve)) for curve in own["curve"]]
            along = [curve[:, CURVE_COLUMNS[axis]] for curve in curves]
            grid = np.linspace(np.median([x[0] for x in along]), end, CURVE_POINTS)
            values = np.array(
                [
                    curve[np.maximum(np.searchsorted(x, grid, "right") - 1, 0), 3]
                    for curve, x in zip(curves, along, strict=True)
                ]
            )
            if self.several_instances:
                best, unit = (column[own.index].to_numpy()[:, None] for column in yardstick)
                values = 100 * (values - best) / unit
            low, median, high = np.percentile(values, (25, 50, 75), axis=0)
            parts.append(
                pd.DataFrame(
                    {"variant": label, "x": grid, "median": median, "low": low, "high": high}
                )
            )
        return pd.concat(parts, ignore_index=True)

    def best_solutions(self, instance: AnyInstance) -> dict[str, Solution]:
        """Each variant's best on the compared instance that has this one's content."""
        same = [
            shop.name for shop in self.study.instances if shop.fingerprint == instance.fingerprint
        ]
        if not same:
            raise InputError(
                f"this {instance.name} is not among the {instance.words.kind}s that were compared"
            )
        name = instance.name if instance.name in same else same[0]
        runs = self.finished[self.finished["instance"] == name]
        objective, problem = self.study.objective, problem_of(instance)
        best = runs.loc[runs.groupby("variant", sort=False)[objective].idxmin()]
        return {
            label: problem.solution(np.array(json.loads(genes)), float(result))
            for label, genes, result in best[["variant", "genes", objective]].to_numpy()
        }

    @property
    def findings(self) -> list[str]:
        """The verdicts, with whatever qualifies them."""
        named = [] if self.measure == self.study.objective else [f"Measure: {self.value_title}."]
        return [*named, *self.verdicts, *unfairness(self.study.plan), *self.study.left_out]

    def __repr__(self) -> str:
        shown = self.by_instance if self.several_instances else self.shown_summary
        table = shown.to_string(index=False, float_format=number)
        return "\n".join([*self.findings, table])


class Sweep(_Reported):
    """What `sweep` returns: `runs`, a `summary` of each grid point, and a `verdict` in words."""

    @property
    def tables(self) -> dict[str, Table]:
        means, grid = self.summary, self.study.plan.grid
        points = pd.DataFrame(
            {title_of(k): self.titles_of(k, means[column_of(k)].tolist()) for k in grid}
        )
        units = "instances" if self.several_instances else "seeds"
        effort = [f"{self.imbalance.warning} These are at the end."] if self.imbalance else []
        caption = " ".join([self.caption, f"Means and intervals are over the {units}.", *effort])
        return {"summary": tables.of_grid(points, means, self.value_title, caption)}

    @property
    def swept(self) -> list[str]:
        return [column_of(name) for name in self.study.plan.grid]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean and its 95% interval at each grid point."""
        column = "tested" if races(self.study.plan) else "value"
        return statistics.means_with_intervals(self.finished, self.swept, column)

    def point(self, cell: Mapping[str, Any]) -> dict[str, Any]:
        """The settings' values in a cell, which has them as text under the names in `swept`."""
        plan, texts = self.study.plan, self.finished[self.swept].astype(str)
        is_in_it = (texts == [cell[column] for column in self.swept]).all(axis=1)
        return plan.choices(int(self.finished["trial"][is_in_it].iloc[0]) % len(plan))[1]

    def titles_of(self, name: str, values: list[Any]) -> list[str]:
        return _titles(name, values, self.study.words)

    @cached_property
    def entrants(self) -> pd.Series:
        grid, runs = self.study.plan.grid, self.finished
        titles = [self.titles_of(name, runs[column_of(name)].tolist()) for name in grid]
        points = list(map(" with ".join, zip(*titles, strict=True)))
        return pd.Series(points, runs.index, dtype=object)

    @cached_property
    def ranking(self) -> Ranking:
        """Points whose runs were identical are tested as one."""
        runs = self._by_entrant
        for first, *others in (group.labels for group in self.identical):
            runs = runs[~runs["variant"].isin(others)]
            runs = runs.replace({"variant": {first: " = ".join([first, *others])}})
        return Ranking(runs, self.tested_column, self.higher_is_better, all_pairs=False)

    @property
    def _caveats(self) -> str:
        found, totals = self.misses, self.finished["islands"] * self.finished["population"]
        varies_islands = "islands" in self.swept or "factors" in self.swept
        varies_islands_alone = varies_islands and "population" not in self.swept
        if varies_islands_alone and totals.max() >= 1.2 * totals.min():
            found.append(
                f"But the total population differs too, from {totals.min()} to {totals.max()}."
            )
        return "".join(f" {sentence}" for sentence in found)

    @property
    def _repeats(self) -> str:
        """The cells of a heat map whose runs are identical: the first groups, by name."""
        sentences = []
        for group in self.identical[:_MOST_GROUPS]:
            first, second, *others = (f"“{label}”" for label in group.labels)
            cells = joined(
                [first, second, *([counted(len(others), "more cell")] if others else [])]
            )
            sentences.append(f" The runs at {cells} were identical. {group.reasons[0]}")
        if more := len(self.identical[_MOST_GROUPS:]):
            sentences.append(f" So were those of {counted(more, 'other group')} of cells.")
        return "".join(sentences)

    @cached_property
    def verdict(self) -> str:
        """Which values are clearly lower or, of two settings, which matters."""
        what = " with ".join(map(title_of, self.study.plan.grid)).capitalize()
        if self.finished.empty:
            return f"{what}: no run finished."
        if self.some_missed and not self.finished["reached"].any():
            return f"{what}: no run reached the target."
        is_map = len(self.swept) == 2 and min(map(len, self.study.plan.grid.values())) > 1
        alike = "".join(
            f" The runs at {joined(group.labels)} were identical. {group.reason}"
            for group in self.identical
        )
        if alike and not is_map and len(self.ranking.means) == 1:
            return f"{what} changed nothing.{alike}{self._caveats}"

        def finding(result: Sweep) -> str:
            if is_map:
                return two_settings_finding(result, measure_in_words(self))
            return sweep_finding(result, result.ranking)

        sentences = [finding(self) if is_map else f"{what}: {finding(self)}", *self.unjudged]
        if self.imbalance and (equal := self.at_equal_effort):
            first = [f"{self.imbalance.at_level}: {finding(equal)}"] * (
                equal.entrants.nunique() > 1
            )
            last = f"At the end, {self.imbalance.between()}: {finding(self)}"
            sentences = [*[f"{what}."] * (not is_map), *first, *self.unjudged, last]
        return f"{' '.join(sentences)}{self._repeats if is_map else alike}{self._caveats}"

    @property
    def findings(self) -> list[str]:
        return [self.verdict]

    def __repr__(self) -> str:
        return f"{self.verdict}\n{self.summary.to_string(index=False, float_format=number)}"


def _instances(sources: Source | Iterable[Source]) -> list[AnyInstance]:
    listed = [sources] if isinstance(sources, AnyInstance | str | os.PathLike) else sources
    return [source if isinstance(source, AnyInstance) else read(source) for source in listed]


def with_fair_budget(variants: Sequence[Variant], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Unless a stop rule is given: equal evaluations, or equal time if any has tabu search."""
    plan = Plan(variants, settings)
    each = [plan.trial(at).settings for at in range(len(variants))]
    if any(one.has_stop_rule for one in each):
        return dict(settings)
    if any(one.uses_tabu for one in each):
        return {**settings, "time_limit": DEFAULT_SECONDS}
    return {**settings, "evaluations": DEFAULT_EVALUATIONS}


@takes_settings
def compare(
    instances: Source | Iterable[Source],
    variants: Iterable[str | dict[str, Any] | Variant] = PAPER_ALGORITHMS,
    *,
    seeds: int = 30,
    first_seed: int = 1,
    workers: int | None = None,
    measure: str | Callable[..., Any] | None = None,
    tuned_rival: bool = False,
    **settings: Unpack[Keywords],
) -> Comparison:
    """Run each variant on the same seeds, and say which is better.

    `instances` is one or several: names, paths, shops or landscapes. A variant is an algorithm's
    name, or a dict with `algorithm`, settings and perhaps a `label`. Other keywords are settings
    that all variants share. Without a stop rule, all get equal evaluations, or equal time.

    A shared function goes to the variants that can call it. `measure` is the name of a measure,
    or a function `f(run)` that returns a number.
    `tuned_rival` adds the best single population of a small grid.

    For example: `compare(["bakery", "print-shop"], ["ga", "im-static"], seeds=10).by_instance`.
    """
    listed = variants_from(variants)
    shared, measures = with_fair_budget(listed, settings), [measure] if measure else []
    plan = Plan(listed, shared, {}, seeds, first_seed, details=True, measures=measures)
    plan = with_spread_rival(plan) if listed else plan
    if len(plan.variants) + tuned_rival < 2:
        raise InputError("a comparison needs at least two variants")
    study = Study(_instances(instances), plan)
    if tuned_rival:
        if plan.functions:  # a faulty one must not wait for the tuning
            run_or_raise(replace(study, plan=replace(plan, seeds=1)), workers)
        study = with_tuned_rival(study, partial(run_study, workers=workers))
    for warning in unfairness(plan):
        warnings.warn(warning, stacklevel=2)
    found = Comparison(study, run_or_raise(study, workers))
    if found.imbalance:
        warnings.warn(found.imbalance.warning, stacklevel=2)
    return found


@takes_settings
def sweep(
    instances: Source | Iterable[Source],
    algorithm: str,
    vary: Mapping[str, Iterable[Any]],
    *,
    seeds: int = 10,
    first_seed: int = 1,
    workers: int | None = None,
    measure: str | Callable[..., Any] | None = None,
    **settings: Unpack[Keywords],
) -> Sweep:
    """Run one algorithm at every combination of the values of one or two settings.

    `vary` maps each to its values, as in `{"islands": [2, 4, 8]}`. The other arguments are those
    of `compare`. The result has a `verdict` and a `summary`, and `charts.sweep` draws it.
    `total_population=120` holds that total while the number of islands varies.
    """
    if len(vary) not in (1, 2):
        raise InputError("a sweep varies one or two settings; for more, use run_study")
    grid = {name: [_as_run(name, one) for one in few(name, vary[name])] for name in vary}
    variants = [Variant(algorithm, algorithm)]
    first_point = {name: values[0] for name, values in grid.items() if values}
    shared = with_fair_budget([Variant(algorithm, algorithm, first_point)], settings)
    measures = [measure] if measure else []
    plan = Plan(variants, shared, grid, seeds, first_seed, details=True, measures=measures)
    study = Study(_instances(instances), plan)
    return Sweep(study, run_or_raise(study, workers))
