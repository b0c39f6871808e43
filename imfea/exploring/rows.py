"""Runs a study inside a job. Rows are kept by variant, so a new question runs only what is new."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from imfea.base.errors import InputError
from imfea.exploring.cache import Cache
from imfea.exploring.job import COMPILING, Job
from imfea.search.engine.warmup import is_warm
from imfea.study.design import Study
from imfea.study.running.batch import Row
from imfea.study.running.runner import Where, stream, table_of

Made = TypeVar("Made")


@dataclass(frozen=True)
class Rows:
    study: Study
    rows: list[Row]
    asked: Study | None = None  # if a tuned rival was added to it
    _made: dict[str, Any] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.study)

    def once(self, name: str, make: Callable[[], Made]) -> Made:
        """What is made of these rows serves every redraw, and every visitor who shares them."""
        if name not in self._made:
            self._made[name] = make()
        return self._made[name]

    def table(self) -> pd.DataFrame:
        return self.once("table", lambda: table_of(self.study, self.rows))


def keys_of(study: Study) -> list[Hashable]:
    """For each variant: all that its rows depend on, but for its label."""
    plan, count = study.plan, len(study.plan.variants)
    instances = tuple((one.name, one.fingerprint) for one in study.instances)
    grid = tuple((name, *cells) for name, cells in plan.cells.items())
    shared = (instances, grid, plan.seeds, plan.details, *plan.measured, *plan.functions)
    trials = (map(plan.trial, range(at, plan.combinations, count)) for at in range(count))
    return [
        (*shared, variant.algorithm, *(one.settings for one in own))
        for variant, own in zip(plan.variants, trials, strict=True)
    ]


def stream_cached(
    study: Study, where: Where, cache: Cache, cancelled: Callable[[], bool]
) -> Iterator[list[Row]]:
    """Rows are kept under the trial numbers that they would have with their variant alone."""
    variants, keys = study.plan.variants, keys_of(study)
    count, fresh = len(variants), dict[int, list[Row]]()
    for at, key in enumerate(keys):
        if (rows := cache.get(key)) is None:
            fresh[at] = []
        else:
            label = variants[at].label
            yield [(trial * count + at, name, label, *rest) for trial, name, _, *rest in rows]
    pending = np.isin(np.arange(len(study)) % count, list(fresh))
    for rows in stream(study, where, pending, cancelled) if fresh else ():
        for trial, *cells in rows:
            fresh[trial % count].append((trial // count, *cells))
        yield rows
    for at, rows in fresh.items():
        if len(rows) * count == len(study):
            cache.put(keys[at], rows)


@dataclass(frozen=True)
class Runner:
    """How the studies of one job are run."""

    where: Where
    cache: Cache
    admit: Callable[[Study], None]
    somebody_waits: Callable[[], bool]

    def seconds_left(self, study: Study) -> float:
        """On one core, for the variants whose rows are not kept."""
        variants = zip(study.plan.variants, keys_of(study), strict=True)
        new = [variant for variant, key in variants if self.cache.get(key) is None]
        left = replace(study.plan, variants=new)
        return replace(study, plan=left).estimated_seconds() if new else 0.0

    def fill(self, found: Rows, job: Job, doing: str = "", *, live: bool = False) -> Rows:
        """With `live`, the rows so far are the job's partial result."""
        self.admit(study := found.study)
        gives_way = self.where.takes_part and not study.is_timed

        def cancelled() -> bool:
            """A run asks in every generation, so it can also wait here for a slider's run."""
            while gives_way and self.somebody_waits() and not job.cancel.wait(0.02):
                pass
            return job.cancel.is_set()

        if not is_warm(study.instances[0], study.plan.trial(0).settings):
            job.tell(0, COMPILING)
        for rows in stream_cached(study, self.where, self.cache, cancelled):
            found = replace(found, rows=found.rows + rows, _made={})  # a visitor may hold the old
            if live:
                job.partial = found
            done = len(found.rows)
            job.tell(done / len(study), f"{doing}{done:,} of {len(study):,} runs")
        return found

    def table(self, job: Job, doing: str, if_stopped: str, study: Study) -> pd.DataFrame:
        """For a step that is of no use unless it is complete."""
        if not (found := self.fill(Rows(study, []), job, doing)).complete:
            raise InputError(if_stopped)
        return found.table()
