"""Which islands are linked. Every topology is defined for any number of islands."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from imfea.search.engine.compiled.types import Flags

Matrix = tuple[tuple[bool, ...], ...]


def torus_columns(islands: int) -> int:
    return math.ceil(math.sqrt(islands))


def _torus(island: int, islands: int) -> Iterable[int]:
    """A near-square grid. Each row and column wraps round at its own length."""
    columns = torus_columns(islands)
    row_start = island - island % columns
    row = range(row_start, min(row_start + columns, islands))
    column = range(island % columns, islands, columns)
    return [
        line[(line.index(island) + way) % len(line)] for line in (row, column) for way in (-1, 1)
    ]


TOPOLOGIES: dict[str, Callable[[int, int], Iterable[int]]] = {
    "full": lambda island, islands: range(islands),
    "ring": lambda island, islands: [(island - 1) % islands, (island + 1) % islands],
    "one-way-ring": lambda island, islands: [(island + 1) % islands],
    "random": lambda island, islands: range(islands),  # of which each migration uses a few
    "hypercube": lambda island, islands: [island ^ 1 << bit for bit in range(islands.bit_length())],
    "torus": _torus,
    "star": lambda island, islands: [0] if island else range(islands),
    "none": lambda island, islands: [],
}


@lru_cache(maxsize=256)
def adjacency(topology: str | Matrix | Callable[..., object], islands: int) -> Flags:
    """`[a, b]` is true when individuals can go from island a to island b. Do not modify it.

    A topology that chooses its links as the run goes may choose any.
    """
    links = np.zeros((islands, islands), dtype=bool)
    if isinstance(topology, str):
        for island in range(islands):
            links[island, [n for n in TOPOLOGIES[topology](island, islands) if n < islands]] = True
    elif islands > 1:
        links[:] = callable(topology) or topology
    np.fill_diagonal(links, False)
    return links
