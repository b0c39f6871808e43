"""Landscapes: our GA beside pygmo's, and speed. Needs pygmo."""

import time
from typing import Any

import numpy as np
import pandas as pd
import pygmo

import imfea
from benchmarks.common import fitness_at, markdown
from imfea.problems.landscape import families

SEEDS = range(1, 31)


class Wrapped:
    """One of our landscapes as pygmo's problem, so that both get the very same function."""

    def __init__(self, name: str) -> None:
        landscape = imfea.read(name)
        self.family, self.coupling, self.bounds = (
            landscape.family,
            landscape.coupling,
            landscape.bounds,
        )
        self.shift = families.shift(landscape.size)

    def fitness(self, x: Any) -> list[float]:
        if (self.family, self.coupling) == ("rastrigin", 1):  # the same, and much quicker
            z = x - self.shift
            return [float((z * z - 10 * np.cos(2 * np.pi * z) + 10).sum())]
        return [float(families.FAMILIES[self.family].terms(x[None], self.coupling).sum())]

    def get_bounds(self) -> Any:
        return tuple(self.bounds.T)


def pygmo_results(name: str, algorithm: Any, budget: int, individuals: int = 120) -> list[float]:
    """`algorithm` takes the generations and a seed."""
    results = []
    for seed in SEEDS:
        population = pygmo.population(Wrapped(name), individuals, seed=seed)
        evolving = pygmo.algorithm(algorithm(budget // individuals - 1, seed))
        results.append(evolving.evolve(population).champion_f[0])
    return results


def results(name: str, algorithm: str, budget: int, **settings: Any) -> list[float]:
    landscape = imfea.read(name)
    return [
        fitness_at(
            imfea.solve(
                landscape, algorithm, evaluations=budget, seed=seed, trace=False, **settings
            ),
            budget,
        )
        for seed in SEEDS
    ]


def mean(values: list[float]) -> str:
    return f"{np.mean(values):.3g} ± {np.std(values, ddof=1) / len(values) ** 0.5:.2g}"


def fair_baseline() -> None:
    rows = [
        {
            "Landscape": name,
            "Our GA": mean(results(name, "ga", 24_000)),
            "With mutation rate 1": mean(results(name, "ga", 24_000, mutation_rate=1)),
            "pygmo's sga": mean(
                pygmo_results(name, lambda n, seed: pygmo.sga(n, seed=seed), 24_000)
            ),
        }
        for name in ("sphere-30", "rastrigin-30", "rastrigin-30-k3", "schwefel-30", "rosenbrock-30")
    ]
    print(markdown(pd.DataFrame(rows)))


def _pygmo_seconds(interval: int, seed: int) -> float:
    """For 12,000 evaluations: sga replaces everyone, so in half as many generations as ours."""
    islands = pygmo.archipelago(
        6,
        t=pygmo.fully_connected(),
        algo=pygmo.sga(interval),
        prob=pygmo.schwefel(30),
        pop_size=20,
        seed=seed,
    )
    began = time.perf_counter()
    islands.evolve(100 // interval)
    islands.wait_check()
    return time.perf_counter() - began


def speed() -> None:
    landscape = imfea.read("schwefel-30")
    for interval in (1, 100):
        costs = []
        for seed in SEEDS:
            began = time.perf_counter()
            run = imfea.solve(landscape, migration_interval=interval, seed=seed, trace=False)
            ours = (time.perf_counter() - began) / run.evaluations
            costs.append((ours, _pygmo_seconds(interval, seed) / 12_000))
        mine, other = 1e6 * np.median(costs, axis=0)
        print(
            f"migrating every {interval}: {mine:.2f} µs, pygmo {other:.2f} µs: {other / mine:.1f}×"
        )


if __name__ == "__main__":
    speed()
    fair_baseline()
