"""Runs worth seeing, one click each."""

from dataclasses import replace
from typing import NamedTuple

from imfea.teaching.setup import Setup

OPENING = Setup(algorithm="imfea-refined")


class Scene(NamedTuple):
    what_to_see: str
    setup: Setup
    pinned: Setup | None = None
    names_a_winner: bool = False


_RING = Setup(algorithm="im-static", changes={"topology": "ring"})
_COPIES_ONLY = {"migrants": "best", "crossover_rate": 0.0, "mutation_rate": 0.0}
_TRAP = {"topology": "ring", "migration_rate": 0.01, "mutation_rate": 1.0, "generations": 400}
_BRIEF_TABU = {"population": 2, "compete_every": 1, "tabu_depth": 200, "time_limit": 0}
_FACTORED = Setup("large-300", "fea", _BRIEF_TABU | {"generations": 40})
SCENES = {
    "The paper's IM-FEA": Scene(
        "A quick start, and then a stall.", Setup(algorithm="imfea-static")
    ),
    "Sealed or a ring": Scene(
        "Sealed islands drift apart. Linked ones share what they find, and grow alike.",
        _RING,
        _RING.with_change("topology", "none"),
    ),
    "Takeover": Scene(
        "With nothing but copying, the best founder's family spreads round the ring.",
        replace(
            _RING,
            changes={**_RING.changes, **_COPIES_ONLY, "islands": 12, "generations": 30},
            census=True,
        ),
    ),
    "Islands solve a trap": Scene(
        "Each island solves other blocks, and rare migrants put them together.",
        Setup("trap-60-k4", "im-static", _TRAP),
    ),
    "Time windows": Scene(
        "The published FEA with tabu search: machines are poor factors, and time is a good one.",
        _FACTORED.with_change("factors", "time"),
        _FACTORED,
    ),
    "Memetic solver": Scene(
        "Our strongest solver, on a harder shop.", Setup("large-300", "memetic")
    ),
}
