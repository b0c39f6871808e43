"""What studies and runs ask of other processes, on this computer or on a Dask cluster."""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol, TypeVar

Made = TypeVar("Made")
Made_co = TypeVar("Made_co", covariant=True)


class Task(Protocol[Made_co]):
    def done(self) -> bool: ...

    def result(self) -> Made_co: ...


class WorkerDied(Exception):
    """The unfinished tasks are lost, but new ones can be submitted."""


class NoWorkers(Exception):
    """Why no more tasks can be done, as a clause."""


class Executor(Protocol):
    """Its methods raise `WorkerDied` and `NoWorkers`, whichever library does the work."""

    @property
    def workers(self) -> int:
        """How many there are now."""

    def submit(self, function: Callable[..., Made], *arguments: object) -> Task[Made]: ...

    def wait(self, tasks: Collection[Task[Made]], seconds: float, until: str) -> None:
        """At most so long. `until` is FIRST_COMPLETED or ALL_COMPLETED of `concurrent.futures`."""

    def results(self, tasks: Sequence[Task[Made]]) -> list[Made]:
        """Raises the error of the first task that failed."""

    def close(self) -> None:
        """At once. Unfinished tasks are dropped."""
