"""Continues a run's whole population to a larger budget."""

import os
import threading
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.problems.kinds import AnyInstance, own_function_of
from imfea.problems.landscape.behaviour import Witness, difference
from imfea.runs.checkpoint import CHECKPOINT_SECONDS
from imfea.runs.saved_run import load_run
from imfea.runs.solve import attended
from imfea.search.engine.effort import completed
from imfea.search.engine.wiring import Live
from imfea.search.record.run import Run
from imfea.search.settings.changes import ACTIONS, changes_of, islands_of
from imfea.search.settings.declared import (
    BUDGETS,
    MODEL,
    NAMES,
    SETTINGS,
    STOP_RULES,
    Settings,
    refuse_none,
)
from imfea.search.settings.methods import OWN, OWN_FUNCTION
from imfea.search.settings.own_functions import warn_of_unread
from imfea.usercode.functions import Unsaved, as_typed, map_functions, name_of

_SPENT = {"generations": "generations", "evaluations": "evaluations", "time_limit": "seconds"}


def _with_budget(run: Run, given: dict[str, Any]) -> Settings:
    """New stop rules take the place of all the old ones."""
    rules = {name: value for name, value in given.items() if name in (*STOP_RULES, *MODEL)}
    replaces_old = any(rules.get(name) not in (None, False) for name in (*BUDGETS, "paper_stop"))
    none: dict[str, Any] = (
        {**dict.fromkeys(BUDGETS), "paper_stop": False, "target": None} if replaces_old else {}
    )
    settings = replace(run.settings, **none | rules)
    for name, spent in _SPENT.items():
        if name in rules and rules[name] < getattr(run, spent):
            raise InputError(
                f"{name}={rules[name]} is the total, and the run has had "
                f"{getattr(run, spent):,.0f} {spent} already"
            )
    return settings


def _outline(value: Any) -> Any:
    """Code is not saved, so all functions of a user's own count as the same."""
    return map_functions(value, lambda function: OWN_FUNCTION)


def _changes_at(generation: int, settings: Settings) -> dict[str, Any]:
    return _outline(settings.at.get(generation, {}))


def _with_changes(run: Run, settings: Settings, at: Any) -> Settings:
    """The run's own changes may be given again, but its past gets no new ones."""
    entries = {generation: dict(entry) for generation, entry in settings.at.items()}
    for generation, entry in changes_of(at).items():
        own = entries.setdefault(generation, {})
        for name, value in entry.items():
            if name in own and name in ACTIONS:
                value = own[name] + islands_of(name, value, settings.island_count)
            own[name] = value
    changed = replace(settings, at=changes_of(entries))
    for generation in (one for one in changed.at if one < run.generations):
        if _changes_at(generation, changed) != _changes_at(generation, settings):
            raise InputError(f"at generation {generation}: the run is at {run.generations} already")
    return changed


def _is_own(run: Run, name: str, value: Any) -> bool:
    """Whether the run has that value, or has what an "auto" came to."""
    if name == "rate_rule" and callable(run.settings.rate_rule):
        return True
    settings = replace(run.settings, **{name: value})
    is_auto = isinstance(value, str) and value == "auto"
    settings = completed(run.instance, settings) if is_auto else settings
    return _outline(settings.as_dict()) == _outline(run.settings.as_dict())


def _how_to_give_functions(settings: Settings) -> str:
    """Each goes where the run had it: in a setting, in `per_island` or in `at`."""
    given = {name: one for name in OWN if callable(one := getattr(settings, name))}
    if any(any(map(callable, values)) for values in settings.per_island.values()):
        given["per_island"] = settings.per_island
    changes = {
        generation: functions
        for generation, entry in settings.at.items()
        if (functions := {name: one for name, one in entry.items() if callable(one)})
    }
    if changes:
        given["at"] = changes
    arguments = ", ".join(f"{name}={as_typed(one)}" for name, one in given.items())
    return f"imfea.resume(run, {arguments})"


def _by_place(settings: Settings) -> dict[str, Callable[..., Any]]:
    """Each of the user's functions, by words for where it was given."""
    places: dict[str, Any] = {name: getattr(settings, name) for name in OWN}
    parts = {f" at generation {at}": entry for at, entry in settings.at.items()}
    for when, entry in {"": settings.per_island, **parts}.items():
        for name, value in entry.items():
            if isinstance(value, tuple):
                places |= {f"{name} on island {k}{when}": one for k, one in enumerate(value, 1)}
            else:
                places[name + when] = value
    return {place: one for place, one in places.items() if callable(one)}


