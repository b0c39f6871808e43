"""What parts written in Python cost: a migration policy, and a mutation against DEAP."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

import imfea
from benchmarks import deap_ga
from benchmarks.common import instance_files
from benchmarks.engine import medians
from imfea.problems.shop.instance import Instance

ISLANDS, POPULATION, GENERATIONS = 6, 20, 200


def best(island: imfea.Island, count: int, rng: np.random.Generator) -> range:
    return range(count)


def worst(island: imfea.Island, newcomers: imfea.Island, rng: np.random.Generator) -> range:
    return range(len(island) - 1, len(island) - 1 - len(newcomers), -1)


def solver(instance: Instance) -> partial[imfea.Run]:
    size = {"islands": ISLANDS, "population": POPULATION, "generations": GENERATIONS}
    return partial(imfea.solve, instance, "im-static", workers=1, **size)


def policy_cost(instance: Instance, repeats: int) -> None:
    solve = partial(solver(instance), migration_interval=10)
    built_in, *own = medians(
        partial(solve, migrants="best"),
        partial(solve, migrants=best),
        partial(solve, migrants=best, replaces=worst),
        repeats=repeats,
    )
    print(f"{instance.name}, best replaces worst every 10 generations: {1e3 * built_in:.1f} ms")
    for label, seconds in zip(("migrants", "migrants and replaces"), own, strict=True):
        print(f"  {label} in Python: {1e3 * seconds:.1f} ms, {seconds / built_in:.2f}× the time")


def mutation_cost(instance: Instance, repeats: int) -> None:
    allowed = [instance.machines_for(operation) for operation in range(instance.operations)]

    def mutate(genome: imfea.Genome, rng: np.random.Generator) -> imfea.Genome:
        """Two swaps and two changes of machine: as many changes as DEAP's makes on average."""
        order, machines = genome
        for draws in rng.random((2, 4)).tolist():
            one, other, operation = (int(draw * len(order)) for draw in draws[:3])
            order[one], order[other] = order[other], order[one]
            machines[operation] = allowed[operation][int(draws[3] * len(allowed[operation]))]
        return genome

    solve, size = partial(solver(instance), mutation=mutate), ISLANDS * POPULATION
    seconds = medians(solve, deap_ga.breeder(instance, size), repeats=repeats)
    children = solve().evaluations - size  # the first population is not mutated
    child, deap_child = 1e6 * np.array(seconds) / (children, size // 2)
    print(
        f"{instance.name}, mutation in Python: a child {child:.1f} µs; a DEAP child "
        f"{deap_child:.0f} µs; {deap_child / child:.1f}× DEAP's throughput"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=30)
    arguments = parser.parse_args()
    mk10 = imfea.read(instance_files(arguments.folder)["mk10"])
    policy_cost(mk10, arguments.repeats)
    mutation_cost(mk10, arguments.repeats)


if __name__ == "__main__":
    main()
