"""What `args` stands for: the further arguments of a user's function."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputWarning
from imfea.usercode.calling import call


def _fits(function: Callable[..., Any], args: tuple) -> bool:
    try:
        inspect.signature(function).bind(None, *args)
    except TypeError:
        return False
    except ValueError:  # a built-in function may have no signature
        pass
    return True


def _works(function: Callable[..., Any], x: NDArray, argument: Any) -> bool:
    try:
        return np.size(call(function, x, argument)) == 1
    except Exception:
        return False


def arguments_of(args: Any, function: Callable[..., Any], x: NDArray) -> tuple:
    """SciPy unpacks an array, and reads None as no arguments.

    Both were one argument in 0.3.0, and stay so where that works. It may be tried out at `x`.
    """
    if isinstance(args, tuple | list):
        return tuple(args)
    if args is not None and not (isinstance(args, np.ndarray) and args.ndim):
        return (args,)
    unpacked = () if args is None else tuple(args)
    if not _fits(function, unpacked):
        return (args,)
    if not (_fits(function, (args,)) and _works(function, x, args)):
        return unpacked
    warnings.warn(
        "args is passed on as one argument, which SciPy would not do; give a tuple to be clear, "
        "such as (), (value,) or tuple(array)",
        InputWarning,
        stacklevel=3,
    )
    return (args,)
