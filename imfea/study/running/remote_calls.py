"""Sends batches to other processes, and runs here those whose function cannot go."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from imfea.base.errors import InputError, InputWarning
from imfea.problems.kinds import own_function_of
from imfea.problems.landscape.behaviour import FEWEST_CHECKS, alike, witnesses
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.pickled_function import OTHER_VALUES, PickledFunction, StaysHome
from imfea.study.design import Study
from imfea.study.running.batch import Batch, Outcome, PlanStaysHome, same_rows
from imfea.study.running.sharing import on_workers
from imfea.usercode.calling import afresh
from imfea.usercode.functions import name_of
from imfea.workers.executor import Executor

_OTHER_RUNS = "it gives other runs in another process; take random numbers only from rng"


def _can_be_pickled(function: object) -> bool:
    with suppress(StaysHome):
        return bool(PickledFunction.of(function, []))
    return False


class RemoteCalls:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.pickled: dict[str, Any] = {}  # by the instance's name
        self.at_home: set[str] = set()
        self.kept: list[Batch] = []
        for own in filter(None, map(own_function_of, study.instances)):
            try:
                with afresh([], own.function, own.args):
                    self.pickled[own.name] = PickledFunction.of(own, witnesses(own, FEWEST_CHECKS))
            except StaysHome as reason:
                self._keep_home(own.name, reason)
        self.plan: Any = study.plan  # as it is sent, or None if it stays
        self.trusted: set[tuple] = set()  # functions that gave one row both here and elsewhere
        if functions := study.plan.functions:
            try:
                self.plan = PickledFunction.of(study.plan, [])
            except StaysHome as reason:
                at_fault = [one for one in functions if not _can_be_pickled(one)]
                self._keep_plan_home(at_fault or functions, reason)

    def _keep_plan_home(
        self, functions: Iterable[Callable[..., object]], reason: StaysHome
    ) -> None:
        if self.plan is not None:
            self.plan = None
            names = " and ".join(dict.fromkeys(map(name_of, functions)))
            warnings.warn(reason.warning(f"the study of {names}"), InputWarning, stacklevel=2)

    def _batch(self, trials: Sequence[int]) -> Batch:
        instance = self.study.instances[trials[0] // len(self.study.plan)]
        return Batch(instance, self.study.plan, trials, instance.best_known)

    def _keep_home(self, name: str, reason: StaysHome) -> None:
        if name not in self.at_home:
            self.at_home.add(name)
            warnings.warn(reason.warning(name), InputWarning, stacklevel=2)

    def _packed(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch in batches:
            if (name := batch.instance.name) in self.at_home or self.plan is None:
                self.kept.append(batch)
            else:
                yield replace(
                    batch, instance=self.pickled.get(name, batch.instance), plan=self.plan
                )

    def _checked(self, outcome: Outcome) -> Outcome:
        """A worker's function may differ only near the optimum, where the runs' answers lie."""
        if not outcome.answers:
            return outcome
        trials = [row[0] for row in outcome.rows]
        own = self.study.instances[trials[0] // len(self.study.plan)]
        assert isinstance(own, Landscape)
        scale = max((abs(one.fitness) for one in self.pickled[own.name].witnesses), default=0.0)
        with suppress(InputError), afresh([], own.function, own.args):
            if all(alike(own.fitness(x), fitness, scale) for _, (x, fitness) in outcome.answers):
                return outcome
        return Outcome(sent_back=(trials, StaysHome(OTHER_VALUES)))

    def _confirmed(self, outcome: Outcome, cancelled: Callable[[], bool]) -> Outcome:
        """Each function's first run is repeated here. So is a failed run, for its traceback."""
        plan = self.study.plan
        if not plan.functions or not outcome.rows:
            return outcome
        for row in outcome.rows:
            settings, error = plan.trial(row[0] % len(plan)).settings, row[-2]
            functions = plan.functions_of(settings)
            is_new = functions not in self.trusted and not settings.is_timed
            needs_traceback = error is not None and outcome.failure is None
            if self.plan is None or not functions or not (is_new or needs_traceback):
                continue
            here = self._batch([row[0]]).run(cancelled)
            outcome.failure = outcome.failure or here.failure
            if not here.rows or (error and here.failure):
                continue
            if same_rows(plan, row, here.rows[0]):
                self.trusted.add(functions)
            else:
                reason = f"it fails in another process ({error})" if error else _OTHER_RUNS
                self._keep_plan_home([one for _, one in functions], StaysHome(reason))
        if self.plan is None:
            self.kept.append(self._batch([row[0] for row in outcome.rows]))
            return Outcome(failure=outcome.failure)
        return outcome

    def run(
        self, executor: Executor, batches: Iterator[Batch], cancelled: Callable[[], bool]
    ) -> Iterator[Outcome]:
        for outcome in on_workers(executor, self._packed(batches), cancelled):
            outcome = self._confirmed(self._checked(outcome), cancelled)
            if outcome.sent_back:
                trials, reason = outcome.sent_back
                self.kept.append(batch := self._batch(trials))
                if isinstance(reason, PlanStaysHome):
                    self._keep_plan_home(self.study.plan.functions, reason)
                else:
                    self._keep_home(batch.instance.name, reason)
            yield outcome
        yield from (batch.run(cancelled) for batch in self.kept if not cancelled())
