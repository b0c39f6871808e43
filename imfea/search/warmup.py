"""Compiles the kernels that some settings need, so that no run's clock includes compilation."""

import gc
import sys
import time

from imfea.kinds import AnyInstance
from imfea.search.archipelago import Archipelago
from imfea.search.effort import completed
from imfea.search.loop import evolve
from imfea.search.phases.found import found
from imfea.search.phases.migrate import migrate
from imfea.search.problem_kinds import problem_of
from imfea.search.record.trace import Recorder
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.presets import PRESETS, settings_for
from imfea.shop.instance import Instance

_SHOP = Instance.from_jobs([[{0: 1}]])
_warm: set[tuple] = set()


def _toy_settings(settings: Settings) -> Settings:
    """The least run that uses the same kernels."""
    kept = {name: getattr(settings, name) for name, one in SETTINGS.items() if one.picks_kernels}
    kept |= {"tabu_depth": int(settings.uses_tabu), "spacing": float(settings.spacing > 0)}
    return Settings(islands=2, population=4, generations=1, migration_rate=0.9, **kept)


def _key(instance: AnyInstance, settings: Settings) -> tuple:
    kept = [getattr(settings, name) for name, one in SETTINGS.items() if one.picks_kernels]
    large = problem_of(instance).polish_seconds(settings, 1.0) > 0
    return (instance.words.kind, *kept, large, settings.uses_tabu, settings.spacing > 0)


def is_warm(instance: AnyInstance, settings: Settings) -> bool:
    return (_key(instance, settings), True, False) in _warm


def warm_up(
    instance: AnyInstance, settings: Settings, *, trace: bool = True, census: bool = False
) -> None:
    key = (_key(instance, settings), trace, census)
    if key in _warm:
        return
    completed(instance, settings)  # a refusal must name the instance, and not its stand-in
    world = Archipelago(problem_of(instance).toy(settings), _toy_settings(settings))
    evolve(world, lambda phase, world: None)
    if trace:
        Recorder(world, census=census).end_generation(world)
    world.problem.solution(world.best_genes)
    _warm.update([key, (*key[:2], False)])


def warm_last_kernels() -> None:
    """Those that `warm_up` reaches last, so that two processes can share a first compilation."""
    world = Archipelago(_SHOP, Settings(islands=2, population=4, starts="load-aware"))
    found(world)  # these starts do without the breeding kernel, the slowest to compile
    Recorder(world, census=False).end_generation(world)
    world.problem.solution(world.best_genes)
    migrate(world)


def warm_presets() -> None:
    for algorithm in PRESETS:
        warm_up(_SHOP, settings_for(algorithm))
        warm_up(_SHOP, settings_for(algorithm, migrants="best"), census=True)


if __name__ == "__main__":
    gc.disable()  # collecting takes a tenth of the time that a visitor waits for
    warm_up(_SHOP, settings_for(sys.argv[1]))
    print("ready", flush=True)
    gc.enable()
    time.sleep(2)  # leaves both cores to the first charts
    warm_presets()
