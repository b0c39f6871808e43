"""Durations as people write them: numbers, clock times, or with units."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.formats.choices import SECONDS_IN, Notes, option
from imfea.formats.tables.vocabulary import UNIT_OF
from imfea.formats.text import format_number, parse_duration, parse_number
from imfea.formats.workbook import require_value

_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_AMOUNT = re.compile(r"\s*([0-9]{1,15}(?:[.,][0-9]{1,15})?)\s*([^\W\d_]+)\.?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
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


def _refuse_unclear_marks(places: dict[str, str], separator: str) -> None:
    """1,250 is a thousand or so in London and one or so in Berlin, unless other cells settle it."""
    numbers = {text.partition(" ")[0]: place for text, place in places.items()}
    for text, place in numbers.items() if separator else ():
        if match := _THOUSANDS.fullmatch(text):
            mark, other = match[1], ",."[match[1] == ","]
            settled = any(mark in cell and not _THOUSANDS.fullmatch(cell) for cell in numbers)
            usual = mark == "." and separator != ";" and not any(other in cell for cell in numbers)
            if not settled and not usual:
                raise InputError(
                    f"{place}: the duration {text} could be {text.replace(mark, '')} or a decimal; "
                    f"write it without the separator, or as {text}0"
                )
            return


def pieces(text: str, place: str) -> Decimal:
    number = parse_number(text)
    if number is None or number < 0 or _THOUSANDS.fullmatch(text):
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
    _refuse_unclear_marks(places, separator)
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
