"""Writes a run's trace while it goes on."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import brief, generic_kernel
from imfea.search.engine.compiled.types import Floats, Integers
from imfea.search.engine.diversity import diversity_among
from imfea.search.engine.operators import Workspace, distance_to_landmark
from imfea.search.engine.population import Islands, Population, members_of
from imfea.search.engine.ranking import mean_cost
from imfea.search.engine.state import Generation
from imfea.search.record.census import Census, CensusTaker
from imfea.search.record.columns import Columns, Layout
from imfea.search.record.crowd import Crowd, crowd_layout, crowd_size, portray
from imfea.search.record.residents import Registrar, Residents, Snapshot
from imfea.search.record.trace import ISLAND_MEASURES, Trace
from imfea.search.settings.declared import Settings

MOST_FRAMES, FEWEST_FRAMES = 2_000, 40
MEMORY_BYTES = 40 * 2**20
_BEST, _MEAN, _SIZE, _RATE, _DIVERSITY = range(len(ISLAND_MEASURES))
_OF_A_CONTEST = ("offers", "conflicts", "fallback")


class _Measures(NamedTuple):
    """The arrays of `Trace` that kernels fill."""

    islands: Floats
    between: Floats
    score: Floats
    best_share: Floats
    migrants: Integers


@generic_kernel
def _survey(
    workspace: Workspace,
    population: Population,
    islands: Islands,
    out: _Measures,
    frame: int,
    begin: int,
    end: int,
) -> None:
    """`between` is the champion's distance to that of the island half-way round."""
    count, between = len(islands.size), out.between[frame]
    for island in range(begin, end):
        members, own = members_of(islands, island), out.islands[frame, island]
        best, total = population.cost[members[0]], 0.0
        for row in members:
            best = min(best, population.cost[row])
            total += population.cost[row]
        own[_BEST], own[_MEAN] = best, mean_cost(population, island, total, len(members))
        own[_SIZE] = len(members)
        own[_DIVERSITY] = diversity_among(workspace, population.genes, members)
        out.score[frame, island] = population.score[members[0]]
        across = (island + count // 2) % count
        if 2 * (island - across) != count:  # or else it is the same pair, from its other side
            opposite = population.genes[members_of(islands, across)[0]]
            between[island] = distance_to_landmark(workspace, opposite) / len(workspace.genes)
            if 2 * (across - island) == count:
                between[across] = between[island]


@generic_kernel
@brief
def _note_present(
    population: Population,
    best_cost: float,
    rates: Floats,
    migrants: Integers,
    out: _Measures,
    frame: int,
) -> None:
    """What is known only once the loop has come to this generation."""
    as_good = 0
    for cost in population.cost:
        as_good += cost <= best_cost
    out.best_share[frame] = as_good / len(population.cost)
    for island in range(len(rates)):
        out.islands[frame, island, _RATE] = rates[island]
        copy(migrants[island], out.migrants[frame, island])


def _layout(world: Archipelago) -> Layout:
    """Of the trace's own arrays. Genes become rows of `Trace.genes` at the end."""
    islands, cost = len(world.rates), world.population.cost.dtype
    return {
        **dict.fromkeys(("generation", "evaluations", "fallbacks"), ((), np.int64)),
        **dict.fromkeys(("seconds", "best_share"), ((), np.float64)),
        **dict.fromkeys(("best", "global_cost"), ((), cost)),
        **dict.fromkeys(("best_genes", "global_genes", "head_count"), ((), object)),
        **dict.fromkeys(("between", "score"), ((islands,), np.float64)),
        **dict.fromkeys(("migrants", "migrants_so_far"), ((islands, islands), np.int64)),
        **({"links": ((islands, islands), bool)} if world.planned.has_changing_links else {}),
        "islands": ((islands, len(ISLAND_MEASURES)), np.float64),
        "global_suppliers": ((world.instance.size * world.planned.ever_competes,), np.int8),
    }


class Recorder:
    """Keeps frames, dropping every other one whenever there are too many."""

    def __init__(self, world: Archipelago, *, census: bool = False) -> None:
        islands, size = len(world.rates), world.instance.size
        self.census_taker = CensusTaker(world) if census else None
        genome = world.population.genes[0].nbytes
        frame_bytes = 24 * islands**2 + 2 * genome + size + census * (islands * genome + 20_000)
        frame_bytes += 4 * world.problem.portrayed * crowd_size(world.settings.individuals)
        registrar = Registrar(world)
        self.registrar: Registrar | None = registrar
        fitting = MEMORY_BYTES // max(frame_bytes, registrar.frame_bytes)
        self.capacity = min(max(fitting, FEWEST_FRAMES), MOST_FRAMES)
        self.frames, self.stride = 0, 1
        self._described: dict[int, Integers | None] = {}  # the residents' rows, by generation
        self._frame_seconds = 0.4 * registrar.count * world.problem.child_seconds
        self._left_out = {"between"} if islands == 1 else set[str]()
        self._tallied = set[str]()  # by the latest frame's contest
        self._resumed_at = -1  # if between strides; that generation's frame is in the next row
        self._migrants_so_far = np.zeros_like(world.migrants)
        self._layouts = {"trace": _layout(world), "residents": registrar.layout}
        if world.problem.portrayed:
            self._layouts["crowd"] = crowd_layout(world)
        # A smaller block is one that the allocator can use again, which spares page faults.
        self._make_room(min(self.capacity, (world.planned.generations or self.capacity) + 1))

    def _make_room(self, frames: int) -> None:
        """Also for the frame that makes them too many, and for one that ends the trace."""
        self._parts = {name: Columns(one, frames + 2) for name, one in self._layouts.items()}
        self._measures = self._parts["trace"].within(_Measures)
        self._residents = self._parts["residents"].within(Snapshot) if self.registrar else None

    @property
    def followers(self) -> dict[str, Any]:
        """What follows individuals from phase to phase, by the name of its kept state."""
        return {"census": self.census_taker, "residents": self.registrar}

    def follow(self, phase: str, world: Archipelago) -> None:
        if self.registrar:
            self.registrar.follow(phase, world)
        if self.census_taker:
            self.census_taker.follow(phase, world)

    def continue_from(self, trace: Trace, settings: Settings) -> None:
        """A last frame that lies between strides was only there to end the trace."""
        if trace.residents is None:
            self.registrar = None
            del self._layouts["residents"]
        self._left_out |= {"best_share"} if trace.best_share is None else set()
        self._left_out |= {"score", "fallback"} if trace.score is None else set()
        if "links" in self._layouts["trace"] and trace.links is None:  # they change from now on
            links = [settings.links_after(generation - 1) for generation in trace.generation]
            trace = replace(trace, links=np.array(links))
        self.stride = int(trace.generation[1]) if len(trace) > 2 else 1
        self._migrants_so_far = trace.migrants_so_far[-1].copy()
        kept = np.flatnonzero(trace.generation % self.stride == 0).tolist()
        self.frames = len(kept)
        if trace.generation[-1] % self.stride:
            kept.append(len(trace) - 1)
            self._resumed_at = int(trace.generation[-1])
        self._make_room(max(self.capacity, len(kept)))
        own = self._parts["trace"]
        own["global_suppliers"][: len(kept)] = -1  # a competition may join a resumed run too
        own["between"][: len(kept)] = 0  # which the oldest saved runs lack
        for part, columns in self._parts.items():
            earlier = vars(trace if part == "trace" else getattr(trace, part))
            for name, array in earlier.items():
                is_framed = name in columns or name in (*_OF_A_CONTEST, "link_rates")
                if is_framed and array is not None and array.size:
                    columns.put(name, slice(len(kept)), array[kept])
        self._tallied = own.keys() & _OF_A_CONTEST
        for frame, at in enumerate(kept):
            assembled = trace.global_row[at]
            own["best_genes"][frame] = trace.genes[trace.best_row[at]]
            own["global_genes"][frame] = trace.genes[assembled] if assembled >= 0 else None
            own["head_count"][frame] = trace.census and trace.census.count_at(at, trace.genes)

    def end_generation(self, world: Archipelago) -> None:
        self._migrants_so_far += world.migrants
        if world.generation % self.stride == 0:
            if world.ahead and world.generation not in self._described:
                self._describe_ahead(world)
            self._write_next_row(world)
            self.frames += 1
        if self.frames > self.capacity:
            for columns in self._parts.values():
                columns.thin(self.frames)
            self.frames, self.stride = (self.frames + 1) // 2, 2 * self.stride
            self._described.clear()

    def _measure(
        self,
        world: Archipelago,
        state: Generation,
        frame: int,
        owner: int,
        worker: int,
        begin: int,
        end: int,
    ) -> None:
        """The costly part of a frame, for some islands. Its `owner` is the worker who ends it."""
        arrays = (state.population, state.islands, self._measures)
        _survey(world.workspaces[worker], *arrays, frame, begin, end)
        if self.registrar:
            self.registrar.sketch(world, state, owner, worker, begin, end)

    def _describe(self, state: Generation, frame: int, owner: int) -> Integers | None:
        if not (self.registrar and self._residents):
            return None
        return self.registrar.describe_into(state, owner, self._residents, frame)

    def _describe_present(self, world: Archipelago) -> Integers | None:
        """The workers share its islands."""
        state, islands = Generation(world.population, world.ranked(), world.brood), len(world.rates)
        task = partial(self._measure, world, state, self.frames, 0)
        done = world.pool.run(task, islands, self._frame_seconds / islands, is_even=True)
        if done < islands:  # the run was halted, but its last frame must be whole
            task(0, done, islands)
        return self._describe(state, self.frames, 0)

    def _describe_ahead(self, world: Archipelago) -> None:
        """The workers share the frames of an epoch. Its last must wait for the exchange."""
        states = [Generation(world.population, world.islands, world.brood), *world.ahead][:-1]
        due = [pair for pair in enumerate(states, world.generation) if pair[0] % self.stride == 0]
        due = due[: len(self._measures.islands) - self.frames]

        def task(worker: int, begin: int, end: int) -> None:
            for frame, (generation, state) in enumerate(due[begin:end], self.frames + begin):
                self._measure(world, state, frame, worker, worker, 0, len(world.rates))
                self._described[generation] = self._describe(state, frame, worker)

        self._described.clear()
        world.pool.run(task, len(due), self._frame_seconds)

    def _write_next_row(self, world: Archipelago) -> None:
        columns, frame, population = self._parts["trace"], self.frames, world.population
        if world.generation in self._described:
            rows = self._described.pop(world.generation)
        else:
            rows = self._describe_present(world)
        if self.registrar and rows is not None:
            self._parts["residents"]["origin"][frame] = self.registrar.origins.take(rows, axis=0)
        now = (float(world.best_cost), world.rates, world.migrants)
        _note_present(population, *now, self._measures, frame)
        columns["generation"][frame] = world.generation
        columns["evaluations"][frame] = world.evaluations
        columns["seconds"][frame] = world.seconds
        columns["best"][frame], columns["best_genes"][frame] = world.best_cost, world.best_genes
        columns["migrants_so_far"][frame] = self._migrants_so_far
        columns["score"][frame] = world.shown(columns["score"][frame])
        self._note_contest(world, columns, frame)
        if len(link_rates := world.rate_rule.link_rates) > 1:
            columns.put("link_rates", frame, link_rates)
        elif "link_rates" in columns:
            columns["link_rates"][frame] = 0
        if "links" in columns:
            columns["links"][frame] = world.links
        if self.census_taker:
            columns["head_count"][frame] = self.census_taker.count(world)
        if world.problem.portrayed:
            portray(world, self._parts["crowd"], frame)

    def _note_contest(self, world: Archipelago, columns: Columns, frame: int) -> None:
        contest = world.contest
        columns["global_cost"][frame] = contest.solution.cost[0] if contest else -1
        columns["fallbacks"][frame] = contest.fallbacks if contest else -1
        columns["global_genes"][frame] = contest.solution.genes[0].copy() if contest else None
        columns["global_suppliers"][frame] = contest.suppliers if contest else -1
        tallies = contest.tallies() if contest else {}
        self._tallied = set(tallies)
        for name in _OF_A_CONTEST:
            if name in tallies or name in columns:
                columns.put(name, frame, tallies.get(name, 0))

    def trace(self, world: Archipelago, *, is_final: bool) -> Trace:
        """Everything up to the present generation. Call it between generations.

        Nothing can be recorded after the final one.
        """
        frames = self.frames
        if self._parts["trace"]["generation"][frames - 1] != world.generation:
            self._described.clear()  # the closing frame takes the next one's row
            if world.generation != self._resumed_at:
                self._write_next_row(world)
            frames += 1
        take = Columns.handed_over if is_final else Columns.copied
        parts = {name: take(columns, frames) for name, columns in self._parts.items()}
        arrays: dict[str, Any] = parts["trace"]
        rows: dict[bytes, int] = {}

        def row_of(genes: NDArray | None) -> int:
            return -1 if genes is None else rows.setdefault(genes.tobytes(), len(rows))

        arrays["best_row"] = np.array(list(map(row_of, arrays.pop("best_genes"))))
        arrays["global_row"] = np.array(list(map(row_of, arrays.pop("global_genes"))))
        counts = arrays.pop("head_count")
        arrays["census"] = Census.of(counts, row_of) if self.census_taker else None
        genes = np.frombuffer(bytearray().join(rows), world.best_genes.dtype)
        if (link_rates := arrays.pop("link_rates", None)) is not None and link_rates.any():
            alike = ~link_rates.any(axis=(1, 2))  # under other rules, as all senders are
            link_rates[alike] = arrays["islands"][alike, None, :, _RATE]
            arrays["link_rates"] = link_rates
        left_out = self._left_out | (set(_OF_A_CONTEST) - self._tallied)
        return Trace(
            **{name: array for name, array in arrays.items() if name not in left_out},
            genes=genes.reshape(len(rows), -1),
            residents=Residents(**parts["residents"]) if self.registrar else None,
            crowd=Crowd(**parts["crowd"]) if world.problem.portrayed else None,
        )
