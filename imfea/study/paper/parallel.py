"""The reason that the paper gives first: its five algorithms in the model of parallel time."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from imfea.base.version import __version__
from imfea.search.settings.presets import PAPER_ALGORITHMS, PRESETS
from imfea.study.analysis import statistics
from imfea.study.design import Plan, Study, Variant
from imfea.study.measures import PARALLEL_TIME
from imfea.study.paper.experiment import built_in_instances

VERSION = 1
SHIPPED = Path(__file__).with_name("parallel.json")
SEEDS, CORES, LATENCIES, BUDGET = 30, 6, (0, 50), 3_000
METHOD = (
    f"Six islands of 20 on {CORES} cores, on the built-in shops. The GA spreads its children over "
    "the same cores. Speed-up is a run's evaluations over its parallel time. Makespans are divided "
    f"by the best known, after a parallel time of {BUDGET:,}."
)


def studies(seeds: int = SEEDS) -> dict[str, Study]:
    variants = [Variant(name, name) for name in PAPER_ALGORITHMS]
    shared, grid = {"cores": CORES, PARALLEL_TIME: BUDGET}, {"latency": LATENCIES}
    plan = Plan(variants, shared, grid, seeds, measures=[PARALLEL_TIME])
    return {"parallel": Study(built_in_instances(), plan)}


def summarise(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    runs = tables["parallel"]
    runs = runs.assign(
        normalised=statistics.normalised(runs), speed_up=runs["evaluations"] / runs[PARALLEL_TIME]
    )
    means = runs.groupby(["latency", "variant"], sort=False)[["speed_up", "normalised"]].mean()
    quick = " --quick" if runs["seed"].nunique() < SEEDS else ""
    return {
        "version": VERSION,
        "imfea_version": __version__,
        "command": f"imfea paper --parallel{quick} --out DIR",
        "runs": len(runs),
        "means": means.round(3).reset_index().to_dict("records"),
    }


def shipped() -> dict[str, Any]:
    return json.loads(SHIPPED.read_text(encoding="utf-8"))


def verdicts_table(results: dict[str, Any]) -> pd.DataFrame:
    """A row per algorithm."""
    rows: dict[str, dict[str, str]] = {}
    for one in results["means"]:
        row = rows.setdefault(one["variant"], {"Algorithm": PRESETS[one["variant"]].title})
        row[f"Speed-up, latency {one['latency']:g}"] = f"{one['speed_up']:.1f}×"
        row[f"Makespan, latency {one['latency']:g}"] = f"{one['normalised']:.3f}"
    return pd.DataFrame(rows.values())
