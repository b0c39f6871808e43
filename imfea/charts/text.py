"""Users' names as chart data, which Altair pastes into a script and Vega uses as object keys."""

import re
from collections.abc import Iterable

_WORD_JOINER = "\u2060"  # invisible
_ENDS_A_SCRIPT = re.compile(r"<(?=/?script|!--)", re.IGNORECASE)
_IN_EVERY_OBJECT = re.compile(
    r"__\w+__|constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable"
)


def inert(name: object) -> str:
    """Looks the same, but means nothing to JavaScript. It survives layering and saving."""
    text = str(name)
    if _IN_EVERY_OBJECT.fullmatch(text):
        return text + _WORD_JOINER
    return _ENDS_A_SCRIPT.sub(f"<{_WORD_JOINER}", text) if "<" in text else text


def inert_names(names: Iterable[object]) -> list[str]:
    return list(map(inert, names))
