"""What each method says of itself. Controls, narration and budgets ask here, never by name.

The code that each name stands for is in `methods/registry.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from imfea.base.words import Words
from imfea.usercode.functions import name_of

Function = Callable[..., Any]


@dataclass(frozen=True)
class Method:
    """A built-in way of doing something, or a user's function. Text may hold `Words` in braces."""

    title: str
    does: str  # a clause, in which {function} is the title
    reads: tuple[str, ...] = ()  # among the settings that only some methods of its kind read
    # Only of a user's function:
    function: Function | None = None
    arguments: str = ""
    returns: str = ""

    def sentence(self, words: Words) -> str:
        return self.does.format(**words._asdict(), function=self.title)

    def of(self, function: Function) -> Self:
        return replace(self, title=name_of(function), function=function)


@dataclass(frozen=True)
class OptimiserMethod(Method):
    brief: str = ""  # for a label, in place of the title
    group: str = "population"  # what its individuals are called together
    manner: str = ""  # what one such group does, in a few words
    preset: str = "ga"  # of one population, which can be given this optimiser
    evaluated: float = 1.0  # about what share of an island it evaluates in a generation
    memory: int = 1  # in copies of the population
    moves_individuals: bool = False  # in place of replacing them with new ones
    sizes: tuple[int, ...] = ()  # the populations to offer, if the usual ones do not suit it

    @property
    def breeds(self) -> bool:
        return "crossover" in self.reads

    @property
    def has_cells(self) -> bool:
        """Whether each individual has a place, by its row, on the `lattice`."""
        return "lattice" in self.reads


