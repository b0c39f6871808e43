"""One run, as `imfea.solve` makes it: with files to start from, a progress bar and Ctrl-C."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

from numpy.typing import ArrayLike

from imfea.base.errors import InputError, InputWarning
from imfea.problems.kinds import AnyInstance, Solution, own_function_of
from imfea.runs.checkpoint import CHECKPOINT_SECONDS, Checkpoint
from imfea.runs.progress import progress_bar
from imfea.runs.starts import first_solutions
from imfea.search.engine.effort import completed
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.warmup import warm_up
from imfea.search.engine.wiring import Live, search, worker_count
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings
from imfea.search.settings.keywords import Keywords
from imfea.search.settings.manual import takes_settings
from imfea.search.settings.own_functions import warn_of_unread
from imfea.search.settings.presets import settings_for

Start = Run | Solution | str | os.PathLike[str] | ArrayLike | Sequence[Run | Solution]


@takes_settings
def solve(
    instance: AnyInstance,
    algorithm: str | None = None,
    *,
    workers: int | None = None,
    trace: bool = True,
    census: bool = False,
    start_from: Start | None = None,
    cancel: threading.Event | None = None,
    on_generation: Callable[[Live], None] | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    scheduler: str | None = None,
    **settings: Unpack[Keywords],
) -> Run:
    """Search for a short schedule, or a low fitness. The settings are listed below.

    The algorithm is `memetic` on a shop and `im-static` on a landscape, unless one is given.
    Setting `cancel`, or Ctrl-C, ends the run early with the best schedule so far. `census` also
    records ancestry, a map and each island's best. `start_from` (a run, a schedule, or a file
    of either; on a landscape also one point or several) joins the first population.
    An expensive function of your own is evaluated by `workers` processes, or on a Dask `scheduler`.
    `progress` shows a bar on long runs; by default, in terminals and notebooks.
    `checkpoint` is a file that is saved every `checkpoint_every` seconds, for `resume`. If it
    holds an unfinished run already, that is first copied beside it, with a warning.
    """
    algorithm = problem_of(instance).default_algorithm if algorithm is None else algorithm
    chosen = completed(instance, settings_for(algorithm, **settings))
    warn_of_unread(chosen, settings)
    return attended(
        instance,
        algorithm,
        chosen,
        scheduler=scheduler,
        workers=workers,
        cancel=cancel,
        on_generation=on_generation,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_every=checkpoint_every,
        trace=trace,
        census=census,
        start_from=first_solutions(instance, start_from, chosen.individuals),
    )


def attended(
    instance: AnyInstance,
    algorithm: str,
    settings: Settings,
    *,
    workers: int | None = None,
    cancel: threading.Event | None = None,
    on_generation: Callable[[Live], None] | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    **how: Any,
) -> Run:
    """A search with a progress bar, checkpoints and Ctrl-C. `how` is passed on to it."""
    workers, own = worker_count(workers), own_function_of(instance)
    if how.get("scheduler") and (own is None or own.vectorized):
        raise InputError(
            "scheduler spreads the calls of a function of your own that is not vectorized; to "
            "spread whole runs, use run_study"
        )
    saving = None
    if checkpoint is not None:
        saving = Checkpoint(checkpoint, checkpoint_every, how.get("resuming"))
    warm_up(instance, settings, trace=how["trace"], census=how["census"])
    with _catching_ctrl_c() as interrupted, progress_bar(progress) as show:
        listeners = [one for one in (show, saving, on_generation) if one]

        def report(live: Live) -> None:
            for listener in listeners:
                listener(live)

        def cancelled() -> bool:
            return interrupted.is_set() or (cancel is not None and cancel.is_set())

        how |= {
            "workers": workers,
            "cancelled": cancelled,
            "on_generation": report if listeners else None,
        }
        how["on_waiting"] = show
        run = search(instance, algorithm, settings, **how)
    run = replace(run, stop_reason="interrupted") if interrupted.is_set() else run
    run = replace(run, had_a_start=True) if how.get("start_from") else run
    if saving:
        saving.save(run)
    if interrupted.is_set():  # or a loop of calls would hide one short run among the full ones
        short = f"this run was interrupted after {run.generations:,} generations, and is short"
        warnings.warn(short, InputWarning, stacklevel=3)
    if run.doubt:
        warnings.warn(run.doubt, InputWarning, stacklevel=3)
    return run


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
