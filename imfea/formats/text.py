"""Bytes to text and text to numbers, for every reader."""

import codecs
import re
import unicodedata
from decimal import Decimal

from imfea import limits
from imfea.errors import InputError, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NOT_TEXT = "the file is neither text nor an .xlsx workbook; save it as CSV or .xlsx"
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?")


def decode(content: bytes) -> str:
    """Follow a byte-order mark; else try UTF-16, UTF-8 and Western Windows, in that order."""
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)]
    if marked:
        candidates = marked[:1]
    elif b"\0" in content[:200]:
        little = content[1:200:2].count(0) > content[0:200:2].count(0)
        candidates = ["utf-16-le" if little else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _refuse_mixed_encodings(content, error.start)
            continue
        text = text.rstrip("\x1a").lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            raise InputError(f"line {line} holds a control character, so {_NOT_TEXT}")
        return unicodedata.normalize("NFC", text)
    raise InputError(_NOT_TEXT)


def _refuse_mixed_encodings(content: bytes, position: int) -> None:
    """Reading mostly valid UTF-8 as Western would spell one name in two ways."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken > broken:
        line = content.count(b"\n", 0, position) + 1
        raise InputError(
            f"line {line} is not valid UTF-8, though most of the file is; save it again"
        )


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case or in Unicode form."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).casefold()


def parse_number(text: str) -> Decimal | None:
    """A number written with a decimal point or a decimal comma; None for anything else."""
    text = text.replace("−", "-")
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


def format_number(value: Decimal) -> str:
    return f"{value.normalize():f}"


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key under which M2 comes before M10."""
    parts = re.findall(r"([0-9]{1,15})|([^0-9]+)", name.casefold())
    return [(int(digits) if digits else -1, letters) for digits, letters in parts]
