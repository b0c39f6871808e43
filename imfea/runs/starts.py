"""What `start_from` may be: a run, a solution, a file of either, or on a landscape some points."""

import os
from numbers import Real

import numpy as np

from imfea.base.errors import InputError, quoted
from imfea.formats.reader import holds_saved_run
from imfea.formats.schedules import check
from imfea.problems.kinds import AnyInstance, Solution, shop_for
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.runs.saved_run import load_run
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.run import Run


def _solution(instance: AnyInstance, start: object) -> object:
    if not isinstance(start, str | os.PathLike):
        return start.best if isinstance(start, Run) else start
    if holds_saved_run(start):
        return load_run(start).best
    result = check(shop_for("starting from a schedule file", instance), start)
    if result.faults or result.schedule is None:
        raise InputError(f"cannot start from {start}, which is infeasible: {result.faults[0]}")
    return result.schedule


def _point(landscape: Landscape, start: object) -> Point:
    """It is evaluated anew, so it may come from any function of the user's."""
    is_another = isinstance(start, Solution) and start.instance.fingerprint != landscape.fingerprint
    if is_another and not (landscape.function and isinstance(start, Point)):
        raise InputError("start_from must be a solution of the same instance")
    try:
        values = np.array(start.values if isinstance(start, Point) else start, float)
    except (TypeError, ValueError):
        raise InputError(f"start_from takes points, not {quoted(start)}") from None
    try:
        return Point(landscape, values, np.nan)
    except InputError as error:
        raise InputError(f"start_from: {error}") from None


def _several(start: object) -> list[object]:
    if isinstance(start, list | tuple) and not any(isinstance(one, Real) for one in start):
        return list(start)
    return list(np.asarray(start)) if getattr(start, "ndim", 1) == 2 else [start]


def first_solutions(instance: AnyInstance, start: object, individuals: int) -> list[Solution]:
    if start is None:
        return []
    if isinstance(instance, Landscape):
        points: list[Solution] = [
            _point(instance, _solution(instance, one)) for one in _several(start)
        ]
        if len(points) > individuals:
            raise InputError(f"start_from has {len(points)} points, for {individuals} individuals")
        return points
    schedule = _solution(instance, start)
    if (
        not isinstance(schedule, Solution)
        or schedule.instance.fingerprint != instance.fingerprint
        or problem_of(instance).faults(schedule)
    ):
        raise InputError("start_from must be a feasible schedule of the same instance")
    return [schedule]
