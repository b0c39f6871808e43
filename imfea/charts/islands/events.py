"""The frames in which islands meet or are restarted."""

import numpy as np

from imfea.search.engine.compiled.types import Flags, Integers
from imfea.search.record.run import Run
from imfea.search.settings.changes import RESTART

RARE = 25  # an event that happens at most this often in a run gets time to be watched


def competitions(run: Run) -> Flags:
    """Per frame: whether the islands have competed since the one before."""
    trace, so_far = run.trace, np.zeros(len(run.trace))
    for stage in run.settings.reached if run.settings.ever_competes else ():
        if stage.settings.compete:
            every = stage.settings.compete_every
            so_far += trace.generation.clip(stage.after, stage.until) // every
    return (np.diff(so_far, prepend=so_far[0]) > 0) & (trace.global_row >= 0)


def migrants(run: Run) -> Integers:
    """Frame × from × to: since the frame before, which in a long run is several generations."""
    return np.diff(run.trace.migrants_so_far, axis=0, prepend=0)


def migrations(run: Run) -> Flags:
    """Per frame: whether anybody has migrated since the one before."""
    return np.diff(run.trace.migrants_so_far.sum(axis=(1, 2)), prepend=0) > 0


def restarts(run: Run) -> Flags:
    """Frame × island: in the first frame after it was restarted."""
    restarted = np.zeros((len(run.trace), run.settings.island_count), bool)
    for generation, entry in run.settings.at.items():
        if generation < run.generations and RESTART in entry:
            restarted[run.trace.frame_at(generation) + 1, np.array(entry[RESTART]) - 1] = True
    return restarted


def rare_events(run: Run) -> Integers:
    """The frames that have one."""
    kinds = (competitions(run), migrations(run), restarts(run).any(axis=1))
    rare = [one for one in kinds if one.sum() <= RARE]
    return np.flatnonzero(np.any(rare, axis=0))
