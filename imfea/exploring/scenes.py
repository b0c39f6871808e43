"""Runs worth seeing, one choice each. A test holds each to its point."""

from dataclasses import replace
from typing import NamedTuple

from imfea.exploring.setup import Setup

BY_TIME, BY_EVALUATIONS = (
    "With a deadline, islands win",
    "With equal evaluations, one population wins",
)


class Scene(NamedTuple):
    point: str
    lesson: str
    setup: Setup
    pinned: Setup | None = None
    leading: tuple[str, ...] = ()  # the charts that come first
    opens_at: int | None = None  # the generation that tells it, if not the last
    names_a_winner: bool = False
    other_side: str = ""  # the scene that must be seen with it


_RING = Setup(algorithm="im-static", changes={"topology": "ring"})
_COPIES_ONLY = {"migrants": "best", "crossover_rate": 0.0, "mutation_rate": 0.0}
_TRAP = {"topology": "ring", "migration_rate": 0.01, "mutation_rate": 1.0, "generations": 400}
_SEALED = {"islands": 8, "population": 30, "mutation_rate": 1.0, "topology": "none"}
_SIXTEEN = {"islands": 16, "population": 16, "mutation_rate": 1.0, "cores": 16}
_RARELY = {"topology": "ring", "migrants": "best", "migration_rate": 0.2, "migration_interval": 10}
_TINY = {"islands": 16, "population": 2, "mutation_rate": 1.0, "migrants": "best"}
_RESCUES = {"migration_rate": 0.5, "migration_interval": 400, "generations": 2000}
_BRIEF_TABU = {"population": 2, "compete_every": 1, "tabu_depth": 200, "time_limit": 0}
_FACTORED = Setup("large-300", "fea", _BRIEF_TABU | {"generations": 40})
_SMALL_SEALED = {"population": 10, "mutation_rate": 0.5, "topology": "none", "generations": 80}
_PEAKS = _SMALL_SEALED | {"migrants": "best", "migration_interval": 5, "seed": 2}
_MANY_ISLANDS = {"islands": 16, "population": 20, "mutation_rate": 1.0, "generations": 0}
_MANY_LINKS = {"topology": "full", "migration_rate": 0.5, "migration_interval": 10}
_MANY = Setup(algorithm="im-ring", changes=_MANY_ISLANDS | _MANY_LINKS)
# One population has its size, mutation rate and tournament tuned for each of the two budgets.
_ONE = Setup(algorithm="ga", changes={"islands": 1, "generations": 0})
_FOR_TIME = {"population": 1024, "mutation_rate": 1.0, "tournament": 64, "parallel_time": 1000.0}
_FOR_EVALUATIONS = {"population": 128, "mutation_rate": 0.5, "evaluations": 12_000}
_PROGRESS = ("convergence", "migration", "picture")
# New ones go last, as published pages are numbered in this order.
SCENES = {
    "Sealed or a ring": Scene(
        "Sealed islands (left) stay far apart. Linked ones (right) share what they find, and stay "
        "alike.",
        "3-migration",
        _RING,
        _RING.with_change("topology", "none"),
        ("migration", "separation", "convergence"),
    ),
    "Opening the links": Scene(
        "The sealed islands are stuck. Press ▶: the links open after generation 100, and the best "
        "fitness drops.",
        "islands-pay",
        Setup("trap-60-k4", "im-static", _SEALED).with_change_at(100, "topology", "ring"),
        leading=("convergence", "migration", "picture"),
        opens_at=90,
    ),
    "Islands share a trap's blocks": Scene(
        "Each island has solved other blocks (solid colour). Press ▶: rare migrants put them "
        "together, though blocks that every island has lost stay unsolved.",
        "islands-pay",
        Setup("trap-60-k4", "im-static", _TRAP),
        opens_at=55,
    ),
    "Takeover": Scene(
        "With nothing but copying, one island's family spreads round the ring. Press ▶ to see it "
        "take over.",
        "4-takeover",
        replace(
            _RING,
            changes={**_RING.changes, **_COPIES_ONLY, "islands": 12, "generations": 30},
            census=True,
        ),
        leading=("ancestry", "migration", "convergence"),
        opens_at=5,
    ),
    "Sixteen cores": Scene(
        "One population spends most of its time exchanging. A ring that migrates once in 10 "
        "generations spends most of it working.",
        "why-time",
        Setup(algorithm="im-static", changes=_SIXTEEN | _RARELY),
        Setup(algorithm="ga", changes=_SIXTEEN),
    ),
    "Islands that differ": Scene(
        "Each island has another mutation rate. Dynamic rates drain the one with the highest.",
        "5-dynamic-rates",
        Setup("rastrigin-30", "im-dynamic").with_change(
            "per_island", "mutation_rate=0.1,0.3,1,3,8,20"
        ),
        leading=("size", "migration", "convergence"),
    ),
    "A wrong turn": Scene(
        "Some islands have taken the wrong turn (orange). Press ▶: the migration in generation 400 "
        "rescues some of them.",
        "why-commitment",
        Setup("lolz-96-k16", "im-static", _TINY | _RESCUES),
        opens_at=398,
    ),
    "The paper's IM-FEA": Scene(
        "The best schedule improves for a few generations, and then stalls.",
        "7-converged",
        Setup(algorithm="imfea-static"),
        leading=("convergence", "migration", "picture"),
    ),
    "Time windows": Scene(
        "Islands that each search one stretch of time (right) find a shorter schedule than those "
        "that each search some machines (left).",
        "6-factors",
        _FACTORED.with_change("factors", "time"),
        _FACTORED,
        names_a_winner=True,
    ),
    "Memetic solver": Scene(
        "Our strongest solver, which adds a local search, on a harder shop.",
        "8-local-search",
        Setup("large-300", "memetic"),
    ),
    "Islands on different peaks": Scene(
        "Sealed islands have settled on different peaks (bowls, as lower is better). Press ▶: the "
        "links open after generation 40, and migrants draw them all to the deepest.",
        "islands-pay",
        Setup("peaks-2", "im-static", _PEAKS).with_change_at(40, "topology", "ring"),
        leading=("migration", "picture", "separation"),
        opens_at=35,
    ),
    "Are the paper's islands distinct?": Scene(
        "Hardly, at this size and rate: they migrate in every generation, and share one mix of "
        "colours. Islands that migrate once in 60 generations grow colours of their own.",
        "3-migration",
        Setup(algorithm="im-static"),
        Setup(algorithm="im-static", changes={"migration_interval": 60}),
        ("migration", "separation", "convergence"),
        opens_at=55,
    ),
    BY_TIME: Scene(
        "One tuned population (left) must gather its children from all cores in every generation, "
        "so its time runs out after a few of them. Islands (right) seldom talk, and breed often.",
        "why-time",
        _MANY.with_change("parallel_time", 1000.0),
        _ONE.with_changes(_FOR_TIME),
        _PROGRESS,
        names_a_winner=True,
        other_side=BY_EVALUATIONS,
    ),
    BY_EVALUATIONS: Scene(
        "Here time is free, and each side may try 12,000 schedules. One tuned population (left) "
        "always breeds from the best of all. Islands (right) also breed where they are behind.",
        "2-one-or-many",
        _MANY.with_change("evaluations", 12_000),
        _ONE.with_changes(_FOR_EVALUATIONS),
        _PROGRESS,
        names_a_winner=True,
        other_side=BY_TIME,
    ),
}


def scene_of(setup: Setup, pinned: Setup | None) -> str | None:
    return next(
        (title for title, one in SCENES.items() if (one.setup, one.pinned) == (setup, pinned)), None
    )
