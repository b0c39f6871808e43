"""Bytes to text and text to numbers, for every reader."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal

import chardet

from imfea.base import limits
from imfea.base.errors import InputError, quoted

CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NOT_TEXT = "the file is neither text nor a workbook"
_NARROW = str.maketrans("０１２３４５６７８９．：－−", "0123456789.:--")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MARKED_NUMBER = re.compile(r"(?<![0-9])[0-9]*+[.,][0-9]+")
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?")


def encoding_of(content: bytes) -> str:
    found = chardet.detect(
        content, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(content) + 1
    )
    return codecs.lookup(found["encoding"] or "utf-8").name  # none for control characters


def decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"there is no encoding {quoted(encoding)}") from None
    except UnicodeError:
        raise InputError(f"{_NOT_TEXT}, or its encoding is not {encoding}") from None
    text = text.rstrip("\x1a").lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if control := CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds a control character, so {_NOT_TEXT}")
    return unicodedata.normalize("NFC", text)


def decode_guessing(
    content: bytes,
    warn: Callable[[str], None],
    remedy: str = "save it as UTF-8",
    guess: str | None = None,
) -> str:
    """Only Unicode can be told from the bytes, so any other encoding gets a warning."""
    encoding = guess or encoding_of(content)
    text = decode(content, encoding)
    if not encoding.startswith(("utf", "ascii")):
        if len(text) >= len(content.replace(b"\r\n", b"\n")):  # Asian text can resemble UTF-8
            _refuse_mixed_encodings(content)
        warn(f"the encoding is guessed to be {encoding}; if names look wrong, {remedy}")
    return text


def _refuse_mixed_encodings(content: bytes) -> None:
    """No one encoding fits such a file: it would spell one name in two ways."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken > broken > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"line {line} is not valid UTF-8, though most of the file is; save it again"
        )


def narrow(text: str) -> str:
    """With ASCII for the full-width digits and signs that Chinese and Japanese keyboards type."""
    return text if text.isascii() else text.translate(_NARROW)


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case or in Unicode form."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).casefold()


def parse_number(text: str) -> Decimal | None:
    """A number written with a decimal point or a decimal comma; None for anything else."""
    text = narrow(text)
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def parse_duration(text: str) -> int | Decimal:
    if len(text) < 15 and text.isascii() and text.isdigit():
        return int(text)
    value = parse_number(text)
    if value is None:
        raise InputError(f"the duration {quoted(text)} is not a number")
    if value < 0:
        raise InputError(f"the duration {text} is negative")
    if value > limits.TOTAL_DURATION:
        raise InputError(
            f"the duration {text} is too large: the limit is {limits.TOTAL_DURATION:,}"
        )
    if -int(value.normalize().as_tuple().exponent) > limits.DECIMALS:
        raise InputError(f"the duration {text} is over the limit of {limits.DECIMALS} decimals")
    return value


def unclear_numbers(places: dict[str, str], mark: str) -> dict[str, str]:
    """1,250 is a thousand or so in London and one or so in Berlin, unless other cells settle it."""
    marked = {
        number: place
        for text, place in places.items()
        if mark in text
        for number in _MARKED_NUMBER.findall(text)
        if mark in number
    }
    return marked if all(map(THOUSANDS.fullmatch, marked)) else {}


def refuse_unclear_marks(places: dict[str, str], mark: str) -> None:
    for text, place in unclear_numbers(places, mark).items():
        raise InputError(
            f"{place}: the duration {text} could be {text.replace(mark, '')} or a decimal; "
            f"write it without the separator, or as {text}0"
        )


def format_number(value: Decimal) -> str:
    return f"{value.normalize():f}"


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key under which M2 comes before M10."""
    parts = re.findall(r"([0-9]{1,15})|([^0-9]+)", name.casefold())
    return [(int(digits) if digits else -1, letters) for digits, letters in parts]
