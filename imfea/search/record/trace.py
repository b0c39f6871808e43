"""What a run looked like, generation by generation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import generic_kernel
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.diversity import diversity_among
from imfea.search.engine.operators import Workspace, distance_to_landmark
from imfea.search.engine.population import Islands, Population, members_of
from imfea.search.engine.ranking import mean_cost
from imfea.search.engine.state import Generation
from imfea.search.record.census import Census, CensusTaker, Count
from imfea.search.record.columns import Columns
from imfea.search.record.crowd import Crowd, crowd_size
from imfea.search.record.residents import Registrar, Residents, Snapshot
from imfea.search.settings.declared import Settings

MOST_FRAMES, FEWEST_FRAMES = 2_000, 40
MEMORY_BYTES = 40 * 2**20
ISLAND_MEASURES = ("best", "mean", "size", "rate", "diversity")
_RATE = ISLAND_MEASURES.index("rate")
_OPTIONAL = ("offers", "conflicts", "link_rates", "links", "best_share", "score", "fallback")


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays with one row per frame. Every generation is a frame until a long run is thinned.

    Costs are as the engine holds them.
    Without competition the `global_` arrays and `fallbacks` hold -1.
    """

    generation: Integers
    evaluations: Integers
    seconds: Floats
    best: NDArray
    islands: Floats  # frame × island × ISLAND_MEASURES
    migrants: Integers  # frame × from × to, in that generation
    migrants_so_far: Integers
    global_cost: NDArray
    fallbacks: Integers
    genes: NDArray  # of each stored solution, once
    best_row: Integers  # of `genes`
    global_row: Integers
    global_suppliers: NDArray[np.int8]  # frame × position: the island; no columns if no contest
    census: Census | None
    crowd: Crowd | None = None
    # Each only where the algorithm has it.
    offers: Integers | None = None  # frame × island × (accepted, rejected), so far
    conflicts: Integers | None = None  # frame × (claimed twice, claimed never, deadlocks)
    link_rates: Floats | None = None  # frame × from × to
    between: Floats | None = None  # frame × island: how far its champion is from another's
    residents: Residents | None = None  # none in a run saved before 0.4.0
    links: Flags | None = None  # frame × from × to, if a topology chooses them as the run goes
    best_share: Floats | None = None  # of all individuals, those as good as `best`; from 0.4.0
    # Neither is in a run that was saved by 0.4.0 or earlier.
    score: Floats | None = None  # frame × island: its champion's, in the instance's own unit
    fallback: Flags | None = None  # frame × element of the global solution: no island supplied it

    def __len__(self) -> int:
        return len(self.generation)

    @property
    def separation(self) -> Floats:
        """Per frame: about 0 for one mixed population, and 1 if each island has one solution."""
        if self.residents is None:
            raise InputError("this run was saved before separation was kept")
        return self.residents.separation

    def measure(self, name: str) -> Floats:
        """Frame × island: one of `ISLAND_MEASURES`, "between" or "score"."""
        if name == "score":
            if self.score is None:
                raise InputError("this run was saved before scores were kept")
            return self.score
        if name != "between":
            return self.islands[:, :, ISLAND_MEASURES.index(name)]
        if self.between is None:
            raise InputError("this run has one island, or was saved before distances were kept")
        return self.between

    def frame_at(self, generation: int | None) -> int:
        """The last frame at or before a generation; by default the last of all."""
        if generation is None:
            return len(self) - 1
        return max(int(np.searchsorted(self.generation, generation, "right")) - 1, 0)


class _Frame(NamedTuple):
    """All but what is in the recorder's columns."""

    generation: int
    evaluations: int
    seconds: float
    best: float
    global_cost: float
    fallbacks: int
    best_genes: NDArray
    global_genes: NDArray | None
    global_suppliers: NDArray[np.int8]
    head_count: Count | None
    crowd: Crowd | None
    optional: dict[str, NDArray]


def _frame_of(trace: Trace, at: int) -> _Frame:
    optional = {name: getattr(trace, name) for name in _OPTIONAL}
    own: dict[str, Any] = {
        "best_genes": trace.genes[trace.best_row[at]],
        "global_genes": trace.genes[trace.global_row[at]] if trace.global_row[at] >= 0 else None,
        "head_count": trace.census and trace.census.count_at(at, trace.genes),
        "crowd": trace.crowd and trace.crowd.at(at),
        "optional": {name: column[at] for name, column in optional.items() if column is not None},
    }
    return _Frame(**own, **{k: getattr(trace, k)[at] for k in _Frame._fields if k not in own})


