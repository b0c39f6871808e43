"""A user's function on its way to another process, which checks that it arrived the same.

Workers import this module, so it imports nothing slow.
"""

import signal
import uuid
from dataclasses import dataclass
from typing import Any, Protocol

import cloudpickle
from numpy.typing import ArrayLike

from imfea.landscape.behaviour import Witness, alike
from imfea.landscape.families import Floats

_MOST_OPEN = 4
_open: dict[str, Any] = {}  # in this process, by token


class Evaluable(Protocol):
    def fitness(self, values: ArrayLike) -> float: ...

    def fitnesses(self, points: ArrayLike) -> Floats: ...


class StaysHome(Exception):
    """Why a function cannot be evaluated in another process."""

    def warning(self, name: str) -> str:
        return f"{name} runs in this process alone, as {self}"


@dataclass(frozen=True)
class Parcel:
    token: str
    content: bytes
    witnesses: list[Witness]

    @staticmethod
    def of(function: Evaluable, witnesses: list[Witness]) -> "Parcel":
        """Each worker would draw the same noise from its copy of a generator, so noise stays."""
        try:
            content = cloudpickle.dumps(function)
        except Exception as error:  # each object refuses in its own way
            raise StaysHome(f"it cannot be pickled ({error})") from None
        if not all(alike(function.fitness(point), fitness) for point, fitness in witnesses[:1]):
            raise StaysHome("it gave two values for one point")
        return Parcel(uuid.uuid4().hex, content, witnesses)

    def open(self) -> Any:
        if self.token not in _open:
            try:
                function = cloudpickle.loads(self.content)
                same = all(alike(function.fitness(x), fitness) for x, fitness in self.witnesses)
            except Exception as error:
                raise StaysHome(f"it fails in another process ({error})") from None
            if not same:
                raise StaysHome(
                    "it gives other values in another process; pass what it depends on in args"
                )
            for old in list(_open)[: 1 - _MOST_OPEN]:
                _open.pop(old, None)
            _open[self.token] = function
        return _open[self.token]


def evaluate(parcel: Parcel, points: Floats) -> Floats:
    return parcel.open().fitnesses(points)


_delivered: list[Parcel] = []


def receive(parcel: Parcel) -> None:
    """Starts a worker that serves one run. Ctrl-C is for the run to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _delivered[:] = [parcel]


def evaluate_received(points: Floats) -> Floats:
    return evaluate(_delivered[0], points)