def _is_same(used: Callable[..., Any], given: Callable[..., Any], run: Run) -> bool:
    """By name, unless the run still holds the very function that is given."""
    is_held = any(given == one for _, one in run.settings.functions)
    return used == given if is_held else name_of(used) == name_of(given)


def _require_functions(run: Run, settings: Settings) -> None:
    how = _how_to_give_functions(run.settings)
    for _, function in settings.functions:
        if isinstance(function, Unsaved):
            raise InputError(f"{function.lack}, as in {how}")
    before, now = _by_place(run.settings), _by_place(settings)
    replaced = [k for k in before if k not in now or not _is_same(before[k], now[k], run)]
    for place in filter(now.__contains__, replaced):
        for other in (k for k, used in before.items() if _is_same(used, now[place], run)):
            raise InputError(
                f"the run used {name_of(now[place])} for {other}, and not for {place}; give each "
                f"function where the run had it, as in {how}"
            )
    for place in (one for one in replaced if one != "rate_rule"):
        used = f"the run used {place}={name_of(before[place])}"
        warnings.warn(f"{used}, and goes on with another function", InputWarning, stacklevel=4)


def _settings(run: Run, given: dict[str, Any]) -> Settings:
    for name in given.keys() - {*STOP_RULES, *MODEL, "at"}:
        if name not in NAMES:
            raise InputError(f"there is no setting {quoted(name)}")
        if not _is_own(run, name, given[name]):
            change = f"{run.generations}:{name}={map_functions(given[name], name_of)}"
            advice = (
                f'; to change it from here, give at "{change}"' if SETTINGS[name].mid_run else ""
            )
            if callable(given[name]) and name in dict(run.settings.functions):
                advice += f"; to go on as before, use {_how_to_give_functions(run.settings)}"
            raise InputError(f"resuming keeps the run's {name}{advice}")
    settings = _with_changes(run, _with_budget(run, given), given.get("at", {}))
    again = {name: given[name] for name in (*OWN, "per_island") if name in given}
    settings = replace(settings, **again)
    _require_functions(run, settings)
    return settings


def _require_same_problem(run: Run, instance: AnyInstance) -> None:
    """A user's function must still give the population its stored fitness."""
    assert run.state is not None
    own, earlier = own_function_of(instance), own_function_of(run.instance)
    same = (
        own.outline == earlier.outline
        if own and earlier
        else instance.fingerprint == run.instance.fingerprint
    )
    if not same:
        raise InputError(
            f"this run is of {run.instance.name}, and {instance.name} is another problem"
        )
    if own is None:
        return
    genes, costs = run.state["population/genes"], run.state["population/cost"].tolist()
    worst_first = sorted(map(Witness, genes, costs), key=lambda one: -one.fitness)
    stored = [Witness(run.solution, run.fitness), *worst_first]
    if changed := difference(own, stored, run.improvements[0].cost):
        raise InputError(
            f"this run is of another function: {changed}; start_from continues from its best "
            "point instead"
        )


def resume(
    run: Run | str | os.PathLike[str],
    *,
    instance: AnyInstance | None = None,
    workers: int | None = None,
    cancel: threading.Event | None = None,
    on_generation: Callable[[Live], None] | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    scheduler: str | None = None,
    **settings: Any,
) -> Run:
    """Continue a run, or a saved one. A budget such as `generations` is the new total.

    Without one, the run goes on to its own. `at` may add changes from here on. Code is not saved,
    so give a landscape of your own function again as `instance`, and likewise each setting
    that was a function.
    """
    run = run if isinstance(run, Run) else load_run(run)
    if run.state is None:
        raise InputError(
            f"this run cannot be resumed, as {run.stateless_because}; start_from continues from "
            f"its best {run.instance.words.solution} instead"
        )
    _require_same_problem(run, instance or run.instance)
    refuse_none(settings)
    chosen = _settings(run, {name: value for name, value in settings.items() if value is not None})
    warn_of_unread(chosen, {"at": settings.get("at")})
    return attended(
        instance or run.instance,
        run.algorithm,
        chosen,
        workers=workers,
        scheduler=scheduler,
        cancel=cancel,
        on_generation=on_generation,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_every=checkpoint_every,
        trace=run.recorded is not None,
        census=bool(run.recorded and run.recorded.census),
        resuming=run,
    )
