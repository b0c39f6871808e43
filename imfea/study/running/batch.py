"""The unit of work of a study: some runs on one instance. It carries all it needs to any worker."""

import json
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from imfea.base.errors import InputError
from imfea.problems.kinds import AnyInstance, own_function_of
from imfea.problems.landscape.behaviour import Witness, alike
from imfea.problems.landscape.pickled_function import PickledFunction, StaysHome, user_modules
from imfea.search.engine.parallel_time import CORES
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.warmup import warm_up
from imfea.search.engine.wiring import on_its_own, search
from imfea.search.record.run import Run
from imfea.search.settings.changes import Frozen
from imfea.search.settings.declared import Settings
from imfea.study.design import Plan, Study, Trial
from imfea.study.measures import OBJECTIVES, PARALLEL_TIME, Measure
from imfea.study.running.independence import CarriesState, Measured, independent
from imfea.study.running.search_versions import COLUMN, search_version, traits_of

Row = tuple[Any, ...]

DETAILS = ("curve", "genes", "clock")  # columns of JSON, which no CSV holds
_ALWAYS_SET = ("islands", "population", "migration_rate", "seed")
_RESULTS = ("generations", "evaluations", "seconds", "stop_reason", "global_leads")


def _setting_columns(plan: Plan) -> list[str]:
    """A swept budget is `<name>_limit`, as `generations` is how many were run."""
    return [*_ALWAYS_SET, *(name for name in plan.grid if name not in _ALWAYS_SET)]


def column_of(setting: str) -> str:
    return f"{setting}_limit" if setting in (*_RESULTS, PARALLEL_TIME) else setting


def _extra_measures(plan: Plan) -> dict[str, Measure]:
    return {k: one for k, one in plan.measured.items() if k not in (*OBJECTIVES, *_RESULTS)}


def columns(plan: Plan, objective: str) -> list[str]:
    return [
        *("trial", "instance", "variant", "algorithm"),
        *map(column_of, _setting_columns(plan)),
        *("best_known", "lower_bound", objective, *_RESULTS, *_extra_measures(plan)),
        *(("curve", "genes") if plan.details else ()),
        *(("clock",) if plan.details and PARALLEL_TIME in plan.measures else ()),
        "error",
        COLUMN,
    ]


def same_rows(plan: Plan, one: Row, other: Row) -> bool:
    """But for their times. Another processor may round the user's sums differently."""
    return all(
        alike(mine, theirs)
        if isinstance(mine, float) and isinstance(theirs, float)
        else mine == theirs
        for name, mine, theirs in zip(columns(plan, "fitness"), one, other, strict=True)
        if name not in ("seconds", "curve")
    )


class PlanStaysHome(StaysHome):
    """Why the user's settings or measures cannot be called in another process."""


@dataclass
class Outcome:
    rows: list[Row] = field(default_factory=list)
    runs: dict[int, Run] = field(default_factory=dict)  # by trial, if the batch keeps them
    # Of a user's function:
    answers: list[tuple[str, Witness]] = field(default_factory=list)  # by the instance's name
    doubts: dict[str, str] = field(default_factory=dict)  # the same
    sent_back: tuple[Sequence[int], StaysHome] | None = None  # trials that a worker cannot run
    failure: Exception | None = None  # the first of a run with a user's setting or measure
    holds_user_modules: bool = False  # the worker imported some, and would miss later edits


