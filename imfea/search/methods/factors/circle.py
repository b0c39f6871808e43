"""Which parts each island optimises."""

import numpy as np

from imfea.problems.kinds import AnyInstance
from imfea.search.engine.compiled.types import Flags
from imfea.search.settings.declared import Settings
from imfea.search.settings.factor_lists import listed_parts


def factors(islands: int, parts: int, overlap: int) -> Flags:
    """Island × part: runs of parts round a circle, each reaching `overlap` into the next.

    Together they cover every part. Each is a proper subset, where that is possible.
    """
    if islands == 1 or parts == 1:
        return np.ones((islands, parts), dtype=bool)
    edges = np.arange(islands + 1) * parts // islands
    length = np.minimum(np.maximum(edges[1:] - edges[:-1], 1) + overlap, parts - 1)
    return (np.arange(parts) - edges[:-1, None]) % parts < length[:, None]


def factors_of(instance: AnyInstance, settings: Settings, parts: int) -> Flags:
    """The user's own lists, if there are any."""
    if isinstance(settings.factors, tuple):
        return listed_parts(settings.factors, instance.part_names, instance.words.part)
    return factors(settings.island_count, parts, settings.overlap)
