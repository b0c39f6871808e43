"""The variant that each value of a setting stands for."""

from collections.abc import Callable
from functools import partial

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.population import Breeding
from imfea.search.methods.custom.competition import CustomContest
from imfea.search.methods.custom.ranking import CustomRanking
from imfea.search.methods.factors.contest import Contest
from imfea.search.methods.factors.cooperation import InContext, SelfContained
from imfea.search.methods.migration.copying import Copying
from imfea.search.methods.migration.custom import choose_links
from imfea.search.methods.migration.linking import Changing, Fixed, random_cycle
from imfea.search.methods.migration.moving import Moving
from imfea.search.methods.migration.rates.attraction import Attraction
from imfea.search.methods.migration.rates.custom import Custom
from imfea.search.methods.migration.rates.dynamic import Dynamic
from imfea.search.methods.migration.rates.static import Static
from imfea.search.methods.optimisers.cellular import Cellular
from imfea.search.methods.optimisers.custom import CustomOptimiser
from imfea.search.methods.optimisers.genetic import Genetic
from imfea.search.methods.optimisers.swarm import ParticleSwarm
from imfea.search.methods.protocols import MigrationPolicy, Optimiser, RateRule, Topology
from imfea.search.settings.methods import OWN_FUNCTION
from imfea.search.settings.resting import in_force_after

OPTIMISERS: dict[str, Callable[[Archipelago, Flags], Optimiser[Archipelago]]] = {
    "genetic": Genetic,
    "swarm": ParticleSwarm,
    "cellular": Cellular,
    OWN_FUNCTION: CustomOptimiser,
}
MIGRATION_POLICIES: dict[str, Callable[[Archipelago], MigrationPolicy[Archipelago]]] = {
    "random": Moving,
    "best": Copying,
    "random-copied": Copying,
    OWN_FUNCTION: Copying,
}
RATE_RULES: dict[str, Callable[[Archipelago], RateRule[Archipelago]]] = {
    "static": Static,
    "dynamic": Dynamic,
    "attraction": Attraction,
    OWN_FUNCTION: Custom,
}
TOPOLOGIES: dict[str, Callable[[Archipelago, Flags], Topology[Archipelago]]] = {
    "random": partial(Changing, random_cycle),
    OWN_FUNCTION: partial(Changing, choose_links),
}


def _start_rates(world: Archipelago) -> None:
    world.rates[:] = world.settings.first_rate
    world.rate_rule = RATE_RULES[world.settings.variant("rate_rule")](world)


def _start_migration(world: Archipelago, links: Flags) -> None:
    world.topology = TOPOLOGIES.get(world.settings.variant("topology"), Fixed)(world, links)
    world.migration = MIGRATION_POLICIES[world.settings.variant("migrants")](world)


def _start_ranking(world: Archipelago) -> None:
    caller = world.settings.caller("ranking")
    world.own_ranking = CustomRanking(caller) if caller else None


def contest_for(world: Archipelago) -> Contest:
    """The one that is to hold the next competition."""
    if callable(world.settings.competition):
        return CustomContest(world)
    workers = len(world.workspaces)
    return world.contest or world.problem.contest(world.settings, workers, watched=world.watched)


def attach_methods(world: Archipelago) -> Archipelago:
    settings = world.settings = in_force_after(world.planned, -1)
    names = settings.variants("optimiser")
    world.optimisers = {
        name: optimiser(world, np.array([own == name for own in names]))
        for name, optimiser in OPTIMISERS.items()
        if name in names
    }
    world.cooperation = InContext() if settings.in_context else SelfContained()
    _start_migration(world, world.planned.links_after(-1))
    _start_rates(world)
    _start_ranking(world)
    return world


def refit(world: Archipelago, generation: int) -> None:
    """Go on with the settings in force after that generation."""
    before, settings = world.settings, in_force_after(world.planned, generation)
    world.settings, world.breeding = settings, Breeding.of(settings)
    world.islands = world.islands._replace(ranks_by_terms=settings.ranking == "load")
    _start_ranking(world)
    world.arrived_as_copy_of.fill(-1)
    _start_migration(world, world.planned.links_after(generation))
    if (before.rate_rule, before.first_rate) != (settings.rate_rule, settings.first_rate):
        _start_rates(world)
    world.changed(newcomers=False)
