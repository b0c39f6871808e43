"""Holds a user's objective to the rule for other functions: no state passes from run to run."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from imfea.problems.landscape.landscape import Landscape
from imfea.search.settings.declared import Settings
from imfea.study.independence import CarriesState, Measured, independent
from imfea.usercode.identity import Objective, described

_CHANGED = (
    "gives other values than it did at first, so it keeps state in an imported module or in "
    "something else that cannot be copied. No verdict would be fair"
)


def independent_on(
    own: Landscape | None,
    make: Callable[[Settings], Measured],
    settings: Settings,
    functions: Sequence[tuple[str, Callable[..., object]]],
    *,
    is_first: bool,
) -> Measured:
    """As `independent`. Noise is allowed, so a run that is repeated meets the same noise again."""
    if own is None:
        return independent(make, settings, functions, is_first=is_first)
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
    run, measured = independent(with_the_same_noise, settings, watched, is_first=is_first)
    return replace(run, doubt=run.doubt or doubts[0]), measured
