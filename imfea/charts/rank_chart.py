"""The critical-difference diagram: mean ranks, and the variants that cannot be told apart."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import altair as alt
import pandas as pd

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.combining import combinable
from imfea.charts.comparison import ROW_HEIGHT, named_rows
from imfea.charts.text import inert_names

if TYPE_CHECKING:
    from imfea.study.analysis.comparison import Comparison

KEY = "a thick bar joins variants that do not clearly differ on instances in general"
_BAR_HEIGHT = 9


def key_of(comparison: Comparison) -> str:
    level = comparison.at_equal_effort and comparison.imbalance
    opening = f"{level.at_level}, mean ranks" if level else "Mean ranks"
    return f"{opening}: {KEY}. {comparison.judged.across.in_general}"


def alike_groups(table: pd.DataFrame) -> list[tuple[int, int]]:
    """The first and last row of each longest stretch of `ranks` with no clear difference in it."""
    labels, beats = table["variant"].tolist(), table["clearly_beats"].tolist()

    def is_alike(first: int, last: int) -> bool:
        pairs = combinations(range(first, last + 1), 2)
        return not any(labels[a] in beats[b] or labels[b] in beats[a] for a, b in pairs)

    groups: list[tuple[int, int]] = []
    for first in range(len(labels)):
        last = max(at for at in range(first, len(labels)) if is_alike(first, at))
        if last > max([first, *(end for _, end in groups)]):
            groups.append((first, last))
    return groups


def ranks(comparison: Comparison) -> alt.LayerChart:
    """Each variant's mean rank over a comparison's instances, at equal effort. 1 is the best.

    A thick bar joins those that Friedman's test, and then Wilcoxon's with Holm's correction, cannot
    tell apart. With few instances, it joins them all.
    """
    if not comparison.several_instances:
        raise InputError("ranks need a comparison on several instances")
    table = comparison.ranks.dropna()
    means, groups = table["mean_rank"].tolist(), alike_groups(table)
    bars = pd.DataFrame(
        [
            (means[first] - 0.02, means[last] + 0.02, -_BAR_HEIGHT * (at + 1))
            for at, (first, last) in enumerate(groups)
        ],
        columns=["mean_rank", "last", "place"],
    )
    above, count = _BAR_HEIGHT * (len(groups) + 1), max(len(means), 2)
    x = alt.X(
        "mean_rank:Q",
        title="Mean rank (1 is the best)",
        scale=alt.Scale(domain=[0.9, count + 0.1], nice=False, zero=False),
        axis=alt.Axis(
            orient="top", offset=above, values=list(range(1, count + 1)), format="d", grid=False
        ),
    )
    colours = palette.variant_scale(comparison.study.plan.variants)
    rows = alt.Chart(pd.DataFrame({"variant": inert_names(table["variant"]), "mean_rank": means}))
    rows = rows.encode(x=x, y=named_rows(table["variant"].tolist()))
    colour = alt.Color("variant:N", scale=colours, legend=None)
    layers = alt.layer(
        rows.mark_rule(opacity=0.45, aria=False).encode(y2=alt.value(-above), color=colour),
        rows.mark_circle(size=170, opacity=1).encode(color=colour),
        rows.mark_text(dy=16, color=palette.INK).encode(text=alt.Text("mean_rank:Q", format=".2f")),
        alt.Chart(bars)
        .mark_rule(strokeWidth=5, color=palette.INK, y=alt.ExprRef("datum.place"), aria=False)
        .encode(x=x, x2="last:Q"),
    )
    height = 50 + above + ROW_HEIGHT * len(means)
    return combinable(layers, description=key_of(comparison), width=480, height=height)
