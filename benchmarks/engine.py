"""The cost of a child against a bare decode loop and DEAP, and the gain from a second worker."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numba
import numpy as np

import imfea
from benchmarks import deap_ga
from benchmarks.common import instance_files
from imfea.problems.shop.instance import Instance
from imfea.search.shops.layout import shop_of


@numba.njit(nogil=True)
def bare_decode(
    population: Any, job_of: Any, machine_of: Any, ticks_of: Any, jobs: int, machines: int
) -> int:
    job_free, machine_free, total = np.zeros(jobs, np.int64), np.zeros(machines, np.int64), 0
    for _ in range(100):
        for row in range(len(population)):
            job_free[:] = 0
            machine_free[:] = 0
            for position in range(population.shape[1]):
                option = population[row, position]
                job, machine = job_of[option], machine_of[option]
                end = max(job_free[job], machine_free[machine]) + ticks_of[option]
                job_free[job] = machine_free[machine] = end
            total += job_free.max()
    return total


def medians(*tasks: Callable[[], Any], repeats: int) -> list[float]:
    """Tasks take turns, so that a slow spell hits all alike. The first turn warms up."""
    seconds: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + 1):
        for task, own in zip(tasks, seconds, strict=True):
            began = time.perf_counter()
            task()
            own.append(time.perf_counter() - began)
    return [median(own[1:]) for own in seconds]


def child_cost(instance: Instance) -> None:
    shop = shop_of(instance)
    population = imfea.steps(instance, "im-static", generations=1)[-1].population.genes
    arrays = (population, shop.option_job, shop.option_machine, shop.option_ticks)
    decode = partial(bare_decode, *arrays, instance.jobs, instance.machines)
    solve = partial(
        imfea.solve, instance, "im-static", islands=6, population=20, generations=200, workers=1
    )
    untraced, deap = partial(solve, trace=False), deap_ga.breeder(instance, len(population))
    seconds = medians(decode, solve, untraced, deap, repeats=40)
    children = solve().evaluations
    counts = (100 * len(population), children, children, len(population) // 2)
    bare, child, untraced_child, deap_child = 1e6 * np.array(seconds) / counts
    print(f"{instance.name}: bare decode {bare:.2f} µs; a DEAP child {deap_child:.0f} µs")
    for label, cost in (("a child", child), ("without the trace", untraced_child)):
        print(
            f"  {label} {cost:.2f} µs: {cost / bare:.1f} decodes, "
            f"{deap_child / cost:.0f}× DEAP's throughput"
        )


def second_worker(
    instance: Instance, algorithm: str, islands: int, population: int, repeats: int
) -> None:
    solve = partial(
        imfea.solve, instance, algorithm, islands=islands, population=population, generations=200
    )
    one, two = medians(partial(solve, workers=1), partial(solve, workers=2), repeats=repeats)
    print(
        f"{instance.name}, {algorithm}, {islands} × {population}: {1e3 * one:.0f} ms on one "
        f"worker, {one / two:.2f}× on two"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = instance_files(parser.parse_args().folder)
    mk01, mk10, behnke20 = (imfea.read(files[name]) for name in ("mk01", "mk10", "behnke20"))
    child_cost(mk10)
    for algorithm in ("im-static", "imfea-dynamic"):
        second_worker(behnke20, algorithm, 8, 200, 9)
    for instance, population in ((mk01, 20), (mk10, 20), (mk10, 100)):
        second_worker(instance, "imfea-dynamic", 6, population, 9)


if __name__ == "__main__":
    main()
