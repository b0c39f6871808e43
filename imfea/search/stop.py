"""Stop rules. Each is asked once before every generation; the first to fire gives the reason."""

from collections import deque
from collections.abc import Callable

from imfea.search.archipelago import Archipelago
from imfea.search.settings.declared import Settings

StopRule = Callable[[Archipelago], bool]

REASONS = {
    "optimal": "met the lower bound",
    "generations": "generation limit",
    "evaluations": "evaluation limit",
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

    def __call__(self, world: Archipelago) -> bool:
        if world.generation:
            self.changes.append(self.previous - world.best_cost)
        else:
            self.threshold = world.problem.stop_threshold(world.best_cost)
            self.changes.extend([self.PREFILL * self.threshold] * self.WINDOW)
        self.previous = world.best_cost
        if world.settings.wait_for_feasible and world.contest and not world.contest.feasible:
            return False
        # The arithmetic alone would allow a stop after 14 generations; the paper says 15.
        return world.generation >= self.WINDOW and sum(self.changes) < self.threshold * self.WINDOW


class StopRules:
    def __init__(self, settings: Settings) -> None:
        self.rules: dict[str, StopRule] = {"optimal": lambda world: world.best_cost <= world.bound}
        # These two come next as they can cut a generation short, which the reason must show.
        self.rules["cancelled"] = lambda world: world.cancelled()
        if (seconds := settings.time_limit) is not None:
            self.rules["time_limit"] = lambda world: world.seconds >= seconds
        if (generations := settings.generations) is not None:
            self.rules["generations"] = lambda world: world.generation >= generations
        if (evaluations := settings.evaluations) is not None:
            self.rules["evaluations"] = lambda world: world.evaluations >= evaluations
        if (patience := settings.patience) is not None:
            self.rules["no_improvement"] = lambda world: world.stale_for >= patience
        if settings.paper_stop:
            self.rules["paper"] = MovingAverage()

    def __call__(self, world: Archipelago) -> str | None:
        for reason, rule in self.rules.items():
            if rule(world):
                return reason
        return None
