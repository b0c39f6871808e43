"""Runs the memetic algorithm beside CP-SAT on a folder of instances, verifying every schedule.

Writes table.md and anytime.svg. Finished runs are logged, so the command can be resumed.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

import imfea
from benchmarks.common import LARGE, REFERENCE_SET, Log, checked, instance_files, markdown, warm
from imfea.problems.shop.catalogue import catalogue
from imfea.problems.shop.instance import Instance

CPSAT_WORKERS = (8, 2)


def run_ours(instance: Instance, seconds: float, seed: int) -> dict[str, Any]:
    run = imfea.solve(instance, time_limit=seconds, seed=seed, trace=False, progress=False)
    curve = [(round(step.seconds, 3), instance.time(step.cost)) for step in run.improvements]
    return {"makespan": checked(instance, run.best), "curve": curve}


def run_cpsat(instance: Instance, seconds: float, workers: int) -> dict[str, Any]:
    from benchmarks import cpsat

    outcome = cpsat.solve(instance, seconds, workers)
    makespan = outcome.schedule and checked(instance, outcome.schedule)
    return {"makespan": makespan, "curve": outcome.curve}


def at(curve: list[list[float]], seconds: float) -> float:
    return min((makespan for time, makespan in curve if time <= seconds), default=np.inf)


def anytime_chart(
    curves: dict[str, list[tuple[float, Any]]], limits: dict[str, float]
) -> alt.Chart:
    """Each entry of `curves` is a reference makespan, and a makespan as a function of time."""
    rows = []
    for solver, functions in curves.items():
        for seconds in np.geomspace(0.1, limits[solver], 40):
            gaps = [100 * (value(seconds) / reference - 1) for reference, value in functions]
            if np.isfinite(median := np.median(gaps)):
                rows.append({"Solver": solver, "Seconds": seconds, "gap": median})
    y = alt.Y(
        "gap",
        title="Median gap to the best known (%)",
        scale=alt.Scale(type="symlog"),
        axis=alt.Axis(values=[0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200], format="~f"),
    )
    legend = alt.Legend(orient="top", title=None, labelLimit=300)
    return (
        alt.Chart(pd.DataFrame(rows), width=560, height=260)
        .mark_line(strokeWidth=2.5)
        .encode(
            x=alt.X("Seconds", scale=alt.Scale(type="log", nice=False)),
            y=y,
            color=alt.Color("Solver", legend=legend),
            strokeDash=alt.StrokeDash("Solver", legend=legend),
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="default: every catalogued instance in the folder")
    parser.add_argument("--cpsat-workers", type=int, nargs="+", default=CPSAT_WORKERS)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument(
        "--reference", action="store_true", help="only the twenty of the reference set"
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cpsat-seconds", type=float, default=60, help="0 leaves CP-SAT out")
    options = parser.parse_args()
    files, log = instance_files(options.folder), Log(options.out / "versus.jsonl")
    ours, theirs = f"imfea, {options.seconds:g} s", f"CP-SAT, {options.cpsat_seconds:g} s"
    warm()

    rows, curves = [], {ours: [], theirs: []}
    for name in (
        REFERENCE_SET
        if options.reference
        else options.names or sorted(files.keys() & catalogue().keys())
    ):
        instance = imfea.read(files[name])
        own = [
            log.once(
                partial(run_ours, instance, options.seconds, seed),
                solver="imfea",
                instance=name,
                seconds=options.seconds,
                seed=seed,
            )
            for seed in range(1, options.seeds + 1)
        ]
        rival = [
            log.once(
                partial(run_cpsat, instance, options.cpsat_seconds, workers),
                solver="cpsat",
                instance=name,
                seconds=options.cpsat_seconds,
                workers=workers,
            )
            for workers in (options.cpsat_workers if options.cpsat_seconds else ())
        ]
        mean = np.mean([run["makespan"] for run in own])
        rival_best = min((run["makespan"] or np.inf for run in rival), default=np.inf)
        reference = (
            instance.best_known
            or LARGE.get(name)
            or min(rival_best, *(run["makespan"] for run in own))
        )
        rows.append(
            {
                "Instance": name,
                "Best known": reference,
                ours: mean,
                # A win over an outdated value must not cancel a loss.
                "Gap (%)": np.mean(
                    [max(100 * (run["makespan"] / reference - 1), 0) for run in own]
                ),
                theirs: rival_best,
            }
        )
        curves[ours].append(
            (reference, lambda time, runs=own: np.mean([at(run["curve"], time) for run in runs]))
        )
        curves[theirs].append(
            (
                reference,
                lambda time, runs=rival: min(
                    (at(run["curve"], time) for run in runs), default=np.inf
                ),
            )
        )

    table = pd.DataFrame(rows)
    gaps = table.set_index("Instance")["Gap (%)"]
    summary = (
        f"Mean gap {gaps.mean():.2f}%; worst {gaps.max():.2f}% ({gaps.idxmax()}); "
        f"at or below the best known on {(gaps <= 0).sum()} of {len(gaps)}."
    )
    if options.cpsat_seconds:
        summary += (
            f" No worse than CP-SAT on {(table[ours] <= table[theirs]).sum()} of {len(table)}."
        )
        table[theirs] = [f"{value:g}" if np.isfinite(value) else "none" for value in table[theirs]]
    else:
        del table[theirs], curves[theirs]
    table = table.round({ours: 1, "Gap (%)": 2})
    (options.out / "table.md").write_text(f"{markdown(table)}\n{summary}\n")
    limits = {ours: options.seconds, theirs: options.cpsat_seconds}
    anytime_chart(curves, limits).save(options.out / "anytime.svg")
    print(summary)


if __name__ == "__main__":
    main()
