"""The paper's last question: how IM-FEA fares in another domain, as its parts become coupled."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from imfea.base.version import __version__
from imfea.problems.landscape.families import FAMILIES
from imfea.problems.landscape.landscape import THRESHOLD_SHARE
from imfea.problems.landscape.names import name_of, named
from imfea.study.analysis import statistics
from imfea.study.design import Plan, Study, Variant
from imfea.study.paper.claims import judge
from imfea.study.paper.experiment import EQUAL_EVALUATIONS, SMALL_GRID, plan_of

VERSION = 1
SHIPPED = Path(__file__).with_name("landscapes.json")
SEEDS = 30
FAMILY, VARIABLES = "rastrigin", 30
JUDGED = {"rastrigin-30": "Separable", "rastrigin-30-k3": "Coupled in threes"}
BASELINE, RIVALS = "ga", ("imfea-static", "fea", "im-static")
METHOD = (
    f"Each landscape gets the five algorithms at 16 settings, on {SEEDS} seeds, which stand in for "
    f"the instances. The stop rule's threshold is {THRESHOLD_SHARE:.1%} of the first best fitness, "
    'in place of the paper\'s 10. For "shorter schedules", read "lower fitness". IM-FEA reads each '
    "variable's own term, which the other algorithms cannot."
)
_COUPLING = "coupling"


def studies(seeds: int = SEEDS) -> dict[str, Study]:
    couplings = FAMILIES[FAMILY].couplings(VARIABLES)
    variants = [Variant(name, name) for name in (BASELINE, *RIVALS)]
    equal = Plan(variants, {"evaluations": EQUAL_EVALUATIONS, "mutation_rate": 1.0}, seeds=seeds)
    return {
        **{name: Study([named(name)], plan_of("default", SMALL_GRID, seeds)) for name in JUDGED},
        _COUPLING: Study([named(name_of(FAMILY, VARIABLES, k)) for k in couplings], equal),
    }


def _claims(runs: pd.DataFrame, *, too_small: bool) -> list[dict[str, Any]]:
    """Each repeat of the whole grid is one unit."""
    repeat = runs.groupby(["variant", *SMALL_GRID]).cumcount()
    return judge(runs.assign(instance=repeat, normalised=runs["fitness"]), too_small=too_small)


def _advantages(runs: pd.DataFrame) -> list[dict[str, Any]]:
    """The baseline's fitness over a rival's: a geometric mean, with its 95% interval."""
    rows = []
    for name, own in runs.groupby("instance", sort=False):
        logs = np.log(own.pivot(index="seed", columns="variant", values="fitness"))
        for rival in RIVALS:
            ratio = statistics.mean_interval((logs[BASELINE] - logs[rival]).to_numpy())
            figures = dict(
                zip(("mean", "low", "high"), np.exp(ratio[:3]).round(3).tolist(), strict=True)
            )
            rows.append({"coupling": named(name).coupling, "variant": rival, **figures})
    return rows


def summarise(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    seeds = tables[_COUPLING]["seed"].nunique()
    return {
        "version": VERSION,
        "imfea_version": __version__,
        "command": f"imfea paper --landscapes{' --quick' * (seeds < SEEDS)} --out DIR",
        "runs": sum(map(len, tables.values())),
        "claims": {name: _claims(tables[name], too_small=seeds < SEEDS) for name in JUDGED},
        "advantage": _advantages(tables[_COUPLING]),
    }


def shipped() -> dict[str, Any]:
    return json.loads(SHIPPED.read_text(encoding="utf-8"))


def verdicts_table(results: dict[str, Any]) -> pd.DataFrame:
    """A row per claim and a column per landscape."""
    columns = {f"{JUDGED[name]} ({name})": claims for name, claims in results["claims"].items()}
    statements = [f"{one['id']}. {one['statement']}" for one in next(iter(columns.values()))]
    verdicts = {title: [one["verdict"] for one in claims] for title, claims in columns.items()}
    return pd.DataFrame({"Claim": statements, **verdicts})
