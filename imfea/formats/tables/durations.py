"""Durations as people write them: numbers, clock times, or with units."""

import re
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.formats.choices import SECONDS_IN, Notes, option
from imfea.formats.tables.vocabulary import UNIT_OF
from imfea.formats.text import (
    THOUSANDS,
    format_number,
    parse_duration,
    parse_number,
    refuse_unclear_marks,
    unclear_numbers,
)
from imfea.formats.workbook import require_value

_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_AMOUNT = re.compile(r"\s*([0-9]{1,15}(?:[.,][0-9]{1,15})?)\s*([^\W\d_]+)\.?")
_AS_STORED = re.compile(r"[0-9]+\.[0-9]*[1-9]")
_FLOAT_DIGITS = 10  # so many decimals were computed, and not typed

Amounts = list[tuple[Decimal, str]]


@lru_cache(maxsize=65536)
def _amounts(text: str, minutes_first: bool = False) -> Amounts | None:
    """What a duration with units, such as 1:30 or 1h 30m, is the sum of."""
    if clock := _CLOCK.fullmatch(text):
        units = ("hours", "minutes", "seconds")[minutes_first and not clock[3] :]
        parts = zip(map(Decimal, clock.groups("0")), units, strict=False)
        return [part for part in parts if part[0] or part[1] == "minutes"]
    text = re.sub(r"(?<=[0-9]h)([0-5][0-9])$", r"\1min", text.casefold().removeprefix("pt"))
    found = _AMOUNT.findall(text)
    if not found or _AMOUNT.sub("", text) or not all(unit in UNIT_OF for _, unit in found):
        return None
    return [(Decimal(number.replace(",", ".")), UNIT_OF[unit]) for number, unit in found]


def is_duration(text: str) -> bool:
    return parse_number(text) is not None or _amounts(text) is not None


def _check_marks(places: dict[str, str], separator: str, notes: Notes) -> None:
    """A point is a decimal mark unless the table looks continental."""
    refuse_unclear_marks(places, ",")
    if not separator:  # a stored number has a point, but never a last decimal of 0 as text may
        places = {text: place for text, place in places.items() if not _AS_STORED.fullmatch(text)}
    if separator == ";" or any("," in text for text in places):
        refuse_unclear_marks(places, ".")
    elif not separator:
        for text, place in islice(unclear_numbers(places, ".").items(), 1):
            notes.warn(f"{place}: the text {text} is read as a decimal, not as thousands")


def pieces(text: str, place: str) -> Decimal:
    number = parse_number(text)
    if number is None or number < 0 or THOUSANDS.fullmatch(text):
        raise InputError(f"{place}: the quantity {quoted(text)} is not a plain number of pieces")
    return number


def _rounded(value: Decimal, notes: Notes) -> str:
    if -int(value.normalize().as_tuple().exponent) > limits.DECIMALS and abs(value) < 10**15:
        notes.warn(f"durations are rounded to {limits.DECIMALS} decimals")
        value = round(value, limits.DECIMALS)
    return format_number(value)


def resolve(places: dict[str, str], unit: str, separator: str, notes: Notes) -> dict[str, Any]:
    """Each text, found first at its place, as a number of one unit. Bare numbers are in `unit`."""
    unit = notes.choices.unit or unit
    _check_marks(places, separator, notes)
    amounts = ((text, _amounts(text, unit == "seconds")) for text in places if not text.isdecimal())
    with_units = {text: parts for text, parts in amounts if parts}
    seen = {own for parts in with_units.values() for _, own in parts}
    common = min(seen | {unit} - {""}, key=SECONDS_IN.__getitem__, default="")
    notes.reading.unit = common
    if len(seen | {unit} - {""}) > 1 or any(":" in text for text in with_units):
        clock = any(text.count(":") == 1 for text in with_units)
        order = "minutes and seconds" if unit == "seconds" else "hours and minutes"
        how = f", with a clock's figures as {order}" if clock else ""
        notes.warn(f"durations are converted to {common}{how}")
    resolved = {}
    for text, place in places.items():
        require_value(text, place)
        parts, plain = with_units.get(text), text
        if parts is None and (seen or not text.isdecimal()) and (number := parse_number(text)):
            if seen and not unit:
                problem = f"the duration {text} has no unit, but {quoted(min(with_units))} has"
                how = f"give the unit of bare numbers, as in {option('unit', common)}"
                raise InputError(f"{place}: {problem}; {how}")
            if seen:
                parts = [(number, unit)]
            elif not separator or -int(number.as_tuple().exponent) >= _FLOAT_DIGITS:
                plain = _rounded(number, notes)
        if parts is not None:
            seconds = sum((amount * SECONDS_IN[own] for amount, own in parts), Decimal())
            plain = _rounded(seconds / SECONDS_IN[common], notes)
        try:
            resolved[text] = parse_duration(plain)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return resolved
