"""Looks for schedules shorter than the catalogue's on the open instances, or verifies those kept.

With --seconds it searches, and keeps what it finds in benchmarks/records/.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import imfea
from benchmarks.common import Log, instance_files, warm
from imfea.problems.shop.catalogue import catalogue
from imfea.problems.shop.instance import Instance

RECORDS = Path(__file__).with_name("records")


def kept(instance: Instance) -> float | None:
    path = RECORDS / f"{instance.name}.csv"
    if not path.exists():
        return None
    result = imfea.check(instance, path)
    if not result.feasible:
        raise SystemExit(f"{path.name} is {result}")
    return result.schedule.makespan


def attempt(instance: Instance, seconds: float, seed: int) -> dict[str, Any]:
    run = imfea.solve(instance, time_limit=seconds, seed=seed, trace=False, progress=False)
    if run.makespan < (kept(instance) or instance.best_known):
        RECORDS.mkdir(exist_ok=True)
        # Without end times, the file gives away none of the instance's durations.
        run.schedule.drop(columns="end").to_csv(RECORDS / f"{instance.name}.csv", index=False)
    return {"makespan": run.makespan, "best_known": instance.best_known}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="default: every open instance")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("build"))
    options = parser.parse_args()
    files = instance_files(options.folder)
    still_open = [name for name, known in catalogue().items() if not known.proven and name in files]
    instances = [imfea.read(files[name]) for name in options.names or still_open]
    if options.seconds:
        warm()
        log, budget = (
            Log(options.out / "records.jsonl"),
            {"seconds": options.seconds, "seed": options.seed},
        )
        rows = [
            log.once(partial(attempt, shop, **budget), instance=shop.name, **budget)
            for shop in instances
        ]
        gaps = [100 * (row["makespan"] / row["best_known"] - 1) for row in rows]
        better, equal = sum(gap < 0 for gap in gaps), gaps.count(0)
        print(
            f"{len(gaps)} instances: {better} better, {equal} equal; mean gap "
            f"{sum(gaps) / len(gaps):.2f}%"
        )
    for instance in instances:
        if makespan := kept(instance):
            print(
                f"{instance.name}: feasible, makespan {makespan} (catalogue {instance.best_known})"
            )


if __name__ == "__main__":
    main()
