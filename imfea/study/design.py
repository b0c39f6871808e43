"""A study is every combination of instance, seed, grid point and variant, each with a number."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.base.words import LANDSCAPE, Words
from imfea.problems.kinds import AnyInstance, own_function_of
from imfea.problems.landscape.behaviour import call_seconds
from imfea.search.engine.effort import completed, estimated_seconds
from imfea.search.engine.parallel_time import require_measurable
from imfea.search.settings.changes import is_list
from imfea.search.settings.declared import NAMES, Settings
from imfea.search.settings.own_functions import advice_on, require_functions_called
from imfea.study.measures import MEASURES, PARALLEL_TIME, SUCCESS, Measure, own_measure
from imfea.study.naming import column_names, functions_in, grid_cells
from imfea.study.unused import Unused, usable_settings
from imfea.usercode.functions import hashable
from imfea.usercode.identity import rule_identity

DEFAULT_SECONDS = 0.5  # of a run with tabu search
MOST_RUNS = 100_000_000
MOST_COMBINATIONS = 50_000
_OVERHEAD_SECONDS = 4e-4
_FUNCTION_SECONDS = 1.5e-5  # a guess at what a user's function adds for each child
# Those of rows and of `Results.finished`, which no measure of a user may take.
_COLUMNS = (
    *("trial", "instance", "variant", "algorithm", "best_known", "lower_bound", "seconds"),
    *("stop_reason", "global_leads", "curve", "genes", "clock", "error", "search_version"),
    *("value", "tested", "reached", "spent", "total_population", *NAMES, *MEASURES),
    *(f"{name}_limit" for name in NAMES),
)
TUNED = "Tuned single population"  # how a rival's label begins


def few(name: str, values: Iterable[object]) -> list[object]:
    """A grid's values. An endless supply is refused without being read."""
    if not is_list(values):
        raise InputError(f"the values of {name} must be in a list, not {quoted(values)}")
    if len(listed := list(islice(values, MOST_COMBINATIONS + 1))) > MOST_COMBINATIONS:
        raise InputError(f"too many values of {name}: the limit is {MOST_COMBINATIONS:,}")
    return listed


@dataclass(frozen=True)
class Variant:
    """One way to run, in a study: `Variant("Ring", "im-static", {"topology": "ring"})`.

    `label` names it in the results, `algorithm` is a key of `PRESETS`, and `settings` are those of
    `solve`. A setting of None undoes the one that the plan gives to all.
    """

    label: str
    algorithm: str
    settings: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(label: str, algorithm: str, settings: Settings) -> Variant:
        """Like a run with these settings, but for the seed, which the plan gives."""
        given = {name: value for name, value in settings.as_dict().items() if name != "seed"}
        return Variant(label, algorithm, given)


class Trial(NamedTuple):
    variant: Variant
    point: dict[str, Any]
    settings: Settings
    unused: Sequence[Unused] = ()  # given to it, but left out of its settings


