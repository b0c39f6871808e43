"""Stop rules. Each is asked once before every generation; the first to fire gives the reason."""

from collections import deque
from collections.abc import Callable

import numpy as np

from imfea.base.errors import InputError
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.parallel_time import NO_LEDGER, clock_from, crossings, require_measurable
from imfea.search.settings.declared import Settings

StopRule = Callable[[Archipelago], bool]

REASONS = {
    "optimal": "met the lower bound",
    "target": "reached the target",
    "generations": "generation limit",
    "evaluations": "evaluation limit",
    "parallel_time": "limit of parallel time",
    "no_improvement": "no improvement",
    "paper": "the paper's stop rule",
    "time_limit": "time limit",
    "cancelled": "stopped on request",
    "interrupted": "interrupted",
    "running": "still running",
}


class MovingAverage:
    """The paper's rule: the mean change of the best over a window falls below a threshold."""

    WINDOW, PREFILL = 15, 10  # the window starts out full of ten times the threshold

    def __init__(self) -> None:
        self.changes: deque[float] = deque(maxlen=self.WINDOW)
        self.previous = self.threshold = 0.0

    def _begin(self, world: Archipelago) -> None:
        """In a resumed run, the window is filled from the improvements so far."""
        costs = (
            {step.generation: step.cost for step in world.improvements} if world.generation else {}
        )
        self.previous = costs.get(0, world.best_cost)
        self.threshold = world.problem.stop_threshold(self.previous)
        self.changes.extend([self.PREFILL * self.threshold] * self.WINDOW)
        for generation in range(1, world.generation):
            self._note(costs.get(generation, self.previous))

    def _note(self, best: float) -> None:
        self.changes.append(self.previous - best)
        self.previous = best

    def __call__(self, world: Archipelago) -> bool:
        if not self.changes:
            self._begin(world)
        if world.generation:
            self._note(world.best_cost)
        if world.settings.wait_for_feasible and world.contest and not world.contest.feasible:
            return False
        # The arithmetic alone would allow a stop after 14 generations; the paper says 15.
        return world.generation >= self.WINDOW and sum(self.changes) < self.threshold * self.WINDOW


class ParallelTime:
    """The model is carried on only when one core, doing all the new work, would have arrived."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        # By generation. Exchanges follow from the settings, unless the topology changes.
        self.crosses = np.zeros(0, bool)
        self.messages = np.zeros(0, np.int64)
        # As far as the model has come:
        self.ends = np.zeros(1, np.int64)
        self.generations = self.evaluations = self.work = 0

    def _carry_on(self, world: Archipelago) -> None:
        require_measurable(world.planned)
        if (entries := world.ledger.so_far()) is None:
            raise InputError(NO_LEDGER)
        new = slice(self.generations, len(entries))
        clock = clock_from(self.ends, entries[new], self.crosses[new], world.planned.cores)
        self.ends, self.work = clock.ends, int(clock.work[-1])
        self.generations, self.evaluations = len(entries), world.evaluations

    def __call__(self, world: Archipelago) -> bool:
        settings, generation = world.planned, world.generation
        link_gaps = world.ledger.link_gaps
        if generation >= len(self.crosses) or (link_gaps and link_gaps[-1][0] == generation):
            self.crosses = crossings(settings, 2 * generation + 256, settings.cores, link_gaps)
            self.messages = self.crosses.cumsum()
        exchanging = float(settings.latency) * self.messages.item(generation)
        new_work = world.evaluations - self.evaluations
        if not self.generations or self.work + new_work + exchanging >= self.limit:
            self._carry_on(world)
        at_least = self.work + exchanging
        world.parallel_share = min(at_least / self.limit, 1)
        return at_least >= self.limit


class StopRules:
    def __init__(self, settings: Settings) -> None:
        self.rules: dict[str, StopRule] = {}
        if settings.stop_at_bound:
            self.rules["optimal"] = lambda world: world.best_cost <= world.bound
        if (target := settings.target) is not None:
            self.rules["target"] = lambda world: world.instance.value(world.best_cost) <= target
        # These two come next as they can cut a generation short, which the reason must show.
        self.rules["cancelled"] = lambda world: world.cancelled()
        if (seconds := settings.time_limit) is not None:
            self.rules["time_limit"] = lambda world: world.seconds >= seconds
        if (generations := settings.generations) is not None:
            self.rules["generations"] = lambda world: world.generation >= generations
        if (evaluations := settings.evaluations) is not None:
            self.rules["evaluations"] = lambda world: world.evaluations >= evaluations
        if settings.parallel_time is not None:
            self.rules["parallel_time"] = ParallelTime(settings.parallel_time)
        if (patience := settings.patience) is not None:
            self.rules["no_improvement"] = lambda world: world.stale_for >= patience
        if settings.paper_stop:
            self.rules["paper"] = MovingAverage()

    def __call__(self, world: Archipelago) -> str | None:
        for reason, rule in self.rules.items():
            if rule(world):
                return reason
        return None
