"""Runs and rows that are already computed, in a cache of bounded size."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache

_LEAF_BYTES, _SAMPLE, _DEEPEST = 40, 6, 9
_WAIT_SECONDS = 0.05


def weight(value: Any, depth: int = _DEEPEST, seen: set[int] | None = None) -> int:
    """Roughly, in bytes. A long list is judged by a sample."""
    seen = set() if seen is None else seen
    if isinstance(value, int | float) or value is None or id(value) in seen or not depth:
        return _LEAF_BYTES
    seen.add(id(value))
    if isinstance(value, np.ndarray | bytes | str):
        return _LEAF_BYTES + (value.nbytes if isinstance(value, np.ndarray) else len(value))
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage(deep=True).sum())
    if isinstance(value, list | tuple):
        sample = value[:: len(value) // _SAMPLE + 1]
        return (
            sum(weight(one, depth - 1, seen) for one in sample) * len(value) // max(len(sample), 1)
        )
    parts = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    return sum(weight(one, depth - 1, seen) for one in list(parts.values()))


class Cache:
    """The least recently used go first. None is never kept."""

    def __init__(self, most_bytes: int) -> None:
        self._kept: LRUCache[Hashable, tuple[Any, int]] = LRUCache(most_bytes, lambda one: one[1])
        self._making: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable) -> Any:
        with self._changed:
            return self._kept.get(key, (None,))[0]

    def put(self, key: Hashable, value: Any) -> None:
        if value is not None and (size := weight(value)) <= self._kept.maxsize:
            with self._changed:
                self._kept[key] = value, size

    def once(self, key: Hashable, make: Callable[[], Any], cancelled: Callable[[], bool]) -> Any:
        """Waits for whoever is making it already. What was cancelled is not kept."""
        with self._changed:
            while key in self._making and not cancelled():
                self._changed.wait(_WAIT_SECONDS)
            if (value := self.get(key)) is not None:
                return value
            self._making.add(key)
        try:
            value = make()
            if not cancelled():
                self.put(key, value)
            return value
        finally:
            with self._changed:
                self._making.discard(key)
                self._changed.notify_all()