@dataclass(frozen=True)
class Batch:
    instance: AnyInstance
    plan: Plan
    trials: Sequence[int]
    best_known: float | None
    keeps_runs: bool = False  # with their traces
    census: bool = False

    def run(self, cancelled: Callable[[], bool] = lambda: False) -> Outcome:
        """A run that fails gives a row with its error. A cancelled one gives none."""
        plan, width, outcome = self.plan, len(columns(self.plan, "fitness")), Outcome()
        names = _setting_columns(plan)
        for number in self.trials:
            trial = plan.trial(number % len(plan))
            row = [number, self.instance.name, trial.variant.label, trial.variant.algorithm]
            row += [_cell(plan, trial, name) for name in names]
            row += [self.best_known, self.instance.lower_bound]
            try:
                row += [*self._results(number, trial, cancelled, outcome), None]
            except CarriesState:
                raise
            except Exception as error:
                message = str(error) if isinstance(error, InputError) else repr(error)
                if plan.functions_of(trial.settings):
                    outcome.failure = outcome.failure or error
                row += [None] * (width - len(row) - 2) + [message]
            if cancelled():
                break
            outcome.rows.append((*row, search_version(traits_of(trial.settings))))
        return outcome

    def _results(
        self, number: int, trial: Trial, cancelled: Callable[[], bool], outcome: Outcome
    ) -> list[object]:
        measures = _extra_measures(self.plan).values()
        own_measures = list(filter(callable, self.plan.measures))

        def make(settings: Settings) -> Measured:
            with on_its_own(self.instance, settings, own_measures):
                run = search(
                    self.instance,
                    trial.variant.algorithm,
                    settings,
                    trace=self.keeps_runs or any(measure.needs_trace for measure in measures),
                    census=self.census or any(measure.needs_census for measure in measures),
                    resumable=False,
                    cancelled=cancelled,
                )
                shown = _with_own_answer(run) if own_measures else run
                return run, [float(measure.of(shown)) for measure in measures]

        run, measured = independent(
            own_function_of(self.instance),
            make,
            trial.settings,
            self.plan.functions_of(trial.settings),
            is_first=number % len(self.plan) < self.plan.combinations,
        )
        if self.keeps_runs:
            outcome.runs[number] = run
        if own_function_of(self.instance):
            outcome.answers.append((self.instance.name, Witness(run.solution, run.fitness)))
        if run.doubt:
            outcome.doubts.setdefault(self.instance.name, run.doubt)
        results = [run.fitness, *(getattr(run, name) for name in _RESULTS)]
        details = []
        if self.plan.details:
            details += _details(
                run, PARALLEL_TIME in self.plan.measures or bool(run.settings.parallel_time)
            )
        if self.plan.details and PARALLEL_TIME in self.plan.measures:
            details.append(_clock(run))
        return [*results, *measured, *details]


def _with_own_answer(run: Run) -> Run:
    """For a user's measure, which might alter it."""
    return replace(run, best=deepcopy(run.best, {id(run.instance): run.instance}))


def _cell(plan: Plan, trial: Trial, name: str) -> object:
    if not isinstance(given := trial.point.get(name, ""), str | int | float):
        return plan.cells[name][[one is given for one in plan.grid[name]].index(True)]
    value = getattr(trial.settings, name)
    return str(value) if isinstance(value, Frozen) else value


def _clock(run: Run) -> str:
    """[work, messages] on each number of `CORES`, from which any latency gives a parallel time."""
    return json.dumps([[int(one.work[-1]), int(one.messages[-1])] for one in map(run.clock, CORES)])


def _details(run: Run, modelled: bool) -> list[str]:
    """The curve lists [generation, evaluations, seconds, objective] at each improvement.

    If it is `modelled`, the parallel time follows.
    """
    curve = [
        [step.generation, step.evaluations, round(step.seconds, 6), run.instance.value(step.cost)]
        for step in run.improvements
    ]
    if modelled:
        times = run.parallel_times().tolist()
        curve = [[*step, times[step[0]]] for step in curve]
    return [json.dumps(curve), json.dumps(problem_of(run.instance).genes_of(run.best).tolist())]


def run_batch(batch: Batch) -> Outcome:
    """In another process, where a user's functions come pickled."""
    parts: dict[str, Any] = {"instance": batch.instance, "plan": batch.plan}
    imported = set(sys.modules)
    try:
        with ExitStack() as stack:
            for name, part in parts.items():
                if isinstance(part, PickledFunction):
                    parts[name] = stack.enter_context(part.opened())
            outcome = replace(replace(batch, **parts).run(), failure=None)  # it may not pickle
    except StaysHome as reason:
        is_the_plan = not isinstance(parts["instance"], PickledFunction)
        outcome = Outcome(
            sent_back=(batch.trials, PlanStaysHome(str(reason)) if is_the_plan else reason)
        )
    if isinstance(batch.instance, PickledFunction) or isinstance(batch.plan, PickledFunction):
        outcome.holds_user_modules = bool(user_modules().keys() - imported)
    return outcome


def load_solver() -> None:
    """Unpickling this function imports the solver."""


def warm_up_for(study: Study) -> None:
    """So that workers load kernels instead of each compiling them."""
    for instance in {instance.words.kind: instance for instance in study.instances}.values():
        for settings in study.plan.sample():
            with suppress(InputError):  # such a run fails at once, and its row says why
                warm_up(instance, settings, trace=False)
