"""The Python call that repeats a run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from imfea.exploring.running import Ran, stages_of
from imfea.formats import library
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import beyond_preset
from imfea.usercode.functions import as_typed

_LINE = 88


def _stages(ran: Ran) -> list[tuple[str, Settings]]:
    run = ran.run
    if ran.setup.improve:
        return stages_of(run.instance, ran.setup)
    length: dict[str, Any] = {"generations": run.generations} if ran.was_stopped else {}
    return [(run.algorithm, replace(run.settings, **length))]


def _solving(algorithm: str, settings: Settings, more: Mapping[str, Any]) -> str:
    given = {k: as_typed(v) for k, v in beyond_preset(algorithm, settings).items()} | dict(more)
    arguments = ["instance", repr(algorithm), *(f"{name}={text}" for name, text in given.items())]
    line = f"run = imfea.solve({', '.join(arguments)})"
    if len(line) <= _LINE:
        return line
    return "\n".join(["run = imfea.solve(", *(f"    {one}," for one in arguments), ")"])


def python_call(ran: Ran, *, has_a_start: bool = False) -> str:
    """What has no name in the library, such as a function of your own, must be defined before."""
    instance, stages = ran.run.instance, _stages(ran)
    lines = [
        f"instance = imfea.read({instance.name!r})"
        if library.holds(instance)
        else f"# `instance` must be your own problem, {instance.name!r}."
    ]
    if has_a_start := has_a_start or (ran.run.had_a_start and not ran.setup.improve):
        lines.append("# `start` must be what the run began from.")
    for at, stage in enumerate(stages):
        more = {"start_from": "run" if at else "start"} if at or has_a_start else {}
        lines.append(_solving(*stage, more | ({"census": "True"} if ran.setup.census else {})))
    if ran.was_stopped:
        lines.append("# The run on show was stopped early, so this one may end differently.")
    elif any(settings.is_timed for _, settings in stages):
        lines.append("# The clock ends this search, so its result may differ a little.")
    return "\n".join(["import imfea", "", *lines])
