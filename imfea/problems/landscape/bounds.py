"""Bounds as users give them, with a warning or an error where they can mean two things."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.problems.landscape.families import Floats

_ADVICE = "give a list of (least, most) tuples, or scipy.optimize.Bounds(lower, upper)"


def _leaves_room(box: Floats) -> bool:
    return bool((box[:, 0] <= box[:, 1]).all() and (box[:, 0] < box[:, 1]).any())


def _may_be_lower_and_upper(bounds: Any, box: Floats) -> bool:
    if box.ndim != 2 or len(box) != 2 or not _leaves_room(box.T):
        return False
    if box.shape != (2, 2) or not _leaves_room(box):
        return True
    if np.array_equal(box, box.T) or all(isinstance(row, tuple) for row in bounds):
        return False
    are_arrays = not isinstance(bounds, np.ndarray) and isinstance(bounds[0], np.ndarray)
    return are_arrays or isinstance(bounds, tuple) or bool((box[:, 0] == box[:, 1]).any())


def box_of(bounds: Any) -> Floats:
    """Variable × (least, most)."""
    try:
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            return np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).astype(float)
        box = np.array(bounds, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"bounds must be pairs of numbers, not {quoted(bounds)}") from None
    if _may_be_lower_and_upper(bounds, box):
        doubt = "these bounds may be all the lower ones and then all the upper ones"
        if box.shape != (2, 2) or not (box[:, 0] < box[:, 1]).all():
            raise InputError(f"{doubt}; {_ADVICE}")
        first, second = map(tuple, box.tolist())
        warnings.warn(
            f"{doubt}, but are read as the pairs {first} and {second}; {_ADVICE}",
            InputWarning,
            stacklevel=3,
        )
    return box


def whole_variables(integrality: Any, variables: int) -> NDArray[np.bool_]:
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
