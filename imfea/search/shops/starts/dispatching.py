"""A few founders get more care: a dispatching rule, passes there and back, and gap filling."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.decorators import kernel
from imfea.search.engine.compiled.types import Integers
from imfea.search.shops.individual import decode
from imfea.search.shops.layout import Scratch, Shop, shop_of
from imfea.search.shops.starts.balancing import balanced_options
from imfea.search.shops.starts.deadlines import order_by_deadline, work_around
from imfea.search.shops.starts.passes import Floor, dispatch, fill_gaps

_FEW_DISPATCHES, _FILLS = 12, 2


def _short_now_long_after(instance: Instance, ticks: Integers) -> NDArray:
    return 7 * ticks - work_around(instance, ticks)[1]


def _shortest(instance: Instance, ticks: Integers) -> NDArray:
    return ticks


def _rising_jobs_first(instance: Instance, ticks: Integers) -> NDArray:
    """Palmer's slope: jobs that begin light and end heavy feed the later machines soonest."""
    job, firsts = instance.operation_job, instance.first_operation
    past_the_middle = np.arange(len(ticks)) - (firsts[:-1] + firsts[1:] - 1)[job] / 2
    slope = np.add.reduceat(ticks * past_the_middle, firsts[:-1])
    return np.argsort(np.argsort(-slope, kind="stable"))[job]


class Rule(NamedTuple):
    priority: Callable[[Instance, Integers], NDArray] | None  # lower first; None: by deadline
    dispatched: bool = True  # or else only put into gaps, in that order
    patience: float = 0.0  # in mean durations
    balanced: bool = False  # whether it chooses the machines anew


DEADLINE = Rule(None, dispatched=False)
RULES = (
    Rule(_short_now_long_after, patience=0.5, balanced=True),
    Rule(_rising_jobs_first, dispatched=False),
    Rule(_rising_jobs_first),
    Rule(_shortest, patience=0.35, balanced=True),
)


@kernel
def _makespan(shop: Shop, scratch: Scratch) -> int:
    return decode(shop, scratch, False)


def refine(
    instance: Instance, scratch: Scratch, rule: Rule, turns: int, halted: Callable[[], bool]
) -> None:
    """Starts from `scratch.genes`, and leaves the best schedule that it meets there."""
    shop, floor, genes = shop_of(instance), Floor.empty(instance), scratch.genes
    best, shortest, options = genes.copy(), _makespan(shop, scratch), np.sort(genes)
    options = balanced_options(instance, halted) if rule.balanced else options
    ticks = instance.option_ticks[options]

    def there_and_back(one_pass: Callable[[], None], times: int) -> None:
        nonlocal shortest
        for _ in range(times):
            if shortest <= instance.lower_bound_ticks or halted():
                break
            one_pass()
            one_pass()
            if (makespan := _makespan(shop, scratch)) < shortest:
                best[:], shortest = genes, makespan
        genes[:] = best

    if rule.priority is None:
        genes[:] = order_by_deadline(instance, options, halted)
    elif rule.dispatched:
        genes[:], floor.priority[:] = options, rule.priority(instance, ticks)
        one_pass = partial(dispatch, shop, floor, scratch, float(rule.patience * ticks.mean()))
        # With patience, the passes go on finding shorter schedules for hundreds of turns.
        there_and_back(one_pass, turns if rule.patience else min(turns, _FEW_DISPATCHES))
    else:
        genes[:] = options[np.argsort(rule.priority(instance, ticks), kind="stable")]
    there_and_back(partial(fill_gaps, shop, floor, scratch), _FILLS)
