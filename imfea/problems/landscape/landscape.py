"""A function to minimise: one of the families, or the user's own."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imfea.base import limits
from imfea.base.cell_value import CellValue
from imfea.base.errors import InputError, quoted
from imfea.base.words import LANDSCAPE, Words, number
from imfea.problems.landscape.bounds import (
    LowerAndUpper,
    box_of,
    check_box,
    narrowed,
    whole_variables,
)
from imfea.problems.landscape.calling import arguments_of, fitness_of, fitnesses_of
from imfea.problems.landscape.families import FAMILIES, Floats

# The paper's threshold of 10 is about this share of a first makespan on its instances.
THRESHOLD_SHARE = 0.005
OWN = "own function"
_EXACT_WITHIN = 1e-9
Costs = TypeVar("Costs")  # one, or an array


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(CellValue):
    """Build one with `imfea.read("trap-60-k4")` or `Landscape.from_function`."""

    name: str
    family: str
    bounds: Floats  # variable × (least, most)
    bits: bool
    coupling: int = 1
    function: Callable[..., object] | None = None
    may_compile: bool = True
    args: tuple[object, ...] = ()
    integrality: NDArray[np.bool_] | None = None  # per variable, if some are whole numbers
    vectorized: bool = False

    words: ClassVar[Words] = LANDSCAPE
    warnings: ClassVar[tuple[str, ...]] = ()
    layout_checksum: ClassVar[int] = 0
    reference: ClassVar[None] = None  # the catalogue is of shops

    def __post_init__(self) -> None:
        """Kernels trust these numbers, and anyone can call the constructor."""
        limits.require_within(self.size, limits.VARIABLES, "variables")
        check_box(self.bounds)
        if self.integrality is not None and self.integrality.shape != (self.size,):
            raise InputError("integrality needs one flag for each variable")
        if self.family == OWN:
            if not callable(self.function):
                raise InputError(f"expected a function, not {quoted(self.function)}")
        elif self.coupling not in (family := FAMILIES[self.family]).couplings(self.size):
            raise InputError(f"{self.name} is impossible: K must {family.rule or 'be left out'}")
        elif self.bits != (family.reach is None):
            raise InputError(f"{self.name} is a landscape of {'reals' if self.bits else 'bits'}")

    @classmethod
    def from_function(
        cls,
        function: Callable[..., object],
        bounds: ArrayLike | LowerAndUpper | None = None,
        *,
        bits: int | None = None,
        name: str | None = None,
        compile: bool = True,
        args: object = (),
        integrality: ArrayLike | None = None,
        vectorized: bool = False,
    ) -> Landscape:
        """A landscape on which `function(x)` is minimised. It gets an array and returns a number.

        For example `from_function(lambda x: x @ x, bounds=[(-5, 5)] * 10)`.

        bounds: a (least, most) pair for each real variable, or a `scipy.optimize.Bounds`.
        bits: in place of `bounds`, so many variables that are 0 or 1.
        name: for charts and tables; the function's own by default.
        compile: whether numba may compile the function. If it cannot, Python calls it.
        args: a tuple of further arguments, for `function(x, *args)`.
        integrality: for each variable, whether it is a whole number.
        vectorized: the function gets variables × points, and returns a number for each point.
        """
        if (bounds is None) == (bits is None):
            raise InputError("give either bounds, for reals, or a number of bits")
        if bits is not None:
            if not isinstance(bits, Integral) or isinstance(bits, bool) or bits < 1:
                raise InputError(f"bits must be a whole number from 1, not {quoted(bits)}")
            limits.require_within(bits, limits.VARIABLES, "variables")
        box = np.tile((0.0, 1.0), (bits, 1)) if bits else box_of(bounds)
        check_box(box)
        whole = None if integrality is None or bits else whole_variables(integrality, len(box))
        return cls(
            name or getattr(function, "__name__", "function").strip("<>"),
            OWN,
            box if whole is None else narrowed(box, whole),
            bits is not None,
            function=function,
            may_compile=compile,
            args=arguments_of(args, function),
            integrality=whole if whole is not None and whole.any() else None,
            vectorized=bool(vectorized),
        )

    @property
    def size(self) -> int:
        return len(self.bounds)

    @property
    def part_names(self) -> range:
        return range(1, self.size + 1)

    @property
    def has_terms(self) -> bool:
        return self.family != OWN

    @property
    def block(self) -> int:
        """How many neighbouring variables form a group."""
        return self.coupling if self.has_terms and FAMILIES[self.family].in_blocks else 1

    @property
    def lower_bound(self) -> float | None:
        """No family has a negative term."""
        return 0.0 if self.has_terms else None

    @property
    def best_known(self) -> float | None:
        """The optimum. For display and scoring only."""
        return FAMILIES[self.family].optimum(self.size, self.coupling) if self.has_terms else None

    @property
    def spans(self) -> Floats:
        """To divide by: 1 for a variable that is fixed."""
        spans = np.ptp(self.bounds, axis=1)
        return np.where(spans > 0, spans, 1.0)

    @cached_property
    def outline(self) -> str:
        """A digest of all but a user's function, which only its answers can identify."""
        facts: tuple = (self.family, self.bits, self.coupling, self.bounds.tolist())
        if self.integrality is not None:
            facts += (self.integrality.tolist(),)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]

    @property
    def fingerprint(self) -> str:
        """Equal for the same problem; of a user's function, for the very same object."""
        if self.function is None:
            return self.outline
        parts = (getattr(self.function, name, self.function) for name in ("__func__", "__self__"))
        objects = list(map(id, (*parts, *self.args)))
        return hashlib.sha256(repr((self.outline, objects)).encode()).hexdigest()[:24]

    def random_points(self, count: int) -> Floats:
        """Always the same ones, from a generator of their own."""
        least, most = self.bounds.T
        points = np.random.default_rng(0).uniform(least, most, (count, self.size))
        whole = self.bits if self.integrality is None else self.integrality
        return np.where(whole, points.round(), points)

    def as_values(self, genes: ArrayLike) -> NDArray:
        return np.array(genes, np.int64 if self.bits else np.float64)

    def terms(self, values: ArrayLike) -> Floats:
        """Each variable's share of the fitness, for one point or for rows of them."""
        if not self.has_terms:
            raise InputError(f"{self.name} is a plain function, which has no terms")
        points = np.asarray(values, float)
        if points.shape[-1:] != (self.size,):
            raise InputError(f"{self.name} takes {self.size} values, not the shape {points.shape}")
        rows = points.reshape(-1, self.size)
        return FAMILIES[self.family].terms(rows, self.coupling).reshape(points.shape)

    def fitness(self, values: ArrayLike) -> float:
        """Of one genome, which has a value for each variable. No run counts this call."""
        if (shape := np.shape(values)) != (self.size,):
            raise InputError(f"{self.name} takes {self.size} values, not the shape {shape}")
        if self.function is None:
            return float(self.terms(values).sum())
        x = self.as_values(values)
        if self.vectorized:
            return self.fitnesses(x[None]).item()
        return fitness_of(self.name, self.function, self.args, x)

    def fitnesses(self, points: ArrayLike) -> Floats:
        """Of rows of values."""
        if self.function is not None and self.vectorized:
            return fitnesses_of(self.name, self.function, self.args, self.as_values(points))
        return np.array([self.fitness(x) for x in self.as_values(points)])

    def value(self, cost: Costs) -> Costs:
        """Of a cost, as the engine holds it."""
        return cost

    def is_optimal(self, fitness: float) -> bool:
        return self.best_known is not None and fitness <= self.best_known + _EXACT_WITHIN

    def gap(self, fitness: float) -> None:
        """A percentage of an optimum at or near 0 would mean nothing."""

    def show(self, fitness: float) -> str:
        return number(fitness)

    def standing(self, fitness: float) -> str:
        """How good a fitness is, to follow it in a sentence."""
        if self.best_known is None:
            return ""
        return " (optimal)" if self.is_optimal(fitness) else f" (optimum {number(self.best_known)})"

    def describe(self) -> str:
        size = f"{self.size:,} {'bit' if self.bits else 'real variable'}{'s' * (self.size > 1)}."
        return f"{size} {FAMILIES[self.family].description}" if self.has_terms else size

    def info(self) -> dict[str, object]:
        facts = ("name", "family", "bits", "coupling", "lower_bound", "best_known")
        return {"variables": self.size} | {key: getattr(self, key) for key in facts}

    def __repr__(self) -> str:
        return f"{self.name}: {self.describe()}"
