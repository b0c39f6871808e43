"""Wires the parts of a run together."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from numbers import Integral
from typing import Any

import joblib

from imfea.errors import InputError, quoted
from imfea.search.archipelago import Archipelago
from imfea.search.effort import completed
from imfea.search.individual import genes_of, schedule_of
from imfea.search.loop import evolve
from imfea.search.presets import settings_for
from imfea.search.progress import progress_bar
from imfea.search.run import Run
from imfea.search.settings import Settings
from imfea.search.trace import Recorder
from imfea.search.warmup import warm_up
from imfea.shop.feasibility import faults
from imfea.shop.instance import Instance
from imfea.shop.schedule import Schedule

MOST_WORKERS = 256


class Live:
    """A run in progress, as `on_generation` sees it. Use it only during that call."""

    def __init__(self, world: Archipelago, algorithm: str, recorder: Recorder | None) -> None:
        self._world, self._algorithm, self._recorder = world, algorithm, recorder

    @property
    def generation(self) -> int:
        return self._world.generation

    @property
    def seconds(self) -> float:
        return self._world.seconds

    @property
    def makespan(self) -> float:
        return self._world.instance.time(self._world.best_ticks)

    @property
    def fraction(self) -> float:
        return self._world.budget_used()

    def snapshot(self, stop_reason: str = "running") -> Run:
        world, seconds = self._world, self.seconds
        best = schedule_of(world.instance, world.best_genes, world.scratch)
        if found := faults(best):
            raise RuntimeError(f"the search made an infeasible schedule (a bug): {found[0]}")
        return Run(
            instance=world.instance,
            algorithm=self._algorithm,
            settings=world.settings,
            best=best,
            generations=world.generation,
            evaluations=world.evaluations,
            tabu_moves=world.tabu_moves,
            global_leads=world.global_leads,
            seconds=seconds,
            stop_reason=stop_reason,
            improvements=tuple(world.improvements),
            recorded=self._recorder.trace(world) if self._recorder else None,
        )


def solve(
    instance: Instance,
    algorithm: str = "memetic",
    *,
    workers: int | None = None,
    trace: bool = True,
    census: bool = False,
    start_from: Run | Schedule | None = None,
    cancel: threading.Event | None = None,
    on_generation: Callable[[Live], None] | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> Run:
    """Search for a short schedule. Any field of `Settings` can be given by name.

    Setting `cancel`, or Ctrl-C, ends the run early with the best schedule so far. `census` also
    records ancestry, a map and each island's best. `start_from` puts a schedule into the first
    population. `progress` shows a bar on long runs; by default, in terminals and notebooks.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, from imfea.read(...), not {quoted(instance)}")
    chosen = completed(instance, settings_for(algorithm, **settings))
    workers = worker_count(workers)
    warm_up(chosen, trace=trace, census=census)
    with _catching_ctrl_c() as interrupted, progress_bar(progress) as show:

        def report(live: Live) -> None:
            show(live)
            if on_generation:
                on_generation(live)

        run = search(
            instance,
            algorithm,
            chosen,
            workers=workers,
            trace=trace,
            census=census,
            start_from=start_from.best if isinstance(start_from, Run) else start_from,
            cancelled=lambda: interrupted.is_set() or (cancel is not None and cancel.is_set()),
            on_generation=report,
        )
    return replace(run, stop_reason="interrupted") if interrupted.is_set() else run


def search(
    instance: Instance,
    algorithm: str,
    settings: Settings,
    *,
    workers: int = 1,
    trace: bool = False,
    census: bool = False,
    start_from: Schedule | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    on_generation: Callable[[Live], None] | None = None,
) -> Run:
    """`solve` without its conveniences: Ctrl-C passes through, as a study needs."""
    warm_up(settings, trace=trace, census=census)
    world = Archipelago(instance, settings, workers, cancelled)
    if start_from is not None:
        if start_from.instance.fingerprint != instance.fingerprint or faults(start_from):
            raise InputError("start_from must be a feasible schedule of the same instance")
        world.first_genes = genes_of(start_from)
    recorder = Recorder(world, census=census) if trace else None
    live = Live(world, algorithm, recorder)

    def observe(phase: str, world: Archipelago) -> None:
        if recorder and recorder.census_taker:
            recorder.census_taker.follow(phase, world)
        if phase == "adapt" or phase == "found":
            if recorder:
                recorder.end_generation(world)
            if on_generation:
                on_generation(live)

    try:
        return live.snapshot(evolve(world, observe))
    finally:
        world.crew.dismiss()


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


@contextmanager
def _catching_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; a second one interrupts as usual."""
    pressed = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
