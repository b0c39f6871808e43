"""A user's function as machine code, where numba can make it and it gives the same answers."""

import ctypes
import math
import threading
import time
import warnings
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from imfea.errors import InputError
from imfea.landscape.behaviour import witnesses
from imfea.landscape.landscape import Landscape
from imfea.search.compiled.types import Floats

_VALUES = ctypes.POINTER(ctypes.c_double)
_PROBES, _MOST_KEPT = 5, 16
# In compiled code: numba's generator, which the user's seed does not reach, and a way into Python.
_IMPURE = ("_random_state", "cached_objmode_dispatcher")
_made: dict[Any, tuple[Any, float, Landscape] | None] = {}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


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


def _key(function: Any, landscape: Landscape) -> Any:
    names = sorted(set(_names(function.__code__)))
    read = (
        *(function.__globals__.get(name) for name in names),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
        landscape.args,
    )
    return function.__code__, landscape.outline, _frozen(read, names)


def _entry(function: Any, landscape: Landscape) -> Any:
    size, kind, args = landscape.size, np.int64 if landscape.bits else np.float64, landscape.args
    inner = numba.njit(boundscheck=True)(function)

    @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64)))
    def entry(values: Any) -> float:
        try:
            x = (numba.carray(values, size).astype(kind),)
            return inner(*(x + args)) + 0.0
        except Exception:
            return math.nan

    code = entry.inspect_llvm()
    return None if any(mark in code for mark in _IMPURE) else entry


def _compile(function: Any, landscape: Landscape) -> tuple[Any, float, Landscape] | None:
    """With the seconds of a call, and the landscape, whose objects the key refers to."""
    # Warning filters belong to the whole process, so only its main thread may swap them.
    in_main = threading.current_thread() is threading.main_thread()
    try:
        with warnings.catch_warnings(action="ignore") if in_main else nullcontext():
            entry = _entry(function, landscape)
    except Exception:  # numba refuses in many ways
        return None
    if entry is None:
        return None
    seconds = math.inf
    for point, fitness in witnesses(landscape, _PROBES):
        address, began = np.ascontiguousarray(point).ctypes.data_as(_VALUES), time.perf_counter()
        answer = entry.ctypes(address)
        seconds = min(seconds, time.perf_counter() - began)
        if not math.isclose(answer, fitness):
            return None
    return (entry, seconds, landscape) if math.isfinite(seconds) else None


class Compiled:
    """Keep it for as long as kernels use its `address`."""

    def __init__(self, landscape: Landscape, key: Any, entry: Any, seconds: float) -> None:
        self.landscape, self.seconds, self._key, self._entry = landscape, seconds, key, entry
        self.address: int = entry.address

    def __reduce__(self) -> tuple:
        return _compiled_again, (self.landscape,)

    def fitness(self, values: ArrayLike) -> float:
        x = np.ascontiguousarray(values, np.float64)
        answer = self._entry.ctypes(x.ctypes.data_as(_VALUES))
        # Compiled code cannot say why it failed, and the function itself may not fail at all.
        return answer if math.isfinite(answer) else self.landscape.fitness(x)

    def fitnesses(self, points: ArrayLike) -> Floats:
        return np.array(list(map(self.fitness, np.asarray(points))))

    def keep_out_of_kernels(self) -> None:
        """They cannot fall back on Python. It counts as dear from now on."""
        _made[self._key] = (self._entry, math.inf, self.landscape)


def compiled(landscape: Landscape) -> Compiled | None:
    function = getattr(landscape.function, "py_func", landscape.function)
    if not landscape.may_compile or landscape.vectorized or not hasattr(function, "__closure__"):
        return None
    try:
        key = _key(function, landscape)
    except ValueError:  # a closure that is still empty
        return None
    if (made := _made.get(key, ...)) is ...:
        for old in list(_made)[: 1 - _MOST_KEPT]:
            _made.pop(old, None)
        made = _made[key] = _compile(function, landscape)
    return Compiled(landscape, key, *made[:2]) if made else None


def _compiled_again(landscape: Landscape) -> Compiled:
    if (again := compiled(landscape)) is None:
        raise InputError("it does not compile there")
    return again
