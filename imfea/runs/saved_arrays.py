"""The arrays of a saved run. Kernels do not check their indices, so loading checks everything."""

import zipfile
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.limits import UNPACKED_BYTES

# Members keep the names that they had in version 1.
_STORED_AS = {
    "trace/global_cost": "trace/global_makespan",
    "trace/genes": "trace/schedules",
    "trace/best_row": "trace/best_schedule",
    "trace/global_row": "trace/global_schedule",
    "census/cost": "census/makespan",
    "census/island_row": "census/island_schedule",
}
# From version 5, these may be stored in a smaller type.
_NARROWED = (
    *("trace/migrants", "trace/migrants_so_far"),
    *("residents/leaders", "residents/origin", "residents/cost"),
)
_UNPACKED = ("residents/sketch", "residents/leaders")  # slow to pack, for what it saves


def require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def require_within(array: NDArray, least: int, end: int, name: str) -> None:
    require(((array >= least) & (array < end)).all(), f"{name} is out of range")


def arrays_of(prefix: str, record: Any) -> dict[str, NDArray]:
    """Those among a dataclass's fields."""
    named = fields(record) if record is not None else ()
    found = {f"{prefix}/{field.name}": getattr(record, field.name) for field in named}
    return {name: array for name, array in found.items() if isinstance(array, np.ndarray)}


def _narrowed(array: NDArray) -> NDArray:
    """Most of a trace is small whole numbers, and packing takes time for every byte."""
    if array.dtype.kind != "i" or not array.size:
        return array
    largest = max(int(array.max()), -int(array.min()))
    return array.astype(np.min_scalar_type(-largest - 1)) if largest < 2**15 else array


class Archive(zipfile.ZipFile):
    def _member(self, name: str) -> str:
        return f"{_STORED_AS.get(name, name)}.npy"

    def add_array(self, name: str, array: NDArray) -> None:
        array = _narrowed(array) if name in _NARROWED else array
        entry = (zipfile.ZipInfo if name in _UNPACKED else str)(self._member(name))
        with self.open(entry, "w", force_zip64=array.nbytes > 2**30) as member:
            np.save(member, array, allow_pickle=False)

    @property
    def unpacked_bytes(self) -> int:
        return sum(entry.file_size for entry in self.infolist())

    def has(self, name: str) -> bool:
        return self._member(name) in self.namelist()

    def require_arrays(self, names: Iterable[str]) -> None:
        for name in names:
            require(self.has(name), f"it has lost {name}")

    def any_array(self, name: str) -> NDArray:
        with self.open(self._member(name)) as member:
            array = np.load(member, allow_pickle=False)
        require(array.dtype.kind in "biuf" and not np.isnan(array).any(), f"{name} is malformed")
        return array

    def array(self, name: str, dtype: Any, *shape: int | None) -> Any:
        array = self.any_array(name)
        if name in _NARROWED and array.dtype.kind == "i" and np.can_cast(array.dtype, dtype):
            require(array.size * np.dtype(dtype).itemsize <= UNPACKED_BYTES, f"{name} is too large")
            array = array.astype(dtype, copy=False)
        fits = all(wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=True))
        require(fits and array.dtype == dtype and np.isfinite(array).all(), f"{name} is malformed")
        return np.ascontiguousarray(array)
