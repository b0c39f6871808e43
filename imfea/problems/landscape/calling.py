"""What a user's objective is given, and what its answers must be."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError, quoted
from imfea.problems.landscape.families import Floats
from imfea.usercode.calling import call


def arguments_of(args: object, function: Callable[..., object]) -> tuple[object, ...]:
    """As in SciPy, None is no argument and an array is several, if the function takes as many."""
    if isinstance(args, tuple | list):
        return tuple(args)
    if args is None or (isinstance(args, np.ndarray) and args.ndim):
        unpacked = () if args is None else tuple(args)
        with suppress(TypeError, ValueError):
            inspect.signature(function).bind("x", *unpacked)
            return unpacked
    return (args,)


def _at(x: NDArray) -> str:
    return f"at x = {np.array2string(x, 10**6, 6, separator=', ', threshold=12)}"


def _numbers(answer: object) -> Floats | None:
    if isinstance(answer, np.ma.MaskedArray):  # what lies under a mask is no answer
        return np.ma.filled(answer.astype(float), np.nan)
    try:
        array = np.asarray(float(answer) if isinstance(answer, Real) else answer)
    except OverflowError:
        return np.array(math.inf)
    except Exception:  # other libraries' arrays refuse in their own ways
        return None
    return array.astype(float) if array.dtype.kind in "biuf" else None


def _described(answer: object) -> str:
    shape = getattr(answer, "shape", None)
    return f"an array of shape {tuple(shape)}" if shape else quoted(answer)


def _not_finite(name: str, answer: float, x: NDArray) -> InputError:
    return InputError(
        f"{name} gave {answer} {_at(x)}; return a large finite number for a point that is not "
        "allowed"
    )


def fitness_of(name: str, function: Callable[..., object], args: tuple, x: NDArray) -> float:
    """The function gets a copy, which it may keep or alter."""
    try:
        answer = call(function, x.copy(), args=args)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} raised {error!r} {_at(x)}") from error
    if not isinstance(answer, float):
        if (numbers := _numbers(answer)) is None or numbers.size != 1:
            raise InputError(
                f"{name} must return one number, but gave {_described(answer)} {_at(x)}"
            )
        answer = numbers.item()
    if not math.isfinite(answer):
        raise _not_finite(name, answer, x)
    return float(answer)


def fitnesses_of(name: str, function: Callable[..., object], args: tuple, rows: NDArray) -> Floats:
    """The function gets variables × points, as in SciPy."""
    given = f"an array of {rows.shape[1]} variables × {len(rows)} points"
    try:
        answer = call(function, rows.T.copy(), args=args)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name} raised {error!r} for {given}, the first {_at(rows[0])}"
        ) from error
    numbers = _numbers(answer)
    if numbers is None or not numbers.size == max(numbers.shape, default=1) == len(rows):
        raise InputError(
            f"{name} is vectorized, so for {given} it must return a number for each point, but "
            f"gave {_described(answer)}"
        )
    numbers = numbers.ravel()
    if not (finite := np.isfinite(numbers)).all():
        raise _not_finite(name, numbers[finite.argmin()], rows[finite.argmin()])
    return numbers
