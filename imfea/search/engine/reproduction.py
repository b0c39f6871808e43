"""Makes the individuals of a brood, on as many workers as pays."""

import math

from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import brief, generic_kernel, helper
from imfea.search.engine.compiled.types import Floats, Integers, as_signed
from imfea.search.engine.compiled.worker_pool import Task
from imfea.search.engine.individual import store
from imfea.search.engine.operators import Workspace, draw, graft
from imfea.search.engine.population import Brood, Drafts, Islands, Population, enrol_without_parents
from imfea.search.engine.variation import vary
from imfea.search.methods.custom.operators import draft_children
from imfea.search.methods.factors.context import Context, context_kernel

Arrays = tuple[Population, Islands, Brood, NDArray, Drafts]  # the fourth is the parents' genes


@helper
def make_children(
    workspace: Workspace,
    context: Context | None,
    arrays: Arrays,
    begin: int,
    end: int,
    afresh: bool,
    rates: Floats,
    tiebreak: float,
) -> None:
    """With no Python between children."""
    population, islands, brood, parents, drafts = arrays
    for index in range(begin, end):
        workspace.stream[0] = brood.streams[index, 0]
        row = as_signed(brood.child[index])
        home = population.island[row]
        if afresh:
            draw(workspace)
        else:
            vary(workspace, context, parents, brood, drafts, index, home, rates)
        if context is not None:
            graft(workspace, context.genes, context.holds[home])
        store(workspace, population, islands, row, tiebreak, brood.elitist[index])


_breed = context_kernel(make_children)  # for Python to call


@generic_kernel
@brief
def _enrol(population: Population, islands: Islands, brood: Brood, rows: Integers) -> None:
    for index, row in enumerate(rows):
        enrol_without_parents(brood, index, row, islands.streams[population.island[row]])


def _plain_breeding(world: Archipelago, afresh: bool) -> tuple[Task, float]:
    """Among equals the younger ranks higher, which lets a population drift across plateaus."""
    arrays = (
        world.offspring,
        world.islands,
        world.brood,
        world.parents,
        world.drafts,
    )
    how = (afresh, world.breeding.rates, float(-world.generation))

    def task(worker: int, begin: int, end: int) -> None:
        _breed(world.workspaces[worker], world.context, arrays, begin, end, *how)

    return task, world.problem.child_seconds


def work_on_brood(
    world: Archipelago, task: Task, count: int, seconds_each: float
) -> NDArray | None:
    """Have `task` make the next `count` individuals of the brood, at one evaluation each.

    It puts them in `world.offspring`. Returns the rows that were admitted, if Python decided that.
    """
    first = world.born

    def later(worker: int, begin: int, end: int) -> None:
        task(worker, first + begin, first + end)

    judge, planned = world.own_ranking, slice(first, first + count)
    if judge:  # kernels cannot score a child, so they let each in, and it is judged afterwards
        contested = world.brood.child[planned][world.brood.elitist[planned]]
        holders = world.population.part(contested)
        world.population.score[contested] = math.inf
    made = world.pool.run(later if first else task, count, seconds_each)
    admitted = None
    if world.pending:
        part = slice(first, first + made)
        made, admitted = world.pending.admit(world.brood.child[part], world.brood.elitist[part])
    if judge:
        judged = slice(world.brood.elitist[first : first + made].sum())
        admitted = judge.keep_the_better(world, contested[judged], holders.part(judged))
    world.ledger.count(world.brood.child, first, first + made)
    world.born += made
    return admitted


def reproduce(world: Archipelago, count: int) -> None:
    """Make the next `count` individuals of the brood, from their parents or from nothing."""
    afresh = world.born_afresh
    if world.breeding.has_functions and not afresh:
        count = draft_children(world, count)
    task, seconds = world.problem.own_breeding(world, afresh) or _plain_breeding(world, afresh)
    work_on_brood(world, task, count, seconds)
    if afresh:
        world.replaced(world.brood.child[: world.born])


def draw_afresh(world: Archipelago, rows: Integers) -> None:
    world.begin_brood(afresh=True)
    _enrol(world.population, world.islands, world.brood, rows)
    reproduce(world, len(rows))
