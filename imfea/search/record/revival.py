"""Brings a new world to where an earlier run stopped."""

import numpy as np

from imfea.base.errors import InputError
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import settle
from imfea.search.engine.population import Population
from imfea.search.methods.factors.cooperation import take_up_global_solution
from imfea.search.methods.factors.offers import Offers
from imfea.search.methods.registry import contest_for, refit
from imfea.search.record.keeping import put_back
from imfea.search.record.run import Run


def _require_sound(world: Archipelago) -> None:
    count, homes = len(world.rates), world.population.island
    origins = getattr(world.rate_rule, "origin", homes)
    rates = np.append(world.rates, world.rate_rule.link_rates)
    if not (
        set(homes.tolist()) == set(range(count))
        and ((origins >= -1) & (origins < count)).all()
        and ((rates > 0) & (rates < 1)).all()
    ):
        raise InputError("the run cannot be resumed, as its islands are damaged")


def _find_terms(world: Archipelago, population: Population) -> None:
    """For a change to ranking by them, in a run that had no use for them."""
    workspace = world.workspaces[0]
    for row, genes in enumerate(population.genes):
        workspace.genes[:] = genes
        settle(workspace, population, world.islands, row, population.tiebreak[row].item(), False)


def revive(world: Archipelago, run: Run) -> None:
    assert run.state is not None
    kept, settings = dict(run.state), world.settings
    world.generation, world.ledger.total = run.generations, run.evaluations
    world.global_leads, world.moves_by_worker[0] = run.global_leads, run.tabu_moves
    world.improvements, world.best_cost = list(run.improvements), run.improvements[-1].cost
    world.began -= run.seconds
    world.ledger.take_up(run.ledger, run.generations)
    world.ledger.link_gaps = list(map(tuple, np.reshape(run.link_gaps, (-1, 2)).tolist()))
    refit(world, run.generations - 1)
    lacks_terms = settings.reads_terms and not run.settings.reads_terms
    if lacks_terms:
        kept["population/terms"] = world.population.terms
        kept["contest/solution/terms"] = world.population.terms[:1]
    if settings.in_context:
        put_back({"population": world.population}, kept)  # a new contest reads the best of them
        world.contest = Offers(world.problem, world)
    elif "contest/suppliers" in kept:
        world.contest = contest_for(world)
    if world.contest:  # saved runs up to version 4 lack it, and their traces do without
        kept.setdefault("contest/fallback", world.contest.fallback)
    put_back(world, kept)
    _require_sound(world)
    world.islands.size[:] = np.bincount(world.population.island)
    if lacks_terms:
        _find_terms(world, world.population)
    if lacks_terms and world.contest:
        _find_terms(world, world.contest.solution)
    if settings.in_context:
        take_up_global_solution(world)
