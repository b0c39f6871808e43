"""The result of a run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from imfea.base.cell_value import CellValue
from imfea.base.errors import InputError
from imfea.base.frames import data_frame
from imfea.problems.kinds import AnyInstance, Solution, schedule_for
from imfea.search.engine.archipelago import Improvement
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.ledger import Entries
from imfea.search.engine.parallel_time import NO_LEDGER, Clock, clock_of, require_measurable
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.stop import REASONS
from imfea.search.record.keeping import Kept
from imfea.search.record.origins import find_origins, why_untraceable
from imfea.search.record.trace import Trace
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import PRESETS

if TYPE_CHECKING:
    import pandas as pd

OFFER_COLUMNS = ("offers_accepted", "offers_rejected")
CONFLICT_COLUMNS = ("claimed_twice", "claimed_never", "deadlocks")


def _named(names: tuple[str, ...], table: Integers | None) -> dict[str, Any]:
    return {} if table is None else dict(zip(names, table.T, strict=True))


def _weighted_means(values: Floats, weights: Floats) -> Floats:
    """Scaled by a power of two, which is exact, so that the largest float cannot overflow."""
    return (values / 2**32 * weights).sum(axis=1) / weights.sum(axis=1) * 2**32


@dataclass(frozen=True, eq=False, repr=False)
class Run(CellValue):
    """What `solve` returns.

    The answer is in `fitness`, `solution` and, on a shop, `makespan` and `schedule`. `best` is the
    same as an object, for `start_from` and the charts. How it came about is in `history`,
    `island_history`, `migrations`, `improvements` and `origins()`. `stop_reason` names the rule
    that ended the run, after so many `generations`, `evaluations` and `seconds`.
    """

    instance: AnyInstance
    algorithm: str
    settings: Settings
    best: Solution
    generations: int
    evaluations: int
    tabu_moves: int
    global_leads: int  # generations after the fifth whose global solution beat every individual
    seconds: float
    stop_reason: str
    improvements: tuple[Improvement, ...]
    recorded: Trace | None
    state: Kept | None = None  # the whole population, for resuming
    stateless_because: str = "its population was not kept"
    doubt: str = ""  # why its fitness may be wrong
    ledger: Entries | None = None  # of evaluations, for parallel time
    link_gaps: ArrayLike = ()  # likewise, of a changing topology
    had_a_start: bool = False  # whether it was given `start_from`; a saved run does not say

    @property
    def fitness(self) -> float:
        """The best found, whatever the problem. Lower is better."""
        return self.best.fitness

    @property
    def makespan(self) -> float:
        """When the best schedule's last job ends, in the shop's own time unit."""
        return self.best.makespan

    @property
    def optimal(self) -> bool:
        """Whether nothing can be better, as the fitness meets a bound. False proves nothing."""
        return self.instance.is_optimal(self.fitness)

    @property
    def gap(self) -> float | None:
        """Percent above the best known, where that has a meaning."""
        return self.instance.gap(self.fitness)

    @property
    def trace(self) -> Trace:
        if self.recorded is None:
            raise InputError("this run has no history, as it was solved with trace=False")
        return self.recorded

    @property
    def has_parallel_time(self) -> bool:
        return self.ledger is not None and not self.settings.uncounted_work

    def clock(self, cores: int | None = None) -> Clock:
        """The model of parallel time, generation by generation."""
        require_measurable(self.settings)
        if self.ledger is None:
            raise InputError(NO_LEDGER)
        cores = self.settings.cores if cores is None else self.settings.checked("cores", cores)
        return clock_of(self.ledger, self.settings, cores, self.link_gaps)

    def parallel_times(self, cores: int | None = None, latency: float | None = None) -> Floats:
        """At the end of each generation, from 0."""
        cost = (
            self.settings.latency if latency is None else self.settings.checked("latency", latency)
        )
        return self.clock(cores).times(cost)

    def parallel_time(self, cores: int | None = None, latency: float | None = None) -> float:
        """A model of the run's length on so many cores, where an exchange costs `latency`.

        Both are counted in evaluations, and by default are the run's settings. It leaves out
        asynchronous migration.
        """
        return float(self.parallel_times(cores, latency)[-1])

    @property
    def solution(self) -> Any:
        """An array of values on a landscape, and a table on a shop."""
        return self.best.plain()

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The best schedule: a row for each operation, with its job, machine, start and end."""
        return schedule_for("a schedule", self.best).table()

    @cached_property
    def history(self) -> pd.DataFrame:
        """One row per recorded generation. `parallel_time` is a model, for the settings' cores."""
        trace, value = self.trace, self.instance.value
        objective = self.instance.words.objective
        sizes = trace.measure("size")
        competed = trace.global_row >= 0
        return data_frame(
            {
                "generation": trace.generation,
                "evaluations": trace.evaluations,
                "seconds": trace.seconds,
                "best": value(trace.best),
                "mean": value(_weighted_means(trace.measure("mean"), sizes)),
                f"global_{objective}": np.where(competed, value(trace.global_cost), np.nan),
                "fallbacks": np.where(competed, trace.fallbacks, np.nan),
                "migrants": trace.migrants.sum(axis=(1, 2)),
            }
            | ({} if trace.residents is None else {"separation": trace.separation})
            | ({} if trace.best_share is None else {"best_share": trace.best_share})
            | _named(OFFER_COLUMNS, None if trace.offers is None else trace.offers.sum(axis=1))
            | _named(CONFLICT_COLUMNS, trace.conflicts)
            | (
                {"parallel_time": self.parallel_times()[trace.generation]}
                if self.has_parallel_time
                else {}
            )
        )

    @cached_property
    def island_history(self) -> pd.DataFrame:
        """One row per recorded generation and island. Islands count from 1.

        `best` and `mean` are of the true fitness. `score` is its champion's: what it ranks by.
        There are also its `size`, its incoming migration `rate`, and its `diversity` from 0 to 1.
        """
        trace, islands = self.trace, self.settings.island_count
        return data_frame(
            {
                "generation": trace.generation.repeat(islands),
                "island": np.tile(np.arange(1, islands + 1), len(trace)),
                "best": self.instance.value(trace.measure("best").ravel().astype(trace.best.dtype)),
                "mean": self.instance.value(trace.measure("mean").ravel()),
                "size": trace.measure("size").ravel().astype(np.int64),
                "rate": trace.measure("rate").ravel().round(10),
                "diversity": trace.measure("diversity").ravel(),
            }
            | ({} if trace.between is None else {"between": trace.between.ravel()})
            | ({} if trace.score is None else {"score": trace.score.ravel()})
        )

    @cached_property
    def migrations(self) -> pd.DataFrame:
        """One row per recorded generation and edge that carried someone."""
        frame, source, target = np.nonzero(self.trace.migrants)
        return data_frame(
            {
                "generation": self.trace.generation[frame],
                "source": source + 1,
                "target": target + 1,
                "migrants": self.trace.migrants[frame, source, target],
            }
        )

    def links(self, generation: int | None = None) -> Flags:
        """From × to: the links in that generation. A changing topology has those it last chose."""
        generation = self.generations if generation is None else generation
        if self.recorded is not None and self.recorded.links is not None:
            return self.recorded.links[self.recorded.frame_at(generation)]
        if self.settings.after(generation - 1).method("topology").changes:
            raise InputError("the links of a changing topology are kept only with trace=True")
        return self.settings.links_after(generation - 1)

    def stored_solution(self, row: int) -> Solution:
        return problem_of(self.instance).solution(self.trace.genes[row])

    def suppliers(self, frame: int) -> Integers:
        """Per element, the island (from 1) that supplied it to that frame's global solution."""
        elements = problem_of(self.instance).elements(
            self.trace.genes[self.trace.global_row[frame]]
        )
        return self.trace.global_suppliers[frame][np.argsort(elements)].astype(np.int64) + 1

    def global_schedule(self, generation: int | None = None) -> pd.DataFrame:
        """The global solution, as a table, after that generation or at the end.

        `island` supplied the element. Where `fallback` is true, no island offered it, and `island`
        only says whose champion filled the gap.
        """
        frame = self.trace.frame_at(generation)
        if self.trace.global_row[frame] < 0:
            raise InputError("there is no global solution before the islands have competed")
        table = self.stored_solution(self.trace.global_row[frame]).table()
        marks = {} if self.trace.fallback is None else {"fallback": self.trace.fallback[frame]}
        return table.assign(island=self.suppliers(frame), **marks)

    @property
    def why_no_origins(self) -> str:
        """A clause on why `origins` must refuse, or else nothing. It does not repeat the run."""
        if self.had_a_start:
            return "it began from given solutions, which it does not keep"
        return self.doubt or why_untraceable(self.instance, self.settings, self.improvements[-1])

    @cached_property
    def _origins(self) -> dict[str, Integers]:
        if cause := self.why_no_origins:
            raise InputError(f"this run cannot be repeated to find its origins, as {cause}")
        return find_origins(self.best, self.settings, self.improvements[-1])

    def origins(self) -> pd.DataFrame:
        """A row for each choice of the best solution: an operation's machine, or a variable.

        It arose on `island` in `generation`, in a first individual or a mutation, and made so many
        `crossings` between islands. The first call repeats the run, at a slower pace.
        """
        return self.best.table().assign(**self._origins)

    def origins_in_words(self) -> str:
        """Such as "The best schedule holds choices from 5 of 8 islands." It needs `origins`."""
        sources, islands = len(set(self._origins["island"])), self.settings.island_count
        where = f"{sources} of {islands} islands" if islands > 1 else "its one population"
        return f"The best {self.instance.words.solution} holds choices from {where}."

    def summary(self) -> dict[str, Any]:
        """The result, its bounds and the effort, as plain values that suit JSON."""
        return {
            "instance": self.instance.name,
            "algorithm": self.algorithm,
            self.instance.words.objective: self.fitness,
            "lower_bound": self.instance.lower_bound,
            "optimal": self.optimal,
            "best_known": self.instance.best_known,
            "gap": self.gap,
            "generations": self.generations,
            "evaluations": self.evaluations,
            "tabu_moves": self.tabu_moves,
            "seconds": self.seconds,
            "stop_reason": self.stop_reason,
        }

    def __repr__(self) -> str:
        standing = self.instance.standing(self.fitness)
        late = [at for at in self.settings.at if at >= self.generations]
        remark = f", before the change after generation {late[0]:,}" if late else ""
        return (
            f"{PRESETS[self.algorithm].title} on {self.instance.name}: "
            f"{self.instance.words.objective} {self.instance.show(self.fitness)}{standing}\n"
            f"{self.generations:,} generations, {self.evaluations:,} evaluations, "
            f"{self.seconds:.2f} s; stopped: {REASONS[self.stop_reason]}{remark}"
        )
