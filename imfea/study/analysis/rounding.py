"""Numbers as a reader wants them: with the digits that mean something, and seldom an exponent."""

import math

from imfea.base.words import number

_MOST_DECIMALS, _LARGEST_PLAIN = 5, 1e9


def _place(value: float) -> int:
    """Of its first digit, as a number of decimals."""
    return -math.floor(math.log10(abs(value)))


def rounded(value: float, digits: int = 3) -> str:
    if not value or not math.isfinite(value):
        return number(value)
    decimals = _place(value) + digits - 1
    if decimals > _MOST_DECIMALS or abs(value) >= _LARGEST_PLAIN:
        return f"{value:.{digits}g}"
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if decimals > 0 else f"{value:,.0f}"


def with_interval(value: float, low: float, high: float) -> tuple[str, str]:
    """The value has two digits at least, and enough to tell it from the interval's ends."""
    size, margin = abs(value) or abs(high) or 1.0, high / 2 - low / 2
    decimals = max(_place(size) + 1, int(size < 100))
    for small in (margin, low):
        if small and math.isfinite(small):
            decimals = max(decimals, min(_place(small), _place(size) + 3))
    is_plain = decimals <= _MOST_DECIMALS and size < _LARGEST_PLAIN
    shown, first, last = (
        f"{one:z,.{decimals}f}" if is_plain else f"{one:.3g}" for one in (value, low, high)
    )
    return shown, f"{first}{'–' if is_plain and low >= 0 else ' to '}{last}"


def beside_spread(value: float, deviation: float) -> str:
    """To the second digit of the standard deviation, as later ones are only luck."""
    if math.isnan(value):
        return "–"
    if not 0 < deviation < math.inf or math.isinf(value):
        return number(value)
    decimals = _place(deviation) + 1
    if decimals < _MOST_DECIMALS and abs(value) < _LARGEST_PLAIN:
        return f"{value:z.{max(decimals, 0)}f}"
    digits = decimals + 1 - _place(value or deviation)
    return f"{value:z.{min(max(digits, 2), 17)}g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
