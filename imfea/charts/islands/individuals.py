"""A run's individuals as the archipelago's datasets: dots, travellers and the global solution."""

from functools import cached_property

import numpy as np

from imfea.charts.islands.colours import Colouring
from imfea.charts.islands.events import RARE, competitions, migrations, restarts
from imfea.charts.panel import Columns, Moving, significant
from imfea.search.engine.compiled.types import Flags, Integers
from imfea.search.record.residents import EVENT, FAMILY, GENERATION, MIGRATED, SHARED
from imfea.search.record.run import Run

_SLOW_SECONDS, _QUICK_SECONDS = 0.8, 0.06


class Individuals:
    """In one frame, the global solution is assembled and handed out, and then migrants travel."""

    def __init__(self, run: Run, colouring: Colouring) -> None:
        assert run.trace.residents is not None
        self.run, self.residents = run, run.trace.residents
        is_whole = self.residents.island.shape[1] == run.settings.individuals
        self.has_cells = run.settings.has_cells and is_whole
        self.hub = run.settings.island_count + 1
        self.competed, self.restarted = competitions(run), restarts(run)
        self.competing_seconds, self.migrating_seconds = (
            _SLOW_SECONDS if one.sum() <= RARE else _QUICK_SECONDS
            for one in (self.competed, migrations(run))
        )
        self.colouring = colouring
        self._latest: tuple[int, tuple[Columns, Flags]] | None = None

    def _everyone(self, frame: int) -> tuple[Columns, Flags]:
        """A frame's dots and its travellers are asked for in turn."""
        if (latest := self._latest) is None or latest[0] != frame:
            latest = self._latest = frame, self._describe(frame)
        return latest[1]

    @cached_property
    def _global_colours(self) -> Integers:
        """-1 until there is a global solution."""
        codes = self.colouring.codes(self.residents.sketch[:, -1])
        return np.where(self.run.trace.global_row >= 0, codes, -1)

    def _describe(self, frame: int) -> tuple[Columns, Flags]:
        """Best first on each island, and whether each has come since the frame before."""
        residents, generations = self.residents, self.run.trace.generation
        order = np.lexsort((residents.cost[frame], residents.island[frame]))
        island, origin = (
            residents.island[frame, order].astype(np.int64),
            residents.origin[frame, order],
        )
        columns = {
            "island": island + 1,
            "rank": np.arange(len(order)) - np.searchsorted(island, island),
            "colour": self.colouring.codes(residents.sketch[frame, order]),
            "result": significant(
                np.asarray(self.run.instance.value(residents.cost[frame, order]))
            ),
            "event": origin[:, EVENT],
            "since": origin[:, GENERATION],
            "family": origin[:, FAMILY],
        }
        if self.has_cells:  # they were recorded in the order of their places
            columns["cell"] = order - np.searchsorted(island, island)
            columns["cells"] = np.bincount(island)[island]
        event = origin[:, EVENT]
        has_come = (event == MIGRATED) | (event == SHARED) | self.restarted[frame, island]
        return columns, has_come & (origin[:, GENERATION] > generations[max(frame - 1, 0)])

    def dots(self, frame: int) -> Columns:
        columns, is_new = self._everyone(frame)
        return {name: values[~is_new] for name, values in columns.items()}

    def travellers(self, frame: int) -> Columns:
        """Those of a restarted island spread out from its own middle."""
        columns, is_new = self._everyone(frame)
        new = {name: values[is_new] for name, values in columns.items()}
        if not is_new.any():
            return new | {"start": [], "begin": [], "end": []}
        migrated, shared = new["event"] == MIGRATED, new["event"] == SHARED
        competing = self.competing_seconds * self.competed[frame]
        begin = competing * (2 * migrated + shared)
        length = np.where(shared, self.competing_seconds, _SLOW_SECONDS)
        length[migrated] = self.migrating_seconds
        start = np.where(migrated, new["family"] + 1, np.where(shared, self.hub, new["island"]))
        return new | {"start": start, "begin": begin, "end": (begin + length).round(2)}

    def parts(self, frame: int) -> Columns:
        """What each island supplied, in the colour of its best."""
        if frame < 0:
            return {"start": []}
        suppliers = self.run.trace.global_suppliers[frame]
        shares = np.bincount(suppliers[suppliers >= 0], minlength=self.hub - 1) / len(suppliers)
        columns, _ = self._everyone(frame)
        chosen = (columns["rank"] == 0) & (shares[columns["island"] - 1] > 0)
        islands = columns["island"][chosen]
        return {
            "start": islands,
            "share": shares[islands - 1].round(2),
            "colour": columns["colour"][chosen],
            "begin": np.zeros(len(islands)),
            "end": np.full(len(islands), self.competing_seconds),
        }

    def global_solution(self, frame: int) -> Columns:
        if frame < 0:
            return {"colour": []}
        trace, instance = self.run.trace, self.run.instance
        exists = trace.global_row[frame] >= 0
        return {
            "colour": self._global_colours[[frame]],
            "before": self._global_colours[[max(frame - 1, 0)]],
            "ready": [self.competing_seconds if self.competed[frame] else 0],
            "result": [
                instance.show(instance.value(trace.global_cost[frame])) if exists else "None yet"
            ],
        }

    def datasets(self) -> dict[str, Moving]:
        frames = np.arange(len(self.competed))
        shown = frames if self.run.settings.ever_competes else np.full(len(frames), -1)
        return {
            "dots": Moving(frames.tolist(), self.dots),
            "travellers": Moving(frames.tolist(), self.travellers),
            "parts": Moving(np.where(self.competed, frames, -1).tolist(), self.parts),
            "global": Moving(shown.tolist(), self.global_solution),
        }
