"""Compiles the kernels that some settings need, so that no run's clock includes compilation."""

import gc
import sys
import time
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from imfea.problems.kinds import AnyInstance
from imfea.problems.shop.instance import Instance
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.effort import completed
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.reproduction import reproduce
from imfea.search.engine.selection import select
from imfea.search.loop import evolve
from imfea.search.methods.custom.island import warm_views
from imfea.search.methods.registry import attach_methods
from imfea.search.phases.initialise import initialise
from imfea.search.phases.migrate import migrate
from imfea.search.record.recorder import Recorder
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.presets import PRESETS, settings_for

_SHOP = Instance.from_jobs([[{0: 1}]])
_PICKING = [name for name, one in SETTINGS.items() if one.picks_kernels]
_OPERATORS = ("crossover", "mutation")


class _Need(NamedTuple):
    """A kind of run. Runs of one kind use the same kernels."""

    problem: str
    polishes: bool
    uses_tabu: bool
    is_spaced: bool
    has_functions: bool
    picks: tuple[Any, ...]  # a value for each of `_PICKING`


_warm: set[tuple[_Need, bool, bool]] = set()  # each with or without a trace, and a census


def _picks(settings: Settings, name: str) -> set[object]:
    """One value for all that need the same kernels, such as all users' functions."""
    setting = SETTINGS[name]
    if name == "migrant_count":
        return {1 if settings.fixed_count else setting.default}
    if name == "topology":
        return {"random" if settings.topology == "random" else setting.default}
    return {
        setting.own.function if setting.own and callable(value) else value
        for value in settings.by_island(name)
        if not isinstance(value, tuple)
    } or {setting.default}


def _needs(instance: AnyInstance, settings: Settings) -> list[_Need]:
    """Each kind of run that `settings` holds: on some island, at some time."""
    large = problem_of(instance).polish_seconds(settings, 1.0) > 0
    has_functions = bool(settings.functions)
    return [
        _Need(instance.words.kind, large, stage.uses_tabu, stage.spacing > 0, has_functions, picks)
        for stage in settings.stages
        for picks in product(*(_picks(stage, name) for name in _PICKING))
    ]


def _toy_settings(need: _Need) -> Settings:
    """The least run that uses the same kernels."""
    picks = dict(zip(_PICKING, need.picks, strict=True))
    breeds = Settings(optimiser=picks["optimiser"]).method("optimiser").breeds
    if not breeds:
        picks = {name: value for name, value in picks.items() if name not in _OPERATORS}
    picks |= {"tabu_depth": int(need.uses_tabu and breeds), "spacing": float(need.is_spaced)}
    return Settings(islands=2, population=4, generations=1, migration_rate=0.9, **picks)


def is_warm(instance: AnyInstance, settings: Settings) -> bool:
    return all((need, True, False) in _warm for need in _needs(instance, settings))


def _warm_recorder(world: Archipelago, *, census: bool) -> None:
    recorder = Recorder(world, census=census)
    for phase in ("share", "migrate"):
        recorder.follow(phase, world)
    recorder.end_generation(world)


def _warm_shared_breeding(world: Archipelago) -> None:
    """The toy's islands breed alone, but a large run's workers share each generation."""
    nowhere = np.zeros(len(world.rates), bool)
    world.begin_brood(afresh=False)
    reproduce(world, select(world.ranked(), world.brood, world.breeding.tournament, nowhere, 0))


def warm_up(
    instance: AnyInstance, settings: Settings, *, trace: bool = True, census: bool = False
) -> None:
    for need in _needs(instance, settings):
        if (need, trace, census) in _warm:
            continue
        completed(instance, settings)  # a refusal must name the instance, and not its stand-in
        world = attach_methods(Archipelago(problem_of(instance).toy(settings), _toy_settings(need)))
        evolve(world)
        if world.settings.method("optimiser").breeds:
            _warm_shared_breeding(world)
        if trace:
            _warm_recorder(world, census=census)
        if settings.functions:
            warm_views(world)
        world.problem.solution(world.best_genes)
        world.mean_costs()
        _warm.update([(need, trace, census), (need, trace, False)])


def warm_last_kernels() -> None:
    """Those that `warm_up` reaches last, so that two processes can share a first compilation."""
    world = attach_methods(
        Archipelago(_SHOP, Settings(islands=2, population=4, starts="load-aware"))
    )
    initialise(world)  # these starts do without the breeding kernel, the slowest to compile
    _warm_recorder(world, census=False)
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
