"""Numbers that a study or a lesson can take from each run."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imfea.base.errors import InputError
from imfea.base.words import LANDSCAPE, SHOP
from imfea.problems.kinds import schedule_for
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.shop.schedule import Schedule
from imfea.search.engine.compiled.types import Floats
from imfea.search.engine.parallel_time import TITLE
from imfea.search.record.run import Run
from imfea.search.record.takeover import takeover
from imfea.search.shops.individual import genes_of, schedule_of
from imfea.usercode.calling import Caller, Unexpected, numbers_in, shown

OBJECTIVES = (SHOP.objective, LANDSCAPE.objective)  # either names a run's result
PARALLEL_TIME, SUCCESS, TAKEOVER_TIME = "parallel_time", "success", "takeover_time"
COSTS = (PARALLEL_TIME, "evaluations")  # with a target, each makes a study a race


@dataclass(frozen=True)
class Measure:
    title: str
    of: Callable[[Run], float]
    needs_trace: bool = False
    needs_census: bool = False
    comparable: bool = True  # whether it says something of the algorithm
    # With neither, no value is called best.
    lower_is_better: bool = False
    higher_is_better: bool = False


def own_measure(name: str, function: Callable[[Run], Any]) -> Measure:
    """Of a user's function. Nothing says which direction is better."""
    caller = Caller("measure", function, "run", "one finite number")

    def of(run: Run) -> float:
        when = f"after generation {run.generations} with seed {run.settings.seed}"
        answer = caller.call(when, run)
        try:
            value = numbers_in(answer, "it")
            if value.shape or not math.isfinite(value):
                raise Unexpected(f"it is {shown(answer)}")
        except Unexpected as problem:
            raise caller.wrong_answer(when, problem) from None
        return float(value)

    return Measure(name, of, needs_trace=True)


def _takeover(run: Run) -> float:
    return found.generation if (found := takeover(run)) else run.generations


def _takeover_time(run: Run) -> float:
    """The run's length, if they never all are."""
    assert run.trace.best_share is not None
    return min(run.trace.generation[run.trace.best_share == 1], default=run.generations)


def _success(run: Run) -> float:
    return run.settings.target is not None and run.fitness <= run.settings.target


def term_changes(run: Run) -> Floats:
    """Frame × variable: from one frame's best solution to the next one's."""
    landscape, trace = run.instance, run.trace
    if not isinstance(landscape, Landscape) or not landscape.has_terms:
        raise InputError("hitchhikers are counted on built-in landscapes only")
    return np.diff(landscape.terms(trace.genes[trace.best_row]), axis=0)


def _hitchhikers(run: Run) -> float:
    """Of the terms that change from one best solution to the next, the percentage that worsen."""
    changes = term_changes(run)
    return 100 * float(np.mean(changes[changes != 0] > 0)) if changes.any() else 0.0


def halved(run: Run, *, critical: bool) -> tuple[int, Schedule] | None:
    """A random operation on or off the critical path, and the schedule with it half as long."""
    best = schedule_for("the critical path", run.best)
    candidates = np.flatnonzero(best.critical_path() == critical)
    if not len(candidates):
        return None
    genes, ticks = genes_of(best), best.instance.option_ticks.copy()
    operation = random.Random(run.settings.seed).choice(candidates.tolist())
    ticks[np.sort(genes)[operation]] //= 2
    return operation, schedule_of(replace(best.instance, option_ticks=ticks), genes)


def _saving(run: Run, *, critical: bool) -> float:
    found = halved(run, critical=critical)
    return run.makespan - found[1].makespan if found else 0.0


def _variety(run: Run) -> float:
    assert run.trace.census is not None and run.trace.census.variety is not None
    return 100 * run.trace.census.variety.mean()


MEASURES = {
    **{
        name: Measure(name.title(), lambda run: run.fitness, lower_is_better=True)
        for name in OBJECTIVES
    },
    "generations": Measure("Generations until it stopped", lambda run: run.generations),
    PARALLEL_TIME: Measure(TITLE, Run.parallel_time, lower_is_better=True),
    "evaluations": Measure(
        "Evaluations until it stopped", lambda run: run.evaluations, lower_is_better=True
    ),
    SUCCESS: Measure("Share of runs that reached the target", _success, higher_is_better=True),
    "diversity": Measure(
        "Mean diversity on the islands (%)",
        lambda run: 100 * run.trace.measure("diversity").mean(),
        needs_trace=True,
    ),
    "separation": Measure(
        "Mean separation of the islands", lambda run: run.trace.separation.mean(), needs_trace=True
    ),
    "variety": Measure("Mean variety over all islands (%)", _variety, True, True),
    "largest_island": Measure(
        "Individuals on the largest island at the end",
        lambda run: run.trace.measure("size")[-1].max(),
        needs_trace=True,
    ),
    "takeover": Measure("Generations until one island's family rules", _takeover, True, True),
    TAKEOVER_TIME: Measure("Generations until all are as good as the best", _takeover_time, True),
    "hitchhikers": Measure("Changes for the worse in each new best (%)", _hitchhikers, True),
    "critical_saving": Measure(
        "Makespan saved", lambda run: _saving(run, critical=True), comparable=False
    ),
    "slack_saving": Measure(
        "Makespan saved", lambda run: _saving(run, critical=False), comparable=False
    ),
}
