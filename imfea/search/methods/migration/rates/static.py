"""Rates that stay as they were set, and the bounds of those that do not."""

from collections.abc import Iterable

from imfea.search.engine.archipelago import Archipelago
from imfea.search.methods.protocols import RateRule

STEP = 0.01
LOWEST_RATE, HIGHEST_RATE = 0.01, 0.99


def set_rates(world: Archipelago, rates: Iterable[float]) -> None:
    world.rates[:] = [
        LOWEST_RATE if rate < LOWEST_RATE else HIGHEST_RATE if rate > HIGHEST_RATE else rate
        for rate in rates
    ]


class Static(RateRule[Archipelago]):
    def __init__(self, world: Archipelago) -> None:
        self.link_rates = world.rates[None]

    def adapt(self, world: Archipelago) -> None:
        """Nothing changes."""