@dataclass(frozen=True)
class Plan:
    """What is run on each instance: every variant, at every point of the grid, on every seed.

    settings: those of `solve`, for all runs, such as `{"evaluations": 10_000}`.
    grid: values to combine, such as `{"islands": [2, 4, 8]}`. A grid point overrides a variant's
        settings, and those override `settings`.
    seeds, first_seed: how many, and where they begin.
    independent_seeds: each grid point gets seeds of its own.
    details: keep every run's convergence curve and best solution.
    measures: further columns, each a measure's name or a function from a run to a number.
    """

    variants: Sequence[Variant]
    settings: Mapping[str, Any] = field(default_factory=dict)
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    seeds: int = 30
    first_seed: int = 1
    independent_seeds: bool = False
    details: bool = False
    measures: Sequence[str | Callable[..., object]] = ()

    @cached_property
    def functions(self) -> list[Callable[..., object]]:
        """The user's own, as settings or as measures."""
        given = [self.settings, self.grid, *(one.settings for one in self.variants)]
        return functions_in([*given, list(self.measures)])

    @cached_property
    def cells(self) -> dict[str, list[Any]]:
        """The grid as rows show it, with text in place of functions and lists."""
        return {name: grid_cells(name, values) for name, values in self.grid.items()}

    @property
    def measured(self) -> dict[str, Measure]:
        """The measures by their names, which are those of their columns."""
        names = column_names(list(self.measures), _COLUMNS)
        return dict(
            (name := names[hashable(one)], own_measure(name, one))
            if callable(one)
            else (one, MEASURES[one])
            for one in self.measures
        )

    def functions_of(self, settings: Settings) -> tuple[tuple[str, Callable[..., object]], ...]:
        """The user's own that make a row with these settings, each with what it is for."""
        measures = [("measure", hashable(one)) for one in self.measures if callable(one)]
        return (*settings.functions, *measures)

    @property
    def points(self) -> int:
        return math.prod(map(len, self.grid.values()))

    @property
    def combinations(self) -> int:
        return self.points * len(self.variants)

    def __len__(self) -> int:
        return self.seeds * self.combinations

    def trial(self, number: int) -> Trial:
        variant, point, changes = self.choices(number)
        return Trial(variant, point, *usable_settings(variant.algorithm, changes))

    def choices(self, number: int) -> tuple[Variant, dict[str, Any], dict[str, Any]]:
        """A trial's variant, its grid point, and all that it changes in the preset.

        Variants change fastest and seeds slowest, so partial results are balanced.
        """
        rest, variant_index = divmod(number, len(self.variants))
        repeat, point_index = divmod(rest, self.points)
        seed = self.first_seed + repeat + self.independent_seeds * point_index * self.seeds
        point = {}
        for name, values in self.grid.items():
            point_index, at = divmod(point_index, len(values))
            point[name] = values[at]
        variant = self.variants[variant_index]
        # With None, a variant undoes a shared setting. A rival is also tuned apart from its plan.
        undone = {k for k, value in variant.settings.items() if value is None}
        undone &= undone if variant.label.startswith(TUNED) else self.settings.keys()
        own = {k: v for k, v in {**self.settings, **variant.settings}.items() if k not in undone}
        return variant, point, {**own, **point, "seed": seed}

    def sample(self) -> list[Settings]:
        """Every variant at a few grid points."""
        stride = self.points // 7 + 1
        return [
            self.trial(point * len(self.variants) + variant).settings
            for point in range(0, self.points, stride)
            for variant in range(len(self.variants))
        ]

    def check(self) -> None:
        for name, values in self.grid.items():
            few(name, values)
        limits.require_within(self.combinations, MOST_COMBINATIONS, "variants × grid points")
        for name, least in (("seeds", 1), ("first_seed", 0)):
            value = getattr(self, name)
            if type(value) is not int or not least <= value < 2**60:
                raise InputError(f"{name} must be a whole number from {least}, not {quoted(value)}")
        _require_distinct([variant.label for variant in self.variants], "variant")
        for name, values in self.cells.items():
            _require_distinct(values, f"value of {name}")
        for one in self.measures:
            if not (callable(one) or (isinstance(one, str) and one in MEASURES)):
                raise InputError(
                    f"measure must be one of {', '.join(MEASURES)}, not {quoted(one)}; "
                    "in Python it can also be a function"
                )
        if any(
            "seed" in given
            for given in (self.settings, self.grid, *(v.settings for v in self.variants))
        ):
            raise InputError("a study chooses each run's seed: set seeds and first_seed instead")
        limits.require_within(self.seeds, MOST_RUNS, "seeds")
        for number in range(self.combinations):
            try:
                settings = self.trial(number).settings
                if PARALLEL_TIME in self.measures or settings.parallel_time:
                    require_measurable(settings)
                if SUCCESS in self.measures and settings.target is None:
                    raise InputError("the measure success needs a target, such as target=0")
            except InputError as error:
                label = self.variants[number % len(self.variants)].label
                raise InputError(f"variant {quoted(label)}: {error}") from None


