"""All that an exploration asks of its host, the app or a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

from imfea.exploring.cache import Cache
from imfea.exploring.job import Job
from imfea.exploring.rows import Runner
from imfea.exploring.running import Ran
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.wiring import worker_count
from imfea.search.settings.declared import Settings
from imfea.study.design import MOST_RUNS, Study
from imfea.study.running.runner import Where

Work = Callable[[Job], Any]
Showing = Callable[[Ran, int], Any]  # a run that is still being made, in so many frames
Maker = Callable[[Job, AnyInstance, Setup, list[Ran], Showing], Ran]


class Desk(ABC):
    """A host schedules jobs, one of each name at a time. The defaults suit a single user."""

    @abstractmethod
    def start(self, name: str, work: Work, seconds: float, key: Hashable | None = None) -> Job:
        """In place of the last job of that name. Visitors with the same `key` may share it."""

    @abstractmethod
    def current(self, name: str) -> Job | None: ...

    @abstractmethod
    def abandon(self, name: str) -> None: ...

    @abstractmethod
    def instance_of(self, setup: Setup) -> AnyInstance: ...

    @abstractmethod
    def maker(self) -> Maker:
        """What a job calls to make a setup's run, given the runs at hand."""

    @abstractmethod
    def cache(self, *, is_shared: bool) -> Cache: ...

    def is_shared(self, instance: AnyInstance) -> bool:
        """Whether its results may be other visitors' too."""
        return False

    def is_quiet(self) -> bool:
        """Whether work that nobody asked for would be in nobody's way."""
        return True

    def somebody_waits(self) -> bool:
        """For a slider's run. A job may ask this too."""
        return False

    def admit(self, study: Study) -> None:  # noqa: B027
        """Refuses what is past the host's limits. A job may ask this too."""

    def admit_run(self, instance: AnyInstance, settings: Settings) -> None:  # noqa: B027
        """Likewise."""

    @property
    def most_runs(self) -> int:
        return MOST_RUNS

    def can_share(self, study: Study) -> bool:
        """A timed run is another each time."""
        return not study.is_timed and all(map(self.is_shared, study.instances))

    def run_cache(self) -> Cache:
        return self.cache(is_shared=True)

    def runner(self, study: Study, where: Where | None = None) -> Runner:
        """By default, for someone who watches the results arrive."""
        where = where or Where(None if self.is_quiet() else 1, takes_part=True)
        cache = self.cache(is_shared=self.can_share(study))
        return Runner(where, cache, self.admit, self.somebody_waits)


def on_all_cores(seconds: float) -> float:
    """How long so much work takes."""
    return seconds / (0.3 + 0.7 * worker_count(None))
