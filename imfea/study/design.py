"""A study is every combination of instance, seed, grid point and variant, each with a number."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.identity import rule_identity
from imfea.kinds import AnyInstance, own_function_of
from imfea.landscape.behaviour import call_seconds
from imfea.search.effort import estimated_seconds
from imfea.search.parallel_time import require_measurable
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import settings_for
from imfea.study.measures import MEASURES, PARALLEL_TIME
from imfea.words import LANDSCAPE, Words

MOST_RUNS = 100_000_000
MOST_COMBINATIONS = 50_000
_OVERHEAD_SECONDS = 4e-4
TUNED = "Tuned single population"  # how a rival's label begins


@dataclass(frozen=True)
class Variant:
    label: str
    algorithm: str
    settings: Mapping[str, Any] = field(default_factory=dict)


class Trial(NamedTuple):
    variant: Variant
    point: dict[str, Any]
    settings: Settings


@dataclass(frozen=True)
class Plan:
    """What is run on each instance. A grid point overrides a variant, and a variant `settings`."""

    variants: Sequence[Variant]
    settings: Mapping[str, Any] = field(default_factory=dict)
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    seeds: int = 30
    first_seed: int = 1
    independent_seeds: bool = False  # each grid point gets seeds of its own
    details: bool = False  # keep every run's convergence curve and best schedule
    measures: Sequence[str] = ()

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
        return Trial(variant, point, settings_for(variant.algorithm, **changes))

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
        return variant, point, {**self.settings, **variant.settings, **point, "seed": seed}

    def sample(self) -> list[Settings]:
        """Every variant at a few grid points."""
        stride = self.points // 7 + 1
        return [
            self.trial(point * len(self.variants) + variant).settings
            for point in range(0, self.points, stride)
            for variant in range(len(self.variants))
        ]

    def check(self) -> None:
        for name, least in (("seeds", 1), ("first_seed", 0)):
            value = getattr(self, name)
            if type(value) is not int or not least <= value < 2**60:
                raise InputError(f"{name} must be a whole number from {least}, not {quoted(value)}")
        _require_distinct([variant.label for variant in self.variants], "variant")
        for name, values in self.grid.items():
            if not all(isinstance(value, str | int | float) for value in values):
                raise InputError(f"the grid of {name} can hold only numbers and names")
            _require_distinct(values, f"value of {name}")
        for name in set(self.measures) - MEASURES.keys():
            raise InputError(f"measure must be one of {', '.join(MEASURES)}, not {quoted(name)}")
        if any(
            "seed" in given
            for given in (self.settings, self.grid, *(v.settings for v in self.variants))
        ):
            raise InputError("a study chooses each run's seed: set seeds and first_seed instead")
        limits.require_within(self.combinations, MOST_COMBINATIONS, "variants × grid points")
        limits.require_within(self.seeds, MOST_RUNS, "seeds")
        for number in range(self.combinations):
            try:
                settings = self.trial(number).settings
                if PARALLEL_TIME in self.measures or settings.parallel_time:
                    require_measurable(settings)
            except InputError as error:
                label = self.variants[number % len(self.variants)].label
                raise InputError(f"variant {quoted(label)}: {error}") from None


@dataclass(frozen=True)
class Study:
    instances: Sequence[AnyInstance]
    plan: Plan

    def __post_init__(self) -> None:
        _require_distinct([instance.name for instance in self.instances], "instance")
        self.plan.check()
        limits.require_within(len(self), MOST_RUNS, "runs")

    def __len__(self) -> int:
        return len(self.instances) * len(self.plan)

    @property
    def words(self) -> Words:
        """A mix of kinds is spoken of like landscapes, as a makespan is a fitness too."""
        each = {instance.words for instance in self.instances}
        return each.pop() if len(each) == 1 else LANDSCAPE

    @property
    def objective(self) -> str:
        """The name of the column of results."""
        return self.words.objective

    def description(self) -> str:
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
        plan = vars(self.plan) | {"variants": list(map(vars, self.plan.variants))}
        return json.dumps({"instances": instances, "machines_used": used, **plan}, default=_plain)

    def seconds_per_run(self) -> list[float]:
        """A rough estimate for each instance, on one core."""
        sample = self.plan.sample()
        return [_OVERHEAD_SECONDS + _mean_seconds(instance, sample) for instance in self.instances]

    def estimated_seconds(self) -> float:
        return len(self.plan) * sum(self.seconds_per_run())


def _mean_seconds(instance: AnyInstance, sample: list[Settings]) -> float:
    measured = call_seconds(own) if (own := own_function_of(instance)) else 0.0
    total = 0.0
    for settings in sample:
        with suppress(InputError):  # such a run fails at once, and its row says why
            total += estimated_seconds(instance, settings, measured)
    return total / len(sample)


def _plain(value: Any) -> Any:
    if callable(value):
        return rule_identity(value)
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else list(value)


def _require_distinct(values: Sequence[Any], what: str) -> None:
    if not len(values):
        raise InputError(f"a study needs at least one {what}")
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"the {what} {quoted(value)} appears twice")
        seen.add(value)
