"""The experiment's results, small enough to keep: what the Paper page and the report show."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from imfea.base.errors import InputError
from imfea.base.version import __version__
from imfea.study.analysis import statistics
from imfea.study.paper.claims import judge
from imfea.study.paper.experiment import FULL_GRID, MAIN, READINGS, TOO_SMALL

Summary = dict[str, Any]

VERSION = 1
SHIPPED = Path(__file__).with_name("summary.json")
_FEWEST_INSTANCES = 30
_NEEDED = [
    "instance",
    "variant",
    *FULL_GRID,
    "best_known",
    "makespan",
    "generations",
    "global_leads",
]


def _prepared(table: pd.DataFrame) -> pd.DataFrame:
    runs = table.loc[table["error"].isna(), _NEEDED]
    if runs.empty:
        raise InputError(f"every run failed: {table['error'].iloc[0]}")
    runs = runs.astype({"instance": "category", "variant": "category"})
    return runs.assign(normalised=statistics.normalised(runs))


def _means(runs: pd.DataFrame, by: list[str]) -> dict[str, list[dict[str, Any]]]:
    return {
        measure: statistics.means_with_intervals(runs, by, measure)
        .drop(columns="units")
        .round(4)
        .to_dict("records")
        for measure in ("generations", "normalised")
    }


def _section(runs: pd.DataFrame, *, too_small: bool, fixed_budget: bool = False) -> dict[str, Any]:
    return {
        "runs": len(runs),
        "instances": int(runs["instance"].nunique()),
        "settings": len(runs[list(FULL_GRID)].drop_duplicates()),
        "algorithms": _means(runs, ["variant"]),
        "claims": judge(runs, fixed_budget=fixed_budget, too_small=too_small),
    }


def summarise(tables: Mapping[str, pd.DataFrame], command: str) -> Summary:
    """`tables` holds the rows of each of `experiment.studies`."""
    main = _prepared(tables[MAIN])
    readings = {name: _prepared(tables[name]) for name in READINGS}
    too_small = main["instance"].nunique() < _FEWEST_INSTANCES
    return {
        "version": VERSION,
        "imfea_version": __version__,
        "command": command,
        "failed": sum(int(table["error"].notna().sum()) for table in tables.values()),
        **_section(main, too_small=too_small),
        "by_setting": {name: _means(main, ["variant", name]) for name in FULL_GRID},
        "sample": readings["default"]["instance"].unique().tolist(),
        "readings": {
            name: _section(runs, too_small=too_small, fixed_budget=name == "equal-budget")
            for name, runs in readings.items()
        },
    }


def shipped_summary() -> Summary:
    """The results of the full experiment."""
    return json.loads(SHIPPED.read_text(encoding="utf-8"))


def scope(summary: Summary) -> str:
    failed = f" {summary['failed']:,} runs failed and are left out." * bool(summary["failed"])
    small = f" {TOO_SMALL}" if summary["instances"] < _FEWEST_INSTANCES else ""
    return (
        f"{summary['runs']:,} runs: five algorithms on {summary['instances']} instances at "
        f"{summary['settings']} settings, under the paper's stop rule.{failed}{small}"
    )


def sample_scope(summary: Summary) -> str:
    sample = summary["readings"]["default"]
    return (
        f"Each column is {sample['runs']:,} runs at {sample['settings']} settings on an evenly "
        f"spaced sample of {sample['instances']} instances: {', '.join(summary['sample'])}. "
        "So few runs leave more claims unclear than the whole experiment does."
    )


def readings_table(summary: Summary) -> pd.DataFrame:
    """A row per claim and a column per other reading."""
    claims = [f"{claim['id']}. {claim['statement']}" for claim in summary["claims"]]
    verdicts = {
        READINGS[name]: [claim["verdict"] for claim in section["claims"]]
        for name, section in summary["readings"].items()
        if name != "default"  # on the sample, it would be a second verdict for the same question
    }
    return pd.DataFrame({"Claim": claims, **verdicts})
