"""Formulas as MathML, which a browser draws with no script and no font of ours."""

from html import escape, unescape
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element

_REACH_OUTSIDE = ("href", "src", "style", "class", "id")


def mathml(latex: str, options: dict[str, Any]) -> str:
    """One that cannot be read stays as it was typed."""
    try:
        math = convert_to_element(latex, display="block" if options["display_mode"] else "inline")
    except Exception:  # the library's errors have no common base
        return f"<code>{escape(latex)}</code>"
    # The library's own writer would let HTML in \text{...} through.
    for element in math.iter():
        element.text = element.text and unescape(element.text)
        element.attrib = {k: v for k, v in element.attrib.items() if k not in _REACH_OUTSIDE}
    return tostring(math, encoding="unicode", short_empty_elements=False)
