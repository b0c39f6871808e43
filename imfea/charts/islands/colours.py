"""A colour for each individual, so that similar solutions look alike throughout a run."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.record.run import Run

LEVELS = 32  # of red, green and blue, which one whole number holds
# Of lightness, green–red and blue–yellow.
_LAB_MIDDLE, _LAB_RANGES = np.array([0.68, 0, 0]), np.array([0.19, 0.16, 0.16])
_SOFTNESS = 0.5  # of the founders' spread
_MOST_SAMPLED = (100, 240)  # the frames and individuals that decide the directions
# Björn Ottosson's OKLab, in which equal distances look about equal.
_TO_CONES = np.array(
    [
        [1, 0.3963377774, 0.2158037573],
        [1, -0.1055613458, -0.0638541728],
        [1, -0.0894841775, -1.2914855480],
    ]
)
_TO_LINEAR = np.array(
    [
        [4.0767416621, -3.3077115913, 0.2309699292],
        [-1.2684380046, 2.6097574011, -0.3413193965],
        [-0.0041960863, -0.7034186147, 1.7076147010],
    ]
)


def _directions(sketches: NDArray[np.int8]) -> Floats:
    """The three in which the individuals of one frame differ most, over the whole run."""
    frames, individuals = -(-np.array(sketches.shape[:2]) // _MOST_SAMPLED)
    points = sketches[::frames, ::individuals].astype(np.float32)
    if points.shape[1] > 1:
        points -= points.mean(axis=1, keepdims=True)
    # One large product, or `eigh`, would wake BLAS's threads, which spin for longer than a search.
    directions = np.linalg.svd((points.swapaxes(1, 2) @ points).sum(axis=0))[0][:, :3]
    largest = directions[np.abs(directions).argmax(axis=0), range(3)]
    return directions * np.sign(largest)  # the sign is otherwise up to the processor


class Colouring:
    """Made from a run's sketches, as frame × individual × coordinate."""

    def __init__(self, sketches: NDArray[np.int8]) -> None:
        self.centre, self.directions = sketches[0].mean(axis=0), _directions(sketches)
        founders = self._projected(sketches[0])
        self.softness = max(_SOFTNESS**2 * float((founders**2).sum(axis=1).mean()), 1.0)

    def _projected(self, sketches: NDArray[np.int8]) -> Floats:
        return (sketches - self.centre) @ self.directions

    def lab(self, sketches: NDArray[np.int8]) -> Floats:
        """Scaled to about length 1, or random individuals would all be grey, and so look alike.

        Those near the centre stay near it, or tiny differences there would look large. The two
        main directions are blue–yellow and lightness, which colour-blind people also see.
        """
        points = self._projected(sketches)
        points /= np.sqrt((points**2).sum(axis=-1, keepdims=True) + self.softness)
        return points[..., [1, 2, 0]] * _LAB_RANGES + _LAB_MIDDLE

    def codes(self, sketches: NDArray[np.int8]) -> Integers:
        roots = self.lab(sketches) @ _TO_CONES.T
        linear = ((roots * roots * roots) @ _TO_LINEAR.T).clip(0, 1)
        rgb = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        return np.rint(rgb * (LEVELS - 1)).astype(np.int64) @ (LEVELS**2, LEVELS, 1)


_LAST_SHOWN: WeakKeyDictionary[Run, Colouring] = WeakKeyDictionary()


def _shares_its_past(run: Run, other: Run) -> bool:
    is_same_problem = run.instance.fingerprint == other.instance.fingerprint
    return is_same_problem and replace(run.settings, at=other.settings.at) == other.settings


def colouring_of(run: Run, previous: Run | None = None) -> Colouring | None:
    """That of `previous` if they differ only by changes in mid-run: the past then looks the same.

    There is none for a run that was saved without its residents.
    """
    if (residents := run.trace.residents) is None:
        return None
    inherited = None
    if previous and _shares_its_past(run, previous):
        inherited = _LAST_SHOWN.get(previous) or colouring_of(previous)
    return inherited or Colouring(residents.sketch[:, :-1])


def colouring_on_show(run: Run, previous: Run | None) -> Colouring | None:
    """It is remembered, so that the colours last through one change after another."""
    is_heir = previous is not None and _shares_its_past(run, previous)
    found = (None if is_heir else _LAST_SHOWN.get(run)) or colouring_of(run, previous)
    if found:
        _LAST_SHOWN[run] = found
    return found


def colour_of(code: str) -> str:
    """A Vega expression, from one for a code."""
    channels = (f"floor({code} / {LEVELS**power}) % {LEVELS}" for power in (2, 1, 0))
    return f"rgb({', '.join(f'{255 / (LEVELS - 1):.4f} * ({one})' for one in channels)})"
