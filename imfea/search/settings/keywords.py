"""The settings, for type checkers. docs/generate.py writes this file."""

from collections.abc import Callable
from typing import Any, TypedDict


class Keywords(TypedDict, total=False):
    islands: int | None
    population: int | None
    pooled: bool | None
    seed: int | None
    ranking: str | Callable[..., Any] | None
    crossover: str | Callable[..., Any] | None
    crossover_rate: float | None
    mutation_rate: float | None
    compete: bool | None
    entrants: str | None
    overlap: int | None
    topology: Any
    migrants: str | Callable[..., Any] | None
    migration_rate: float | None
    migration_interval: int | None
    rate_rule: str | Callable[..., Any] | None
    tabu_depth: int | str | None
    deep_every: int | None
    tabu_scope: str | None
    starts: str | None
    spacing: float | None
    restart_after: int | None
    generations: int | None
    evaluations: int | None
    time_limit: float | None
    patience: int | None
    paper_stop: bool | None
    stop_at_bound: bool | None
    tournament: int | None
    competition: str | Callable[..., Any] | None
    compete_every: int | None
    offers: str | None
    factors: Any
    wait_for_feasible: bool | None
    optimiser: str | Callable[..., Any] | None
    inertia: float | None
    own_pull: float | None
    swarm_pull: float | None
    windows: bool | None
    replaces: str | Callable[..., Any] | None
    per_island: Any
    at: Any
    target: float | None
    cores: int | None
    latency: float | None
    parallel_time: float | None
    mutation: str | Callable[..., Any] | None
    migrant_count: int | str | None
    lattice: str | None
    paced: str | None
    share: str | Callable[..., Any] | None
    total_population: int | None
