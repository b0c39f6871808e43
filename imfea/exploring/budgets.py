"""What limits a run, as the one choice that a visitor makes about it."""

from typing import Any, NamedTuple

from imfea.base.words import Words
from imfea.exploring.setup import TABU_SECONDS, Setup
from imfea.search.engine.effort import DEFAULT_GENERATIONS
from imfea.search.settings.declared import Settings
from imfea.search.settings.descriptions import applies

BUDGET = "budget"  # the name of that choice
TITLE = "What is limited"


class Kind(NamedTuple):
    title: str
    axis: str  # of charts and of the timeline
    usual: float
    amounts: tuple[float, ...] = ()  # for a slider, if the setting has none


# Where a run has several, the first is the one that it is shown by.
KINDS = {
    "parallel_time": Kind(
        "Time on several cores",
        "parallel_time",
        1000.0,
        (250.0, 500.0, 1000.0, 1500.0, 2000.0, 3000.0, 5000.0, 10_000.0, 20_000.0),
    ),
    "evaluations": Kind(
        "Evaluations",
        "evaluations",
        12_000,
        (500, 1000, 2000, 3000, 6000, 12_000, 24_000, 50_000, 100_000),
    ),
    "generations": Kind("Generations", "generation", DEFAULT_GENERATIONS),
    "time_limit": Kind("Seconds", "seconds", TABU_SECONDS),
}


def in_force(settings: Settings) -> dict[str, Any]:
    return {name: amount for name in KINDS if (amount := getattr(settings, name))}


def kind_of(settings: Settings) -> str:
    return next(iter(in_force(settings)), "generations")


def offered_kinds(settings: Settings, words: Words) -> dict[str, str]:
    """Seconds only where they count already, as they make a run unrepeatable."""
    has_seconds = settings.uses_tabu or settings.time_limit
    return {
        name: kind.title
        for name, kind in KINDS.items()
        if applies(name, settings, words) and (name != "time_limit" or has_seconds)
    }


def with_budget(setup: Setup, amounts: dict[str, Any]) -> Setup:
    """These limits, and no other of their kinds."""
    plain = setup.with_choices_of(Setup(), list(KINDS))
    usual = in_force(plain.settings())
    changes = {name: 0 for name in usual if name not in amounts}
    return plain.with_changes(changes | {k: v for k, v in amounts.items() if usual.get(k) != v})
