"""The population itself: where each island descends from, and a map of the search."""

from __future__ import annotations

from functools import lru_cache

import altair as alt
import numpy as np

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.panel import (
    SELECTED_OPACITY,
    Columns,
    Moving,
    Panel,
    Template,
    data,
    expr,
    significant,
)
from imfea.search.record.census import Census
from imfea.search.record.run import Run

_MOST_IN_A_LEGEND = 8
_SHAPES = ["circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "triangle-left"]


def _census(run: Run) -> Census:
    if run.trace.census is None:
        raise InputError("this chart needs a run that was solved with census=True")
    return run.trace.census


def _origins(islands: int) -> list[str]:
    return [
        *(f"Island {island + 1}" for island in range(islands)),
        "Global solution",
        "Fresh draws",
    ]


@lru_cache(maxsize=32)
def _ancestry_template(islands: int) -> Template:
    colours = alt.Scale(
        domain=_origins(islands), range=[*palette.island_colours(islands), "#5b616b", "#d5d8dd"]
    )
    bars = data("shares").transform_calculate(
        origin="origins[datum.index]",
        middle="(datum.begin + datum.end) / 2",
        share="datum.end - datum.begin",
    )
    y = alt.Y(
        "island:O",
        title="Island now",
        scale=alt.Scale(domain=list(range(1, islands + 1))),
        axis=alt.Axis(labelOverlap=True),
    )
    shares = bars.mark_bar(opacity=expr(SELECTED_OPACITY), aria=False).encode(
        x=alt.X(
            "begin:Q",
            title="Share of its genes",
            scale=alt.Scale(domain=[0, 1]),
            axis=alt.Axis(format="%", tickCount=4),
        ),
        x2="end:Q",
        y=y,
        color=alt.Color(
            "origin:N",
            title="Descends from",
            scale=colours,
            legend=alt.Legend(rowPadding=0, symbolOpacity=1, values=expr("listed")),
        ),
        tooltip=[
            alt.Tooltip("origin:N", title="From"),
            alt.Tooltip("share:Q", title="Share", format=".0%"),
        ],
    )
    initial = f"datum.index < {islands} ? datum.index + 1 : datum.index == {islands} ? 'G' : 'F'"
    labels = bars.transform_filter("datum.share > 0.06").mark_text(
        text=expr(f"bandwidth('y') < 10 ? '' : {initial}"),
        color=expr("luminance(scale('color', datum.origin)) > 0.22 ? '#111' : '#fff'"),
        aria=False,
    )
    return Template(alt.layer(shares, labels.encode(x="middle:Q", y=y)))


def ancestry_panel(run: Run) -> Panel:
    shares, islands = _census(run).ancestry, run.settings.island_count

    def table(frame: int) -> Columns:
        island, origin = np.nonzero(shares[frame] > 0.002)
        end = shares[frame].cumsum(axis=1)[island, origin]
        begin = end - shares[frame, island, origin]
        return {"island": island + 1, "index": origin, "begin": begin.round(3), "end": end.round(3)}

    origins, overall = _origins(islands), shares[-1].mean(axis=0)
    foremost = np.lexsort((shares.mean(axis=(0, 1)), overall))[-_MOST_IN_A_LEGEND:]
    present = shares.max(axis=(0, 1)) > 0.002
    letters = [
        key
        for key, drawn in zip(
            (" G: the global solution.", " F: fresh draws."), present[-2:], strict=True
        )
        if drawn
    ]
    return Panel(
        _ancestry_template(islands),
        f"Ancestry of each island. At the end the largest source is "
        f"{origins[overall.argmax()].lower()}, with {overall.max():.0%}.",
        values={
            "origins": origins,
            "listed": [origins[at] for at in sorted(foremost) if present[at]],
        },
        moving={"shares": Moving(range(len(shares)), table)},
        caption="A row is an island, coloured by where its ancestors lived."
        + f" The key has the {_MOST_IN_A_LEGEND} largest." * bool(present.sum() > _MOST_IN_A_LEGEND)
        + "".join(letters),
    )


@lru_cache(maxsize=32)
def _map_template(islands: int, objective: str) -> Template:
    axis = alt.Axis(labels=False, ticks=False, tickCount=4)
    key = alt.Legend(
        title="Island", rowPadding=0, symbolOpacity=1, columns=-(-islands // _MOST_IN_A_LEGEND)
    )
    # Only scales with the very same domain share a legend.
    colours, shapes = (
        alt.Scale(domain=list(range(1, islands + 1)), range=looks)
        for looks in (palette.ISLANDS, _SHAPES)
    )
    shown = key if islands <= len(palette.ISLANDS) else None
    points = data("points").mark_point(
        filled=True, size=70, opacity=expr(f"0.75 * ({SELECTED_OPACITY})"), aria=False
    )
    return Template(
        points.encode(
            x=alt.X(
                "x:Q",
                title="Main direction of difference",
                scale=alt.Scale(domain=expr("across"), nice=False, zero=False),
                axis=axis,
            ),
            y=alt.Y(
                "y:Q",
                title="Second direction",
                scale=alt.Scale(domain=expr("upward"), nice=False, zero=False),
                axis=axis,
            ),
            color=alt.Color("island:N", scale=colours, legend=shown),
            shape=alt.Shape("island:N", scale=shapes, legend=shown),
            tooltip=[
                alt.Tooltip("island:N", title="Island"),
                alt.Tooltip("result:Q", title=objective.title()),
            ],
        )
    )


def map_panel(run: Run) -> Panel:
    census = _census(run)

    def table(frame: int) -> Columns:
        x, y = census.position[frame].round(3).T
        result = run.instance.value(census.cost[frame])
        return {"x": x, "y": y, "island": census.island[frame] + 1, "result": significant(result)}

    low, high = census.position.min(axis=(0, 1)) - 0.06, census.position.max(axis=(0, 1)) + 0.06
    return Panel(
        _map_template(run.settings.island_count, run.instance.words.objective),
        "Map of the search: similar individuals lie close together.",
        values={
            "across": [float(low[0]), float(high[0])],
            "upward": [float(low[1]), float(high[1])],
        },
        moving={"points": Moving(range(len(census.island)), table)},
        caption="Each point is an individual; similar ones lie close together.",
    )


def ancestry(run: Run, generation: int | None = None) -> alt.LayerChart:
    """The share of each island's genes that began on each island. Needs `census=True`."""
    return ancestry_panel(run).chart(run.trace.frame_at(generation), width=460, height=220)


def search_map(run: Run, generation: int | None = None) -> alt.LayerChart:
    """Individuals on a map on which similar solutions lie close. Needs `census=True`."""
    return map_panel(run).chart(run.trace.frame_at(generation), width=420, height=300)
