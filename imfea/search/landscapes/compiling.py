"""A user's function as machine code, where numba can make it and it gives the same answers."""

import ctypes
import math
import threading
import time
import warnings
import zlib
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from imfea.base.errors import InputError
from imfea.problems.landscape.behaviour import corners, neighbours, witnesses
from imfea.problems.landscape.landscape import Landscape
from imfea.search.engine.compiled.types import Floats
from imfea.usercode.identity import names_in

_VALUES = ctypes.POINTER(ctypes.c_double)
_PROBES, _MOST_KEPT = 5, 16
_COMPARING_SECONDS = 0.1
_LARGEST_SCALE = 1e6  # a huge penalty must not excuse every difference as rounding
# In compiled code: numba's generator, which the user's seed does not reach, and a way into Python.
_IMPURE = ("_random_state", "cached_objmode_dispatcher")
_made: dict[Any, "Compiled | None"] = {}


def _frozen(value: Any, names: list[str], depth: int = 3) -> Any:
    """What numba makes a constant of. A compiled function is out of date once that changes."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return (
            value.shape,
            value.dtype,
            zlib.crc32(np.ascontiguousarray(value).ravel().view(np.uint8).data),
        )
    if isinstance(value, tuple):
        return tuple(_frozen(part, names, depth) for part in value)
    if isinstance(value, ModuleType) and depth:
        used = (vars(value)[name] for name in names if name in vars(value))
        return tuple(_frozen(part, names, depth - 1) for part in used)
    return repr(value) if isinstance(value, int | float | complex | str | np.generic) else id(value)


def _source(landscape: Landscape) -> Any:
    return getattr(landscape.function, "py_func", landscape.function)


def _key(landscape: Landscape) -> Any:
    function = _source(landscape)
    names = sorted(set(names_in(function.__code__)))
    read = (
        *(function.__globals__.get(name) for name in names),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
        landscape.args,
    )
    return function.__code__, landscape.outline, _frozen(read, names)


def _entry(landscape: Landscape) -> Any:
    size, kind, args = landscape.size, np.int64 if landscape.bits else np.float64, landscape.args
    inner = numba.njit(boundscheck=True)(_source(landscape))

    @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64)))
    def entry(values: Any) -> float:
        try:
            x = (numba.carray(values, size).astype(kind),)
            return inner(*(x + args)) + 0.0
        except Exception:
            return math.nan

    code = entry.inspect_llvm()
    return None if any(mark in code for mark in _IMPURE) else entry


@dataclass
class Compiled:
    """Keep it for as long as kernels use its `address`."""

    landscape: Landscape  # which keeps alive the objects that the key refers to
    key: Any
    entry: Any
    scale: float  # of the function's values, by which rounding near 0 is judged
    seconds: float = math.inf  # of a call

    def __reduce__(self) -> tuple:
        return _compiled_again, (self.landscape,)

    @property
    def address(self) -> int:
        return self.entry.address

    def fitness(self, values: ArrayLike) -> float:
        x = np.ascontiguousarray(values, np.float64)
        answer = self.entry.ctypes(x.ctypes.data_as(_VALUES))
        # Compiled code cannot say why it failed, and the function itself may not fail at all.
        return answer if math.isfinite(answer) else self.landscape.fitness(x)

    def fitnesses(self, points: ArrayLike) -> Floats:
        return np.array(list(map(self.fitness, np.asarray(points))))

    def gives(self, point: ArrayLike, fitness: float) -> bool:
        """Also notes how long a call takes."""
        x = np.ascontiguousarray(point, np.float64)
        address, began = x.ctypes.data_as(_VALUES), time.perf_counter()
        answer = self.entry.ctypes(address)
        self.seconds = min(self.seconds, time.perf_counter() - began)
        return math.isclose(answer, fitness, abs_tol=1e-13 * self.scale)

    def differs_at(self, points: Iterable[Floats]) -> bool:
        """From Python, at as many as time allows. Where that fails, the search may report it."""
        began, trial = time.thread_time(), replace(self)  # calls here may not be typical
        for point in points:
            with suppress(InputError), np.errstate(all="ignore"):
                if not trial.gives(point, self.landscape.fitness(point)):
                    return True
            if time.thread_time() - began > _COMPARING_SECONDS:
                break
        return False

    def differs_round(self, answer: ArrayLike) -> bool:
        """A search stops short of a wrong value, so the answer itself may well be right."""
        is_current = _key(self.landscape) == self.key
        return is_current and self.differs_at(neighbours(self.landscape, answer))

    def discard(self) -> None:
        """Python evaluates the function from now on."""
        _made[self.key] = None


def _compile(landscape: Landscape, key: Any) -> Compiled | None:
    # Warning filters belong to the whole process, so only its main thread may swap them.
    in_main = threading.current_thread() is threading.main_thread()
    try:
        with warnings.catch_warnings(action="ignore") if in_main else nullcontext():
            entry = _entry(landscape)
    except Exception:  # numba refuses in many ways
        return None
    if entry is None or not (known := witnesses(landscape, _PROBES)):
        return None
    scale = min((abs(fitness) for _, fitness in known if fitness), default=0.0)
    made = Compiled(landscape, key, entry, min(scale, _LARGEST_SCALE))
    agrees = all(made.gives(*witness) for witness in known)
    return made if agrees and not made.differs_at(corners(landscape)) else None


def compiled(landscape: Landscape) -> Compiled | None:
    is_plain = hasattr(_source(landscape), "__closure__")
    if not landscape.may_compile or landscape.vectorized or not is_plain:
        return None
    try:
        key = _key(landscape)
    except ValueError:  # a closure that is still empty
        return None
    if (made := _made.get(key, ...)) is ...:
        for old in list(_made)[: 1 - _MOST_KEPT]:
            _made.pop(old, None)
        made = _made[key] = _compile(landscape, key)
    return replace(made, landscape=landscape) if made else None


def _compiled_again(landscape: Landscape) -> Compiled:
    if (again := compiled(landscape)) is None:
        raise InputError("it does not compile there")
    return again
