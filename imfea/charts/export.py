"""A chart as a file that stands alone, for a paper or a thesis."""

import textwrap
from typing import Any

from imfea.charts.figure import Figure
from imfea.workers.vega import pdf, svg

FORMATS = {"svg": svg, "pdf": pdf}
_WIDTH, _LETTER_WIDTH = 520, 5.6


def exported(figure: Figure, caption: str, kind: str) -> bytes:
    """Black on white, with the figure's own key before the caption."""
    lines = textwrap.wrap(f"{figure.caption} {caption}".strip(), int(_WIDTH / _LETTER_WIDTH))
    below = {"orient": "bottom", "anchor": "start", "fontSize": 12, "fontWeight": "normal"}
    paper: dict[str, Any] = {"background": "white", "font": "Helvetica, Arial, sans-serif"}
    size = {} if figure.spec.keys() & {"facet", "concat"} else {"width": _WIDTH}
    spec = (
        figure.spec
        | size
        | {
            "autosize": {"type": "pad"},
            "padding": 8,
            "title": {"text": lines, "offset": 14, **below},
            "config": figure.spec["config"] | paper,
        }
    )
    return FORMATS[kind](spec)
