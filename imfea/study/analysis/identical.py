"""Finds variants whose runs were identical, which no statistical test should judge."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from imfea.base.words import Words
from imfea.search.settings.declared import NAMES, STOP_RULES, Settings
from imfea.search.settings.descriptions import title_of
from imfea.search.settings.sameness import why_identical
from imfea.study.measures import OBJECTIVES

_CONVINCING = 5  # different runs
_EVIDENCE = (*OBJECTIVES, "value", "generations", "evaluations", "global_leads", "genes", "curve")


@dataclass(frozen=True)
class Identical:
    labels: list[str]
    reasons: list[str]  # for each label after the first

    @property
    def reason(self) -> str:
        return " ".join(dict.fromkeys(self.reasons))


def _without_seconds(curve: str) -> str:
    return json.dumps([(step[0], step[1], step[3]) for step in json.loads(curve)])


def _agree(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """In all that was recorded, on every instance and seed that both have finished."""
    both = one.merge(other, on=["instance", "seed"], suffixes=("", "_other"))

    def recorded(column: str) -> Any:
        return both[column].map(_without_seconds) if column.startswith("curve") else both[column]

    return not both.empty and all(
        recorded(name).equals(recorded(f"{name}_other")) for name in _EVIDENCE if name in one
    )


def _reason(one: Settings, other: Settings, generations: int, words: Words) -> str:
    """`generations` is the length of the longest run."""
    if replace(one, seed=other.seed) == other:
        return "Their settings are the same."
    reason = why_identical(one, other, words)
    if reason or any(getattr(one, name) != getattr(other, name) for name in STOP_RULES):
        return reason
    # Only the runs tell how soon a target or a number of evaluations ended them.
    return why_identical(
        replace(one, generations=generations), replace(other, generations=generations), words
    )


def _never_acted(one: Settings, other: Settings, runs: pd.DataFrame) -> str:
    """Runs that vary with the seed do not agree on every seed by chance."""
    varied = max(runs[name].nunique() for name in ("value", "evaluations", "genes") if name in runs)
    differing = [k for k in NAMES if k != "seed" and getattr(one, k) != getattr(other, k)]
    if varied < _CONVINCING or runs["seed"].nunique() < _CONVINCING or one.is_timed:
        return ""
    # Two functions may both be called, and choose alike.
    outcome = "never came into play" if one.functions == other.functions else "changed no run"
    return f"The difference in {' and '.join(map(title_of, differing))} {outcome}."


def identical_groups(
    runs: pd.DataFrame, settings: Mapping[str, Settings], words: Words
) -> list[Identical]:
    """The runs must agree and that must be no accident, as any two may reach one optimum."""
    own = {str(label): rows for label, rows in runs.groupby("variant", sort=False)}
    # The first run of each sorts them cheaply, as a sweep may have hundreds of points.
    by_first_run: dict[Any, list[Identical]] = {}
    for label, rows in own.items():
        first, longest = rows.sort_values(["instance", "seed"]).iloc[0], rows["generations"].max()
        key = tuple(first[name] for name in (*OBJECTIVES, "evaluations") if name in rows)
        for group in by_first_run.setdefault(key, []):
            other = group.labels[0]
            if _agree(own[other], rows) and (
                reason := _reason(settings[other], settings[label], int(longest), words)
                or _never_acted(settings[other], settings[label], rows)
            ):
                group.labels.append(label)
                group.reasons.append(reason)
                break
        else:
            by_first_run[key].append(Identical([label], []))
    return [group for groups in by_first_run.values() for group in groups if group.reasons]
