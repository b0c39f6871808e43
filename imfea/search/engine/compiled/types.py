"""The array types of kernels. Indices are unsigned, which spares numba its wrap-around check."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Stream = NDArray[np.uint64]

# Casts for kernels, where each new mix of integer types would compile a helper once more.
as_signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
as_index: Callable[[Any], int] = np.uint32  # type: ignore[assignment]

_CACHE_LINE = 64


def indices(values: ArrayLike) -> Indices:
    return np.ascontiguousarray(values, dtype=np.uint32)


def private(length: int, dtype: type) -> NDArray:
    """Zeros with a margin, so that two threads' small arrays never share a cache line."""
    return np.zeros(length + 2 * _CACHE_LINE, dtype)[_CACHE_LINE : _CACHE_LINE + length]
