"""Machines chosen for the whole shop at once: a busy one's price rises until the loads are even."""

from collections.abc import Callable

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.decorators import kernel
from imfea.search.engine.compiled.types import Floats, Indices, as_signed
from imfea.search.shops.layout import Shop, shop_of

_ROUNDS, _FIRST_STEP = 200, 0.3


@kernel
def _buy(shop: Shop, work: Floats, prices: Floats, options: Indices, loads: Floats) -> None:
    for operation in range(len(options)):
        cheapest, least = 0, np.inf
        for option in range(
            as_signed(shop.first_option[operation]), shop.first_option[operation + 1]
        ):
            cost = work[option] * prices[shop.option_machine[option]]
            if cost < least:
                cheapest, least = option, cost
        options[operation] = cheapest
        loads[shop.option_machine[cheapest]] += shop.option_ticks[cheapest]


def balanced_options(instance: Instance, halted: Callable[[], bool]) -> Indices:
    """One for each operation, with the least greatest load that was met."""
    # Without a little noise, operations that are alike would all change machine together.
    work = instance.option_ticks * (1 + 0.02 * np.random.default_rng(0).random(instance.options))
    prices, options = np.ones(instance.machines), np.zeros(instance.operations, np.uint32)
    best, least = options, np.inf
    for turn in range(_ROUNDS):
        loads = np.zeros(instance.machines)
        _buy(shop_of(instance), work, prices, options, loads)
        if loads.max() < least:
            best, least = options.copy(), loads.max()
        if instance.options == instance.operations or not least or halted():
            break
        excess = np.clip(loads / np.average(loads, weights=prices) - 1, -1, 1)
        prices *= np.exp(_FIRST_STEP * (1 - turn / _ROUNDS) * excess)
    return best
