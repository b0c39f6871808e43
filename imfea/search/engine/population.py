"""The individuals, the islands they live on, and those about to be born."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import helper, view
from imfea.search.engine.compiled.randomness import random_bits
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers, Stream
from imfea.search.settings.declared import Settings


class Population(NamedTuple):
    """Each problem chooses the number types of the first three."""

    genes: NDArray  # individual × position
    terms: NDArray  # individual × part; no columns where no phase reads them
    cost: NDArray  # the objective
    score: Floats  # what its island ranks it by; lower is better
    tiebreak: Floats
    island: Integers

    def part(self, rows: NDArray | slice) -> Population:
        columns: list[Any] = [column[rows] for column in self]
        return type(self)(*columns)

    def joined(self, other: Population) -> Population:
        columns: list[Any] = list(map(np.concatenate, zip(self, other, strict=True)))
        return type(self)(*columns)

    def put(self, row: int, source: Population, original: int) -> None:
        for own, column in zip(self, source, strict=True):
            own[row] = column[original]


def blank_columns(individuals: int, size: int, parts: int, gene: type, cost: type) -> Population:
    return Population(
        genes=np.zeros((individuals, size), gene),
        terms=np.zeros((individuals, parts), cost),
        cost=np.zeros(individuals, cost),
        score=np.zeros(individuals),
        tiebreak=np.zeros(individuals),
        island=np.zeros(individuals, np.int64),
    )


class Islands(NamedTuple):
    owns: Flags  # island × part: the factors
    ranks_by_terms: bool
    size: Integers
    first: Integers  # where each island's stretch of `ranking` begins
    ranking: Indices  # individuals island by island, best first
    streams: Stream  # a row per island, and a last one for the archipelago
    residents: Indices  # like `ranking`, but each island in the order of its rows


class Brood(NamedTuple):
    """The individuals about to be made. Each has its own stream, so any worker may make it."""

    child: Indices
    mother: Indices
    father: Indices
    streams: Stream
    from_mother: Floats  # the share of its genes, once it is made
    elitist: Flags  # whether it takes its row only if it is no worse

    @staticmethod
    def empty(individuals: int) -> Brood:
        child, mother, father = np.zeros((3, individuals), np.uint32)
        streams = np.zeros((individuals, 1), np.uint64)
        return Brood(
            child, mother, father, streams, np.ones(individuals), np.zeros(individuals, bool)
        )

    def chance(self, index: int) -> float:
        """A child's own number from 0 to 1, for a decision made outside the kernels."""
        return self.streams.item(index) / 2**64


NOT_BEGUN, CROSSED, MUTATED = range(3)


class Drafts(NamedTuple):
    """Children that were begun outside the breeding kernel, by their place in the brood."""

    genes: NDArray
    stage: Integers  # how far each has come
    streams: Stream  # where its random numbers go on

    @staticmethod
    def like(genes: NDArray) -> Drafts:
        count = len(genes)
        return Drafts(np.empty_like(genes), np.zeros(count, np.int64), np.zeros(count, np.uint64))

    def keep(self, index: int, genes: NDArray, stream: Stream) -> None:
        """A child that is crossed, and still to be mutated."""
        self.genes[index], self.stage[index], self.streams[index] = genes, CROSSED, stream[0]


CROSSOVER, MUTATION = range(2)


class Breeding(NamedTuple):
    """Each island's settings, as kernels take them."""

    rates: Floats  # island × (CROSSOVER, MUTATION)
    tournament: Integers
    has_tournaments: bool
    has_functions: bool  # whether a user's crossover or mutation drafts children

    @staticmethod
    def of(settings: Settings) -> Breeding:
        rates = zip(*map(settings.by_island, ("crossover_rate", "mutation_rate")), strict=True)
        tournament = settings.by_island("tournament")
        operators = (settings.crossover, *settings.by_island("mutation"))
        arrays = (np.array(list(rates)), np.array(tournament, np.int64))
        return Breeding(*arrays, any(tournament), any(map(callable, operators)))


@view
def members_of(islands: Islands, island: int) -> Indices:
    return islands.ranking[islands.first[island] : islands.first[island + 1]]


@view
def residents_of(islands: Islands, island: int) -> Indices:
    return islands.residents[islands.first[island] : islands.first[island + 1]]


@helper
def enrol_without_parents(brood: Brood, index: int, row: int, stream: Stream) -> None:
    """For an individual that is to be drawn afresh."""
    nobody = len(brood.child)  # one past the last row
    brood.child[index] = row
    brood.mother[index] = brood.father[index] = nobody
    brood.streams[index, 0] = random_bits(stream)


@helper
def score_on(islands: Islands, island: int, terms: NDArray, cost: float) -> float:
    """The paper's partial score (the terms of the island's own parts), or the whole cost."""
    if not islands.ranks_by_terms:
        return float(cost)
    total = cost - cost  # a zero of the problem's own number type
    for part in range(len(terms)):
        total += terms[part] * islands.owns[island, part]
    return float(total)


@helper
def clone(source: Population, original: int, target: Population, row: int) -> None:
    """The copy is scored on its own island at the next ranking."""
    copy(source.genes[original], target.genes[row])
    copy(source.terms[original], target.terms[row])
    target.cost[row] = source.cost[original]
    target.tiebreak[row] = source.tiebreak[original]
