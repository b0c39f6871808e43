"""Users' names as chart data, which Altair pastes into a script and Vega uses as object keys."""

import re
from collections import Counter
from collections.abc import Iterable

from imfea.workers.vega import printable

_WORD_JOINER = "\u2060"  # invisible
_ENDS_A_SCRIPT = re.compile(r"<(?=/?script|!--)", re.IGNORECASE)
_IN_EVERY_OBJECT = re.compile(
    r"__\w+__|constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable"
)


def inert(name: object) -> str:
    """Looks the same, but means nothing to JavaScript. It survives layering and saving."""
    text = printable(str(name))
    if _IN_EVERY_OBJECT.fullmatch(text):
        return text + _WORD_JOINER
    return _ENDS_A_SCRIPT.sub(f"<{_WORD_JOINER}", text) if "<" in text else text


def inert_names(names: Iterable[object]) -> list[str]:
    return list(map(inert, names))


def abbreviations(names: list[str]) -> list[str]:
    """A short form of each that fits no other: its beginning, or else its initial and its end.

    The cut is marked, or Cargo would become a Car.
    """
    forms = [[f"{name[:length].rstrip()}…" for name in names] for length in (2, 3, 4, 5)]
    forms += [[f"{name[:1]}…{name[-length:]}" for name in names] for length in (2, 3, 4)]
    short = list(names)
    for form in reversed(forms):
        uses = Counter(form)
        for at, (name, cut) in enumerate(zip(names, form, strict=True)):
            is_number = name.replace(".", "").isdecimal()  # cut short, it would be another
            if uses[cut] == 1 and len(cut) < len(name) - 1 and not is_number:
                short[at] = cut
    return short
