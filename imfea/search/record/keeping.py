"""A run's state between generations as named arrays, and back.

Each part lists in `kept` the attributes that it needs. Kernels do not check their indices, so
whatever is put back must have the shape that a new run gives it.
"""

from collections.abc import Iterator, Mapping
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError

Kept = Mapping[str, NDArray]


def _parts(whole: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(whole, dict | list):
        items = whole.items() if isinstance(whole, dict) else enumerate(whole)
        return ((str(name), part) for name, part in items)
    names = getattr(whole, "kept", None) or getattr(whole, "_fields", ())
    return ((name, getattr(whole, name)) for name in names)


def _leaves(whole: Any, path: str = "") -> Iterator[tuple[str, Any, str, Any]]:
    """Each array, number and generator: its path, its owner, its name there, and itself."""
    for name, part in _parts(whole):
        if isinstance(part, np.ndarray | np.number | int | float | Random):
            yield path + name, whole, name, part
        else:
            yield from _leaves(part, f"{path}{name}/")


def _as_array(value: Any) -> NDArray:
    return np.array(value.getstate()[1] if isinstance(value, Random) else value)


def keep(whole: Any) -> dict[str, NDArray]:
    return {path: _as_array(value) for path, _, _, value in _leaves(whole)}


def put_back(whole: Any, kept: Kept) -> None:
    for path, owner, name, value in _leaves(whole):
        stored, like = kept.get(path), _as_array(value)
        if (
            stored is None
            or stored.shape != like.shape
            or (like.ndim and stored.dtype != like.dtype)
        ):
            raise InputError(f"the run cannot be resumed, as its {path} is missing or damaged")
        if isinstance(value, Random):
            value.setstate((Random.VERSION, tuple(stored.tolist()), None))
        elif isinstance(value, np.ndarray):
            value[...] = stored
        else:
            setattr(owner, name, stored.item())
