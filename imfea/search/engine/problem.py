"""What the engine asks of a problem in Python. For what kernels ask, see operators.py."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from numpy.typing import NDArray

from imfea.problems.kinds import AnyInstance
from imfea.problems.shop.genome import Genome
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.compiled.worker_pool import Task
from imfea.search.engine.operators import Workspace
from imfea.search.engine.pending import Evaluator
from imfea.search.engine.population import Population
from imfea.search.engine.state import State
from imfea.search.methods.factors.contest import Contest
from imfea.search.settings.declared import Settings

AnyGenome = Genome | NDArray
Answer = TypeVar("Answer")  # a schedule, or a point


class Genomes(Protocol):
    """Genes in the form that users' functions see."""

    expected: str  # that form, in words

    def read(self, genes: NDArray) -> AnyGenome: ...

    def read_all(self, genes: NDArray) -> list[Genome] | NDArray: ...

    def write(self, genome: object, genes: NDArray) -> None:
        """Raises `Unexpected` for anything that is not a solution."""


class Problem(Protocol[Answer]):
    """One instance, for one run. Making it costs nothing."""

    # Rough costs on one core of a 2023 server. They size work; results never depend on speed.
    child_seconds: float
    move_seconds: float  # of local search

    portrayed: int  # how many of each individual's genes a trace keeps, to draw the population
    keys: int  # how many numbers a particle has
    default_algorithm: str

    @property
    def genomes(self) -> Genomes: ...

    @property
    def bound(self) -> float:
        """A cost that nothing can beat."""

    def completed(self, settings: Settings) -> Settings:
        """Refuse what cannot run here, and fill in what depends on the instance."""

    def toy(self, settings: Settings) -> AnyInstance:
        """A tiny instance that needs the same kernels."""

    def factors(self, settings: Settings) -> Flags:
        """Island × part: what each owns."""

    def holdings(self, genes: NDArray, owns: Flags, settings: Settings) -> Flags:
        """Island × element: what those parts come to in this solution."""

    def tidy(self, genes: NDArray, settings: Settings) -> None:
        """Rewrite a global solution, with the same cost, in the form that grafting needs."""

    def workspaces(self, settings: Settings, workers: int) -> list[Workspace]: ...

    def evaluator(
        self, goes_on: Callable[[int], bool], workers: int, scheduler: str | None
    ) -> Evaluator | None:
        """After `workspaces`: what evaluates in their place, if they cannot. See pending.py."""

    def population(self, individuals: int, *, terms: bool) -> Population: ...

    def own_breeding(self, world: State, afresh: bool) -> tuple[Task, float] | None:
        """What makes the brood, and a child's seconds, where the operators are not enough."""

    def own_crossover(self, world: State) -> Task | None:
        """What crosses parents into `world.drafts`, where the operator `cross` does not."""

    def polish_seconds(self, settings: Settings, breeding_seconds: float) -> float:
        """The most that `polish` adds to a generation; 0 where it has no work."""

    def polish(self, world: State) -> None:
        """After a generation's children are made: any further work on the best individual."""

    def contest(self, settings: Settings, workers: int, *, watched: bool = False) -> Contest:
        """The paper's competition. A watched one also keeps how it went."""

    def stop_threshold(self, first_cost: float) -> float:
        """For the paper's stop rule: the change a generation that counts as none."""

    def elements(self, genes: NDArray) -> NDArray:
        """Which element of the instance each gene decides."""

    def choices(self, genes: NDArray) -> NDArray:
        """The genes of each row in the order of their elements, so that rows can be compared."""

    @property
    def groups(self) -> NDArray:
        """By element: a number that it shares with those that crossover tends to keep it with."""

    def terms(self, genes: NDArray) -> NDArray:
        """Of each row, for a population that does not keep them."""

    def solution(self, genes: NDArray, cost: float | None = None) -> Answer: ...

    def genes_of(self, solution: Answer) -> NDArray: ...

    def doubt(self, solution: Answer, first_cost: float) -> str:
        """Asked once, of a run's answer: why its cost may not be what the search saw."""

    def faults(self, solution: Answer) -> list[str]:
        """From a check that shares no code with the search."""
