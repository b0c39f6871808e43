"""Refuses a user's function or factors that the run would never use."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from imfea.base.errors import InputError, InputWarning
from imfea.base.words import Words
from imfea.search.settings import needs
from imfea.search.settings.changes import per_island_of
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.methods import Function
from imfea.usercode.functions import name_of

# A rate rule is called after every generation, even where nobody migrates.
_REFUSABLE = [name for name, one in SETTINGS.items() if one.own and name != "rate_rule"]


def _ever_crosses(stage: needs.Stage) -> bool:
    return any(stage.settings.by_island("crossover_rate"))


def _why_never_called(settings: Settings, name: str, function: object) -> str:
    """A run that is only too short is fine: it can be resumed."""
    stages = [one for one in settings.reached if function in one.settings.by_island(name)]
    of_length = (needs.MIGRATION_IS_DUE, needs.MIGRATION_IS_FELT, needs.COMPETITION_IS_DUE)
    wanted = [need for need in SETTINGS[name].needs if need not in of_length]
    if stages and not any(stage.has(*wanted) for stage in stages):
        return next(need for need in wanted if not need.holds(stages[-1])).otherwise
    if name == "crossover" and stages and not any(map(_ever_crosses, stages)):
        return "crossover_rate is 0"
    optimisers = [
        optimiser
        for stage in stages
        if name in stage.settings.per_island and name != "optimiser"
        for own, optimiser in zip(
            stage.settings.by_island(name), settings.methods_by_island("optimiser"), strict=True
        )
        if own == function
    ]
    is_read = not optimisers or any(name in optimiser.reads for optimiser in optimisers)
    return "" if is_read else "its islands do not breed"


def never_called(settings: Settings) -> list[tuple[str, Function, str]]:
    """Each such function, after its setting and before the cause."""
    return [
        (name, function, cause)
        for name, function in settings.functions
        if name in _REFUSABLE and (cause := _why_never_called(settings, name, function))
    ]


def advice_on(cause: str) -> str:
    return "; give migrants='best' too" if cause == needs.COPYING.otherwise else ""


def require_functions_called(settings: Settings, words: Words) -> None:
    for name, function, cause in never_called(settings):
        raise InputError(
            f"{name}={name_of(function)} would never be called, as {words.fill(cause)}"
            + advice_on(cause)
        )
    if settings.lists_factors and not any(stage.uses_factors for stage in settings.stages):
        raise InputError(
            f"factors cannot apply, as {needs.USES_FACTORS.otherwise}; choose an algorithm with "
            "factors, such as imfea-static or fea"
        )


def without_idle_functions(settings: Settings) -> Settings:
    """For a baseline made from other settings, such as one population that sends no migrants."""
    idle = {
        name: SETTINGS[name].default
        for name in _REFUSABLE
        if callable(function := getattr(settings, name))
        and _why_never_called(settings, name, function)
    }
    return replace(settings, **idle)


def unread_among(stages: list[Settings], given: set[str]) -> Iterator[str]:
    if "migration_rate" in given and all(stage.fixed_count for stage in stages):
        yield "migration_rate has no effect, unless you also give migrant_count='rate'"
    if "migrant_count" in given and stages[0].fixed_count > (half := stages[0].population // 2):
        yield f"migrant_count is cut to half of an island, which is {half}"
    for name, setting in SETTINGS.items():
        if setting.own and all(callable(one) for stage in stages for one in stage.by_island(name)):
            theirs = {one for method in setting.methods.values() for one in method.reads}
            for unread in sorted(theirs & given - set(setting.own.reads)):
                function = name_of(stages[0].by_island(name)[0])
                yield f"{unread} has no effect, as {name}={function} does not read it"


def warn_of_unread(settings: Settings, given: Mapping[str, Any]) -> None:
    """Of a given setting whose place is taken, by a count or by a user's function."""
    named = {name for name, value in given.items() if value is not None}
    messages = list(
        unread_among(settings.stages, {*named, *per_island_of(given.get("per_island") or {})})
    )
    for number, (generation, entry) in enumerate(settings.at.items() if "at" in named else (), 1):
        later = unread_among(settings.stages[number:], set(entry))
        messages += [f"at generation {generation}: {message}" for message in later]
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
