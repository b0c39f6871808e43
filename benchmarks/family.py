"""Every algorithm on shops and landscapes; swarms beside pygmo's; infeasible solutions."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import pygmo

import imfea
from benchmarks.common import fitness_at, instance_files, markdown
from benchmarks.landscapes import SEEDS, mean, pygmo_results, results
from imfea.search.record.run import CONFLICT_COLUMNS

LANDSCAPES = ("trap-60-k4", "rastrigin-30", "rastrigin-30-k3", "nk-60-k2")
BUDGETS = (3_000, 24_000)
ROWS = {name: (name, {}) for name in imfea.PRESETS if name != "memetic"} | {
    "fea by jobs": ("fea", {"factors": "jobs"}),
    "fea by time": ("fea", {"factors": "time"}),
    "hill climber": ("ga", {"islands": 1, "population": 1, "mutation_rate": 1.0}),
}


def table(shops: list[imfea.Instance]) -> None:
    """One long run gives both budgets, as none of these algorithms looks ahead to its end."""
    rows = []
    for label, (algorithm, settings) in ROWS.items():
        row = {"Algorithm": f"`{label}`" if label in imfea.PRESETS else label}
        for instance in (*shops, *map(imfea.read, LANDSCAPES)):
            row[instance.name] = ""
            if "factors" not in settings or instance in shops:
                runs = [
                    imfea.solve(
                        instance,
                        algorithm,
                        evaluations=BUDGETS[-1],
                        seed=seed,
                        trace=False,
                        **settings,
                    )
                    for seed in SEEDS
                ]
                means = (np.mean([fitness_at(run, budget) for run in runs]) for budget in BUDGETS)
                row[instance.name] = " / ".join(
                    f"{one:.0f}" if one > 99 else f"{one:.1f}" for one in means
                )
        rows.append(row)
    print(markdown(pd.DataFrame(rows)))


def swarms() -> None:
    def theirs(generations: int, seed: int) -> pygmo.pso:
        return pygmo.pso(
            generations, 0.7298, 1.49618, 1.49618, 0.5, variant=1, neighb_type=1, seed=seed
        )

    for name in ("sphere-30", "rastrigin-30", "rosenbrock-30"):
        ours, other = results(name, "pso", 24_000), pygmo_results(name, theirs, 24_000, 40)
        print(f"{name}: pso {mean(ours)}, pygmo's {mean(other)}")
    for algorithm in ("ga", "ccga", "pso", "osi"):
        print(
            f"rastrigin-30 at 6,000: {algorithm} {mean(results('rastrigin-30', algorithm, 6_000))}"
        )


def still_improving(shop: imfea.Instance) -> None:
    histories = [imfea.solve(shop, "fea", seed=seed).history["global_makespan"] for seed in SEEDS]
    assert all(history.is_monotonic_decreasing for history in histories)
    later = sum(history[200] < history[100] for history in histories)
    print(
        f"fea's global solution on {shop.name} improves after generation 100 in {later} of "
        f"{len(SEEDS)}"
    )


def default_seconds(shop: imfea.Instance) -> None:
    for instance in (imfea.read("bicycle-works"), shop, imfea.read("rastrigin-30")):
        seconds = {
            name: np.median([imfea.solve(instance, name).seconds for _ in range(9)]).round(3).item()
            for name, preset in imfea.PRESETS.items()
            if preset.background
        }
        print(instance.name, seconds)


def infeasible(shops: list[imfea.Instance]) -> None:
    rows = []
    for shop in shops:
        whole, assembled = (
            [imfea.solve(shop, "imfea-static", competition=way, seed=seed) for seed in SEEDS]
            for way in ("sequences", "assemble")
        )
        conflicts = pd.concat(run.history[list(CONFLICT_COLUMNS)][1:] for run in whole)
        waits = [
            imfea.solve(
                shop,
                "imfea-static",
                competition="sequences",
                paper_stop=True,
                wait_for_feasible=True,
                seed=seed,
            )
            for seed in SEEDS
        ]
        rows.append(
            {"Shop": f"{shop.name} ({shop.operations})", **conflicts.mean().round(1)}
            | {"feasible": f"{(conflicts.sum(axis=1) == 0).mean():.1%}"}
            | {"stopped by the rule": sum(run.stop_reason == "paper" for run in waits)}
            | {
                way: f"{np.mean([run.makespan for run in runs]):.0f}"
                for way, runs in (("sequences", whole), ("assembly", assembled))
            }
        )
    print(markdown(pd.DataFrame(rows)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = instance_files(parser.parse_args().folder)
    shops = [
        imfea.read("bicycle-works"),
        imfea.read(files["mk10"]),
        imfea.read(files["la40_edata"]),
    ]
    default_seconds(shops[1])
    still_improving(shops[1])
    infeasible([imfea.read("rigid-8x8"), *shops])
    table(shops)
    swarms()


if __name__ == "__main__":
    main()
