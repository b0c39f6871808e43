"""What the benchmark scripts share. Run each from the top folder: python -m benchmarks.NAME."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import imfea
from imfea.problems.shop.feasibility import faults
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule

REFERENCE_SET = (
    *("mk06", "mk07", "mk10", "mk13", "mk15"),
    *("dpp01a", "dpp07a", "dpp09a", "dpp13a", "dpp18a"),
    *("abz8_edata", "la40_edata", "la27_rdata", "la40_rdata", "abz7_vdata", "la29_vdata"),
    *("behnke10", "behnke20", "behnke35", "behnke60"),
)
# FJSPLib's large job shops, which the catalogue leaves out, with their best known makespans.
LARGE = {
    "tai_100_100_1": 76_926,
    "tai_100_100_2": 77_322,
    "tai_1000_100_1": 525_343,
    "dct-long-100-10000-1": 600_000,
    "dct-short-1000-10000-1": 600_000,
    "bel00": 766_329,
}


class Log:
    """One JSON line per finished measurement. A measurement already there is not taken again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = path.read_text().splitlines() if path.exists() else []
        self.rows: list[dict[str, Any]] = [json.loads(line) for line in lines]

    def once(self, measure: Callable[[], dict[str, Any]], **key: Any) -> dict[str, Any]:
        for row in self.rows:
            if key.items() <= row.items():
                return row
        row = key | measure()
        self.rows.append(row)
        with self.path.open("a") as file:
            print(json.dumps(row), file=file)
        return row


def instance_files(folder: Path) -> dict[str, Path]:
    suffixes = (".fjs", ".txt")
    return {path.stem: path for path in sorted(folder.rglob("*")) if path.suffix in suffixes}


def warm(**settings: Any) -> None:
    """Compile, and touch the code once, before anything is timed."""
    imfea.solve(imfea.read("bakery"), generations=2, trace=False, **settings)


def checked(instance: Instance, schedule: Schedule) -> float:
    if found := faults(schedule):
        raise SystemExit(f"infeasible schedule on {instance.name}: {found[0]}")
    return schedule.makespan


def markdown(table: pd.DataFrame) -> str:
    rows = [
        list(table.columns),
        ["---"] * len(table.columns),
        *table.astype(str).to_numpy().tolist(),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n"


def fitness_at(run: Any, evaluations: int) -> float:
    """The best within the budget. A run itself finishes the generation that reaches it."""
    steps = [step for step in run.improvements if step.evaluations <= evaluations]
    return run.instance.value(steps[-1].cost)