@dataclass(frozen=True)
class LatticeMethod(Method):
    is_flat: bool = True  # or else it is one long row

    def columns(self, cells: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.ceil(np.sqrt(cells)).astype(np.int64) if self.is_flat else cells


@dataclass(frozen=True)
class MigrantsMethod(Method):
    @property
    def copies(self) -> bool:
        return "replaces" in self.reads


@dataclass(frozen=True)
class RateMethod(Method):
    adapts: bool = True
    by_link: bool = False  # whether each link has its own rate


@dataclass(frozen=True)
class TopologyMethod(Method):
    changes: bool = False  # whether its links are chosen anew before each migration


_BREEDING = ("crossover", "crossover_rate", "mutation", "mutation_rate", "tournament", "tabu_depth")
OPTIMISERS = {
    "genetic": OptimiserMethod(
        "A genetic algorithm",
        "the worse half dies, and children take their places",
        (*_BREEDING, "spacing"),
        brief="GA",
        manner="evolves by breeding its best",
        evaluated=0.5,
    ),
    "swarm": OptimiserMethod(
        "A particle swarm",
        "every particle moves, and remembers the best place that it has seen",
        ("inertia", "own_pull", "swarm_pull"),
        brief="swarm",
        group="swarm",
        manner="flies towards the best that it has seen",
        preset="pso",
        memory=7,
        moves_individuals=True,
    ),
    "cellular": OptimiserMethod(
        "A cellular GA",
        "every individual mates with a neighbour, and the child takes its place unless it is worse",
        (*_BREEDING, "lattice"),
        brief="cellular",
        manner="evolves as each individual mates with its neighbours",
        preset="cellular",
        memory=2,
        sizes=tuple(side * side for side in (4, 6, 8, 12, 16, 24, 32, 48, 64)),
    ),
}
LATTICES = {
    "grid": LatticeMethod("A wrapped grid", "each individual has four neighbours"),
    "ring": LatticeMethod("A ring", "each individual has two neighbours", is_flat=False),
}
CROSSOVERS = {
    "pox": Method("Job-based (POX)", "a child takes some {element}s from each parent"),
    "relink": Method(
        "Path relinking (ours)",
        "a child lies part of the way from its mother to its father",
        ("deep_every",),
    ),
}
MUTATIONS = {
    "standard": Method("Standard", "a child gets a few small random changes", ("mutation_rate",))
}
MIGRANTS = {
    "random": MigrantsMethod("Random, moved", "random individuals move to a neighbouring island"),
    "best": MigrantsMethod(
        "The best, copied", "each island gets copies of its neighbours' best", ("replaces",)
    ),
    "random-copied": MigrantsMethod(
        "Random, copied",
        "each island gets copies of random individuals from its neighbours",
        ("replaces",),
    ),
}
REPLACEMENTS = {
    "worst": Method("The worst", "they replace its worst"),
    "random": Method("Random individuals", "they replace random individuals"),
}
RATE_RULES = {
    "static": RateMethod("Static", "rates stay as they were set", adapts=False),
    "dynamic": RateMethod(
        "Dynamic",
        "an island that does better than average gains one point of incoming rate, and a worse "
        "one loses one",
    ),
    "attraction": RateMethod(
        "Attraction per link",
        "each link's rate rises while its receiver improves, and falls otherwise",
        by_link=True,
    ),
}
TOPOLOGIES = {
    "full": TopologyMethod("Fully connected", "every island is linked to every other"),
    "ring": TopologyMethod("ring", "each island is linked to the one before it and the one after"),
    "one-way-ring": TopologyMethod("One-way ring", "each island sends to the next one only"),
    "random": TopologyMethod(
        "Random each time", "each migration follows a new one-way ring", changes=True
    ),
    "hypercube": TopologyMethod("hypercube", "the islands are the corners of a cube"),
    "torus": TopologyMethod("torus", "the islands form a grid that wraps round"),
    "star": TopologyMethod("star", "the first island is linked to all the others"),
    "none": TopologyMethod("None (isolated)", "the islands have no links"),
}
RANKINGS = {
    "makespan": Method("{objective}", "islands rank by the {objective}"),
    "load": Method("Own {part}s' {term}s", "islands rank by the {term}s of their own {part}s"),
}
COMPETITIONS = {
    "assemble": Method("Assembly (Reesman)", "each {part} takes the best that its owners have"),
    "sequences": Method("Whole sequences", "each {part} takes one individual's whole sequence"),
    "offers": Method(
        "Offers (published FEA)", "champions make offers, which are kept if they help"
    ),
}
SHARES = {"standard": Method("Standard", "each island's worst becomes the global solution")}
MATRIX = TopologyMethod("Custom", "a matrix gives the links")

# By setting: what a user's function is. Each function here stands in while kernels are compiled.
OWN_FUNCTION = "function"  # its name in the registry
OWN: dict[str, Method] = {
    "rate_rule": RateMethod(
        "", "{function} sets each island's rate", (), lambda report: 0.5, "report", "a number"
    ),
    "migrants": MigrantsMethod(
        "",
        "each island gets copies of those that {function} chooses on its neighbours",
        ("replaces",),
        lambda island, count, rng: [0] * count,
        "island, count, rng",
        "a list of `count` positions, each from 0 to len(island) - 1",
    ),
    "replaces": Method(
        "",
        "{function} decides whom they replace",
        (),
        lambda island, newcomers, rng: [0] * len(newcomers),
        "island, newcomers, rng",
        "a list that has, for each newcomer, a resident's position or None",
    ),
    "topology": TopologyMethod(
        "",
        "{function} chooses the links before each migration",
        (),
        lambda islands, rng: [(1, 2)],
        "islands, rng",
        "a list of pairs (from, to) of island numbers, which count from 1",
        changes=True,
    ),
    "mutation": Method(
        "", "{function} changes each child", (), lambda genome, rng: genome, "genome, rng"
    ),
    "crossover": Method(
        "",
        "{function} makes a child of two parents",
        (),
        lambda mother, father, rng: mother,
        "mother, father, rng",
    ),
    "optimiser": OptimiserMethod(
        "",
        "{function} makes the next individuals",
        (),
        lambda island, evaluate, rng: rng.random(island.keys.shape),
        "island, evaluate, rng",
        "the keys of the next individuals, in an array of the same shape as island.keys",
        manner="runs {function}",
        memory=7,
    ),
    "ranking": Method(
        "",
        "{function} gives each individual its score",
        (),
        lambda island: island.objective,
        "island",
        "a finite number for each individual, lower for the better",
    ),
    "competition": Method(
        "",
        "{function} makes the next global solution",
        (),
        lambda islands, solution, evaluate, rng: islands[0].genomes[0],
        "islands, solution, evaluate, rng",
    ),
    "share": Method(
        "",
        "{function} decides what each island does with the global solution",
        (),
        lambda island, solution, rng: [solution] * len(island),
        "island, solution, rng",
        "a list of genomes, one for each individual of the island",
    ),
}
