"""A model of a run on several cores, counted in evaluations. docs/parallel-time.md defines it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from imfea.base.errors import InputError
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.ledger import Entries
from imfea.search.settings.declared import Settings

TITLE = "Parallel time (a model)"
CAVEAT = (
    "Parallel time is a model, counted in evaluations. Cores wait for each other at every "
    "exchange, so it leaves out asynchronous migration."
)
NO_LEDGER = (
    "parallel time needs each island's evaluations in every generation, and this run is too long "
    "to keep them, or was saved before imfea 0.3.0"
)
CORES = (1, 2, 4, 8, 16, 32, 64)  # those that a speed-up is drawn for


class Clock(NamedTuple):
    """Per generation. Times leave out latency, which adds `latency × messages`."""

    before: Integers  # generation × core: its evaluations before any exchange
    after: Integers
    in_series: Integers
    meets: Flags  # whether the cores wait for each other
    arrival: Integers  # generation × core: when it has done `before`
    work: Integers  # when the generation is over on every core
    messages: Integers  # exchanges paid for so far
    ends: Integers  # per core: when it has done the last generation

    def times(self, latency: float) -> Floats:
        return self.work + float(latency) * self.messages


def require_measurable(settings: Settings) -> None:
    if cause := settings.uncounted_work:
        raise InputError(f"parallel time counts evaluations, which do not measure {cause}")


def _by_core(counts: Integers, cores: int) -> Integers:
    """Islands are dealt to the cores in turn, and a single population is spread evenly."""
    islands = counts.shape[1]
    if islands == 1:
        return (counts + np.arange(cores)[::-1][: max(int(counts.max()), 1)]) // cores
    used = min(cores, islands)
    return _widened(counts, islands + -islands % used).reshape(len(counts), -1, used).sum(axis=1)


def crossings(settings: Settings, generations: int, cores: int, link_gaps: ArrayLike) -> Flags:
    """Whether something must pass between cores, from generation 0. See `Ledger.note_links`."""
    islands, crosses = settings.island_count, np.zeros(generations, bool)
    if cores == 1 or islands == 1:
        return crosses | (cores > 1)
    core, generation = np.arange(islands) % cores, np.arange(generations)
    for change in (0, *settings.at):
        stage, later = settings.after(change), generation[change + 1 :]
        linked = (settings.links_after(change) & (core[:, None] != core)).any()
        linked &= not stage.method("topology").changes
        migrates = linked & (later % stage.migration_interval == 0)
        competes = stage.compete & (later % stage.compete_every == 0)
        crosses[change + 1 :] = migrates | competes | stage.method("rate_rule").adapts
    linked_at, gaps = np.array(link_gaps, np.int64).reshape(-1, 2).T
    crosses[linked_at[gaps % cores > 0]] = True
    crosses[0] = settings.in_context  # its first global solution is the best of all founders
    return crosses


def _widened(counts: Integers, width: int) -> Integers:
    wide = np.zeros((len(counts), width), np.int64)
    wide[:, : counts.shape[1]] = counts
    return wide


def clock_of(entries: Entries, settings: Settings, cores: int, link_gaps: ArrayLike = ()) -> Clock:
    require_measurable(settings)
    return clock_from(
        np.zeros(1, np.int64), entries, crossings(settings, len(entries), cores, link_gaps), cores
    )


def clock_from(starts: Integers, entries: Entries, crosses: Flags, cores: int) -> Clock:
    """Of some generations in a row, which each core begins at its time in `starts`."""
    counts, islands = entries.astype(np.int64), entries.shape[1] // 2
    parts = (
        _by_core(counts[:, :islands], cores),
        _by_core(counts[:, islands:-1], cores),
        starts[None],
    )
    width = max(part.shape[1] for part in parts)
    before, after, begun = (_widened(part, width) for part in parts)
    in_series = counts[:, -1]
    meets = crosses | (in_series > 0)

    done = begun + (before + after).cumsum(axis=0) - after
    [meetings] = np.nonzero(meets)
    earlier = meets.cumsum() - meets  # how many meetings came before each generation
    since = done - np.concatenate([np.zeros_like(begun), done[meetings]])[earlier]
    partings = np.append(0, (since[meetings].max(axis=1) + in_series[meetings]).cumsum())
    arrival = partings[earlier, None] + since
    goes_on = np.where(meets[:, None], partings[earlier + meets, None], arrival)
    ends = goes_on + after
    return Clock(
        before, after, in_series, meets, arrival, ends.max(axis=1), crosses.cumsum(), ends[-1]
    )
