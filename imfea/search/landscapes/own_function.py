"""A user's function as something that kernels can call: compiled if it can be, or as it is."""

import ctypes
import math
import warnings
from typing import Any

import numba
import numpy as np

from imfea.landscape.landscape import Landscape

_VALUES = ctypes.POINTER(ctypes.c_double)
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, _VALUES)
_PROBES, _MOST_KEPT = 5, 16
_compiled: dict[str, Any] = {}  # by fingerprint, as numba freezes the globals that it finds


def _compile(landscape: Landscape) -> Any:
    """None if numba cannot compile it, or if compiling changes its answers."""
    size, kind = landscape.size, np.int64 if landscape.bits else np.float64
    function: Any = getattr(landscape.function, "py_func", landscape.function)
    try:
        with warnings.catch_warnings(action="ignore"):
            inner = numba.njit(boundscheck=True)(function)

            @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64)))
            def entry(values: Any) -> float:
                try:
                    return inner(numba.carray(values, size).astype(kind)) + 0.0
                except Exception:
                    return math.nan
    except Exception:  # numba refuses in many ways
        return None
    least, most = landscape.bounds.T
    for point in np.random.default_rng(0).uniform(least, most, (_PROBES, size)):
        point = point.round() if landscape.bits else point
        answer = entry.ctypes(point.ctypes.data_as(_VALUES))
        if not math.isclose(answer, landscape.fitness(point), abs_tol=1e-12):
            return None
    return entry


class OwnFunction:
    """Keep it for as long as kernels use its `address`."""

    def __init__(self, landscape: Landscape) -> None:
        self.landscape = landscape
        self.error: BaseException | None = None
        self._entry = self._compiled_entry() if landscape.may_compile else None
        self.compiled = self._entry is not None
        self._callback = self._entry.ctypes if self._entry else _CALLBACK(self._ask)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def _compiled_entry(self) -> Any:
        key = self.landscape.fingerprint
        if key not in _compiled:
            if len(_compiled) >= _MOST_KEPT:
                _compiled.clear()
            _compiled[key] = _compile(self.landscape)
        return _compiled[key]

    def _ask(self, values: Any) -> float:
        """An exception cannot pass through a kernel, so it waits until the NaN is noticed."""
        try:
            return math.nan if self.error else self.landscape.fitness(values[: self.landscape.size])
        except BaseException as error:
            self.error = error
            return math.nan
