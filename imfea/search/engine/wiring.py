"""Wires the parts of a run together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache, partial, wraps
from numbers import Integral
from typing import Any, ParamSpec

import joblib
import numpy as np

from imfea.base.errors import InputError, KernelsCannot
from imfea.problems.kinds import AnyInstance, Solution, own_function_of
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.warmup import warm_up
from imfea.search.loop import evolve
from imfea.search.methods.registry import attach_methods
from imfea.search.record.keeping import Kept, keep, put_back
from imfea.search.record.recorder import Recorder
from imfea.search.record.revival import revive
from imfea.search.record.run import Run
from imfea.search.settings.budgets import Budget
from imfea.search.settings.declared import Settings
from imfea.usercode.calling import Calls, afresh, in_a_run

MOST_WORKERS = 256
Arguments = ParamSpec("Arguments")


class Live:
    """A run in progress, as `on_generation` sees it. Use it only during that call.

    It has the `generation`, `evaluations`, `seconds` and best `fitness` so far, and the `fraction`
    of the budget that is used. `snapshot()` gives the whole `Run` up to here.
    """

    def __init__(self, world: Archipelago, algorithm: str, recorder: Recorder | None) -> None:
        self._world, self._algorithm, self._recorder = world, algorithm, recorder
        self._has_ended = False

    @property
    def generation(self) -> int:
        return self._world.generation

    @property
    def evaluations(self) -> int:
        return self._world.evaluations

    @property
    def seconds(self) -> float:
        return self._world.seconds

    @property
    def fitness(self) -> float:
        return self._world.instance.value(self._world.best_cost)

    @property
    def fraction(self) -> float:
        world, settings = self._world, self._world.planned
        budget = Budget(settings.generations, settings.evaluations, settings.time_limit)
        return max(world.budget_used(budget), world.parallel_share)

    def _state(self) -> Kept:
        return keep(self._world) | keep(self._recorder.followers if self._recorder else {})

    def snapshot(self, stop_reason: str = "running", *, resumable: bool = True) -> Run:
        world, seconds, entries = self._world, self.seconds, self._world.ledger.so_far()
        recorder = self._recorder
        best = world.problem.solution(world.best_genes, world.best_cost)
        if found := world.problem.faults(best):
            raise RuntimeError(f"the search made a wrong answer (a bug): {found[0]}")
        return Run(
            instance=world.instance,
            algorithm=self._algorithm,
            settings=world.planned,
            best=best,
            generations=world.generation,
            evaluations=world.evaluations,
            tabu_moves=world.tabu_moves,
            global_leads=world.global_leads,
            seconds=seconds,
            stop_reason=stop_reason,
            improvements=tuple(world.improvements),
            recorded=recorder.trace(world, is_final=self._has_ended) if recorder else None,
            ledger=None if entries is None else entries.copy(),
            link_gaps=np.array(world.ledger.link_gaps, np.int64).reshape(-1, 2),
            state=self._state() if resumable else None,
        )


def _take_up(world: Archipelago, recorder: Recorder | None, run: Run) -> None:
    assert run.state is not None
    revive(world, run)
    if recorder:
        recorder.continue_from(run.trace, run.settings)
        put_back(recorder.followers, run.state)


def _again_if_kernels_cannot(attempt: Callable[Arguments, Run]) -> Callable[Arguments, Run]:
    @wraps(attempt)
    def twice(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Run:
        with suppress(KernelsCannot):
            return attempt(*arguments, **keywords)
        return attempt(*arguments, **keywords)

    return twice


@_again_if_kernels_cannot
def search(
    instance: AnyInstance,
    algorithm: str,
    settings: Settings,
    *,
    workers: int = 1,
    trace: bool = False,
    census: bool = False,
    start_from: Sequence[Solution] = (),
    resuming: Run | None = None,
    resumable: bool = True,
    repeatable: bool = False,
    cancelled: Callable[[], bool] = lambda: False,
    on_generation: Callable[[Live], None] | None = None,
    on_waiting: Callable[[Live, int], None] | None = None,
    scheduler: str | None = None,
) -> Run:
    """Ctrl-C passes through, as a study needs.

    While a batch is being evaluated, `on_waiting` is told how many of it are done.
    If it is `repeatable`, the clock decides only when it ends.
    """
    warm_up(instance, settings, trace=trace, census=census)
    world = Archipelago(instance, settings, workers, cancelled, scheduler)
    try:
        attach_methods(world)
        world.is_repeatable = repeatable
        world.first_genes = list(map(world.problem.genes_of, start_from))
        recorder = Recorder(world, census=census) if trace else None
        if resuming:
            _take_up(world, recorder, resuming)
        live = Live(world, algorithm, recorder)
        if on_waiting:
            world.on_waiting = partial(on_waiting, live)

        def observe(phase: str, world: Archipelago) -> None:
            if recorder:
                recorder.follow(phase, world)
            if phase == "adapt" or phase == "found":
                if recorder:
                    recorder.end_generation(world)
                if on_generation:
                    on_generation(live)

        with in_a_run() as calls:
            reason = evolve(world, observe) if recorder or on_generation else evolve(world)
        live._has_ended = True
        run = live.snapshot(reason, resumable=resumable)
    finally:
        world.dismiss()
    doubt = world.problem.doubt(run.best, run.improvements[0].cost) or calls.unseeded
    return replace(run, doubt=doubt) if doubt else run


def on_its_own(
    instance: AnyInstance, settings: Settings, measures: Sequence[Callable[..., Any]] = ()
) -> AbstractContextManager[Calls]:
    """For one run of several, which starts from the user's functions as they were given."""
    functions = [*(function for _, function in settings.functions), *measures]
    own = own_function_of(instance)
    return afresh(functions, own.function, own.args) if own else afresh(functions)


@cache
def _cores() -> int:
    return joblib.cpu_count()


def worker_count(workers: int | None) -> int:
    """None or -1 means every core."""
    if workers is None or workers == -1:
        return _cores()
    if not isinstance(workers, Integral) or not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {workers}")
    return int(workers)
