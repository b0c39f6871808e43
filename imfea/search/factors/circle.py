"""Which parts each island optimises."""

import numpy as np

from imfea.search.compiled.types import Flags


def factors(islands: int, parts: int, overlap: int) -> Flags:
    """Island × part: runs of parts round a circle, each reaching `overlap` into the next.

    Together they cover every part. Each is a proper subset, where that is possible.
    """
    if islands == 1 or parts == 1:
        return np.ones((islands, parts), dtype=bool)
    edges = np.arange(islands + 1) * parts // islands
    length = np.minimum(np.maximum(edges[1:] - edges[:-1], 1) + overlap, parts - 1)
    return (np.arange(parts) - edges[:-1, None]) % parts < length[:, None]
