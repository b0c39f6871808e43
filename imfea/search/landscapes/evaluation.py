"""The families' terms, compiled. Genes are the variables' values; a bit is 0.0 or 1.0."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from imfea.problems.landscape import families
from imfea.problems.landscape.families import CENTRE, FLOOR, SCHWEFEL_OFFSET, WIDTH
from imfea.problems.landscape.landscape import OWN, Landscape
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Flags, Floats, private

_FAMILIES = (
    *("sphere", "rastrigin", "schwefel", "rosenbrock", "peaks"),
    *("onemax", "trap", "nk", "lolz", OWN),
)
SPHERE, RASTRIGIN, SCHWEFEL, ROSENBROCK, PEAKS, ONEMAX, TRAP, NK, LOLZ, FUNCTION = range(
    len(_FAMILIES)
)
_MOST_KNOWN = 2_048  # terms, so that they stay in the processor's nearest cache


class Terrain(NamedTuple):
    family: int
    coupling: int
    bits: bool
    least: Floats
    span: Floats  # 0 for a variable that is fixed
    whole: Flags
    has_whole: bool
    shift: Floats
    table: Floats  # a row per variable: its rotation, or its NK terms; or a row per bowl
    address: int  # of a user's compiled function; 0 if Python evaluates it

    @staticmethod
    def of(landscape: Landscape, address: int = 0) -> Terrain:
        size, coupling, (least, most) = landscape.size, landscape.coupling, landscape.bounds.T
        tables: dict[str, Callable[[int, int], Floats]] = {
            "rastrigin": families.rotation,
            "nk": families.nk_table,
            "peaks": lambda size, _: families.bowls(size),
        }
        table = tables.get(landscape.family, lambda *_: np.zeros((1, 1)))(size, coupling)
        given = landscape.integrality
        whole = np.zeros(size, bool) if given is None else given & (least < most)
        return Terrain(
            family=_FAMILIES.index(landscape.family),
            coupling=int(coupling),
            bits=bool(landscape.bits),
            least=least - 0.5 * whole,  # each whole number gets an equal stretch
            span=most - least + whole,
            whole=whole,
            has_whole=bool(whole.any()),
            shift=families.shift(size),
            table=np.array(table, np.float64, order="C"),
            address=address,
        )


class KnownTerms(NamedTuple):
    """Terms that were worked out lately, and where. Relatives share values, and sines are slow."""

    point: Floats  # for each variable, a few slots
    terms: Floats
    slots: int  # a power of two

    @staticmethod
    def none(size: int) -> KnownTerms:
        slots = 2 ** max((_MOST_KNOWN // size).bit_length() - 1, 0)
        point, terms = (private(size * slots, np.float64) for _ in range(2))
        point.fill(math.nan)
        return KnownTerms(point, terms, slots)


@helper
def _slot_of(known: KnownTerms, variable: int, value: float) -> np.uint64:
    mixed = np.float64(value).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)
    return np.uint64(variable * known.slots) + (mixed & np.uint64(known.slots - 1))


@intrinsic
def _call(_: Any, address: Any, genes: Any) -> Any:
    """Calls `double f(double *)` by its address, so that one cached kernel serves any function."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[1])(context, builder, arguments[1]).data
        pointer = ir.FunctionType(ir.DoubleType(), [data.type]).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer), [data])

    return types.float64(address, genes), build


@helper
def _rastrigin(terrain: Terrain, x: Floats, terms: Floats, known: KnownTerms) -> None:
    for first in range(0, len(x), terrain.coupling):
        for variable in range(first, first + terrain.coupling):
            z = 0.0
            for member in range(terrain.coupling):
                z += terrain.table[variable, member] * (
                    x[first + member] - terrain.shift[first + member]
                )
            slot = _slot_of(known, variable, z)
            if z != known.point[slot]:
                known.point[slot] = z
                known.terms[slot] = z * z - 10.0 * math.cos(2.0 * math.pi * z) + 10.0
            terms[variable] = known.terms[slot]


