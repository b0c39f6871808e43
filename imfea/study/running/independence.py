"""Finds out whether a user's function carries something from run to run that no copy can hold."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imfea.base.errors import InputError
from imfea.problems.landscape.landscape import Landscape
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings
from imfea.usercode.calling import GlobalGenerators, unseeded
from imfea.usercode.functions import name_of
from imfea.usercode.identity import Objective, described

Measured = tuple[Run, list[float]]
_IN_PLACE_OF_TIME = 30  # generations at most
_CHANGED = (
    "gives other values than it did at first, so it keeps state in an imported module or in "
    "something else that cannot be copied. No verdict would be fair"
)


class CarriesState(InputError):
    """No row of the study can be trusted, so it ends."""


def _course(run: Run) -> list[float]:
    return [run.evaluations, *(x for one in run.improvements for x in (one.generation, one.cost))]


def _independent(
    make: Callable[[Settings], Measured],
    settings: Settings,
    functions: Sequence[tuple[str, Callable[..., Any]]],
    *,
    is_first: bool,
) -> Measured:
    """Makes the run. The first seed's, and any that alters a module, must come out the same twice.

    A module may well count calls or keep a cache, so only another result is held against it.
    """
    if not functions:
        return make(settings)
    before, generators = [described(one) for _, one in functions], GlobalGenerators.now()
    made = one = make(settings)
    run = made[0]
    altered = [own for own, was in zip(functions, before, strict=True) if described(own[1]) != was]
    is_noisy = run.doubt and not run.doubt.endswith(unseeded(""))
    if is_noisy or not (altered or (is_first and settings.functions)):
        return made
    if run.stop_reason == "cancelled":
        return made
    if settings.is_timed:
        length = min(run.generations, _IN_PLACE_OF_TIME)
        settings = replace(run.settings, time_limit=None, generations=length)
        generators, one = GlobalGenerators.now(), make(settings)
    if generators != GlobalGenerators.now():  # such draws get a warning of their own
        generators.put_back()
    other = make(settings)
    # A measure may read the clock, and so differ in all innocence.
    measures_count = any(name == "measure" for name, _ in altered)
    if other[0].stop_reason == "cancelled" or (
        _course(one[0]) == _course(other[0])
        and (not measures_count or np.allclose(one[1], other[1], rtol=1e-11, atol=0))
    ):
        return made
    names = " or ".join(f"{name}={name_of(own)}" for name, own in altered or settings.functions)
    if not altered and any("'default_rng'" in text or "'Random'" in text for text in before):
        return replace(run, doubt=unseeded(names)), made[1]
    raise CarriesState(
        f"{names} gave two different results for seed {settings.seed}, so it keeps state from run "
        "to run, in an imported module or in something else that cannot be copied. No verdict "
        "would be fair. Keep the state in an object or a closure, and take random numbers from rng"
    )


def independent(
    own: Landscape | None,
    make: Callable[[Settings], Measured],
    settings: Settings,
    functions: Sequence[tuple[str, Callable[..., object]]],
    *,
    is_first: bool,
) -> Measured:
    """Also for a user's objective. It may be noisy, so a repeated run meets the same noise."""
    if own is None:
        return _independent(make, settings, functions, is_first=is_first)
    objective, doubts = Objective(own.name, own.function, own.args), list[str]()
    before, rewind_noise = objective.now()

    def with_the_same_noise(settings: Settings) -> Measured:
        if doubts:
            rewind_noise()
        run, measured = make(settings)
        if doubts and run.doubt and not doubts[-1] and run.stop_reason != "cancelled":
            # It changed too late in the repeat to alter its course, but the next run would show it.
            raise CarriesState(f"{own.name} {_CHANGED}")
        doubts.append(run.doubt)
        # State looks like noise, which would excuse the run from being repeated.
        may_be_state = run.doubt and described(objective) != before
        return replace(run, doubt="") if may_be_state else run, measured

    watched: list[tuple[str, Callable[..., object]]] = [*functions, ("objective", objective)]
    run, measured = _independent(with_the_same_noise, settings, watched, is_first=is_first)
    return replace(run, doubt=run.doubt or doubts[0]), measured
