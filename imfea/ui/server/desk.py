"""The server as the host of a visitor's exploration."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from imfea.base import limits
from imfea.exploring.cache import Cache
from imfea.exploring.desk import Desk, Maker, Work
from imfea.exploring.job import Job
from imfea.exploring.setup import Setup
from imfea.exploring.showing import RUN
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.wiring import worker_count
from imfea.search.settings.declared import Settings
from imfea.study.design import Study
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.server.searching import run_of
from imfea.ui.widgets import shelf

_OWN_BYTES = 2**22
_MOST_RUNS_IN_MEMORY = 200_000
_MOST_KEPT_GENES = 20_000_000


class ServerDesk(Desk):
    """It finds the visitor through Streamlit's session, so one serves them all."""

    def start(self, name: str, work: Work, seconds: float, key: Hashable | None = None) -> Job:
        limit = host().max_run_seconds + 1 if name == RUN else host().max_study_seconds
        return jobs.start(name, work, seconds, limit, key)

    def current(self, name: str) -> Job | None:
        return jobs.current(name)

    def abandon(self, name: str) -> None:
        jobs.abandon(name, 0.3 if name == RUN else 0)

    def instance_of(self, setup: Setup) -> AnyInstance:
        return shelf.get(setup.instance)

    def maker(self) -> Maker:
        return partial(run_of, workers=worker_count(jobs.free_workers()))

    def cache(self, *, is_shared: bool) -> Cache:
        if is_shared:
            return jobs.pool().results
        return st.session_state.setdefault("own_results", Cache(_OWN_BYTES))

    def run_cache(self) -> Cache:
        return jobs.pool().quick_results

    def is_shared(self, instance: AnyInstance) -> bool:
        return shelf.is_shared(instance.name)

    def is_quiet(self) -> bool:
        return jobs.is_quiet()

    def somebody_waits(self) -> bool:
        return jobs.pool().quick_jobs() > 0

    def admit(self, study: Study, most_runs: int = _MOST_RUNS_IN_MEMORY) -> None:
        limits.require_within(len(study), min(most_runs, self.most_runs), "runs for this page")
        if study.plan.details:
            genes = len(study.plan) * sum(instance.size for instance in study.instances)
            limits.require_within(genes, _MOST_KEPT_GENES, "genes to keep (runs × their size)")
        largest = max(study.instances, key=lambda instance: instance.size)
        for number in range(study.plan.combinations):
            host().admit(largest, study.plan.trial(number).settings)

    def admit_run(self, instance: AnyInstance, settings: Settings) -> None:
        host().admit(instance, settings)

    @property
    def most_runs(self) -> int:
        return host().max_study_runs


DESK = ServerDesk()
