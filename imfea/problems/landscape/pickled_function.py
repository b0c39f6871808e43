"""A user's function on its way to another process, which checks that it arrived the same.

Workers import this module, so it imports nothing slow.
"""

import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Protocol

import cloudpickle
import numpy as np
from numpy.typing import ArrayLike

from imfea.base.errors import InputError
from imfea.problems.landscape.behaviour import Witness, alike
from imfea.problems.landscape.families import Floats
from imfea.usercode.calling import ONE_AT_A_TIME
from imfea.usercode.identity import is_library_file

OTHER_VALUES = "it gives other values in another process; pass what it depends on in args"
_MOST_OPEN = 4
_open: dict[str, Any] = {}  # in this process, by token


class Evaluable(Protocol):
    def fitness(self, values: ArrayLike) -> float: ...

    def fitnesses(self, points: ArrayLike) -> Floats: ...


class StaysHome(Exception):
    """Why a function cannot be evaluated in another process."""

    def warning(self, name: str) -> str:
        return f"{name} runs in this process alone, as {self}"


def _is_the_users(name: str, module: object) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__") or ""
    return file.endswith(".py") and not is_library_file(file) and name.partition(".")[0] != "imfea"


def user_modules() -> dict[str, ModuleType]:
    """Those that this process has imported, but for its main program."""
    modules = list(sys.modules.items())
    return {name: one for name, one in modules if _is_the_users(name, one) and name != "__main__"}


def _pickled(function: object) -> bytes:
    """The user's own modules go as they are now, as importing them would undo any change."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in user_modules().items()
        if module.__name__ == name and name not in registered
    ]
    with ONE_AT_A_TIME:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):  # one may hold a lock, and can then only be imported
                return cloudpickle.dumps(function)
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)
    return cloudpickle.dumps(function)


def _drop_unpicklable_causes(error: BaseException) -> None:
    """Dask sends an error with its causes, and if one cannot go, it sends a bare `Exception`."""
    for link in ("__cause__", "__context__"):
        if (cause := getattr(error, link)) is not None:
            try:
                cloudpickle.loads(cloudpickle.dumps(cause))
                _drop_unpicklable_causes(cause)
            except Exception:
                setattr(error, link, None)


@dataclass(frozen=True)
class PickledFunction:
    token: str
    content: bytes
    witnesses: list[Witness]
    float_errors: dict[str, Any]  # how NumPy treats them

    @staticmethod
    def of(function: Any, witnesses: list[Witness]) -> "PickledFunction":
        """Each worker would draw the same noise from its copy of a generator, so noise stays.

        With witnesses, the function must be `Evaluable`.
        """
        try:
            content = _pickled(function)
        except Exception as error:  # each object refuses in its own way
            raise StaysHome(f"it cannot be pickled ({error})") from None
        if not all(alike(function.fitness(point), fitness) for point, fitness in witnesses[:1]):
            raise StaysHome("it gave two values for one point")
        return PickledFunction(uuid.uuid4().hex, content, witnesses, dict(np.geterr()))

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with np.errstate(**self.float_errors):
                yield self._unpacked()
        except (InputError, StaysHome) as error:
            _drop_unpicklable_causes(error)
            raise

    def _unpacked(self) -> Any:
        if self.token not in _open:
            try:
                function = cloudpickle.loads(self.content)
                same = all(alike(function.fitness(x), fitness) for x, fitness in self.witnesses)
            except Exception as error:
                raise StaysHome(f"it fails in another process ({error})") from None
            if not same:
                raise StaysHome(OTHER_VALUES)
            for old in list(_open)[: 1 - _MOST_OPEN]:
                _open.pop(old, None)
            _open[self.token] = function
        return _open[self.token]


def evaluate(pickled: PickledFunction, points: Floats) -> Floats:
    with pickled.opened() as function:
        return function.fitnesses(points)


_delivered: list[PickledFunction] = []


def receive(pickled: PickledFunction) -> None:
    """Starts a worker that serves one run."""
    _delivered[:] = [pickled]


def evaluate_received(points: Floats) -> Floats:
    return evaluate(_delivered[0], points)
