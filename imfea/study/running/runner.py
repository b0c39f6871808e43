"""Runs a study: on threads, on other processes, or on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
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
    warm_up_for,
)
from imfea.study.running.remote_calls import RemoteCalls
from imfea.study.running.sharing import with_helpers
from imfea.study.running.store import Store, as_table, open_store
from imfea.study.running.verifying import verify
from imfea.study.spec import read_study
from imfea.workers.cluster import ClusterExecutor
from imfea.workers.processes import borrowed

Progress = Callable[[int, int], None]  # runs done, runs in all

PROCESSES_PAY_ABOVE_SECONDS = 4.0
THREADS_PAY_ABOVE_GENERATION_SECONDS = 8e-5
SHORTEST_BATCH_SECONDS, LONGEST_BATCH_SECONDS = 0.05, 0.5


@dataclass(frozen=True)
class Where:
    """What a caller asks for. `other_processes` is the one rule that decides the rest."""

    workers: int | None = None
    scheduler: str | None = None
    processes: bool | None = None  # None leaves it to the rule
    takes_part: bool = False  # this process is one of the workers, so the first rows come at once

    def other_processes(self, study: Study) -> int:
        """How many to use on this computer. With none, the study runs on threads."""
        workers, pays = worker_count(self.workers), self.processes
        if pays is None and workers > 1:
            # Processes take a second or two to start, and memory. Long runs do as well on
            # threads, so someone who watches is spared both.
            seconds = study.seconds_per_run()
            pays = len(study.plan) * sum(seconds) > PROCESSES_PAY_ABOVE_SECONDS and (
                not self.takes_part or max(seconds) < LONGEST_BATCH_SECONDS
            )
        return workers - _takes_part(study, self) if pays and workers > 1 else 0


def _takes_part(study: Study, where: Where) -> bool:
    """With users' functions, this process has to check what the others send back."""
    return where.takes_part and not _calls_python(study)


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
def workers_starting(where: Where) -> Iterator[None]:
    """Worker processes start while the caller does its own slow imports."""
    if (workers := worker_count(where.workers)) > 1 and not where.scheduler:
        with borrowed(workers) as executor:
            if executor:
                for _ in range(workers):
                    executor.submit(load_solver)
    yield


def _run_all(
    study: Study, where: Where, pending: Flags | None, cancelled: Callable[[], bool]
) -> Iterator[Outcome]:
    run_seconds = study.seconds_per_run()
    batches = takewhile(lambda _: not cancelled(), _batches(study, pending, run_seconds))
    if where.scheduler:
        with closing(ClusterExecutor(where.scheduler)) as cluster:
            yield from RemoteCalls(study).run(cluster, batches, cancelled)
        return
    others = where.other_processes(study)
    with borrowed(others) if others else nullcontext() as executor:
        if executor and _takes_part(study, where):
            yield from with_helpers(executor, batches, cancelled, partial(warm_up_for, study))
            return
        warm_up_for(study)
        if executor:
            if _calls_python(study):
                executor.close_if_outdated()
            yield from RemoteCalls(study).run(executor, batches, cancelled)
            return
    count = worker_count(where.workers) if _threads_pay(study) else 1
    threads = Parallel(count, "threading", return_as="generator_unordered", batch_size=1)
    yield from threads(delayed(batch.run)(cancelled) for batch in batches)


def outcomes(
    study: Study,
    where: Where,
    pending: Flags | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Outcome]:
    """A batch at a time, in the order they finish. Cancelling drops the runs under way."""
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
    """The rows that `run_study(study, folder)` has stored so far, as a table like the one it gives.

    It runs nothing, and leaves the folder as it is.
    """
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
    """Runs a `Study`, or the one in a TOML file, and gives a table with one row for each run.

    A row has the instance, variant, settings and seed, and the result: `makespan` or `fitness`,
    `generations`, `evaluations` and `seconds`. A run that failed has its message in `error`.

    out: a folder. Rows are stored there as they finish, and the same call later resumes.
    workers: how many cores to use; all by default. The results do not depend on it.
    scheduler: the address of a Dask scheduler, whose workers then make the runs.
    on_progress: called with the number of finished runs and the number of all.
    """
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
