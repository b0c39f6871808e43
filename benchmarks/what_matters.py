"""What `what_matters(...).best` gains on fresh seeds, beside Optuna's TPE with twice the runs."""

import argparse
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import optuna
import pandas as pd

import imfea
from benchmarks.common import instance_files, markdown
from imfea.study.analysis import statistics
from imfea.study.matters.asking import WhatMatters
from imfea.study.running import runner

ALGORITHM, EVALUATIONS = "im-static", 12_000
FRESH_SEEDS = range(5_001, 5_101)


@contextmanager
def counting_runs() -> Iterator[list[int]]:
    counts, outcomes = [], runner.outcomes

    def counted(study: imfea.Study, *more: Any, **named: Any) -> Any:
        counts.append(len(study))
        return outcomes(study, *more, **named)

    runner.outcomes = counted
    yield counts
    runner.outcomes = outcomes


def fresh_results(instance: Any, settings: dict[str, Any]) -> np.ndarray:
    plan = imfea.Plan(
        [imfea.Variant("", ALGORITHM, settings)], {}, {}, len(FRESH_SEEDS), FRESH_SEEDS[0]
    )
    study = imfea.Study([instance], plan)
    return imfea.run_study(study)[study.objective].to_numpy(float)


def tpe_best(found: WhatMatters, runs: int) -> dict[str, Any]:
    """Each trial is one run on a seed of its own. An impossible combination costs no run."""
    survey, made = found.survey, 0
    ranges = {name: found.values_of(name) for name in found.ranking["setting"]}

    def values_of(places: dict[str, int]) -> dict[str, Any]:
        values = {name: ranges[name][at] for name, at in places.items()}
        return values | ({} if values["rate_rule"] == "static" else {"migrant_count": "rate"})

    def place(trial: optuna.Trial, name: str) -> int:
        if all(type(value) in (int, float) for value in ranges[name]):
            return trial.suggest_int(name, 0, len(ranges[name]) - 1)
        return trial.suggest_categorical(name, range(len(ranges[name])))

    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    while made < runs:
        trial = search.ask()
        values = values_of({name: place(trial, name) for name in ranges})
        if settings := survey.fair_settings(values):
            made += 1
            chosen = settings.as_dict() | {"seed": made, "trace": False, "workers": 1}
            search.tell(trial, imfea.solve(survey.instance, ALGORITHM, **chosen).fitness)
        else:
            search.tell(trial, state=optuna.trial.TrialState.PRUNED)
    return survey.start | survey.changes_for(values_of(search.best_params))


def against(start: np.ndarray, other: np.ndarray) -> str:
    change = statistics.welch(other, start)
    low, value, high = (100 * one / start.mean() for one in (change.low, change.value, change.high))
    return f"{other.mean():.4g} ({value:+.1f}%, {low:+.1f} to {high:+.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, help="of the curves; default: as what_matters chooses")
    parser.add_argument("--no-tpe", action="store_true", help="which takes up to 12 minutes")
    arguments = parser.parse_args()
    files, rows = instance_files(arguments.folder), []
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sources = ["bicycle-works", "print-shop", files["mk06"], files["la40_edata"]]
    for source in [*sources, "rastrigin-30", "trap-60-k4"]:
        instance, began = imfea.read(source), time.perf_counter()
        with counting_runs() as counts:
            found = imfea.what_matters(
                instance, ALGORITHM, evaluations=EVALUATIONS, seeds=arguments.seeds
            )
        row = {"Problem": instance.name, "Runs": sum(counts)}
        row["Seconds"] = round(time.perf_counter() - began)
        start = fresh_results(instance, {"evaluations": EVALUATIONS})
        row["Start"] = f"{start.mean():.4g}"
        row["Best"] = against(start, fresh_results(instance, found.best))
        rows.append(row | {"Changes": found.check.values})
        if source == sources[0] and not arguments.no_tpe:
            began, tuned = time.perf_counter(), tpe_best(found, 2 * sum(counts))
            seconds, result = time.perf_counter() - began, fresh_results(instance, tuned)
            print(f"TPE on {instance.name}, in {seconds:.0f} s: {against(start, result)}, {tuned}")
    print(markdown(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