@dataclass(frozen=True)
class Study:
    """A plan on some instances, for `run_study`. Its `len` is the number of runs.

    For example `Study([read("bakery")], Plan([Variant("GA", "ga")], seeds=10))`. A setting that
    cannot be used is an `InputError` here, before anything runs.
    """

    instances: Sequence[AnyInstance]
    plan: Plan

    def __post_init__(self) -> None:
        _require_distinct([instance.name for instance in self.instances], "instance")
        self.plan.check()
        limits.require_within(len(self), MOST_RUNS, "runs")
        self._check_own_parts()

    @cached_property
    def _trials_with_own_parts(self) -> list[Trial]:
        """Of one seed: those that were given a function or a list of factors."""
        plan = self.plan
        given = [plan.settings, *(one.settings for one in plan.variants)]
        factors = [*plan.grid.get("factors", ()), *(one.get("factors") for one in given)]
        if not plan.functions and not any(map(is_list, factors)):
            return []
        trials = map(plan.trial, range(plan.combinations))
        return [one for one in trials if one.unused or _own_parts(one.settings)]

    def _check_own_parts(self) -> None:
        """Each must be used by some run: by one of its variant's, if it was given to a variant."""
        trials, used = self._trials_with_own_parts, defaultdict(set)
        for trial in trials:
            for part in _own_parts(trial.settings):
                used[part].add(trial.variant.label)
        for variant, _, settings, unused in trials:
            try:
                for one in unused:
                    users = used[one.setting, one.value]
                    is_its_own = variant.settings.get(one.setting) is not None or (
                        one.value in functions_in(variant.settings)
                    )
                    if not users or (is_its_own and variant.label not in users):
                        verb = "called" if callable(one.value) else "used"
                        cause = self.words.fill(one.cause) + advice_on(one.cause)
                        raise InputError(f"{one.name} would never be {verb}, as {cause}")
                require_functions_called(settings, self.words)
                for instance in self.instances if settings.lists_factors else ():
                    completed(instance, settings)
            except InputError as error:
                raise InputError(f"variant {quoted(variant.label)}: {error}") from None

    @property
    def left_out(self) -> list[str]:
        """Sentences on the functions and lists that only some of the runs can use."""
        some = "some runs of " if self.plan.grid else ""
        sentences = (
            f"In {some}{trial.variant.label}, {one.name} is not used, "
            f"as {self.words.fill(one.cause)}{advice_on(one.cause)}."
            for trial in self._trials_with_own_parts
            for one in trial.unused
        )
        return list(dict.fromkeys(sentences))

    def __len__(self) -> int:
        return len(self.instances) * len(self.plan)

    @cached_property
    def is_timed(self) -> bool:
        """Whether the clock may end its runs, so that they cannot be repeated exactly."""
        return any(one.is_timed for one in self.plan.sample())

    @property
    def words(self) -> Words:
        """A mix of kinds is spoken of like landscapes, as a makespan is a fitness too."""
        each = {instance.words for instance in self.instances}
        return each.pop() if len(each) == 1 else LANDSCAPE

    @property
    def objective(self) -> str:
        """The name of the column of results."""
        return self.words.objective

    def description(self, with_caches: bool = False) -> str:
        """JSON that is equal when two studies of the same functions would make the same rows."""
        instances = [
            [
                one.name,
                len(one.part_names),
                own.outline if (own := own_function_of(one)) else one.fingerprint,
            ]
            for one in self.instances
        ]
        used = [instance.layout_checksum for instance in self.instances]
        plan = {one.name: getattr(self.plan, one.name) for one in fields(Plan)}
        plan["variants"] = list(map(vars, self.plan.variants))
        if functions_in([self.plan.grid, list(self.plan.measures)]):  # their names are in the rows
            plan["names of functions"] = [self.plan.cells, list(self.plan.measured)]
        whole = {"instances": instances, "machines_used": used, **plan}
        return json.dumps(whole, default=lambda value: _plain(value, with_caches))

    def seconds_per_run(self) -> list[float]:
        """A rough estimate for each instance, on one core."""
        sample = self.plan.sample()
        return [_OVERHEAD_SECONDS + _mean_seconds(instance, sample) for instance in self.instances]

    def estimated_seconds(self) -> float:
        return len(self.plan) * sum(self.seconds_per_run())


def _own_parts(settings: Settings) -> Sequence[tuple[str, object]]:
    return settings.functions + ([("factors", settings.factors)] if settings.lists_factors else [])


def _mean_seconds(instance: AnyInstance, sample: list[Settings]) -> float:
    measured = call_seconds(own) if (own := own_function_of(instance)) else 0.0
    total = 0.0
    for settings in sample:
        with suppress(InputError):  # such a run fails at once, and its row says why
            calls = measured + _FUNCTION_SECONDS * len(settings.functions)
            total += estimated_seconds(instance, settings, calls)
    return total / len(sample)


def _plain(value: Any, with_caches: bool) -> object:
    if callable(value):
        return rule_identity(value, with_caches)
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else list(value)


def _require_distinct(values: Sequence[object], what: str) -> None:
    if not len(values):
        raise InputError(f"a study needs at least one {what}")
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"the {what} {quoted(value)} appears twice")
        seen.add(value)
