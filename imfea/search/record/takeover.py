"""When one founding island's family has spread everywhere."""

from typing import NamedTuple

import numpy as np

from imfea.search.record.run import Run


class Takeover(NamedTuple):
    generation: int
    island: int  # from 1


def takeover(run: Run) -> Takeover | None:
    """When every island first descends mostly from the same founding island. Needs a census."""
    assert run.trace.census is not None
    founders = run.trace.census.ancestry[:, :, : run.settings.island_count]
    frames, islands = np.nonzero(founders.min(axis=1) > 0.5)
    if not len(frames):
        return None
    return Takeover(int(run.trace.generation[frames[0]]), int(islands[0]) + 1)
