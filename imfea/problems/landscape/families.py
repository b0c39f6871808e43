"""The families. Each fitness is a sum of one term per variable.

These NumPy formulas draw the maps and check the compiled ones. A name must always mean the same
problem, so its random numbers come from a hash and not from a library's generator.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SCHWEFEL_OFFSET, SCHWEFEL_BEST = 418.9829, 420.9687463599820
MOST_ROTATED, MOST_NEIGHBOURS = 200, 8
FLOOR, WIDTH, CENTRE = range(3)  # the columns of `bowls`


def _uniform(label: str, *shape: int) -> Floats:
    words = np.frombuffer(hashlib.shake_128(label.encode()).digest(8 * int(np.prod(shape))), "<u8")
    return ((words >> np.uint64(11)) * 2.0**-53).reshape(shape)


def shift(variables: int) -> Floats:
    """Where the optimum lies, so that the middle is not special."""
    return 8 * _uniform("shift", variables) - 4


@lru_cache(maxsize=8)
def rotation(variables: int, group: int) -> Floats:
    """Variable × member of its group: an orthonormal basis for each group, by Gram and Schmidt."""
    if group == 1:
        return np.ones((variables, 1))
    bases = 2 * _uniform(f"rotation {group}", variables // group, group, group) - 1
    for row in range(group):
        unit = bases[:, row : row + 1]
        unit /= np.sqrt((unit**2).sum(axis=2, keepdims=True))
        later = bases[:, row + 1 :]
        later -= (later * unit).sum(axis=2, keepdims=True) * unit
    return bases.reshape(variables, group)


@lru_cache(maxsize=8)
def nk_table(variables: int, neighbours: int) -> Floats:
    """Variable × the bits from it on, read as a number with its own bit highest."""
    return _uniform(f"nk {neighbours}", variables, 2 ** (neighbours + 1))


@lru_cache(maxsize=8)
def bowls(variables: int) -> Floats:
    """Bowl × (floor, width, centre's coordinates). The first is the deepest and the narrowest.

    Along each variable the centres are evenly spaced, in a random order. That keeps them so far
    apart that no bowl hides the floor of another.
    """
    floors = np.arange(7.0)
    places = _uniform("peaks", variables, len(floors)).argsort(axis=1, kind="stable").T
    return np.column_stack([floors, (5 + floors) / 20, 1.375 * (places - 3)])


def _peaks(x: Floats, _: int) -> Floats:
    """The terms are those of the bowl that is lowest at the point."""
    lowest = np.full(x.shape, np.inf)
    for bowl in bowls(x.shape[1]):
        terms = (bowl[FLOOR] + ((x - bowl[CENTRE:]) / bowl[WIDTH]) ** 2) / x.shape[1]
        lowest = np.where((terms.sum(axis=1) < lowest.sum(axis=1))[:, None], terms, lowest)
    return lowest


def _sphere(x: Floats, _: int) -> Floats:
    return (x - shift(x.shape[1])) ** 2


def _rastrigin(x: Floats, group: int) -> Floats:
    count, variables = x.shape
    grouped = (x - shift(variables)).reshape(count, -1, group)
    bases = rotation(variables, group).reshape(-1, group, group)
    z = np.einsum("gij,pgj->pgi", bases, grouped).reshape(x.shape)
    return z**2 - 10 * np.cos(2 * np.pi * z) + 10


def _schwefel(x: Floats, _: int) -> Floats:
    return SCHWEFEL_OFFSET - x * np.sin(np.sqrt(np.abs(x)))


def _rosenbrock(x: Floats, _: int) -> Floats:
    own, following = x[:, :-1], x[:, 1:]
    return np.pad(100 * (following - own**2) ** 2 + (1 - own) ** 2, ((0, 0), (0, 1)))


def _onemax(x: Floats, _: int) -> Floats:
    return 1.0 - x


def _trap(x: Floats, block: int) -> Floats:
    ones = x.reshape(len(x), -1, block).sum(axis=2)
    return np.where(ones == block, 0, (ones + 1) / block).repeat(block, axis=1)


def _lolz_progress(x: Floats, block: int) -> tuple[NDArray, NDArray]:
    """The ones that count, and the zeros that do: those that open the first unfinished block."""
    ones = np.logical_and.accumulate(x > 0.5, axis=1)
    first, place = ones.sum(axis=1, keepdims=True), np.arange(x.shape[1])
    zeros = np.logical_and.accumulate((x < 0.5) | ones, axis=1) & ~ones
    return ones, zeros & (first % block == 0) & (place < first + 5 * block // 8)


def _lolz(x: Floats, block: int) -> Floats:
    ones, zeros = _lolz_progress(x, block)
    return 1.0 - (ones | zeros)


def _nk(x: Floats, neighbours: int) -> Floats:
    variables = x.shape[1]
    pattern = sum(np.roll(x, -at, axis=1) * 2 ** (neighbours - at) for at in range(neighbours + 1))
    return nk_table(variables, neighbours)[np.arange(variables), np.asarray(pattern, int)]


@lru_cache(maxsize=64)
def _nk_optimum(variables: int, neighbours: int) -> float:
    """Dynamic programming over the last K bits, once for each choice of the first K."""
    states = 2**neighbours
    least = np.where(np.eye(states), 0.0, np.inf)
    for terms in nk_table(variables, neighbours):
        least = (least.repeat(2, axis=1) + terms).reshape(states, 2, states).min(axis=1)
    return float(least.diagonal().min())  # the circle closes on the bits it began with


def _divisors(variables: int, least: int, most: int) -> list[int]:
    return [k for k in range(least, min(variables, most) + 1) if variables % k == 0]


@dataclass(frozen=True)
class Family:
    description: str
    terms: Callable[[Floats, int], Floats]  # of point × variable, given the coupling
    reach: float | None  # reals lie within ± this; None for bits
    usual: tuple[int, int]  # variables and coupling
    couplings: Callable[[int], list[int]] = lambda variables: [1]
    coupling_is: str = ""  # empty if it cannot be set
    rule: str = ""  # what `couplings` asks, in words
    unwritten: int | None = 1  # the coupling of a name that gives none
    fewest: int = 1
    optimum: Callable[[int, int], float] = lambda variables, coupling: 0.0
    in_blocks: bool = False  # whether coupled variables come in separate groups
    # Per bit: whether it leads to the optimum, and whether it pays but leads away.
    progress: Callable[[Floats, int], tuple[NDArray, NDArray]] | None = None


FAMILIES = {
    "sphere": Family("One smooth bowl; every variable is independent.", _sphere, 5.12, (30, 1)),
    "rastrigin": Family(
        "A bowl covered in pits. Variables are independent, or rotated together in groups.",
        _rastrigin,
        5.12,
        (30, 1),
        couplings=lambda variables: _divisors(variables, 1, MOST_ROTATED),
        coupling_is="Variables rotated together; 1 is separable.",
        rule=f"divide N, and be at most {MOST_ROTATED}",
        in_blocks=True,
    ),
    "schwefel": Family(
        "Independent variables, each with its best valley far from the second best.",
        _schwefel,
        500.0,
        (30, 1),
        optimum=lambda variables, _: variables * _schwefel(np.array(SCHWEFEL_BEST), 1).item(),
    ),
    "rosenbrock": Family(
        "A long curved valley; each variable is coupled to the next.",
        _rosenbrock,
        2.048,
        (30, 1),
        fewest=2,
    ),
    "peaks": Family(
        "Seven peaks, upside down as lower is better: bowls, of which the deepest is the "
        "narrowest.",
        _peaks,
        5.12,
        (2, 1),
    ),
    "onemax": Family(
        "The textbook's first problem: set every bit to one. The fitness counts the zeros left.",
        _onemax,
        None,
        (100, 1),
    ),
    "trap": Family(
        "Blocks of bits that are best all ones, while every small step leads to all zeros.",
        _trap,
        None,
        (60, 4),
        couplings=lambda variables: _divisors(variables, 1, variables),
        coupling_is="Bits in a block.",
        rule="divide N",
        unwritten=None,
        in_blocks=True,
    ),
    "nk": Family(
        "Kauffman's rugged landscape: each bit's term is a random table of it and the next few.",
        _nk,
        None,
        (60, 2),
        couplings=lambda variables: list(range(min(variables, MOST_NEIGHBOURS + 1))),
        coupling_is="Further bits that each term reads; 0 is separable.",
        rule=f"be less than N, and at most {MOST_NEIGHBOURS}",
        unwritten=None,
        optimum=_nk_optimum,
    ),
    "lolz": Family(
        "After Lässig and Sudholt: blocks of bits, solved from the left. Leading zeros pay as well "
        "as leading ones at first, and then lead nowhere.",
        _lolz,
        None,
        (96, 16),
        couplings=lambda variables: _divisors(variables, 1, variables),
        coupling_is="Bits in a block.",
        rule="divide N",
        unwritten=None,
        in_blocks=True,
        progress=_lolz_progress,
    ),
}
