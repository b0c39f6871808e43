"""How copies of the best individual fill a population: in the runs, and in theory.

The formulas hold only where individuals are merely copied, so that no new best can appear.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from imfea.base.errors import InputError
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.effort import estimated_seconds
from imfea.search.engine.wiring import on_its_own, search
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings
from imfea.study.design import Study

MOST_SEEDS = 30
_MOST_SECONDS = 3.0  # by the estimate, for making one variant's runs again
_MOST_POINTS = 400
_LEAST_CHANCE_ON_TIME, _TRIALS = 0.6, 2_000  # over a half, so that the middle run is on time


class Growth(NamedTuple):
    """Of one variant. At most one of the two formulas applies."""

    curve: pd.DataFrame  # generation, and the runs' median, low and high quartile
    recurrence: Floats | None  # the expected share, in each generation from 0
    crossing: int | None  # the generation in which the best can reach the farthest island
    runs: int


def _only_copies(settings: Settings) -> bool:
    """By the GA's own selection, the same on every island and at all times."""
    return (
        settings.optimiser == "genetic"
        and settings.mutation == "standard"
        and not (settings.crossover_rate or settings.mutation_rate or settings.uses_tabu)
        and not (settings.spacing or settings.restart_after or settings.uses_factors)
        and not (settings.at or settings.per_island)
    )


def recurrence(settings: Settings, first_share: float, generations: int) -> Floats | None:
    """The better half survives, and each child is a copy of the best if its parent is."""
    size = settings.individuals
    if settings.island_count > 1 or size < 2 or not _only_copies(settings):
        return None
    surviving, shares = (size - size // 2) / size, [first_share]
    while len(shares) <= generations and shares[-1] < 1 - 1e-9:
        share = shares[-1]
        parent_is_best = min(share / surviving, 1)
        if settings.tournament:
            parent_is_best = 1 - (1 - share) ** settings.tournament
        shares.append(min(share, surviving) + (1 - surviving) * parent_is_best)
    return np.array(shares)


def _chance_on_time(links: Flags, migrants: int, migrations: int) -> float:
    """That the best gets everywhere in so many migrations. A migrant is from a random neighbour."""
    draw = np.random.default_rng(0)
    reached = np.eye(len(links), dtype=bool)[np.arange(_TRIALS) % len(links)]
    from_whom = links / links.sum(axis=0)
    for _ in range(migrations):
        reached |= draw.random(reached.shape) >= (1 - reached @ from_whom) ** migrants
    return float(reached.all(axis=1).mean())


def crossing(settings: Settings, first_share: float) -> int | None:
    """Diameter × interval. One founder is the best, and each migration takes it one link on."""
    sends_its_best = (settings.migrants, settings.replaces) == ("best", "worst")
    is_steady = not (settings.method("rate_rule").adapts or settings.has_changing_links)
    if settings.island_count == 1 or not (_only_copies(settings) and sends_its_best and is_steady):
        return None
    links = settings.links_after(0)
    farthest = scipy.sparse.csgraph.shortest_path(links, unweighted=True).max(axis=1)
    # Where islands differ in this, as on a star, a best that starts near the middle is earlier.
    if np.isinf(farthest).any() or np.ptp(farthest) or first_share * settings.individuals > 1.5:
        return None
    diameter = int(farthest[0])
    migrants = int(min(settings.first_rate * settings.population + 1e-9, settings.population // 2))
    if _chance_on_time(links, migrants, diameter) < _LEAST_CHANCE_ON_TIME:
        return None
    return diameter * settings.migration_interval


def _shares(run: Run) -> tuple[Integers, Floats]:
    if run.trace.best_share is None:
        raise InputError("this run was saved before 0.4.0, without best_share; solve it again")
    return run.trace.generation, run.trace.best_share


def _growth(settings: Settings, runs: Sequence[tuple[Integers, Floats]]) -> Growth:
    """A run that has stopped keeps its last share."""
    along = max((generations for generations, _ in runs), key=lambda one: one[-1])
    along = np.union1d(along[:: len(along) // _MOST_POINTS + 1], along[-1:])
    shares = [own[np.searchsorted(times, along, "right") - 1] for times, own in runs]
    low, median, high = np.percentile(shares, (25, 50, 75), axis=0)
    curve = pd.DataFrame({"generation": along, "median": median, "low": low, "high": high})
    expected = recurrence(settings, float(median[0]), int(along[-1]))
    return Growth(curve, expected, crossing(settings, max(own[0] for own in shares)), len(runs))


def growth_of(run: Run) -> Growth:
    return _growth(run.settings, [_shares(run)])


def growths_in(study: Study, finished: pd.DataFrame) -> dict[str, Growth]:
    """By variant. A study keeps no histories, so its first runs are made again."""
    plan, found = study.plan, {}
    for label, own in finished.groupby("variant", sort=False):
        instances = {one.name: one for one in study.instances}
        runs, seconds = [], 0.0
        for number, name in own.sort_values("seed")[["trial", "instance"]].values[:MOST_SEEDS]:
            variant, _, settings, _ = plan.trial(number % len(plan))
            with on_its_own(instance := instances[name], settings):
                run = search(instance, variant.algorithm, settings, trace=True, resumable=False)
            runs.append(_shares(run))
            seconds += estimated_seconds(instances[name], settings)
            if seconds >= _MOST_SECONDS:
                break
        found[str(label)] = _growth(settings, runs)
    return found
