"""The arrays and the clock of a run: all that a problem's own procedures may see of it."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.randomness import spawn_streams
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.compiled.worker_pool import WorkerPool
from imfea.search.engine.ledger import Ledger
from imfea.search.engine.operators import Workspace
from imfea.search.engine.pending import PendingEvaluations
from imfea.search.engine.population import Breeding, Brood, Drafts, Islands, Population
from imfea.search.methods.factors.context import Context
from imfea.search.settings.declared import Settings

_GRACE_SECONDS = 0.5  # to finish the last generation in, as half of one cannot be repeated


def _unheard(answered: int) -> None:
    """For a run that nobody watches."""


class Generation(NamedTuple):
    """The arrays that breeding changes."""

    population: Population
    islands: Islands
    brood: Brood


class State:
    def __init__(
        self,
        settings: Settings,
        population: Population,
        owns: Flags,
        workspaces: Sequence[Workspace],
        cancelled: Callable[[], bool],
    ) -> None:
        self.planned = settings  # the whole run's, with its changes
        self.settings, self.cancelled = settings, cancelled  # those in force
        self.began = time.perf_counter()
        self.generation = 0
        self.is_repeatable = False  # whether the clock decides only after which generation it ends

        count, individuals = settings.island_count, settings.individuals
        self.population = population
        population.island[:] = np.arange(individuals) // (individuals // count)
        self.islands = Islands(
            owns=owns,
            ranks_by_terms=settings.ranking == "load",
            size=np.full(count, individuals // count, np.int64),
            first=np.zeros(count + 1, np.int64),
            ranking=np.zeros(individuals, np.uint32),
            streams=spawn_streams(settings.seed, count + 1),
            residents=np.zeros(individuals, np.uint32),
        )
        self.ledger = Ledger(population.island, count)
        self.brood, self.breeding = Brood.empty(individuals), Breeding.of(settings)
        self.ahead: deque[Generation] = deque()  # made already, and still to come; see epoch.py
        self.drafts = Drafts.like(population.genes)
        self.parents = population.genes  # as they were when the brood was chosen
        self.context: Context | None = None  # only in the published FEA
        self.first_genes: list[NDArray] = []  # solutions to continue from
        self.pending: PendingEvaluations | None = None  # only where kernels cannot evaluate
        self.on_waiting: Callable[[int], None] = _unheard

        self.workspaces, self.pool = workspaces, WorkerPool(len(workspaces), self.halted)
        self.moves_by_worker = [0] * len(workspaces)

    @property
    def evaluations(self) -> int:
        return self.ledger.total

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def offspring(self) -> Population:
        """Where kernels put what they make."""
        return self.pending.buffer if self.pending else self.population

    @property
    def shared_tiebreak(self) -> float:
        """Of what Compete and Share make. Last of equals under tabu search, which has no ages."""
        return np.inf if self.settings.uses_tabu else float(-self.generation)

    @property
    def tabu_moves(self) -> int:
        return sum(self.moves_by_worker)

    def go_on_to(self, following: Generation) -> None:
        """The archipelago's stream goes along, as no island draws from it."""
        following.islands.streams[-1, 0] = self.islands.streams[-1, 0]
        self.population, self.islands, self.brood = following

    def goes_on(self, answered: int) -> bool:
        """Asked while a batch is being evaluated."""
        self.on_waiting(answered)
        return not self.halted()

    def dismiss(self) -> None:
        """Also drops what refers back to it, so that its arrays are freed at once."""
        self.pool.dismiss()
        if self.pending:
            self.pending.evaluate.close()
        self.pending, self.on_waiting = None, _unheard
        self.pool = WorkerPool(1, lambda: True)

    def halted(self) -> bool:
        """Whether to stop without finishing the generation."""
        limit = self.settings.time_limit
        grace = _GRACE_SECONDS if self.is_repeatable else 0.0
        return self.cancelled() or (limit is not None and self.seconds >= limit + grace)
