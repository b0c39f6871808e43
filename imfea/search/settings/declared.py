"""Everything that decides a run. Settings check themselves."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.search.topology import TOPOLOGIES, Matrix


class IslandReport(NamedTuple):
    """What a rate rule knows of one island. Makespans are in the instance's time unit."""

    island: int
    generation: int
    rate: float
    size: int
    best: float
    mean: float
    previous_best: float
    previous_mean: float
    overall_mean: float


RateRule = Callable[[IslandReport], float]

CHOICES: dict[str, tuple[str, ...]] = {
    "topology": tuple(TOPOLOGIES),
    "migrants": ("random", "best"),
    "rate_rule": ("static", "dynamic"),
    "ranking": ("makespan", "load"),
    "entrants": ("all", "champions"),
    "crossover": ("pox", "relink"),
    "starts": ("random", "load-aware"),
    "tabu_scope": ("all", "factor"),
}
WHOLE_RANGES: dict[str, tuple[int, int]] = {
    "islands": (1, limits.ISLANDS),
    "population": (1, limits.INDIVIDUALS),
    "migration_interval": (1, 10**9),
    "overlap": (0, limits.MACHINES),
    "tabu_depth": (0, 10**9),
    "deep_every": (1, 10**6),
    "restart_after": (0, 10**9),
    "seed": (0, 2**63 - 1),
    "generations": (0, 10**12),
    "evaluations": (1, 10**15),
    "patience": (1, 10**12),
}
REAL_RANGES: dict[str, tuple[float, float]] = {
    "migration_rate": (0, 1),
    "crossover_rate": (0, 1),
    "mutation_rate": (0, 50),
    "spacing": (0, 1),
    "time_limit": (0, 10**7),
}
SWITCHES = ("pooled", "compete", "paper_stop", "stop_at_bound")
BUDGETS = ("generations", "evaluations", "time_limit", "patience")
_ALIASES = {"fully-connected": "full", "fully_connected": "full", "complete": "full"}


@dataclass(frozen=True)
class Settings:
    """Described one by one in docs/reference.md."""

    islands: int = 6
    population: int = 20
    pooled: bool = False
    seed: int = 1

    ranking: str = "makespan"
    crossover: str = "pox"
    crossover_rate: float = 0.9
    mutation_rate: float = 2.0

    compete: bool = False
    entrants: str = "all"
    overlap: int = 1

    topology: str | Matrix = "full"
    migrants: str = "random"
    migration_rate: float = 0.1
    migration_interval: int = 1
    rate_rule: str | RateRule = "static"

    tabu_depth: int | str = 0
    deep_every: int = 1
    tabu_scope: str = "all"
    starts: str = "random"
    spacing: float = 0.0
    restart_after: int = 0

    generations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None
    patience: int | None = None
    paper_stop: bool = False
    stop_at_bound: bool = False

    def __post_init__(self) -> None:
        for name in NAMES:
            object.__setattr__(self, name, self._checked(name, getattr(self, name)))
        if not 0 < self.migration_rate < 1:
            raise InputError(
                f"migration_rate must be strictly between 0 and 1, not {self.migration_rate:g}; "
                "for no migration choose the topology 'none'"
            )
        if self.time_limit == 0:
            raise InputError("time_limit must be more than 0 seconds")
        limits.require_within(
            self.individuals, limits.INDIVIDUALS, "individuals (islands × population)"
        )

    def _checked(self, name: str, value: Any) -> Any:
        if value is None and name in BUDGETS:
            return None
        if name == "tabu_depth" and value == "auto":
            return value
        if name == "rate_rule" and callable(value):
            return value
        if name == "topology" and not isinstance(value, str):
            return _matrix(value, self.islands)
        if name in CHOICES:
            return _choice(name, value)
        if name in SWITCHES:
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} must be true or false, not {quoted(value)}")
            return bool(value)
        if name in WHOLE_RANGES:
            return int(_number(name, value, Integral, *WHOLE_RANGES[name]))
        return float(_number(name, value, Real, *REAL_RANGES[name]))

    @property
    def individuals(self) -> int:
        return self.islands * self.population

    @property
    def island_count(self) -> int:
        """The GA pools everyone on one island."""
        return 1 if self.pooled else self.islands

    @property
    def uses_tabu(self) -> bool:
        return self.tabu_depth != 0

    @property
    def uses_factors(self) -> bool:
        confined = self.uses_tabu and self.tabu_scope == "factor"
        return self.compete or self.ranking == "load" or confined

    @property
    def has_stop_rule(self) -> bool:
        return self.paper_stop or any(getattr(self, name) is not None for name in BUDGETS)

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in NAMES}


NAMES = tuple(field.name for field in fields(Settings))


def _choice(name: str, value: Any) -> str:
    value = _ALIASES.get(value, value) if isinstance(value, str) else value
    if not isinstance(value, str) or value not in CHOICES[name]:
        raise InputError(f"{name} must be one of {', '.join(CHOICES[name])}, not {quoted(value)}")
    return value


def _number(name: str, value: Any, kind: type, least: float, most: float) -> Any:
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, kind) or not least <= number <= most:
        what = "a whole number" if kind is Integral else "a number"
        raise InputError(
            f"{name} must be {what} from {least:,} to the limit of {most:,}, not {quoted(value)}"
        )
    return value


def _matrix(value: Any, islands: int) -> Matrix:
    problem = (
        f"topology must be a name or a {islands} × {islands} matrix (islands={islands}) of 0 and 1"
    )
    try:
        matrix = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(problem) from None
    if matrix.shape != (islands, islands) or not np.isin(matrix, (0, 1)).all():
        raise InputError(problem)
    return tuple(map(tuple, matrix.astype(bool).tolist()))


def from_text(text: str) -> Any:
    """A setting's value as typed on a command line or in a link. `Settings` then checks it."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return {"true": True, "false": False}.get(text.lower(), text)
