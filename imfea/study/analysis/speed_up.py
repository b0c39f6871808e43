"""Speed-up to a target in the model of parallel time, over one population on one core."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from imfea.base.errors import InputError
from imfea.search.engine.parallel_time import CORES
from imfea.search.settings.declared import MODEL, SETTINGS, STOP_RULES
from imfea.study.analysis.single_populations import Way, ways_of
from imfea.study.analysis.statistics import objective_of
from imfea.study.design import Plan, Variant
from imfea.study.measures import COSTS, PARALLEL_TIME
from imfea.study.naming import distinct_names

RULE = (
    "Speed-up is over the quickest single population on one core. A variant's time is that of all "
    "its runs, divided by how many reached the target, so those that missed it count."
)
_ONLY_IF_CHANGED = ("mutation", "spacing", "tabu_depth")


def races(plan: Plan) -> bool:
    """Whether it measures the parallel time, or the evaluations, that a target costs."""
    is_cost = any(one in COSTS for one in plan.measures[:1])
    return is_cost and plan.trial(0).settings.target is not None


def races_on_cores(plan: Plan) -> bool:
    return PARALLEL_TIME in plan.measures[:1] and races(plan)


def _single(plan: Plan) -> list[str]:
    trials = map(plan.trial, range(len(plan.variants)))
    return [trial.variant.label for trial in trials if trial.settings.island_count == 1]


def _spread_label(way: Way) -> str:
    names = f" ({', '.join(way.names)})" if way.names else ""
    return f"One {way.method.group}{names}, spread over the cores"


def with_spread_rival(plan: Plan) -> Plan:
    """A race needs one population for each optimiser, and for each of the user's operators.

    By default it is as large as the first variant that searches so, and set alike.
    """
    if not races_on_cores(plan):
        return plan
    trials = list(map(plan.trial, range(len(plan.variants))))
    alone = [one.settings for one in trials if one.settings.island_count == 1]
    covered = {way for settings in alone for way in ways_of(settings)}
    undone = [k for k, value in plan.settings.items() if callable(value) or k == "per_island"]
    added = {}
    for variant, _, settings, _ in trials:
        ways = {way: read for way, read in ways_of(settings).items() if way not in covered}
        covered |= ways.keys()
        for way in sorted(ways, key=_spread_label):
            names = [name for name in (*STOP_RULES, *MODEL) if name in variant.settings]
            alike = dict.fromkeys(undone)
            alike |= {name: getattr(settings, name) for name in ("islands", "population", *names)}
            alike |= {
                name: value
                for name, value in ways[way].items()
                if name not in _ONLY_IF_CHANGED or value != SETTINGS[name].default
            }
            if not way.has_default_optimiser or "optimiser" in plan.settings:
                alike["optimiser"] = way.optimiser
            added[way] = alike
    labels = distinct_names((way, _spread_label(way)) for way in added)
    rivals = [Variant(labels[way], "ga", alike) for way, alike in added.items()]
    return replace(plan, variants=[*plan.variants, *rivals])


def reached(plan: Plan, runs: pd.DataFrame) -> pd.Series:
    """By the result, as a run may stop at a lower bound that is above its target."""
    combinations = runs["trial"] % plan.combinations
    targets = {at: plan.trial(int(at)).settings.target for at in combinations.unique()}
    return runs[objective_of(runs)] <= combinations.map(targets).astype(float)


def speed_ups(plan: Plan, runs: pd.DataFrame, latency: float | None) -> pd.DataFrame:
    if not races_on_cores(plan) or "clock" not in runs or runs["instance"].nunique() > 1:
        raise InputError(
            "a speed-up needs one instance, a target, and parallel time as the measure"
        )
    settings, rows = plan.trial(0).settings, []
    if settings.parallel_time or settings.time_limit:
        raise InputError(
            "a speed-up needs a budget of evaluations or generations, as one of time would end "
            "each variant's runs at another point on other cores"
        )
    cost = settings.latency if latency is None else settings.checked("latency", latency)
    for label, own in runs.groupby("variant", sort=False):
        spent = np.array(list(map(json.loads, own["clock"]))).sum(axis=0) @ (1, cost)
        hits = int(reached(plan, own).sum())
        times = spent / hits if hits else np.full(len(CORES), np.inf)
        rows += [(label, *pair, 1 - hits / len(own)) for pair in zip(CORES, times, strict=True)]
    table = pd.DataFrame(rows, columns=["variant", "cores", "time", "missed"])
    alone = table.loc[table["variant"].isin(_single(plan)) & (table["cores"] == 1), "time"].min()
    if not np.isfinite(alone):
        raise InputError("no single population reached the target, so there is no time to speed up")
    return table.assign(speed_up=alone / table["time"])
