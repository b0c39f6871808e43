"""What each kind of problem calls its things, so that shared code needs no cases."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Words(NamedTuple):
    kind: str
    objective: str
    solution: str
    lower: str  # said of a better objective
    element: str  # what one gene decides
    part: str  # what a factor is made of
    term: str  # a part's own share of the objective

    def fill(self, text: str) -> str:
        """Puts these words in place of `{objective}` and the like."""
        return text.format(**self._asdict())


SHOP = Words("shop", "makespan", "schedule", "shorter", "operation", "machine", "load")
LANDSCAPE = Words("landscape", "fitness", "solution", "lower", "variable", "variable", "term")


def number(value: float) -> str:
    """For reading: whole numbers exactly, and others to as many digits as tell them apart."""
    if float(value).is_integer() and abs(value) < 2**53:
        return str(int(value))
    return f"{value:.2f}".rstrip("0").rstrip(".") if 100 <= abs(value) < 2**53 else f"{value:.4g}"


def digits_for(values: Iterable[float]) -> int:
    """Significant digits that tell these values apart, also when they lie far from zero."""
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    half_span, size = max(finite) / 2 - min(finite) / 2, max(map(abs, finite))
    return min(max(4, 2 + math.ceil(math.log10(size / half_span))), 17) if half_span else 4


def duration(seconds: float) -> str:
    for size, unit in ((3600, "hours"), (60, "minutes")):
        if seconds >= 1.5 * size:
            return f"about {seconds / size:.0f} {unit}"
    return f"about {seconds:.0f} seconds" if seconds >= 1.5 else "about a second"


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