@generic_kernel
def _survey(
    workspace: Workspace, population: Population, islands: Islands, out: Floats, between: Floats
) -> None:
    """`between` is the champion's distance to that of the island half-way round."""
    count = len(islands.size)
    for island in range(count):
        members = members_of(islands, island)
        best, total = population.cost[members[0]], 0.0
        for row in members:
            best = min(best, population.cost[row])
            total += population.cost[row]
        out[island, 0], out[island, 1] = best, mean_cost(population, island, total, len(members))
        out[island, 2] = len(members)
        out[island, 4] = diversity_among(workspace, population.genes, members)
        across = (island + count // 2) % count
        if 2 * (island - across) == count:  # the same pair, from its other side
            between[island] = between[across]
        else:
            opposite = population.genes[members_of(islands, across)[0]]
            between[island] = distance_to_landmark(workspace, opposite) / len(workspace.genes)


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
        self.stride = 1
        self._described: dict[int, Integers | None] = {}  # the residents' rows, by generation
        self._frame_seconds = 0.4 * registrar.count * world.problem.child_seconds
        self.keeps_best_share = self.keeps_scores = True
        self.keeps_links = world.planned.has_changing_links
        self.no_suppliers = np.full(size * world.planned.ever_competes, -1, np.int8)
        self.frames: list[_Frame] = []
        self.last: _Frame | None = None  # of the run that this one resumes, if between strides
        self.migrants_so_far = np.zeros_like(world.migrants)
        self._make_room(self.capacity)

    def _make_room(self, frames: int) -> None:
        """Also for the frame that makes them too many, and for one that ends the trace."""
        pairs = self.migrants_so_far.shape
        layout: dict[str, Any] = {
            "islands": ((pairs[0], len(ISLAND_MEASURES)), np.float64),
            "between": (pairs[:1], np.float64),
            "migrants": (pairs, np.int64),
            "migrants_so_far": (pairs, np.int64),
        }
        layout.update(self.registrar.layout if self.registrar else {})
        self.columns = Columns(layout, frames + 2)
        self._residents = Snapshot.within(self.columns) if self.registrar else None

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
        self.keeps_best_share = trace.best_share is not None
        self.keeps_scores = trace.score is not None
        if self.keeps_links and trace.links is None:  # a changing topology joins a resumed run
            links = [settings.links_after(generation - 1) for generation in trace.generation]
            trace = replace(trace, links=np.array(links))
        if not trace.global_suppliers.size:  # a competition may join it too
            trace = replace(trace, global_suppliers=np.tile(self.no_suppliers, (len(trace), 1)))
        self.stride = int(trace.generation[1]) if len(trace) > 2 else 1
        self.migrants_so_far = trace.migrants_so_far[-1].copy()
        kept = np.flatnonzero(trace.generation % self.stride == 0).tolist()
        self.frames = [_frame_of(trace, frame) for frame in kept]
        if trace.generation[-1] % self.stride:
            kept.append(len(trace) - 1)
            self.last = _frame_of(trace, kept[-1])
        self._make_room(max(self.capacity, len(kept)))
        earlier = vars(trace) | (vars(trace.residents) if trace.residents else {})
        for name, column in self.columns.items():
            column[: len(kept)] = 0 if earlier[name] is None else earlier[name][kept]

    def end_generation(self, world: Archipelago) -> None:
        self.migrants_so_far += world.migrants
        if world.generation % self.stride == 0:
            if world.ahead and world.generation not in self._described:
                self._describe_ahead(world)
            self.frames.append(self._frame(world))
        if len(self.frames) > self.capacity:
            self.columns.thin(len(self.frames))
            self.frames, self.stride = self.frames[::2], 2 * self.stride
            self._described.clear()

    def _describe(
        self, world: Archipelago, state: Generation, worker: int, frame: int
    ) -> Integers | None:
        out = (self.columns["islands"][frame], self.columns["between"][frame])
        _survey(world.workspaces[worker], state.population, state.islands, *out)
        if not (self.registrar and self._residents):
            return None
        return self.registrar.describe_into(world, state, worker, self._residents, frame)

    def _describe_ahead(self, world: Archipelago) -> None:
        """The workers share the frames of an epoch. Its last must wait for the exchange."""
        states = [Generation(world.population, world.islands, world.brood), *world.ahead][:-1]
        due = [pair for pair in enumerate(states, world.generation) if pair[0] % self.stride == 0]
        first = len(self.frames)
        due = due[: len(self.columns["islands"]) - first]

        def task(worker: int, begin: int, end: int) -> None:
            for frame, (generation, state) in enumerate(due[begin:end], first + begin):
                self._described[generation] = self._describe(world, state, worker, frame)

        self._described.clear()
        world.pool.run(task, len(due), self._frame_seconds)

    def _frame(self, world: Archipelago) -> _Frame:
        """Also fills the columns' row after the last frame's."""
        columns, frame = self.columns, len(self.frames)
        if world.generation in self._described:
            rows = self._described.pop(world.generation)
        else:
            present = Generation(world.population, world.ranked(), world.brood)
            rows = self._describe(world, present, 0, frame)
        if self.registrar and rows is not None:
            columns["origin"][frame] = self.registrar.origins.take(rows, axis=0)
        columns["islands"][frame, :, _RATE] = world.rates
        columns["migrants"][frame] = world.migrants
        columns["migrants_so_far"][frame] = self.migrants_so_far
        contest = world.contest
        optional: dict[str, Any] = contest.tallies() if contest else {}
        if len(link_rates := world.rate_rule.link_rates) > 1:
            optional["link_rates"] = link_rates.copy()
        if self.keeps_best_share:
            costs = world.population.cost
            optional["best_share"] = np.count_nonzero(costs <= world.best_cost) / len(costs)
        if self.keeps_scores:
            islands = world.ranked()
            champions = islands.ranking.take(islands.first[:-1])
            optional["score"] = world.shown(world.population.score.take(champions))
            if contest:
                optional["fallback"] = contest.fallback.copy()
        if self.keeps_links:
            optional["links"] = world.links
        return _Frame(
            world.generation,
            world.evaluations,
            world.seconds,
            world.best_cost,
            contest.solution.cost.item(0) if contest else -1,
            contest.fallbacks if contest else -1,
            world.best_genes,
            contest.solution.genes[0].copy() if contest else None,
            contest.suppliers.astype(np.int8) if contest else self.no_suppliers,
            self.census_taker.count(world) if self.census_taker else None,
            Crowd.now(world) if world.problem.portrayed else None,
            optional,
        )

    def trace(self, world: Archipelago, *, is_final: bool) -> Trace:
        """Everything up to the present generation. Call it between generations.

        Nothing can be recorded after the final one.
        """
        frames = self.frames
        if frames[-1].generation != world.generation:
            self._described.clear()  # the closing frame takes the next one's row
            is_unmoved = self.last and self.last.generation == world.generation
            frames = [*frames, self.last if self.last and is_unmoved else self._frame(world)]
        large = (self.columns.handed_over if is_final else self.columns.copied)(len(frames))
        columns: dict[str, Any] = dict(zip(_Frame._fields, zip(*frames, strict=True), strict=True))
        rows: dict[bytes, int] = {}

        def row_of(genes: NDArray | None) -> int:
            return -1 if genes is None else rows.setdefault(genes.tobytes(), len(rows))

        best = np.array([row_of(genes) for genes in columns.pop("best_genes")])
        assembled = np.array([row_of(genes) for genes in columns.pop("global_genes")])
        counts, crowds = columns.pop("head_count"), columns.pop("crowd")
        census = Census.of(counts, row_of) if self.census_taker else None
        genes = np.frombuffer(bytearray().join(rows), world.best_genes.dtype)
        optional = columns.pop("optional")
        for name, last in optional[-1].items():
            nothing = np.zeros_like(last)
            columns[name] = [frame.get(name, nothing) for frame in optional]
        if any("link_rates" in frame for frame in optional):  # under other rules, senders are alike
            alike = large["islands"][:, None, :, _RATE].repeat(len(world.rates), 1)
            pairs = zip(optional, alike, strict=True)
            columns["link_rates"] = [frame.get("link_rates", rates) for frame, rates in pairs]
        residents = (
            {name: large.pop(name) for name in self.registrar.layout} if self.registrar else {}
        )
        if len(world.rates) == 1:
            del large["between"]
        columns["global_cost"] = np.array(columns["global_cost"], world.population.cost.dtype)
        arrays: dict[str, Any] = {name: np.array(values) for name, values in columns.items()}
        return Trace(
            **arrays | large,
            genes=genes.reshape(len(rows), -1),
            best_row=best,
            global_row=assembled,
            census=census,
            residents=Residents(**residents) if residents else None,
            crowd=Crowd.of(crowds) if world.problem.portrayed else None,
        )
