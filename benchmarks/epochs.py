"""What a second worker gains when islands meet rarely, beside a release, the model and pygmo."""

import argparse
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pygmo

import imfea
from benchmarks.common import markdown
from benchmarks.engine import medians
from benchmarks.release import timing

ROUNDS = 30
INTERVALS = (1, 2, 5, 20, 100)
_RING = "'im-static', topology='ring', migrants='best', migration_interval=20"


def against_a_release(checkout: Path) -> None:
    large = f"read('large-300'), {_RING}, generations=1000, trace=False"
    small = f"read('bicycle-works'), {_RING}, workers=1, trace=False"
    with timing(checkout) as least:
        (one, old_one), (two, old_two) = (least(f"{large}, workers={n}", ROUNDS) for n in (1, 2))
        print(
            f"A ring on large-300, two workers: {one / two:.2f}×; release {old_one / old_two:.2f}×"
        )
        here, there = least(small, 4 * ROUNDS)
        print(f"A ring on bicycle-works, one worker: {here / there:.2f} of the release's time")


def speed_up(solve: partial[imfea.Run]) -> float:
    """Of the quickest runs, as a shared machine only ever adds time."""
    rounds = [[solve(workers=workers).seconds for workers in (1, 2)] for _ in range(ROUNDS)]
    one, two = map(min, zip(*rounds, strict=True))
    return one / two


def against_the_model() -> None:
    classic = partial(imfea.solve, imfea.read("large-300"), "im-classic", generations=1000)
    rows = []
    for interval in INTERVALS:
        solve = partial(classic, migration_interval=interval)
        run = solve(trace=False)
        row = {"Interval": interval, "Real": speed_up(partial(solve, trace=False))}
        row["Real, with a trace"] = speed_up(solve)
        for latency in (0, 50):
            row[f"Model, latency {latency}"] = run.evaluations / run.parallel_time(2, latency)
        rows.append(row)
    print(markdown(pd.DataFrame(rows).round(2)))


def by_population() -> None:
    ring = partial(imfea.solve, imfea.read("large-300"), "im-ring", generations=400, trace=False)
    for islands, population in ((6, 20), (8, 50), (16, 100)):
        gain = speed_up(partial(ring, islands=islands, population=population))
        print(f"im-ring with {islands} × {population}, two workers: {gain:.2f}×")


def _pygmo_archipelago(variables: int, interval: int, generations: int) -> None:
    """Each of its islands has a thread, whatever the number of cores."""
    ring = pygmo.ring()
    islands = pygmo.archipelago(
        6, t=ring, algo=pygmo.sga(interval), prob=pygmo.schwefel(variables), pop_size=20, seed=1
    )
    islands.evolve(generations // interval)
    islands.wait_check()


def against_pygmo(variables: int = 300, interval: int = 20, evaluations: int = 60_000) -> None:
    landscape = imfea.read(f"schwefel-{variables}")
    chosen = {"migration_interval": interval, "evaluations": evaluations, "trace": False}
    ours = partial(imfea.solve, landscape, "im-classic", **chosen)
    theirs = partial(_pygmo_archipelago, variables, interval, evaluations // 120)
    tasks = (partial(ours, workers=1), partial(ours, workers=2), theirs)
    one, two, other = (1e6 * each / evaluations for each in medians(*tasks, repeats=ROUNDS))
    busy, began = time.process_time(), time.perf_counter()
    theirs()
    cores = (time.process_time() - busy) / (time.perf_counter() - began)
    print(
        f"{landscape.name}, every {interval}: an evaluation takes {one:.2f} µs on one worker and "
        f"{two:.2f} µs on two; in pygmo {other:.2f} µs, with {cores:.1f} cores busy"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="such as a git worktree of the last release")
    against_a_release(parser.parse_args().checkout)
    against_the_model()
    by_population()
    against_pygmo()
