"""Adapt: islands that do better than average become more attractive to migrants."""

import math
from numbers import Real

import numpy as np

from imfea.errors import InputError, quoted
from imfea.search.archipelago import Archipelago
from imfea.search.compiled.types import Floats
from imfea.search.migration.rates.attraction import Attraction
from imfea.search.settings.declared import IslandReport, RateRule

STEP = 0.01
LOWEST_RATE, HIGHEST_RATE = 0.01, 0.99


def paper_rate(rate: float, mean: float, overall_mean: float) -> float:
    if math.isclose(mean, overall_mean, rel_tol=1e-13):
        return rate
    return rate + STEP if mean < overall_mean else rate - STEP


def mean_costs(world: Archipelago) -> Floats:
    """Per island."""
    population = world.population
    return np.bincount(population.island, population.cost) / world.islands.size


def adapt(world: Archipelago) -> None:
    rule = world.settings.rate_rule
    if rule == "static":
        return
    if world.attraction:
        rates = _attract(world, world.attraction)
    elif callable(rule):
        rates = _ask(rule, world)
    else:
        means = mean_costs(world).tolist()
        overall = sum(means) / len(means)
        pairs = zip(world.rates.tolist(), means, strict=True)
        rates = [paper_rate(rate, mean, overall) for rate, mean in pairs]
    world.rates[:] = [
        LOWEST_RATE if rate < LOWEST_RATE else HIGHEST_RATE if rate > HIGHEST_RATE else rate
        for rate in rates
    ]


def _attract(world: Archipelago, attraction: Attraction) -> list[float]:
    """Moves each link's rate. An island's own is then the mean of those that lead to it."""
    links, rates = world.links, world.link_rates
    np.clip(rates + STEP * attraction.directions(links), LOWEST_RATE, HIGHEST_RATE, out=rates)
    incoming = links.sum(axis=0)
    means = (rates * links).sum(axis=0) / np.maximum(incoming, 1)
    return np.where(incoming > 0, means, world.rates).tolist()


def _ask(rule: RateRule, world: Archipelago) -> list[float]:
    """Call a user's rule once per island."""
    population, value = world.population, world.instance.value
    means = value(mean_costs(world)).tolist()
    quality = [
        (value(population.cost[population.island == island].min().item()), mean)
        for island, mean in enumerate(means)
    ]
    previous, world.previous_quality = world.previous_quality or quality, quality
    rates: list[float] = []
    for island, rate in enumerate(world.rates.tolist()):
        size, overall = int(world.islands.size[island]), sum(means) / len(means)
        (best, mean), (old_best, old_mean) = quality[island], previous[island]
        report = IslandReport(
            island + 1, world.generation, rate, size, best, mean, old_best, old_mean, overall
        )
        answer = rule(report)
        if not isinstance(answer, Real) or math.isnan(answer):
            raise InputError(
                f"rate_rule must return a number, but gave {quoted(answer)} for island "
                f"{island + 1} in generation {world.generation}"
            )
        rates.append(float(answer))
    return rates
