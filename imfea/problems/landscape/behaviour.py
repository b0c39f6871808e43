"""Identity by behaviour: code cannot show that two functions are equal, but answers can differ."""

import math
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imfea.base.errors import InputError, InputWarning
from imfea.problems.landscape.families import Floats
from imfea.problems.landscape.landscape import Landscape
from imfea.usercode.calling import afresh, call

FEWEST_CHECKS, CHECKING_SECONDS = 3, 2.0
_SAMPLE = 64


class Witness(NamedTuple):
    """A point, and what the function gave there."""

    point: ArrayLike
    fitness: float


def alike(one: float, other: float, scale: float = 0.0) -> bool:
    """Compiled or batched sums round differently. Near 0 that is judged by a typical value."""
    return math.isclose(one, other, rel_tol=1e-11, abs_tol=1e-13 * abs(scale))


def _while_cheap(items: Iterable) -> Iterator:
    began = time.perf_counter()
    for done, item in enumerate(items):
        if done >= FEWEST_CHECKS and time.perf_counter() - began > CHECKING_SECONDS:
            return
        yield item


def witnesses(landscape: Landscape, count: int = _SAMPLE) -> list[Witness]:
    """From all over the bounds. Where the function fails, the search is left to report it."""
    found = []
    for point in _while_cheap(landscape.random_points(count)):
        with suppress(InputError):
            found.append(Witness(point, landscape.fitness(point)))
    return found


def corners(landscape: Landscape) -> Iterator[Floats]:
    """Numbers overflow at the extremes, which random points never come near."""
    least, most = landscape.bounds.T
    yield from (most, least)
    index = np.arange(landscape.size)
    for chosen in (index % 2 == 0, *(index < cut for cut in range(landscape.size - 1, 0, -1))):
        yield from (np.where(chosen, most, least), np.where(chosen, least, most))


def neighbours(landscape: Landscape, values: ArrayLike) -> Iterator[Floats]:
    """The point itself, and then a small step either way in each variable."""
    point = np.array(values, float)
    yield point
    whole = landscape.bits if landscape.integrality is None else landscape.integrality
    for variable, step in enumerate(np.where(whole, 1.0, landscape.spans / 1000)):
        least, most = landscape.bounds[variable]
        for value in (point[variable] - step, point[variable] + step):
            if least <= value <= most:
                moved = point.copy()
                moved[variable] = value
                yield moved


def watched_call(landscape: Landscape, values: ArrayLike) -> tuple[float, bool]:
    """The fitness, and whether the function altered the point that it was given."""
    given: list[NDArray] = []

    def keeping(x: NDArray, *args: object) -> object:
        assert landscape.function is not None
        given.append(x)
        return call(landscape.function, x, *args)

    fitness = replace(landscape, function=keeping).fitness(values)
    return fitness, not np.array_equal(given[0].ravel(), values)


def call_seconds(landscape: Landscape) -> float:
    """Of one evaluation. The first call may load things, so the second counts."""
    seconds = 0.0
    with afresh([], landscape.function, landscape.args):
        for point in landscape.random_points(2):
            began = time.perf_counter()
            with suppress(InputError):
                landscape.fitness(point)
            seconds = time.perf_counter() - began
    return seconds


def difference(landscape: Landscape, stored: list[Witness], scale: float = 0.0) -> str:
    """How the function has changed, or nothing. Noise gets a warning, as it hides any change."""
    for point, fitness in _while_cheap(stored):
        if alike(now := landscape.fitness(point), fitness, scale):
            continue
        if all(alike(landscape.fitness(point), now, scale) for _ in range(FEWEST_CHECKS)):
            return f"{landscape.name} gave {fitness!r} at a stored point, and now gives {now!r}"
        warnings.warn(
            f"{landscape.name} gives a different value each time, so nothing shows whether the "
            "stored results are of this function; they are used as they are",
            InputWarning,
            stacklevel=2,
        )
        break
    return ""
