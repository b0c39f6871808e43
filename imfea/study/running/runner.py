"""Runs a study: on joblib's threads or processes, or on a Dask cluster."""

import os
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.problems.kinds import own_function_of
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.wiring import worker_count
from imfea.study.design import Study
from imfea.study.running.batch import (
    Batch,
    Outcome,
    Row,
    columns,
    load_solver,
    run_batch,
    warm_up_for,
)
from imfea.study.running.cluster import on_cluster
from imfea.study.running.helping import with_helpers
from imfea.study.running.remote_calls import RemoteCalls
from imfea.study.running.store import Store, as_table, open_store
from imfea.study.running.verifying import verify
from imfea.study.spec import read_study

Progress = Callable[[int, int], None]  # runs done, runs in all

PROCESSES_PAY_ABOVE_SECONDS = 4.0
THREADS_PAY_ABOVE_GENERATION_SECONDS = 8e-5
SHORTEST_BATCH_SECONDS, LONGEST_BATCH_SECONDS = 0.05, 0.5
_AS_THEY_FINISH = {"return_as": "generator_unordered", "batch_size": 1}
# joblib has one set of processes, and can deadlock if a second study replaces it while it is in
# use. So that study runs in this process.
_using_processes = threading.Lock()


@dataclass(frozen=True)
class Where:
    """`processes=None` chooses by the study's length, as starting them takes a second or two."""

    workers: int | None = None
    scheduler: str | None = None
    processes: bool | None = None
    takes_part: bool = False  # this process is one of the workers, so the first rows come at once

    @staticmethod
    def watched(study: Study, workers: int | None = None) -> "Where":
        """For someone who watches the results arrive. Only threads can stop a long run."""
        is_stoppable = max(study.seconds_per_run()) < LONGEST_BATCH_SECONDS
        processes = is_stoppable and study.estimated_seconds() > PROCESSES_PAY_ABOVE_SECONDS
        return Where(workers, processes=processes, takes_part=True)


def _batches(study: Study, pending: Flags | None, run_seconds: list[float]) -> Iterator[Batch]:
    per_instance = len(study.plan)
    total = per_instance * sum(run_seconds)
    target = min(max(total / 100, SHORTEST_BATCH_SECONDS), LONGEST_BATCH_SECONDS)
    for index, (instance, seconds) in enumerate(zip(study.instances, run_seconds, strict=True)):
        size, end = int(target / seconds) + 1, (index + 1) * per_instance
        _ = instance.lower_bound  # computed once here, it travels with every batch
        for begin in range(index * per_instance, end, size):
            trials = np.arange(begin, min(begin + size, end))
            trials = trials if pending is None else trials[pending[trials]]
            if len(trials):
                yield Batch(instance, study.plan, trials.tolist(), instance.best_known)


def _calls_python(study: Study) -> bool:
    return bool(study.plan.functions) or any(map(own_function_of, study.instances))


def _threads_pay(study: Study) -> bool:
    """Tiny generations are mostly Python, and threads that queue for the GIL only slow them."""
    if _calls_python(study):
        return False  # the calls would take turns
    seconds = max(problem_of(instance).child_seconds for instance in study.instances)
    return any(
        settings.uses_tabu
        or settings.time_limit
        or settings.individuals * seconds > THREADS_PAY_ABOVE_GENERATION_SECONDS
        for settings in study.plan.sample()
    )


@contextmanager
def _explaining_deaths() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise InputError(
            "a worker process died, perhaps out of memory; run again to resume"
        ) from None


@contextmanager
def _processes(workers: int, *, fresh: bool = False) -> Iterator[Parallel]:
    """joblib reuses workers that start alike, and with them modules that were edited since."""
    starting = {"initializer": str, "initargs": (uuid.uuid4().hex,)} if fresh else {}
    with _explaining_deaths():
        yield Parallel(workers, backend="loky", max_nbytes=None, **starting, **_AS_THEY_FINISH)


@contextmanager
def workers_starting(where: Where) -> Iterator[None]:
    """Worker processes start while the caller does its own slow imports."""
    workers = worker_count(where.workers)
    local = workers > 1 and not where.scheduler
    with _processes(workers) as processes:
        loading = processes([delayed(load_solver)()] * workers) if local else ()
        yield
        list(loading)


