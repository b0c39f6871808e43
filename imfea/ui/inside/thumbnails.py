"""An individual as a small picture, in HTML: a schedule, or a genome."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import singledispatch
from html import escape
from typing import Any, NamedTuple

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from imfea.base.words import number
from imfea.charts.text import abbreviations
from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.shop.instance import Instance
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.shops.individual import schedule_of

_LETTER_WIDTH, _ROW_PIXELS = 0.018, 20  # the first is a share of the picture
_STYLE = """<style>
.stages { display: grid; grid-template-columns: repeat(auto-fit, minmax(max(300px, 40%), 1fr)); }
.stages { gap: 10px 20px; } .stages .thumbnail { position: relative; }
.stages i { position: absolute; box-sizing: border-box; border: 0.5px solid #0005; }
.stages i { display: grid; place-content: end center; font: 11px/1.3 sans-serif; color: #111; }
.stages i.outlined { border: 3px solid currentColor; z-index: 1; }
</style>"""


class Boxes(NamedTuple):
    """One for each element, in shares of the picture."""

    left: NDArray
    top: NDArray
    width: NDArray
    height: NDArray
    tips: list[str]
    labels: list[str]  # short enough for a bar
    rows: int
    inherited_with: NDArray  # elements with the same number come from the same parent


@singledispatch
def boxes_of(instance: AnyInstance, genes: NDArray, worst_cost: float) -> Boxes:
    raise NotImplementedError


@boxes_of.register
def _bars(shop: Instance, genes: NDArray, worst_cost: float) -> Boxes:
    schedule, horizon, rows = schedule_of(shop, genes), worst_cost or 1, shop.machines
    short = abbreviations(list(map(str, shop.job_names)))
    return Boxes(
        schedule.start / horizon,
        schedule.machine / rows,
        (schedule.end - schedule.start) / horizon,
        np.full(shop.operations, 0.9 / rows),
        list(map(shop.describe_operation, range(shop.operations))),
        [short[job] for job in shop.operation_job],
        rows,
        shop.operation_job,
    )


@boxes_of.register
def _values(landscape: Landscape, genes: NDArray, worst_cost: float) -> Boxes:
    least, most = landscape.bounds.T
    variables, height = np.arange(len(genes)), 0.15 + 0.85 * (genes - least) / (most - least)
    return Boxes(
        variables / len(genes),
        1 - height,
        np.full(len(genes), 0.88 / len(genes)),
        height,
        [f"variable {at + 1}: {number(value)}" for at, value in enumerate(genes)],
        [str(variable + 1) for variable in variables],
        5,
        variables,
    )


def show_columns(columns: list[str]) -> None:
    st.html(f'{_STYLE}<div class="stages">{"".join(f"<div>{one}</div>" for one in columns)}</div>')


def thumbnail(boxes: Boxes, colours: Sequence[str], outlined: Any = None) -> str:
    parts = []
    for at, (colour, tip) in enumerate(zip(colours, boxes.tips, strict=True)):
        sides = zip(Boxes._fields, boxes[:4], strict=False)
        place = "".join(f"{side}:{100 * shares[at]:.1f}%;" for side, shares in sides)
        mark = ' class="outlined"' * bool(outlined is not None and outlined[at])
        fits = boxes.width[at] > _LETTER_WIDTH * len(boxes.labels[at])
        label = escape(boxes.labels[at]) if fits else ""
        parts.append(
            f'<i{mark} title="{escape(tip)}" style="{place}background:{colour}">{label}</i>'
        )
    height = min(boxes.rows, 10) * _ROW_PIXELS
    return f'<div class="thumbnail" style="height:{height}px">{"".join(parts)}</div>'


def differing(instance: AnyInstance, genes: NDArray, other: NDArray) -> NDArray:
    """Per element: whether it has another value, or is among the fewest that changed places."""
    elements = problem_of(instance).elements
    one, two = (
        list(zip(elements(each).tolist(), each.tolist(), strict=True)) for each in (genes, other)
    )
    changed = np.ones(len(genes), bool)
    for begin, _, length in SequenceMatcher(None, one, two, autojunk=False).get_matching_blocks():
        changed[elements(genes)[begin : begin + length]] = False
    return changed
