"""Recomputes the sizes and bounds in instances/built-in.csv (needs the `benchmark` extra).

The lower bound is CP-SAT's or our own, whichever is higher. The best known makespan is the better
of CP-SAT's and the memetic algorithm's. Where they meet, the optimum is proven.
"""

import argparse
import csv

import imfea
from benchmarks import cpsat
from imfea.base.paths import BUILT_IN_INSTANCES
from imfea.problems.shop.feasibility import faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="for each solver and instance")
    seconds = parser.parse_args().seconds
    path = BUILT_IN_INSTANCES / "built-in.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    for row in rows:
        instance = imfea.read(row["name"])
        exact = cpsat.solve(instance, seconds, workers=8)
        bound = max(exact.lower_bound, instance.lower_bound)
        found = [exact.schedule.makespan] if exact.schedule and not faults(exact.schedule) else []
        if bound not in found:
            found.append(imfea.solve(instance, time_limit=seconds).makespan)
        row.update(
            {
                key: getattr(instance, key)
                for key in ("jobs", "machines", "operations", "fingerprint")
            }
        )
        row.update(
            flexibility=f"{instance.flexibility:.2f}", lower_bound=bound, best_known=min(found)
        )
        print(row["name"], bound, min(found), flush=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
