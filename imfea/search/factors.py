"""Which machines each island optimises."""

import numpy as np

from imfea.search.compiled.types import Flags


def factors(islands: int, machines: int, overlap: int) -> Flags:
    """Island × machine: runs of machines round a circle, each reaching `overlap` into the next.

    Together they cover every machine. Each is a proper subset, where that is possible.
    """
    if islands == 1 or machines == 1:
        return np.ones((islands, machines), dtype=bool)
    edges = np.arange(islands + 1) * machines // islands
    length = np.minimum(np.maximum(edges[1:] - edges[:-1], 1) + overlap, machines - 1)
    return (np.arange(machines) - edges[:-1, None]) % machines < length[:, None]
