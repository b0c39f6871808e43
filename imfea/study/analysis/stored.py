"""A stored study as comparisons and sweeps, without its instances or functions at hand."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, cast

import pandas as pd

from imfea.base.errors import InputError
from imfea.base.words import LANDSCAPE, SHOP, Words
from imfea.problems.kinds import AnyInstance
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.presets import settings_for
from imfea.study.analysis.comparison import Comparison, Sweep
from imfea.study.design import Plan, Study, Trial, Variant
from imfea.study.running.store import open_store
from imfea.usercode.functions import Unsaved
from imfea.usercode.identity import IDENTITY


class _Named(NamedTuple):
    """All that a report needs of an instance."""

    name: str
    words: Words


class _StoredPlan(Plan):
    def trial(self, number: int) -> Trial:
        """Without the settings that its release allowed, and this one refuses."""
        with suppress(InputError):
            return super().trial(number)
        variant, point, changes = self.choices(number)
        kept: dict[str, Any] = {}
        for name, value in changes.items():
            with suppress(InputError):
                settings_for(variant.algorithm, **kept, **{name: value})
                kept[name] = value
        return Trial(variant, point, settings_for(variant.algorithm, **kept))


class _StoredStudy(Study):
    def __post_init__(self) -> None:
        """It was checked before it ran."""


def _plan(description: dict[str, Any]) -> Plan:
    """A function is stored as a digest, which gets a stand-in that has a name."""
    cells, measures = description.get("names of functions", ({}, description["measures"]))
    numbers: dict[str, int] = {}

    def revived(stored: Any, setting: str, name: Any = "own function") -> Any:
        if isinstance(stored, dict):
            return {key: revived(part, key) for key, part in stored.items()}
        if isinstance(stored, list):
            return [revived(part, setting) for part in stored]
        if not isinstance(stored, str):
            return stored
        is_old_rule = setting == "rate_rule" and stored not in SETTINGS[setting].choices
        if is_old_rule or IDENTITY.fullmatch(stored):
            return Unsaved(name, setting, numbers.setdefault(stored, len(numbers)))
        return stored

    def named(values: list[Any], setting: str, names: list[Any]) -> list[Any]:
        return [revived(one, setting, name) for one, name in zip(values, names, strict=False)]

    return _StoredPlan(
        [
            Variant(one["label"], one["algorithm"], revived(one["settings"], ""))
            for one in description["variants"]
        ],
        revived(description["settings"], ""),
        {k: named(values, k, cells.get(k, values)) for k, values in description["grid"].items()},
        **{k: description[k] for k in ("seeds", "first_seed", "independent_seeds", "details")},
        measures=named(description["measures"], "measure", measures),
    )


@dataclass(frozen=True, eq=False)
class Stored:
    study: Study
    runs: pd.DataFrame
    warning: str | None  # of runs by another version of the search

    @staticmethod
    def read(folder: Path) -> "Stored":
        """It changes nothing in the folder."""
        with open_store(folder) as store:
            description, runs = store.stored_description(), store.table()
            warning = store.other_search_warning()
        words = SHOP if SHOP.objective in runs else LANDSCAPE
        instances = [cast(AnyInstance, _Named(one[0], words)) for one in description["instances"]]
        return Stored(_StoredStudy(instances, _plan(description)), runs, warning)

    def _part(
        self, plan: Plan, belongs: pd.Series, number: Callable[[pd.Series], pd.Series]
    ) -> tuple[Study, pd.DataFrame]:
        """With the trial numbers that these runs have in this smaller plan."""
        runs = self.runs[belongs]
        return replace(self.study, plan=plan), runs.assign(trial=number(runs["trial"]))

    def sweeps(self) -> Iterator[Sweep]:
        """With a grid: one for each variant."""
        plan, count = self.study.plan, len(self.study.plan.variants)
        for at, variant in enumerate(plan.variants if plan.grid else ()):
            own, belongs = replace(plan, variants=[variant]), self.runs["trial"] % count == at
            yield Sweep(*self._part(own, belongs, lambda trial: trial // count))

    def comparison(self, point: int) -> Comparison:
        """Of the variants at one point of the grid. Without a grid, there is just point 0."""
        plan, count = self.study.plan, len(self.study.plan.variants)
        values = plan.choices(point * count)[1]
        variants = [
            replace(one, settings={k: v for k, v in one.settings.items() if k not in values})
            for one in plan.variants
        ]
        shared = {**plan.settings, **values}
        own = replace(plan, variants=variants, settings=shared, grid={}, independent_seeds=False)
        belongs = self.runs["trial"] // count % plan.points == point
        return Comparison(
            *self._part(own, belongs, lambda k: k // plan.combinations * count + k % count)
        )