def _run_all(
    study: Study, where: Where, pending: Flags | None, cancelled: Callable[[], bool]
) -> Iterator[Outcome]:
    run_seconds, workers = study.seconds_per_run(), worker_count(where.workers)
    batches = takewhile(lambda _: not cancelled(), _batches(study, pending, run_seconds))
    if where.scheduler:
        yield from RemoteCalls(study).run(batches, partial(on_cluster, where.scheduler), cancelled)
        return
    long = len(study.plan) * sum(run_seconds) > PROCESSES_PAY_ABOVE_SECONDS
    uses_processes = workers > 1 and (long if where.processes is None else where.processes)
    if uses_processes and where.takes_part and not _calls_python(study):
        yield from with_helpers(batches, workers - 1, partial(warm_up_for, study), cancelled)
        return
    warm_up_for(study)
    if not (uses_processes and _using_processes.acquire(blocking=False)):
        threads = Parallel(
            workers if _threads_pay(study) else 1, backend="threading", **_AS_THEY_FINISH
        )
        yield from threads(delayed(batch.run)(cancelled) for batch in batches)
        return

    def on_processes(sent: Iterator[Batch]) -> Iterator[Outcome]:
        with _processes(workers, fresh=_calls_python(study)) as processes:
            yield from processes(map(delayed(run_batch), sent))

    try:
        yield from RemoteCalls(study).run(batches, on_processes, cancelled)
    finally:
        _using_processes.release()


def outcomes(
    study: Study,
    where: Where,
    pending: Flags | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Outcome]:
    """A batch at a time, in the order they finish.

    Cancelling ends runs on threads at once; elsewhere it lets the batches under way finish.
    """
    doubted: set[str] = set()
    for sentence in study.left_out:
        warnings.warn(sentence, InputWarning, stacklevel=2)
    for outcome in _run_all(study, where, pending, cancelled):
        for name in outcome.doubts.keys() - doubted:
            doubted.add(name)
            warnings.warn(outcome.doubts[name], InputWarning, stacklevel=2)
        yield outcome


def stream(
    study: Study,
    where: Where,
    pending: Flags | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[list[Row]]:
    return (outcome.rows for outcome in outcomes(study, where, pending, cancelled))


def _warn_of_other_search(store: Store) -> None:
    if warning := store.other_search_warning():
        warnings.warn(warning, InputWarning, stacklevel=3)


def run_into(
    folder: Path,
    study: Study,
    where: Where,
    on_progress: Progress | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> None:
    """Run whatever the folder still lacks, then write its runs.csv. Memory stays flat."""
    with open_store(folder, study) as store:
        verify(store, study, lambda repeat: stream(study, where, repeat))
        _warn_of_other_search(store)
        pending = store.pending(len(study))
        done = len(study) - int(pending.sum())
        for outcome in outcomes(study, where, pending, cancelled) if done < len(study) else ():
            store.add(outcome.rows, outcome.answers)
            done += len(outcome.rows)
            if on_progress:
                on_progress(done, len(study))
        store.export_csv()


def load_study(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The rows stored in a study's folder."""
    with open_store(Path(folder)) as store:
        _warn_of_other_search(store)
        return store.table()


def table_of(study: Study, rows: list[Row]) -> pd.DataFrame:
    return as_table(sorted(rows, key=lambda row: row[0]), columns(study.plan, study.objective))


def _warn_of_failures(table: pd.DataFrame) -> None:
    if len(errors := table["error"].dropna()):
        warnings.warn(f"{len(errors)} of {len(table)} runs failed: {errors.iloc[0]}", stacklevel=3)


def run_or_raise(study: Study, workers: int | None = None) -> pd.DataFrame:
    """As `run_study`, but a failed run with a user's setting or measure ends it with its error."""
    rows: list[Row] = []
    failures: list[Exception] = []
    for outcome in outcomes(study, Where(workers), cancelled=lambda: bool(failures)):
        rows += outcome.rows
        if outcome.failure:
            failures.append(outcome.failure)
    if failures:
        raise failures[0]
    table = table_of(study, rows)
    _warn_of_failures(table)
    return table


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> pd.DataFrame:
    """One row per run. With `out`, results are stored as they finish, and a rerun resumes."""
    if not isinstance(study, Study | str | os.PathLike):
        raise InputError(f"expected a Study or the path of a TOML file, not {quoted(study)}")
    study = study if isinstance(study, Study) else read_study(study)
    where = Where(workers, scheduler)
    if out is not None:
        run_into(Path(out), study, where, on_progress)
        with open_store(Path(out)) as store:
            table = store.table()
    else:
        rows: list[Row] = []
        for finished in stream(study, where):
            rows += finished
            if on_progress:
                on_progress(len(rows), len(study))
        table = table_of(study, rows)
    _warn_of_failures(table)
    return table
