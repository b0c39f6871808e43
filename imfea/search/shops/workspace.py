"""The engine's operators, on a shop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.problems.shop.instance import Instance
from imfea.search.engine import operators
from imfea.search.engine.compiled.randomness import scramble
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers, Stream, as_signed
from imfea.search.shops import distance, grafting, variation
from imfea.search.shops.individual import decode
from imfea.search.shops.layout import Scratch, Shop, shop_of


class ShopWorkspace(NamedTuple):
    genes: Indices
    terms: Integers
    stream: Stream
    shop: Shop
    scratch: Scratch  # holds the first three too
    by_time: bool  # whether factors are stretches of time

    @staticmethod
    def of(instance: Instance, by_time: bool) -> ShopWorkspace:
        scratch = Scratch.empty(instance)
        return ShopWorkspace(
            scratch.genes, scratch.load, scratch.stream, shop_of(instance), scratch, by_time
        )


@operators.draw.register(ShopWorkspace)
def _draw(workspace: ShopWorkspace) -> None:
    variation.draw_at_random(workspace.shop, workspace.scratch)


@operators.cross.register(ShopWorkspace)
def _cross(workspace: ShopWorkspace, mother: Indices, father: Indices) -> float:
    return variation.cross(workspace.shop, mother, father, workspace.scratch)


@operators.mutate.register(ShopWorkspace)
def _mutate(workspace: ShopWorkspace, rate: float) -> None:
    variation.mutate(workspace.shop, workspace.scratch, rate)


@operators.evaluate.register(ShopWorkspace)
def _evaluate(workspace: ShopWorkspace, with_terms: bool) -> int:
    return decode(workspace.shop, workspace.scratch, with_terms)


@operators.set_landmark.register(ShopWorkspace)
def _set_landmark(workspace: ShopWorkspace, genes: Indices) -> None:
    distance.set_landmark(workspace.shop, genes, workspace.scratch)


@operators.distance_to_landmark.register(ShopWorkspace)
def _distance_to_landmark(workspace: ShopWorkspace, genes: Indices) -> int:
    return distance.distance_to_landmark(workspace.shop, genes, workspace.scratch)


@operators.sketch.register(ShopWorkspace)
def _sketch(workspace: ShopWorkspace, genes: Indices, out: NDArray) -> None:
    """Hashes the machine links: two sketches' squared distance is, on average, twice theirs."""
    shop, scratch = workspace.shop, workspace.scratch
    links, operations = scratch.links, scratch.spare
    distance.begin_links(shop, scratch)
    for position in range(len(genes)):
        links[position] = distance.next_link(shop, genes[position], scratch)
        operations[position] = shop.option_operation[genes[position]]
    # In a pass of its own, the hash is worked out for several links at once.
    last = np.uint64(len(out) - 1)
    for position in range(len(genes)):
        bits = scramble((np.uint64(links[position]) << np.uint64(32)) + operations[position])
        links[position], operations[position] = bits & last, bits >> np.uint64(63)
    for position in range(len(genes)):
        out[links[position]] += 2 * as_signed(operations[position]) - 1


@operators.cross_among.register(ShopWorkspace)
def _cross_among(
    workspace: ShopWorkspace, mother: Indices, father: Indices, operations: Indices
) -> float:
    return variation.cross(workspace.shop, mother, father, workspace.scratch)


@operators.mutate_among.register(ShopWorkspace)
def _mutate_among(workspace: ShopWorkspace, rate: float, operations: Indices) -> None:
    grafting.mutate_among(workspace.shop, rate, operations, workspace.scratch)


@operators.graft.register(ShopWorkspace)
def _graft(workspace: ShopWorkspace, base: Indices, kept: Flags) -> None:
    grafting.graft(workspace.shop, base, kept, workspace.by_time, workspace.scratch)


@operators.to_keys.register(ShopWorkspace)
def _to_keys(workspace: ShopWorkspace, genes: Indices, keys: Floats) -> None:
    grafting.to_keys(workspace.shop, genes, keys)


@operators.from_keys.register(ShopWorkspace)
def _from_keys(workspace: ShopWorkspace, keys: Floats) -> None:
    grafting.from_keys(workspace.shop, keys, workspace.scratch)
