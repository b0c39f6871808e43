"""Whether two different settings must give the same run, and why."""

from typing import Any

from imfea.base.words import Words, counted
from imfea.search.settings import needs
from imfea.search.settings.changes import RESTART
from imfea.search.settings.declared import MODEL, SETTINGS, Settings
from imfea.search.settings.descriptions import why_idle
from imfea.search.settings.needs import Stage
from imfea.search.settings.resting import OF_MIGRATION

_OF_COMPETITION = ("compete", "competition", "compete_every", "share")
_OF_SIZE = ("islands", "population", "pooled")
_FULL = "as many as can be copied"


def _rate_is_full(stage: Stage) -> bool:
    """Copies replace at most half of an island."""
    settings, size = stage.settings, stage.settings.population
    varies = settings.method("rate_rule").adapts or stage.sizes_vary
    is_steady = settings.copies_migrants and not varies
    return is_steady and (settings.fixed_count or int(settings.migration_rate * size)) >= size // 2


def _acting(stage: Stage, kind: str) -> dict[str, Any]:
    """The values that decide what happens in a stage."""
    settings = stage.settings
    values: dict[str, Any] = {
        name: settings.by_island(name)
        for name, one in SETTINGS.items()
        if one.serves(getattr(settings, name), kind) and stage.has(*one.needs_on(kind))
    }
    idle = [*_OF_SIZE, "seed", "at", "per_island", *(() if settings.parallel_time else MODEL)]
    if stage.has(*needs.MIGRATING):
        topology = settings.method("topology")
        values["topology"] = (stage.links.tobytes(), topology.changes and settings.topology)
        amount = "migrant_count" if settings.fixed_count else "migration_rate"
        values[amount] = _FULL if _rate_is_full(stage) else getattr(settings, amount)
    else:
        idle += OF_MIGRATION
    if not settings.in_context and not stage.has(needs.COMPETING, needs.COMPETITION_IS_DUE):
        idle += _OF_COMPETITION
    sizes = {"sizes": (settings.island_count, settings.individuals)}
    return {name: value for name, value in values.items() if name not in idle} | sizes


def _course(settings: Settings, kind: str) -> list[tuple]:
    """Each moment at which what acts becomes different."""
    course: list[tuple] = []
    for number, stage in enumerate(settings.reached):
        acting = _acting(stage, kind)
        # A migration that moves nobody still uses up random numbers, and lets rates drift.
        migrates_later = any(one.has(*needs.MIGRATING) for one in settings.reached[number + 1 :])
        is_felt = stage.has(*needs.CAN_MIGRATE) if settings.in_context else migrates_later
        if is_felt and not stage.has(*needs.MIGRATING):
            acting |= {name: getattr(stage.settings, name) for name in OF_MIGRATION}
        restarted = settings.at[stage.after].get(RESTART) if number else None
        if restarted or not course or acting != course[-1][-1]:
            course.append((stage.after, restarted, acting))
    return course


def why_nobody_migrates(settings: Settings, words: Words) -> str:
    """A clause, or nothing if somebody does."""
    if any(stage.has(*needs.MIGRATING) for stage in settings.reached):
        return ""
    stages = [stage for stage in settings.reached if stage.links.any()] or settings.reached
    return words.fill(next(one for one in needs.MIGRATING if not one.holds(stages[0])).otherwise)


def _reason(name: str, one: Settings, other: Settings, words: Words) -> str:
    title = SETTINGS[name].title
    if name in _OF_SIZE:
        return f"Both are one population of {counted(one.individuals, words.solution)}."
    if name == "at":
        if all(len(each.reached) <= len(each.at) for each in (one, other) if each.at):
            return "The run ends before the change."
        return "The change in mid-run has nothing to act on."
    if name in OF_MIGRATION and (why := why_nobody_migrates(one, words)):
        whys = dict.fromkeys([why, why_nobody_migrates(other, words)])
        return f"Nobody migrates, as {', or '.join(whys)}."
    if why := why_idle(name, one, words) or why_idle(name, other, words):
        return f"{title} has no effect, as {why}."
    if name == "topology":
        return f"With {one.island_count} islands, these topologies have the same links."
    if name in ("migration_rate", "migrant_count"):
        return "Copies replace at most half of an island, and each of these reaches that."
    if name in _OF_COMPETITION:
        return "The run ends before the first competition."
    return f"{title} never changes the search." if name in MODEL else f"{title} has no effect here."


def why_identical(one: Settings, other: Settings, words: Words) -> str:
    """Whole sentences, or nothing if the runs can differ. Seeds are taken to be the same."""
    differing = [k for k in SETTINGS if k != "seed" and getattr(one, k) != getattr(other, k)]
    if one.is_timed or _course(one, words.kind) != _course(other, words.kind):
        return ""
    reasons = dict.fromkeys(_reason(name, one, other, words) for name in differing)
    return " ".join(reasons) or "Their settings are the same."
