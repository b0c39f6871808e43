"""Where the islands lie. Both axes have one unit, so a ring is round in any window."""

from typing import Any, NamedTuple

import numpy as np

from imfea.search.engine.compiled.types import Floats
from imfea.search.methods.migration.topology import torus_columns

_MOST_ON_A_CIRCLE = 24
# An island's radius, in distances to its nearest neighbour. The links need the rest.
_USUAL_RADIUS, _LARGEST_RADIUS = 0.37, 0.48


class Layout(NamedTuple):
    points: Floats  # (x, y) of each island, and last of the global solution
    radius: float  # of the largest island
    extent: Floats  # width and height, around (0, 0)
    is_circle: bool
    gap: float  # between the middles of the nearest two islands


def _circle(count: int) -> Floats:
    """Clockwise from the left."""
    angle = 2 * np.pi * np.arange(count) / count - np.pi / 2
    return np.column_stack([np.sin(angle), -np.cos(angle)])


def _grid(islands: int, *, winding: bool) -> Floats:
    """In a winding one, each island is next to the one before it."""
    row, column = np.divmod(np.arange(islands), torus_columns(islands))
    if winding:
        column = np.where(row % 2, column.max() - column, column)
    return np.column_stack([column, row]).astype(float)


def _torus(islands: int) -> Floats:
    """Bowed lines keep the wrap-around links clear of the islands between."""
    column, row = _grid(islands, winding=False).T
    bow_x, bow_y = (0.3 * np.sin(np.pi * axis / axis.max()) for axis in (row, column))
    return np.column_stack(
        [column + bow_x * np.sign(column - 0.5), row + bow_y * np.sign(row - 0.5)]
    )


def _cube(islands: int) -> Floats:
    """A cube, as a square inside a square."""
    index = np.arange(islands)
    corners = np.column_stack([index & 1, index >> 1 & 1]) - 0.5
    return corners * np.where(index & 4, 1.0, 2.5)[:, None]


def _centres(topology: Any, islands: int) -> tuple[Floats, bool]:
    """And whether the middle is free."""
    if topology == "torus" and islands > 4:
        return _torus(islands), False
    if islands > _MOST_ON_A_CIRCLE or (topology == "hypercube" and islands > 8):
        return _grid(islands, winding=topology != "hypercube"), False
    if topology == "hypercube" and islands > 4:
        return _cube(islands), False
    if topology == "star" and islands > 3:
        return np.vstack([[0, 0], _circle(islands - 1)]), False
    return _circle(islands), islands > 2


def layout_of(topology: Any, islands: int, growth: float, *, with_global: bool) -> Layout:
    """`growth` is the largest island's size over the mean."""
    points, middle_is_free = _centres(topology, islands)
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = gaps[gaps > 0].min() if islands > 1 else 1.0
    radius = float(nearest * min(_USUAL_RADIUS * np.sqrt(growth), _LARGEST_RADIUS))
    low, high = points.min(axis=0) - radius, points.max(axis=0) + radius
    hub = np.zeros(2)
    if with_global and not middle_is_free:
        room = 0.12 * (high - low).max()
        hub = np.array([(low[0] + high[0]) / 2, low[1] - room])
        low[1] -= 1.6 * room
    return Layout(
        np.vstack([points, hub]) - (low + high) / 2,
        radius,
        high - low,
        middle_is_free,
        float(nearest),
    )
