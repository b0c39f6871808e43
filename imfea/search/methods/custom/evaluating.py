"""What every `evaluate` that a user's function is given has in common."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from imfea.base.errors import InputError
from imfea.search.engine.archipelago import Archipelago


class Halted(BaseException):
    """Leaves the user's function when the run must end. `except Exception` lets it through."""


class Evaluate:
    """It serves one call of the function."""

    def __init__(self, world: Archipelago) -> None:
        self._world = world
        # The function may start threads, and two kernels in one workspace would corrupt it.
        self._lock, self._is_open = threading.Lock(), True

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if not self._is_open:
                raise InputError("this evaluate belongs to an earlier call; use each call's own")
            yield

    def _allowed(self, wanted: int) -> int:
        """A budget may be passed by one point for each individual, as with a built-in optimiser."""
        world = self._world
        most = (world.settings.evaluations or math.inf) + world.settings.individuals
        if world.halted() or world.evaluations >= most:
            raise Halted
        return int(min(wanted, most - world.evaluations))

    def close(self) -> None:
        with self._lock:
            self._is_open = False