@helper
def _schwefel(x: Floats, terms: Floats, known: KnownTerms) -> None:
    for variable in range(len(x)):
        own = x[variable]
        slot = _slot_of(known, variable, own)
        if own != known.point[slot]:
            known.point[slot] = own
            known.terms[slot] = SCHWEFEL_OFFSET - own * math.sin(math.sqrt(abs(own)))
        terms[variable] = known.terms[slot]


@helper
def _trap(block: int, x: Floats, terms: Floats) -> None:
    for first in range(0, len(x), block):
        ones = 0.0
        for variable in range(first, first + block):
            ones += x[variable]
        for variable in range(first, first + block):
            terms[variable] = 0.0 if ones == block else (ones + 1.0) / block


@helper
def _nk(terrain: Terrain, x: Floats, terms: Floats) -> None:
    pattern = 0
    for variable in range(terrain.coupling):
        pattern = 2 * pattern + int(x[variable])
    for variable in range(len(x)):
        ahead = variable + terrain.coupling
        bit = int(x[ahead - len(x) * (ahead >= len(x))])
        pattern = (2 * pattern + bit) & (terrain.table.shape[1] - 1)
        terms[variable] = terrain.table[variable, pattern]


@helper
def _lolz(block: int, x: Floats, terms: Floats) -> None:
    counted = 0
    while counted < len(x) and x[counted] > 0.5:
        counted += 1
    if counted % block == 0:
        end = min(counted + 5 * block // 8, len(x))
        while counted < end and x[counted] < 0.5:
            counted += 1
    for variable in range(len(x)):
        terms[variable] = 0.0 if variable < counted else 1.0


@helper
def _bowl(bowls: Floats, bowl: int, x: Floats, terms: Floats) -> float:
    total = 0.0
    for variable in range(len(x)):
        away = (x[variable] - bowls[bowl, CENTRE + variable]) / bowls[bowl, WIDTH]
        terms[variable] = (bowls[bowl, FLOOR] + away * away) / len(x)
        total += terms[variable]
    return total


@helper
def _peaks(bowls: Floats, x: Floats, terms: Floats) -> None:
    lowest, least = 0, math.inf
    for bowl in range(len(bowls)):
        total = _bowl(bowls, bowl, x, terms)
        if total < least:
            lowest, least = bowl, total
    _bowl(bowls, lowest, x, terms)


@kernel
def fitness(terrain: Terrain, x: Floats, terms: Floats, known: KnownTerms) -> float:
    """NaN if a user's function fails, and infinite until Python has evaluated one."""
    if terrain.family == FUNCTION:
        if not terrain.address:
            return math.inf
        answer = _call(terrain.address, x)
        return answer if math.isfinite(answer) else math.nan
    if terrain.family == SPHERE:
        for variable in range(len(x)):
            terms[variable] = (x[variable] - terrain.shift[variable]) ** 2
    elif terrain.family == RASTRIGIN:
        _rastrigin(terrain, x, terms, known)
    elif terrain.family == SCHWEFEL:
        _schwefel(x, terms, known)
    elif terrain.family == ROSENBROCK:
        for variable in range(len(x) - 1):
            own = x[variable]
            terms[variable] = 100.0 * (x[variable + 1] - own * own) ** 2 + (1.0 - own) ** 2
        terms[len(x) - 1] = 0.0
    elif terrain.family == ONEMAX:
        for variable in range(len(x)):
            terms[variable] = 1.0 - x[variable]
    elif terrain.family == TRAP:
        _trap(terrain.coupling, x, terms)
    elif terrain.family == PEAKS:
        _peaks(terrain.table, x, terms)
    elif terrain.family == LOLZ:
        _lolz(terrain.coupling, x, terms)
    else:
        _nk(terrain, x, terms)
    total = 0.0
    for term in terms:
        total += term
    return total
