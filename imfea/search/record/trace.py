"""What a run looked like, generation by generation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.record.census import Census
from imfea.search.record.crowd import Crowd
from imfea.search.record.residents import Residents

ISLAND_MEASURES = ("best", "mean", "size", "rate", "diversity")


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays with one row per frame. Every generation is a frame until a long run is thinned.

    Costs are as the engine holds them.
    Without competition the `global_` arrays and `fallbacks` hold -1.
    """

    generation: Integers
    evaluations: Integers
    seconds: Floats
    best: NDArray
    islands: Floats  # frame × island × ISLAND_MEASURES
    migrants: Integers  # frame × from × to, in that generation
    migrants_so_far: Integers
    global_cost: NDArray
    fallbacks: Integers
    genes: NDArray  # of each stored solution, once
    best_row: Integers  # of `genes`
    global_row: Integers
    global_suppliers: NDArray[np.int8]  # frame × position: the island; no columns if no contest
    census: Census | None
    crowd: Crowd | None = None
    # Each only where the algorithm has it.
    offers: Integers | None = None  # frame × island × (accepted, rejected), so far
    conflicts: Integers | None = None  # frame × (claimed twice, claimed never, deadlocks)
    link_rates: Floats | None = None  # frame × from × to
    between: Floats | None = None  # frame × island: how far its champion is from another's
    residents: Residents | None = None  # none in a run saved before 0.4.0
    links: Flags | None = None  # frame × from × to, if a topology chooses them as the run goes
    best_share: Floats | None = None  # of all individuals, those as good as `best`; from 0.4.0
    # Neither is in a run that was saved by 0.4.0 or earlier.
    score: Floats | None = None  # frame × island: its champion's, in the instance's own unit
    fallback: Flags | None = None  # frame × element of the global solution: no island supplied it

    def __len__(self) -> int:
        return len(self.generation)

    @property
    def separation(self) -> Floats:
        """Per frame: about 0 for one mixed population, and 1 if each island has one solution."""
        if self.residents is None:
            raise InputError("this run was saved before separation was kept")
        return self.residents.separation

    def measure(self, name: str) -> Floats:
        """Frame × island: one of `ISLAND_MEASURES`, "between" or "score"."""
        if name == "score":
            if self.score is None:
                raise InputError("this run was saved before scores were kept")
            return self.score
        if name != "between":
            return self.islands[:, :, ISLAND_MEASURES.index(name)]
        if self.between is None:
            raise InputError("this run has one island, or was saved before distances were kept")
        return self.between

    def frame_at(self, generation: int | None) -> int:
        """The last frame at or before a generation; by default the last of all."""
        if generation is None:
            return len(self) - 1
        return max(int(np.searchsorted(self.generation, generation, "right")) - 1, 0)
