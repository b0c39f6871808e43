"""What a setting needs before it can change a run, each with the words for when it is missing."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from imfea.search.engine.compiled.types import Flags

Settings = Any  # its module imports this one
SMALLEST_ISLAND = 3  # migrants never move away from an island this small


class Stage(NamedTuple):
    """The generations between two changes in mid-run."""

    settings: Settings
    links: Flags
    after: int
    until: float  # infinite, where the run's length is not known
    changed: frozenset[str]  # the settings that no longer have their first values
    sizes_vary: bool  # whether migrants have moved in an earlier stage
    is_last: bool = True

    def has_multiple_of(self, interval: int) -> bool:
        return (self.after // interval + 1) * interval <= self.until

    def has(self, *needs: Need) -> bool:
        return all(need.holds(self) for need in needs)


class Need(NamedTuple):
    holds: Callable[[Stage], object]
    otherwise: str  # a clause, which may hold `Words` in braces
    only: str | None = None  # the kind of problem on which it is needed


def of_settings(holds: Callable[[Settings], object], otherwise: str) -> Need:
    return Need(lambda stage: holds(stage.settings), otherwise)


def _largest_island(stage: Stage) -> int:
    settings = stage.settings
    if stage.sizes_vary or (stage.has(*MIGRATING) and not settings.copies_migrants):
        return settings.individuals
    return settings.individuals // settings.island_count


def _can_move(settings: Settings) -> bool:
    return settings.copies_migrants or settings.population > SMALLEST_ISLAND


SEVERAL = of_settings(lambda settings: settings.island_count > 1, "there is only one population")
LINKED = Need(lambda stage: stage.links.any(), "the islands have no links")
NOT_ALONE = of_settings(
    lambda settings: settings.population > 1,
    "an island of one never gives up its only {solution}",
)
CAN_MOVE = of_settings(
    _can_move, f"no migrant leaves an island of {SMALLEST_ISLAND} {{solution}}s or fewer"
)
MIGRATION_IS_DUE = Need(
    lambda stage: stage.has_multiple_of(stage.settings.migration_interval),
    "the run ends before the first migration",
)
CAN_MIGRATE = (SEVERAL, LINKED, NOT_ALONE, CAN_MOVE)
MIGRATING = (*CAN_MIGRATE, MIGRATION_IS_DUE)
# The published FEA's offers share their random numbers with migration. See resting.py.
MIGRATION_IS_FELT = Need(
    lambda stage: (
        stage.has(MIGRATION_IS_DUE)
        or (stage.settings.in_context and (stage.has(COMPETITION_IS_DUE) or not stage.is_last))
    ),
    MIGRATION_IS_DUE.otherwise,
)
COPYING = of_settings(
    lambda settings: settings.copies_migrants, "migrants move, and replace nobody"
)

BY_RATE = of_settings(
    lambda settings: not settings.fixed_count, "the number of migrants takes the place of the rate"
)
STEADY_RATES = of_settings(
    lambda settings: not settings.method("rate_rule").adapts, "the rates change as the run goes"
)
CELLS = of_settings(lambda settings: settings.reads("optimiser", "lattice"), "no island has cells")

COMPETING = of_settings(lambda settings: settings.compete, "the islands do not compete")
COMPETITION_IS_DUE: Need = Need(
    lambda stage: stage.has_multiple_of(stage.settings.compete_every),
    "the run ends before the first competition",
)
CAN_COMPETE = Need(
    lambda stage: stage.settings.competition == "offers" or stage.has(COMPETITION_IS_DUE),
    COMPETITION_IS_DUE.otherwise,
)
STANDARD_MUTATION = of_settings(
    lambda settings: settings.reads("mutation", "mutation_rate"), "your own function mutates"
)
IN_CONTEXT = of_settings(lambda settings: settings.in_context, "this is not the published FEA")
ASSEMBLING = of_settings(lambda settings: not settings.in_context, "each island makes one offer")
USES_FACTORS = Need(
    lambda stage: stage.has(COMPETING, CAN_COMPETE) or stage.settings.works_on_own_parts,
    "nothing reads the islands' factors",
)
MADE_FACTORS = of_settings(lambda settings: not settings.lists_factors, "the factors are listed")
CHOICE_OF_FACTORS = Need(
    lambda stage: stage.has(USES_FACTORS if stage.settings.lists_factors else IN_CONTEXT),
    IN_CONTEXT.otherwise,
)
FACTORS_CAN_DIFFER = Need(
    lambda stage: stage.has(SEVERAL) or stage.has(COMPETITION_IS_DUE),
    "one population owns everything",
)
PARTIAL_SCORES = Need(
    lambda stage: stage.has(SEVERAL) or callable(stage.settings.ranking),
    "one population's terms add up to the fitness",
    "landscape",
)
BUILT_IN_COMPETITION = of_settings(
    lambda settings: not callable(settings.competition), "your own function competes"
)
FREE_TO_COMPETE = of_settings(
    lambda settings: not settings.has_own_exchange, "your own function turns it on"
)


def for_breeding(name: str) -> Need:
    return of_settings(lambda settings: settings.reads("optimiser", name), "no island breeds")


def for_swarms(name: str) -> Need:
    return of_settings(lambda settings: settings.reads("optimiser", name), "no island runs a swarm")


RANKS_ARE_READ = Need(
    lambda stage: (
        stage.settings.reads("optimiser", "spacing")
        or stage.settings.restart_after
        or stage.has(COMPETING, COMPETITION_IS_DUE)
        or stage.has(*MIGRATING, COPYING)
    ),
    "the optimiser reads no ranking",
)
TABU = of_settings(lambda settings: settings.uses_tabu, "there is no tabu search")
COUNTED = of_settings(
    lambda settings: not settings.uncounted_work, "parallel time cannot count this search's work"
)


def islands_of_at_least(size: int) -> Need:
    return Need(
        lambda stage: _largest_island(stage) >= size,
        f"every island has fewer than {size} {{solution}}s",
    )


def all_but(left_out: Need, needs: tuple[Need, ...]) -> tuple[Need, ...]:
    """For the setting that decides that need."""
    return tuple(need for need in needs if need is not left_out)


def _most_generations(settings: Settings) -> float:
    most = math.inf if settings.generations is None else settings.generations
    works_as_it_likes = any(method.function for method in settings.methods("optimiser"))
    if settings.evaluations is None or works_as_it_likes:
        return most
    islands, individuals = settings.island_count, settings.individuals
    fewest_children = islands * max(individuals // islands // 2, 1)
    if settings.at:  # migrants may have left islands of odd sizes
        fewest_children = max((individuals - islands) // 2, 1)
    return min(most, math.ceil((settings.evaluations - individuals) / fewest_children))


def stages_of(settings: Settings) -> list[Stage]:
    """Those that the run can reach. The first may last no generation."""
    length, stages = max(_most_generations(settings), 0), list[Stage]()
    starts = [-1, *(at for at in settings.at if at < length)]
    changed, sizes_vary = frozenset[str](), False
    for start, end in zip(starts, [*starts[1:], length], strict=True):
        changed |= frozenset(settings.at.get(start, ()))
        in_force, links = settings.after(start), settings.links_after(start)
        is_last = start == starts[-1]
        stages.append(Stage(in_force, links, max(start, 0), end, changed, sizes_vary, is_last))
        sizes_vary |= stages[-1].has(*MIGRATING) and not in_force.copies_migrants
    return stages
