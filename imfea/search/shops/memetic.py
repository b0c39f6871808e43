"""Breeding with our own operators (ours): load-aware starts, relinking and tabu search."""

from functools import cache

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.decorators import generic_kernel
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.compiled.worker_pool import Task
from imfea.search.engine.individual import settle
from imfea.search.engine.population import CROSSOVER, NOT_BEGUN
from imfea.search.engine.state import State
from imfea.search.engine.variation import vary
from imfea.search.shops import effort
from imfea.search.shops.effort import Push
from imfea.search.shops.grafting import graft
from imfea.search.shops.relinking import relink
from imfea.search.shops.starts.dispatching import DEADLINE, RULES, refine
from imfea.search.shops.starts.load_aware import draw_load_aware
from imfea.search.shops.tabu.search import TabuSearch
from imfea.search.shops.tabu.sweep import WindowSearch
from imfea.search.shops.variation import draw_at_random
from imfea.search.shops.workspace import ShopWorkspace

_WIDEST_WINDOW = 1_000


_vary = generic_kernel(vary)


class Searches:
    """Each worker's, made when it first needs one."""

    def __init__(self, instance: Instance) -> None:
        self.whole = cache(lambda worker: TabuSearch(instance))
        self.windows = cache(lambda worker: WindowSearch(instance))


class Breeder:
    """Makes one child at a time."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.searches = instance, Searches(instance)

    def _pushes(self, world: State, afresh: bool) -> list[Push]:
        return [
            effort.push(self.instance, world.settings, depth, world.generation, afresh)
            for depth in world.settings.by_island("tabu_depth")
        ]

    def relinking(self, world: State) -> Task:
        """Only drafts the children."""
        pushes = self._pushes(world, afresh=False)

        def draft(worker: int, begin: int, end: int) -> None:
            workspace = world.workspaces[worker]
            assert isinstance(workspace, ShopWorkspace)
            for index in range(begin, end):
                workspace.stream[:] = world.brood.streams[index]
                home = world.population.island[world.brood.child[index]]
                _relink(world, workspace, index, pushes[home])

        return draft

    def task(self, world: State, afresh: bool) -> tuple[Task, float]:
        instance, pushes = self.instance, self._pushes(world, afresh)

        def breed(worker: int, begin: int, end: int) -> None:
            for index in range(begin, end):
                home = world.population.island[world.brood.child[index]]
                self._breed(world, worker, index, afresh, pushes[home])

        searching = max(push.depth for push in pushes) * effort.move_seconds(instance)
        return breed, 2e-5 + 10 * effort.child_seconds(instance) + searching

    def _breed(self, world: State, worker: int, index: int, afresh: bool, push: Push) -> None:
        settings, brood, population = world.settings, world.brood, world.population
        workspace, row = world.workspaces[worker], int(brood.child[index])
        assert isinstance(workspace, ShopWorkspace)
        workspace.stream[:], searches = brood.streams[index], push.depth > 0
        home = population.island.item(row)
        if afresh and world.first_genes and row == 0 and world.generation == 0:
            workspace.genes[:] = world.first_genes[0]
        elif afresh:
            push = push._replace(depth=self._draw(world, workspace, row, push.depth))
        else:
            if settings.crossover == "relink" and world.drafts.stage[index] == NOT_BEGUN:
                _relink(world, workspace, index, push)
            arrays = (world.parents, brood, world.drafts)
            _vary(workspace, None, *arrays, index, home, world.breeding.rates)

        tiebreak = float(-world.generation)
        _graft(world, workspace, home)
        if searches and world.context and settings.factors == "time":
            self._search_its_window(world, worker, workspace, world.context.holds[home], push.depth)
        elif searches:
            confined = settings.tabu_scope == "factor" or (
                world.context and settings.factor_kind == "machines"
            )
            machines = world.islands.owns[home] if confined else None
            bound = self.instance.lower_bound_ticks if settings.stop_at_bound else -1
            moves, tiebreak = self.searches.whole(worker).improve(
                workspace.scratch, push.depth, bound, machines, world.halted
            )
            world.moves_by_worker[worker] += moves
            _graft(world, workspace, home)
        if settle(workspace, population, world.islands, row, tiebreak, brood.elitist.item(index)):
            brood.elitist[index] = False  # its tiebreak cannot show that it took its row

    def _draw(self, world: State, workspace: ShopWorkspace, row: int, depth: int) -> int:
        """With dispatched starts, each island's first founder follows a rule. Returns its depth."""
        settings = world.settings
        draw = draw_at_random if settings.starts == "random" else draw_load_aware
        draw(workspace.shop, workspace.scratch)
        island, place = divmod(row, settings.population)
        if settings.starts != "dispatched" or world.generation or (place and row > 1):
            return depth
        rule = DEADLINE if place else RULES[island % len(RULES)]
        refine(
            self.instance,
            workspace.scratch,
            rule,
            effort.dispatch_turns(self.instance, settings),
            world.halted,
        )
        return depth if place else max(depth, effort.heat_depth(self.instance, settings))

    def _search_its_window(
        self, world: State, worker: int, workspace: ShopWorkspace, holds: Flags, depth: int
    ) -> None:
        """A stretch of time is a run of the genes. A long one is swept."""
        genes, search = workspace.genes, self.searches.windows(worker)
        if len(places := np.flatnonzero(holds[self.instance.option_operation[genes]])):
            begin, end = places[0], places[-1] + 1
            borders, width = (
                search.borders(genes[:begin], genes[end:]),
                min(len(places), _WIDEST_WINDOW),
            )
            depth = max(depth * width // len(places), 1)
            world.moves_by_worker[worker] += search.improve(
                genes[begin:end], borders, workspace.scratch, width, depth, world.halted
            )


def _graft(world: State, workspace: ShopWorkspace, home: int) -> None:
    if context := world.context:
        graft(
            workspace.shop, context.genes, context.holds[home], workspace.by_time, workspace.scratch
        )


def _relink(world: State, workspace: ShopWorkspace, index: int, push: Push) -> None:
    brood = world.brood
    rate = world.breeding.rates.item(world.population.island[brood.child[index]], CROSSOVER)
    step = push.step if brood.chance(index) < rate else 0.0
    mother, father = (world.parents[rows[index]] for rows in (brood.mother, brood.father))
    relink(workspace.shop, mother, father, workspace.scratch, step, not push.deep)
    brood.from_mother[index] = 1.0 - step
    world.drafts.keep(index, workspace.genes, workspace.stream)
