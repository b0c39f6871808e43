"""The engine's operators, on a landscape."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine import operators
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.randomness import below, normal, poisson, scramble, uniform
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Stream, as_signed, private
from imfea.search.landscapes.evaluation import KnownTerms, Terrain, fitness

# A mutation's step is normal, with a spread drawn log-uniformly between these shares of the range.
SMALLEST_STEP, LARGEST_STEP = 0.001, 1.0
_SKETCH_SCALE = 100


class LandscapeWorkspace(NamedTuple):
    genes: Floats
    terms: Floats
    stream: Stream
    terrain: Terrain
    landmark: Floats
    known: KnownTerms

    @staticmethod
    def of(terrain: Terrain) -> LandscapeWorkspace:
        genes, terms, landmark = (private(len(terrain.span), np.float64) for _ in range(3))
        known = KnownTerms.none(len(genes))
        return LandscapeWorkspace(genes, terms, private(1, np.uint64), terrain, landmark, known)


@helper
def _share(terrain: Terrain, genes: Floats, variable: int) -> float:
    """How far along its range a variable is."""
    span = terrain.span[variable]
    return (genes[variable] - terrain.least[variable]) / span if span else 0.5


@helper
def _set_share(workspace: LandscapeWorkspace, variable: int, share: float) -> None:
    terrain = workspace.terrain
    # Short of 1, so that rounding cannot carry a value past its bound.
    real = terrain.least[variable] + terrain.span[variable] * min(share, 1.0 - 1e-15)
    if terrain.has_whole and terrain.whole[variable]:
        steps = min(math.floor(terrain.span[variable] * share), terrain.span[variable] - 1.0)
        real = terrain.least[variable] + 0.5 + steps
    workspace.genes[variable] = 1.0 * (share > 0.5) if terrain.bits else real


@helper
def _nudge(workspace: LandscapeWorkspace, variable: int) -> None:
    """Flip a bit, or step a real, which bounces off its bounds."""
    share = _share(workspace.terrain, workspace.genes, variable)
    if workspace.terrain.bits:
        share = 1.0 - share
    else:
        spread = LARGEST_STEP * math.exp(
            math.log(SMALLEST_STEP / LARGEST_STEP) * uniform(workspace.stream)
        )
        step = spread * normal(workspace.stream)
        if workspace.terrain.whole[variable]:  # at least to the next whole number
            step = math.copysign(max(abs(step), 1.0 / workspace.terrain.span[variable]), step)
        share = 1.0 - abs((share + step) % 2.0 - 1.0)
    _set_share(workspace, variable, share)


@operators.draw.register(LandscapeWorkspace)
def _draw(workspace: LandscapeWorkspace) -> None:
    for variable in range(len(workspace.genes)):
        _set_share(workspace, variable, uniform(workspace.stream))


@operators.cross.register(LandscapeWorkspace)
def _cross(workspace: LandscapeWorkspace, mother: Floats, father: Floats) -> float:
    """Two-point crossover: one stretch, round a circle, comes from the father."""
    size = len(mother)
    first, length = below(workspace.stream, size), 1 + below(workspace.stream, size - 1)
    copy(mother, workspace.genes)
    for place in range(first, first + length):
        variable = place - size * (place >= size)
        workspace.genes[variable] = father[variable]
    return 1.0 - length / size


@operators.mutate.register(LandscapeWorkspace)
def _mutate(workspace: LandscapeWorkspace, rate: float) -> None:
    for _ in range(poisson(workspace.stream, rate)):
        _nudge(workspace, below(workspace.stream, len(workspace.genes)))


@operators.evaluate.register(LandscapeWorkspace)
def _evaluate(workspace: LandscapeWorkspace, with_terms: bool) -> float:
    return fitness(workspace.terrain, workspace.genes, workspace.terms, workspace.known)


@operators.set_landmark.register(LandscapeWorkspace)
def _set_landmark(workspace: LandscapeWorkspace, genes: Floats) -> None:
    copy(genes, workspace.landmark)


@operators.distance_to_landmark.register(LandscapeWorkspace)
def _distance_to_landmark(workspace: LandscapeWorkspace, genes: Floats) -> float:
    """Each variable counts by the share of its range, so bits count as they differ."""
    distance = 0.0
    for variable in range(len(genes)):
        span = max(workspace.terrain.span[variable], 1e-300)  # a fixed variable adds 0
        distance += abs(genes[variable] - workspace.landmark[variable]) / span
    return distance


@operators.sketch.register(LandscapeWorkspace)
def _sketch(workspace: LandscapeWorkspace, genes: Floats, out: NDArray) -> None:
    for variable in range(len(genes)):
        sign = 1 if scramble(np.uint64(variable + 1)) >> np.uint64(63) else -1
        out[variable % len(out)] += (
            sign * _SKETCH_SCALE * _share(workspace.terrain, genes, variable)
        )


@operators.cross_among.register(LandscapeWorkspace)
def _cross_among(
    workspace: LandscapeWorkspace, mother: Floats, father: Floats, variables: Indices
) -> float:
    size = len(variables)
    first, length = below(workspace.stream, size), 1 + below(workspace.stream, size - 1)
    copy(mother, workspace.genes)
    for place in range(first, first + length):
        variable = variables[place - size * (place >= size)]
        workspace.genes[variable] = father[variable]
    return 1.0 - length / size


@operators.mutate_among.register(LandscapeWorkspace)
def _mutate_among(workspace: LandscapeWorkspace, rate: float, variables: Indices) -> None:
    for _ in range(poisson(workspace.stream, rate)):
        _nudge(workspace, as_signed(variables[below(workspace.stream, len(variables))]))


@operators.graft.register(LandscapeWorkspace)
def _graft(workspace: LandscapeWorkspace, base: Floats, kept: Flags) -> None:
    for variable in range(len(base)):
        if not kept[variable]:
            workspace.genes[variable] = base[variable]


@operators.to_keys.register(LandscapeWorkspace)
def _to_keys(workspace: LandscapeWorkspace, genes: Floats, keys: Floats) -> None:
    """A bit is 1 when its key is above a half."""
    for variable in range(len(genes)):
        share = _share(workspace.terrain, genes, variable)
        keys[variable] = 0.25 + 0.5 * share if workspace.terrain.bits else share


@operators.from_keys.register(LandscapeWorkspace)
def _from_keys(workspace: LandscapeWorkspace, keys: Floats) -> None:
    for variable in range(len(keys)):
        _set_share(workspace, variable, keys[variable])
