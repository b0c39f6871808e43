"""Colours, after the colour-blind-safe schemes of Paul Tol and of Okabe and Ito, extended."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import altair as alt

from imfea.charts.text import inert
from imfea.study.design import TUNED, Variant

INK = "currentColor"  # the page's text colour, in a light theme or a dark one
GREY = "#8a8f98"
FALLBACK = "#c4c7cc"
CHANGE = "#D55E00"
MESSAGES = "#e69f00"  # as on the timeline, in player.css
RIGHT, WRONG = "#2B83C6", "#D55E00"
JOBS = [
    "#77AADD",
    "#EE8866",
    "#EEDD88",
    "#44BB99",
    "#FFAABB",
    "#99DDFF",
    "#BBCC33",
    "#C9A7E4",
    "#9C6B4E",
    "#CCCCCC",
    "#4A5FC1",
    "#B83B6B",
]
ISLANDS = [
    "#2B83C6",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#8870D8",
    "#A5A520",
    "#A0714F",
    "#7FE0C8",
    "#882255",
    "#F0E442",
    "#3B3BA8",
    "#FFB3A7",
    "#1B5E20",
    "#E7298A",
]
ALGORITHMS = {
    "ga": GREY,
    "im-ring": "#4A5FC1",
    "im-classic": "#3AA635",
    "cellular": "#E7298A",
    "im-static": "#56B4E9",
    "im-dynamic": "#2B83C6",
    "imfea-static": "#E69F00",
    "imfea-dynamic": "#D55E00",
    "fea": "#7A4FC9",
    "ccga": "#8C5A3C",
    "pso": "#C2185B",
    "osi": "#6B8E23",
    "im-attraction": "#00A5B5",
    "imfea-refined": "#009E73",
    "imfea-rare": "#B8A000",
    "memetic": "#CC79A7",
}
TALLIES = ["#009E73", "#D55E00", "#2B83C6"]
_RIVAL = "#8870D8"
_SPARE = ["#A5A520", "#44AA99", "#A0714F", "#EE6677"]
DASHES = [[1, 0], [7, 3], [2, 2], [10, 3, 2, 3], [4, 5], [14, 4], [1, 5]]


def island_colours(islands: int) -> list[str]:
    return [ISLANDS[island % len(ISLANDS)] for island in range(islands)]


def island_scale() -> alt.Scale:
    """Its domain is a parameter, from `island_values`, so one template serves any number."""
    domain: Any = alt.ExprRef("island_numbers")
    return alt.Scale(domain=domain, range=ISLANDS)


def legend_columns(entries: str) -> Any:
    """For a list that is a parameter. One column would run out of a low chart."""
    return alt.ExprRef(f"ceil(length({entries}) / 8)")


def island_values(islands: int) -> dict[str, Any]:
    return {"island_numbers": list(range(1, islands + 1))}


def variant_scale(variants: Sequence[Variant]) -> alt.Scale:
    """The first variant of an algorithm has that algorithm's colour; later ones get spares."""
    unused, spare = dict(ALGORITHMS), cycle(_SPARE)
    colours = [
        _RIVAL if one.label.startswith(TUNED) else unused.pop(one.algorithm, "") or next(spare)
        for one in variants
    ]
    return alt.Scale(domain=[inert(variant.label) for variant in variants], range=colours)
