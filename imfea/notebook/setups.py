"""Python's arguments as the setups that Explore works with."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from imfea.base.words import Words
from imfea.exploring.running import Ran
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import DEFAULT_GENERATIONS
from imfea.search.record.run import Run
from imfea.search.settings.changes import per_island_of
from imfea.search.settings.declared import NAMES, refuse_none
from imfea.search.settings.presets import TOTAL, beyond_preset, settings_for


def _own_words(instance: AnyInstance) -> Words | None:
    return None if library.holds(instance) else instance.words


def setup_for(instance: AnyInstance, algorithm: str, given: Mapping[str, Any]) -> Setup:
    refuse_none(given)
    names = [name for name in NAMES if given.get(name) is not None]
    settings = settings_for(algorithm, **{name: given.get(name) for name in (*names, TOTAL)})
    changes = {name: getattr(settings, name) for name in names}
    if TOTAL in given:
        changes["population"] = settings.population
    if "per_island" in changes:  # a list of equal values would be lost
        changes["per_island"] = per_island_of(given["per_island"])
    # Only an algorithm's own tabu search is timed unasked, as in the app.
    has_own_tabu = settings_for(algorithm).uses_tabu
    if settings.uses_tabu and not (has_own_tabu and "time_limit" not in given):
        changes = {"generations": DEFAULT_GENERATIONS, "time_limit": 0} | changes
    if "generations" not in names and changes.keys() & {"evaluations", "parallel_time"}:
        changes = {**changes, "generations": 0}  # as for `solve`, it is the only budget
    census = bool(given.get("census"))
    return Setup(instance.name, algorithm, changes, census, own_words=_own_words(instance))


def ran_of(run: Run) -> Ran:
    """Its setup keeps the run's functions, which the app could not."""
    setup = Setup.of(run.instance.name, run.algorithm, run.settings, run.trace.census is not None)
    own = {k: v for k, v in beyond_preset(run.algorithm, run.settings).items() if v is not None}
    changes = {**setup.changes, **own}
    return Ran(replace(setup, changes=changes, own_words=_own_words(run.instance)), run)
