"""The runs that a setup stands for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import estimated_seconds
from imfea.search.engine.wiring import on_its_own, search
from imfea.search.record.run import Run
from imfea.search.settings.declared import MODEL, PLANNED_WORKERS, Settings
from imfea.search.settings.presets import settings_for

IMPROVE_SECONDS = 3.0
COUNTING = ("generations", "time_limit", "evaluations", "paced")
REPEATING = (*COUNTING, "tabu_depth")  # what `Setup.counted` sets


@dataclass(frozen=True, eq=False)
class Ran:
    setup: Setup
    run: Run
    improved_from: float | None = None
    is_shared: bool = False  # whether it is what any visitor gets for this setup

    @property
    def was_stopped(self) -> bool:
        return self.run.stop_reason in ("cancelled", "interrupted")

    @property
    def is_beyond_its_setup(self) -> bool:
        """Whether it is a saved run with functions or listed factors, which no control can give."""
        ran, chosen = self.run.settings, self.setup.settings()
        lost_functions = bool(ran.functions) and not chosen.functions
        return lost_functions or (ran.lists_factors and not chosen.lists_factors)


def repeatable(ran: Ran) -> dict[str, Any]:
    """The changes to its setup that repeat a run which the clock or a visitor ended."""
    run = ran.run
    if ran.setup.improve or not run.generations:
        return {}
    if ran.was_stopped or run.stop_reason == "time_limit":
        return ran.setup.counted(run.generations, run.settings.tabu_depth, run.generations)
    return {}


def serves(ran: Ran, setup: Setup) -> bool:
    """Whether it is this setup's run, or that with fewer rounds of improvement."""
    own = [ran.setup, ran.setup.with_changes(repeatable(ran))] if setup.improve else [ran.setup]
    alike = (replace(one, improve=0).searches_like(replace(setup, improve=0)) for one in own)
    return any(alike) and ran.setup.improve <= setup.improve


def improvement_settings(instance: AnyInstance, seed: int) -> Settings:
    """Limited by generations and not by the clock, so that the address gives the same schedule."""
    settings = settings_for("memetic", generations=1000, seed=seed)
    seconds = estimated_seconds(instance, settings) / PLANNED_WORKERS
    return replace(settings, generations=max(round(1000 * IMPROVE_SECONDS / seconds), 1))


def stages_of(instance: AnyInstance, setup: Setup) -> list[tuple[str, Settings]]:
    settings = setup.settings()
    improvements = [
        ("memetic", improvement_settings(instance, settings.seed)) for _ in range(setup.improve)
    ]
    return [(setup.algorithm, settings), *improvements]


def ran_for(
    instance: AnyInstance,
    setup: Setup,
    workers: int = 1,
    at_hand: Sequence[Ran] = (),
    cancelled: Callable[[], bool] = lambda: False,
    watch: Callable[..., None] | None = None,
    solver: Callable[..., Run] | None = None,
) -> Ran:
    """Takes what it can from the runs at hand: the result, or fewer rounds of improvement.

    `watch(live, improved_from)` sees each generation. `solver` takes the place of `search`.
    """
    serving = [one for one in at_hand if serves(one, setup)]
    ran, stages = (
        max(serving, key=lambda one: one.setup.improve, default=None),
        stages_of(instance, setup),
    )
    if ran and ran.setup.improve == setup.improve:
        if ran.setup == setup:
            return ran
        model = {name: getattr(stages[0][1], name) for name in MODEL}
        run = replace(ran.run, settings=replace(ran.run.settings, **model))
        return replace(ran, setup=setup, run=run)
    for algorithm, settings in stages[ran.setup.improve + 1 if ran else 0 :]:
        began_at = (ran.improved_from or ran.run.fitness) if ran else None
        with on_its_own(instance, settings):
            run = (solver or search)(
                instance,
                algorithm,
                settings,
                workers=workers,
                trace=True,
                census=setup.census,
                repeatable=True,
                start_from=[ran.run.best] if ran else [],
                cancelled=cancelled,
                on_generation=partial(watch, improved_from=began_at) if watch else None,
            )
        ran = Ran(setup, run, began_at)
    assert ran is not None
    return ran
