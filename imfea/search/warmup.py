"""Compiles the kernels that some settings need, so that no run's clock includes compilation."""

import gc
import sys
import time
from dataclasses import replace

from imfea.search.archipelago import Archipelago
from imfea.search.loop import evolve
from imfea.search.phases.compete import merge_bids
from imfea.search.phases.found import found
from imfea.search.phases.migrate import migrate
from imfea.search.record.trace import Recorder
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import PRESETS, settings_for
from imfea.search.shops.individual import schedule_of
from imfea.shop.instance import Instance

_TOY = Instance.from_jobs([[{0: 2, 1: 3}, {1: 2}], [{0: 1}, {0: 2, 1: 2}]])
_warm: set[tuple] = set()


def _features(settings: Settings) -> tuple:
    """All that decides which kernels run."""
    choices = (settings.compete, settings.migrants, settings.crossover, settings.starts)
    return (*choices, settings.uses_tabu, settings.spacing > 0)


def is_warm(settings: Settings) -> bool:
    return (_features(settings), True, False) in _warm


def warm_up(settings: Settings, *, trace: bool = True, census: bool = False) -> None:
    key = (_features(settings), trace, census)
    if key in _warm:
        return
    toy = replace(
        Settings(islands=2, population=4, generations=1, tabu_depth=int(settings.uses_tabu)),
        **{
            name: getattr(settings, name)
            for name in ("compete", "migrants", "crossover", "starts", "spacing")
        },
    )
    world = Archipelago(_TOY, toy)
    evolve(world, lambda phase, world: None)
    if trace:
        Recorder(world, census=census).end_generation(world)
    schedule_of(_TOY, world.best_genes)
    if world.contest:
        merge_bids(world.contest.bids[0], world.contest.bids[0])
    _warm.update([key, (*key[:2], False)])


def warm_last_kernels() -> None:
    """Those that `warm_up` reaches last, so that two processes can share a first compilation."""
    world = Archipelago(_TOY, Settings(islands=2, population=4, starts="load-aware"))
    found(world)  # these starts do without the breeding kernel, the slowest to compile
    Recorder(world, census=False).end_generation(world)
    schedule_of(_TOY, world.best_genes)
    migrate(world)


def warm_presets() -> None:
    for algorithm in PRESETS:
        warm_up(settings_for(algorithm))
        warm_up(settings_for(algorithm, migrants="best"), census=True)


if __name__ == "__main__":
    gc.disable()  # collecting takes a tenth of the time that a visitor waits for
    warm_up(settings_for(sys.argv[1]))
    print("ready", flush=True)
    gc.enable()
    time.sleep(2)  # leaves both cores to the first charts
    warm_presets()
