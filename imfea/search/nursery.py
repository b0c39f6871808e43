"""Makes the individuals of a brood, on as many workers as pays."""

from imfea.search import effort
from imfea.search.archipelago import Archipelago, Bench
from imfea.search.compiled.arrays import copy
from imfea.search.compiled.decorators import kernel
from imfea.search.compiled.randomness import uniform
from imfea.search.compiled.types import as_signed
from imfea.search.effort import Push
from imfea.search.population import Brood, Islands
from imfea.search.shops.individual import settle
from imfea.search.shops.layout import Population, Scratch, Shop
from imfea.search.shops.relinking import relink
from imfea.search.shops.starts import draw_load_aware
from imfea.search.shops.variation import cross, draw_at_random, mutate


@kernel
def _conceive(
    shop: Shop,
    population: Population,
    brood: Brood,
    scratch: Scratch,
    index: int,
    crossover_rate: float,
) -> None:
    mother, father = population.genes[brood.mother[index]], population.genes[brood.father[index]]
    if uniform(scratch.stream) < crossover_rate:
        brood.from_mother[index] = cross(shop, mother, father, scratch)
    else:
        brood.from_mother[index] = 1.0
        copy(mother, scratch.genes)


@kernel
def _breed(
    shop: Shop,
    population: Population,
    islands: Islands,
    brood: Brood,
    scratch: Scratch,
    begin: int,
    end: int,
    afresh: bool,
    rates: tuple[float, float],
    tiebreak: float,
) -> None:
    """The paper's operators, with no Python between children."""
    for index in range(begin, end):
        scratch.stream[0] = brood.streams[index, 0]
        if afresh:
            draw_at_random(shop, scratch)
        else:
            _conceive(shop, population, brood, scratch, index, rates[0])
            mutate(shop, scratch, rates[1])
        row = as_signed(brood.child[index])
        settle(shop, population, islands, scratch, row, tiebreak, row == brood.mother[index])


def _breed_one(world: Archipelago, bench: Bench, index: int, afresh: bool, push: Push) -> None:
    """Any operators, one child at a time."""
    settings, shop, brood, scratch = world.settings, world.shop, world.brood, bench.scratch
    population, row = world.population, int(brood.child[index])
    scratch.stream[:] = brood.streams[index]
    if afresh and world.first_genes is not None and row == 0 and world.generation == 0:
        scratch.genes[:] = world.first_genes
    elif afresh:
        (draw_load_aware if settings.starts == "load-aware" else draw_at_random)(shop, scratch)
    else:
        if settings.crossover == "relink":
            crossed = int(brood.streams[index, 0]) / 2**64 < settings.crossover_rate
            step = push.step * crossed
            mother, father = (
                population.genes[rows[index]] for rows in (brood.mother, brood.father)
            )
            relink(shop, mother, father, scratch, step, not push.deep)
            brood.from_mother[index] = 1.0 - step
        else:
            _conceive(shop, population, brood, scratch, index, settings.crossover_rate)
        mutate(shop, scratch, settings.mutation_rate)

    tiebreak = float(-world.generation)
    if settings.uses_tabu:
        confined = settings.tabu_scope == "factor"
        machines = world.islands.owns[population.island[row]] if confined else None
        moves, tiebreak = bench.tabu.improve(
            scratch, push.depth, world.bound, machines, world.halted
        )
        bench.tabu_moves += moves
    settle(shop, population, world.islands, scratch, row, tiebreak, row == int(brood.mother[index]))


def raise_brood(world: Archipelago, count: int, *, afresh: bool) -> None:
    """Make the first `count` individuals of `world.brood`, from their parents or from nothing.

    Among equals the younger ranks higher, which lets a population drift across plateaus.
    """
    settings, instance = world.settings, world.instance
    seconds = world.child_seconds
    own_start = settings.starts != "random" or world.first_genes is not None
    if settings.uses_tabu or (own_start if afresh else settings.crossover != "pox"):
        push = effort.push(instance, settings, world.generation, afresh)
        seconds = 2e-5 + 10 * seconds + push.depth * effort.move_seconds(instance)

        def task(worker: int, begin: int, end: int) -> None:
            for index in range(begin, end):
                _breed_one(world, world.benches[worker], index, afresh, push)
    else:
        arrays = (world.shop, world.population, world.islands, world.brood)
        how = (afresh, (settings.crossover_rate, settings.mutation_rate), float(-world.generation))

        def task(worker: int, begin: int, end: int) -> None:
            _breed(*arrays, world.benches[worker].scratch, begin, end, *how)

    world.born, world.born_afresh = world.crew.run(task, count, seconds), afresh
    world.evaluations += world.born
