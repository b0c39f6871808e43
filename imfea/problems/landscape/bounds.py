"""Bounds as users give them, read as SciPy reads them."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imfea.base.errors import InputError, quoted
from imfea.problems.landscape.families import Floats

_ADVICE = "give a list of (least, most) tuples, or scipy.optimize.Bounds(lower, upper)"


@runtime_checkable
class LowerAndUpper(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: ArrayLike
    ub: ArrayLike


def _leaves_room(box: Floats) -> bool:
    return bool((box[:, 0] <= box[:, 1]).all() and (box[:, 0] < box[:, 1]).any())


def _are_lower_and_upper(bounds: object, box: Floats) -> bool:
    """Two rows that make more sense so than as two pairs. Tuples may fix a variable."""
    if box.ndim != 2 or len(box) != 2 or not _leaves_room(box.T):
        return False
    if box.shape != (2, 2) or not _leaves_room(box):
        return True
    are_tuples = isinstance(bounds, Iterable) and all(isinstance(row, tuple) for row in bounds)
    are_pairs = are_tuples or np.array_equal(box, box.T)
    return not are_pairs and bool((box[:, 0] == box[:, 1]).any())


def box_of(bounds: ArrayLike | LowerAndUpper | None) -> Floats:
    """Variable × (least, most)."""
    try:
        if isinstance(bounds, LowerAndUpper):
            return np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).astype(float)
        box = np.array(bounds, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"bounds must be pairs of numbers, not {quoted(bounds)}") from None
    if _are_lower_and_upper(bounds, box):
        raise InputError(
            f"these bounds may be all the lower ones and then all the upper ones; {_ADVICE}"
        )
    return box


def whole_variables(integrality: ArrayLike, variables: int) -> NDArray[np.bool_]:
    try:
        flags = np.broadcast_to(np.asarray(integrality, float), variables)
    except (TypeError, ValueError):
        flags = np.array(np.nan)
    if not np.isin(flags, (0, 1)).all():
        raise InputError(
            f"integrality must be true or false for each of the {variables} variables, "
            f"not {quoted(integrality)}"
        )
    return flags.astype(bool)


def narrowed(box: Floats, whole: NDArray[np.bool_]) -> Floats:
    """To the whole numbers that lie within, as SciPy does."""
    inner = np.column_stack([np.ceil(box[:, 0]), np.floor(box[:, 1])])
    for variable in np.flatnonzero(whole & (inner[:, 0] > inner[:, 1])):
        least, most = box[variable]
        raise InputError(f"variable {variable + 1} has no whole number from {least} to {most}")
    return np.where(whole[:, None], inner + 0.0, box)


def check_box(box: Floats) -> None:
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        raise InputError(f"bounds need a least and a most for each variable; {_ADVICE}")
    for variable, (least, most) in enumerate(box.tolist(), 1):
        if not (least <= most and max(-least, most) < 1e30):
            raise InputError(
                f"variable {variable} needs finite bounds, the lower first, not ({least}, {most})"
            )
    if not _leaves_room(box):
        raise InputError("every variable is fixed by equal bounds, so there is nothing to search")
