"""Adapt: the rate rule sets each island's rate for the next generation."""

from imfea.search.engine.archipelago import Archipelago


def adapt(world: Archipelago) -> None:
    world.rate_rule.adapt(world)
