"""Breeding with our own operators (ours): load-aware starts, relinking and tabu search."""

from imfea.search.compiled.crew import Task
from imfea.search.compiled.decorators import kernel
from imfea.search.compiled.types import Indices
from imfea.search.individual import conceive, settle
from imfea.search.population import Brood
from imfea.search.shops import effort
from imfea.search.shops.bench import ShopBench
from imfea.search.shops.effort import Push
from imfea.search.shops.grafting import graft
from imfea.search.shops.relinking import relink
from imfea.search.shops.starts.load_aware import draw_load_aware
from imfea.search.shops.tabu.search import TabuSearch
from imfea.search.shops.variation import draw_at_random, mutate
from imfea.search.state import State
from imfea.shop.instance import Instance


@kernel
def _conceive(bench: ShopBench, parents: Indices, brood: Brood, index: int, rate: float) -> None:
    conceive(bench, parents, brood, index, rate)


class Breeder:
    """Makes one child at a time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._searches: dict[int, TabuSearch] = {}

    def task(self, world: State, afresh: bool) -> tuple[Task, float]:
        instance = self.instance
        push = effort.push(instance, world.settings, world.generation, afresh)

        def breed(worker: int, begin: int, end: int) -> None:
            for index in range(begin, end):
                self._breed(world, worker, index, afresh, push)

        searching = push.depth * effort.move_seconds(instance)
        return breed, 2e-5 + 10 * effort.child_seconds(instance) + searching

    def _breed(self, world: State, worker: int, index: int, afresh: bool, push: Push) -> None:
        settings, brood, population = world.settings, world.brood, world.population
        bench, row = world.benches[worker], int(brood.child[index])
        assert isinstance(bench, ShopBench)
        bench.stream[:] = brood.streams[index]
        if afresh and world.first_genes is not None and row == 0 and world.generation == 0:
            bench.genes[:] = world.first_genes
        elif afresh:
            draw = draw_load_aware if settings.starts == "load-aware" else draw_at_random
            draw(bench.shop, bench.scratch)
        else:
            _vary(world, bench, index, push)

        tiebreak, home = float(-world.generation), population.island[row]
        if settings.uses_tabu:
            if worker not in self._searches:
                self._searches[worker] = TabuSearch(self.instance)
            machines = world.islands.owns[home] if settings.tabu_scope == "factor" else None
            bound = self.instance.lower_bound_ticks if settings.stop_at_bound else -1
            moves, tiebreak = self._searches[worker].improve(
                bench.scratch, push.depth, bound, machines, world.halted
            )
            world.moves_by_worker[worker] += moves
        if context := world.context:
            graft(bench.shop, context.genes, context.holds[home], bench.by_time, bench.scratch)
        alone = row == int(brood.mother[index]) and int(world.islands.size[home]) == 1
        settle(bench, population, world.islands, row, tiebreak, alone)


def _vary(world: State, bench: ShopBench, index: int, push: Push) -> None:
    settings, brood = world.settings, world.brood
    if settings.crossover == "relink":
        crossed = int(brood.streams[index, 0]) / 2**64 < settings.crossover_rate
        step = push.step * crossed
        mother, father = (world.parents[rows[index]] for rows in (brood.mother, brood.father))
        relink(bench.shop, mother, father, bench.scratch, step, not push.deep)
        brood.from_mother[index] = 1.0 - step
    else:
        _conceive(bench, world.parents, brood, index, settings.crossover_rate)
    mutate(bench.shop, bench.scratch, settings.mutation_rate)
