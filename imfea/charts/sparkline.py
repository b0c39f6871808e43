"""One setting's curve from What matters?, small enough to lie under its slider."""

from html import escape
from itertools import pairwise
from typing import Any

from imfea.charts.palette import GREY, RIGHT, WRONG
from imfea.exploring.controls import Control
from imfea.study.matters.findings import Findings

_HEIGHT, _MARGIN, _LABELS = 40, 5, 12
_COLOURS = {"helps": RIGHT, "hurts": WRONG, "unclear": GREY}


def _place(control: Control, value: Any) -> float | None:
    """Where the slider's handle would be, from 0 to 1."""
    if control.kind == "slider":
        least, most, _ = control.span
        return (value - least) / (most - least)
    options = list(control.options)
    return options.index(value) / max(len(options) - 1, 1) if value in options else None


def sparkline(findings: Findings, control: Control) -> str:
    """As SVG, or nothing if that setting was not varied. Lower is better, as in the full view."""
    curves = findings.curves
    rows = curves[curves["setting"] == control.name].to_dict("records")
    placed = [(x, row) for row in rows if (x := _place(control, row["value"])) is not None]
    if len(placed) < 2:
        return ""
    placed.sort(key=lambda pair: pair[0])
    best, worst = (pick(rows, key=lambda row: row["mean"]) for pick in (min, max))
    # A difference within the noise must look flat.
    span = max(worst["mean"] - best["mean"], 3 * (best["high"] - best["low"])) or 1
    room = _HEIGHT - 2 * _MARGIN - _LABELS
    points = [
        (f"{2 + 96 * x:.1f}%", round(_MARGIN + room * (1 - (row["mean"] - best["mean"]) / span), 1))
        for x, row in placed
    ]
    lines = [
        f'<line x1="{x}" y1="{y}" x2="{to_x}" y2="{to_y}" stroke="{GREY}"/>'
        for (x, y), (to_x, to_y) in pairwise(points if control.kind != "choice" else [])
    ]
    digits = findings.digits
    dots = [
        f'<circle cx="{x}" cy="{y}" r="3.5" fill="{_COLOURS[row["effect"]]}">'
        f"<title>{escape(row['label'])}: {row['mean']:.{digits}g}</title></circle>"
        for (x, y), (_, row) in zip(points, placed, strict=True)
    ]
    ends = [f"{one['label'].split(' (')[0]} ({one['mean']:.3g})" for one in (best, worst)]
    words = escape(f"Best: {ends[0]} · worst: {ends[1]}")
    text = f'<text x="0" y="{_HEIGHT - 1}" font-size="11" fill="currentColor">{words}</text>'
    return (
        f'<svg class="imfea-sparkline {control.kind}" role="img" '
        f'aria-label="{escape(control.title)}. {words}" '
        f'width="100%" height="{_HEIGHT}">{"".join([*lines, *dots])}{text}</svg>'
    )
