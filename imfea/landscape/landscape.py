"""A function to minimise: one of the families, or the user's own."""

from __future__ import annotations

import hashlib
import math
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imfea import identity, limits
from imfea.errors import InputError, quoted
from imfea.landscape.families import FAMILIES, Floats
from imfea.words import LANDSCAPE, Words, number

THRESHOLD_SHARE = 0.005
OWN = "own function"
_EXACT_WITHIN = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Landscape:
    """Build one with `imfea.read("trap-60-k4")` or `Landscape.from_function`."""

    name: str
    family: str
    bounds: Floats  # variable × (least, most)
    bits: bool
    coupling: int = 1
    function: Callable[[NDArray], float] | None = None
    may_compile: bool = True

    words: ClassVar[Words] = LANDSCAPE
    warnings: ClassVar[tuple[str, ...]] = ()
    layout_checksum: ClassVar[int] = 0
    reference: ClassVar[None] = None  # the catalogue is of shops

    def __post_init__(self) -> None:
        """Kernels trust these numbers, and anyone can call the constructor."""
        limits.require_within(self.size, limits.VARIABLES, "variables")
        if self.bounds.shape != (self.size, 2) or not self.size:
            raise InputError("bounds must be a list of (least, most), with one for each variable")
        for variable, (least, most) in enumerate(self.bounds.tolist(), 1):
            if not 0 < most - least < 1e30:
                raise InputError(
                    f"variable {variable} needs finite, rising bounds, not ({least}, {most})"
                )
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
        function: Callable[[NDArray], float],
        bounds: Sequence[tuple[float, float]] | None = None,
        *,
        bits: int | None = None,
        name: str | None = None,
        compile: bool = True,
    ) -> Landscape:
        """`function` takes an array of reals within `bounds`, or of so many `bits`.

        It is compiled if numba can do so, unless `compile` is false, and otherwise called as it is.
        """
        if (bounds is None) == (bits is None):
            raise InputError("give either bounds, for reals, or a number of bits")
        if bits is not None:
            if not isinstance(bits, Integral) or isinstance(bits, bool) or bits < 1:
                raise InputError(f"bits must be a whole number from 1, not {quoted(bits)}")
            limits.require_within(bits, limits.VARIABLES, "variables")
        try:
            box = np.array([(0, 1)] * bits if bits else bounds, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            raise InputError(f"bounds must be pairs of numbers, not {quoted(bounds)}") from None
        name = name or getattr(function, "__name__", "function").strip("<>")
        return cls(name, OWN, box, bits is not None, 1, function, compile)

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
        """How many neighbouring variables form a group that is independent of the rest."""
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
    def fingerprint(self) -> str:
        """Equal for the same problem. It follows whatever a user's function reads."""
        what = identity.rule_identity(self.function) if self.function else self.family
        what = uuid.uuid4().hex if what == identity.UNKNOWN else what
        facts = repr((what, self.bits, self.coupling, self.bounds.tolist()))
        return hashlib.sha256(facts.encode()).hexdigest()[:24]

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
        if self.function is None:
            return float(self.terms(values).sum())
        try:
            answer: Any = self.function(self.as_values(values))
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.name} raised {error!r} {self._at(values)}") from error
        if isinstance(answer, np.ndarray | np.bool_) and answer.ndim == 0:
            answer = answer.item()
        if not isinstance(answer, Real):
            shape = getattr(answer, "shape", None)
            gave = f"an array of shape {shape}" if shape else quoted(answer)
            raise InputError(
                f"{self.name} must return one number, but gave {gave} {self._at(values)}"
            )
        if not math.isfinite(answer):
            raise InputError(
                f"{self.name} gave {answer} {self._at(values)}; return a large finite number for a "
                "point that is not allowed"
            )
        return float(answer)

    def _at(self, values: ArrayLike) -> str:
        shown = np.array2string(self.as_values(values), 10**6, 6, separator=", ", threshold=12)
        return f"at x = {shown}"

    def value(self, cost: Any) -> Any:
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

    def info(self) -> dict[str, Any]:
        facts = ("name", "family", "bits", "coupling", "lower_bound", "best_known")
        return {"variables": self.size} | {key: getattr(self, key) for key in facts}

    def __repr__(self) -> str:
        return f"{self.name}: {self.describe()}"
