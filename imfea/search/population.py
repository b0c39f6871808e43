"""The individuals, the islands they live on, and those about to be born."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from imfea.search.compiled.types import Flags, Floats, Indices, Integers, Stream


class Islands(NamedTuple):
    owns: Flags  # island × machine: the factors
    ranks_by_load: bool
    size: Integers
    first: Integers  # where each island's stretch of `ranking` begins
    ranking: Indices  # individuals island by island, best first
    streams: Stream  # a row per island, and a last one for the archipelago


class Brood(NamedTuple):
    """The individuals about to be made. Each has its own stream, so any worker may make it."""

    child: Indices
    mother: Indices
    father: Indices
    streams: Stream
    from_mother: Floats  # the share of its genes, once it is made

    @staticmethod
    def empty(individuals: int) -> Brood:
        child, mother, father = np.zeros((3, individuals), np.uint32)
        streams = np.zeros((individuals, 1), np.uint64)
        return Brood(child, mother, father, streams, np.ones(individuals))
