"""The yardstick: a plain DEAP GA with imfea's representation, selection and operators."""

import random
from collections.abc import Callable

import numpy as np
from deap import base, creator, tools

from imfea.problems.shop.instance import Instance

creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.Makespan)


def breeder(instance: Instance, size: int) -> Callable[[], None]:
    """Each call of the result runs one more generation."""
    job_of = instance.operation_job[instance.option_operation].tolist()
    operation_of, first_option = instance.option_operation.tolist(), instance.first_option.tolist()
    machine_of, ticks_of = instance.option_machine.tolist(), instance.option_ticks.tolist()
    counts = np.random.default_rng(1)

    def options(operation: int) -> range:
        return range(first_option[operation], first_option[operation + 1])

    def draw() -> list[int]:
        jobs, following = instance.operation_job.tolist(), instance.first_operation.tolist()
        random.shuffle(jobs)
        genes = []
        for job in jobs:
            genes.append(random.choice(options(following[job])))
            following[job] += 1
        return genes

    def evaluate(genes: list[int]) -> tuple[int]:
        job_free, machine_free = [0] * instance.jobs, [0] * instance.machines
        for option in genes:
            job, machine = job_of[option], machine_of[option]
            end = max(job_free[job], machine_free[machine]) + ticks_of[option]
            job_free[job] = machine_free[machine] = end
        return (max(job_free),)

    def mate(child: list[int], father: list[int]) -> None:
        taken = [random.random() < 0.5 for _ in range(instance.jobs)]
        donated = (option for option in father if taken[job_of[option]])
        child[:] = [next(donated) if taken[job_of[option]] else option for option in child]

    def mutate(genes: list[int]) -> None:
        for _ in range(counts.poisson(2)):
            earliest = latest = random.randrange(len(genes))
            option = genes.pop(earliest)
            while earliest > 0 and job_of[genes[earliest - 1]] != job_of[option]:
                earliest -= 1
            while latest < len(genes) and job_of[genes[latest]] != job_of[option]:
                latest += 1
            genes.insert(random.randint(earliest, latest), option)
        for _ in range(counts.poisson(2)):
            at = random.randrange(len(genes))
            others = [option for option in options(operation_of[genes[at]]) if option != genes[at]]
            genes[at] = random.choice(others or [genes[at]])

    toolbox = base.Toolbox()
    population = [creator.Individual(draw()) for _ in range(size)]
    for individual in population:
        individual.fitness.values = evaluate(individual)

    def generation() -> None:
        parents = tools.selBest(population, size - size // 2)
        population[:] = parents
        while len(population) < size:
            mother, father = random.sample(parents, 2)
            child = toolbox.clone(mother)
            if random.random() < 0.9:
                mate(child, father)
            mutate(child)
            child.fitness.values = evaluate(child)
            population.append(child)

    return generation
