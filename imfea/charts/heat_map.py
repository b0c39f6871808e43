"""A landscape's population as individuals × variables, island by island."""

from collections.abc import Callable
from functools import cache, partial

import altair as alt
import numpy as np
from numpy.typing import NDArray

from imfea.charts import palette
from imfea.charts.panel import SELECTED_OPACITY, Columns, Moving, Panel, Template, Views, data, expr
from imfea.charts.pixels import image_url
from imfea.problems.landscape.families import FAMILIES
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.crowd import Crowd
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings

_MOST_BLOCK_LINES = 60
_ARRIVED = "◀: just arrived."


def variable_axis(field: str) -> alt.X:
    scale = alt.Scale(domain=expr("[0.5, variables + 0.5]"), nice=False, zero=False)
    ticks = alt.Axis(grid=False, format="d", tickMinStep=1)
    return alt.X(f"{field}:Q", title="Variable", scale=scale, axis=ticks)


@cache
def _template() -> Template:
    rows = alt.Scale(domain=expr("[0, individuals]"), nice=False, reverse=True)
    axis = alt.Axis(labels=False, ticks=False, grid=False, titlePadding=22)
    y = alt.Y("top:Q", title="Island (best individual on top)", scale=rows, axis=axis)
    box = {"x": variable_axis("left"), "x2": "right:Q", "y": y, "y2": "bottom:Q"}
    picture = data("picture").mark_image(aspect=False, smooth=False, aria=False)
    blocks = data("blocks").mark_rule(color=palette.INK, opacity=0.3, aria=False)
    bands = data("bands").transform_calculate(middle="(datum.top + datum.bottom) / 2")
    outlines = bands.mark_rect(
        fill="transparent",
        stroke=palette.INK,
        aria=False,
        strokeWidth=expr("datum.island == selected ? 3 : 0.6"),
    )
    numbers = bands.mark_text(color=palette.INK, x=-13, fontWeight="bold", aria=False)
    owned = data("owned").mark_rect(filled=False, stroke=palette.INK, strokeWidth=2.2, aria=False)
    arrivals = data("arrivals").mark_point(
        shape="triangle-left",
        filled=True,
        color=palette.INK,
        size=90,
        x=expr("width + 7"),
        aria=False,
    )
    return Template(
        alt.layer(
            picture.encode(**box, url="url:N"),
            blocks.encode(x="edge:Q"),
            outlines.encode(**box, tooltip=[alt.Tooltip("island:N", title="Island")]),
            owned.encode(**box),
            numbers.encode(y="middle:Q", text="island:N"),
            arrivals.encode(y=y, tooltip=[alt.Tooltip("island:N", title="From island")]),
        )
    )


def _runs(owns: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Each unbroken stretch of a factor: its island, its first variable and the one after it."""
    steps = np.diff(np.pad(owns.astype(int), ((0, 0), (1, 1))), axis=1)
    (island, begin), (_, end) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    return island, begin, end


def _block_edges(landscape: Landscape, variables: int) -> NDArray:
    block = landscape.block
    is_lined = block > 1 and variables <= _MOST_BLOCK_LINES * block
    return np.arange(block, variables * is_lined, block) + 0.5


def _panel(
    landscape: Landscape,
    settings: Settings,
    crowd: Crowd,
    image: Callable[[int], str],
    key: str,
) -> Panel:
    frames, individuals, variables = crowd.genes.shape
    islands = settings.island_count
    marked = settings.uses_factors and islands > 1
    owns = problem_of(landscape).factors(settings)[:, :variables] & marked
    stretches = {"bands": _runs(np.ones_like(owns)), "owned": _runs(owns)}

    def picture(frame: int) -> Columns:
        return {"url": [image(frame)]}

    def boxes(name: str) -> Moving:
        island, begin, end = stretches[name]
        edges = [tuple(np.searchsorted(row, range(islands + 1)).tolist()) for row in crowd.island]
        return Moving(
            edges,
            lambda first: {"top": np.take(first, island), "bottom": np.take(first, island + 1)},
            {"island": island + 1, "left": begin + 0.5, "right": end + 0.5},
        )

    def arrivals(frame: int) -> Columns:
        [rows] = np.nonzero(crowd.arrived_from[frame] >= 0)
        return {"top": rows + 0.5, "island": crowd.arrived_from[frame, rows] + 1}

    blocks = _block_edges(landscape, variables)
    caption = f"A row is an individual. {key}"
    caption += (
        " Lines part the blocks." * bool(len(blocks)) + " Boxes: each island's factor." * marked
    )
    has_arrivals = (crowd.arrived_from >= 0).any(axis=1)
    caption += f" {_ARRIVED}" * bool(has_arrivals.any())
    caption += f" Showing {variables} of {landscape.size} variables." * (variables < landscape.size)
    caption += f" Showing {individuals} individuals." * (individuals < settings.individuals)
    whole = {"left": [0.5], "right": [variables + 0.5], "top": [0], "bottom": [individuals]}
    return Panel(
        _template(),
        f"Heat map of the population: individuals against variables, grouped by island. {key}",
        values={"variables": variables, "individuals": individuals},
        tables={"blocks": {"edge": blocks}},
        moving={
            "picture": Moving(range(frames), picture, whole),
            **{name: boxes(name) for name in stretches},
            "arrivals": Moving(range(frames), arrivals),
        },
        caption=caption,
        passing={_ARRIVED: has_arrivals},
    )


def heat_panels(landscape: Landscape, settings: Settings, crowd: Crowd) -> Views:
    """The values, and for reals first how low each term is, which is easier to read."""
    shown = slice(crowd.genes.shape[2])
    least, spans = landscape.bounds[shown, 0], landscape.spans[shown]
    rows = np.zeros(crowd.genes.shape[1], int)

    def shaded(strength: Callable[[NDArray], NDArray]) -> Callable[[int], str]:
        """In one colour, as the archipelago beside it gives colours another meaning."""
        return lambda at: image_url(strength(crowd.genes[at]), rows, [palette.RIGHT], 8)

    key = "Colour: the bit is 1." if landscape.bits else "Stronger colour: a higher value."
    views = {"Values": (shaded(lambda genes: (genes - least) / spans), key)}
    if landscape.has_terms and not landscape.bits and len(least) == landscape.size:
        typical = np.median(landscape.terms(crowd.genes[0])) or 1.0
        solved = shaded(lambda genes: 1 - np.sqrt(np.abs(landscape.terms(genes)) / typical))
        views = {"How good": (solved, "Stronger colour: that variable's term is nearer 0.")} | views
    if landscape.has_terms and (progress := FAMILIES[landscape.family].progress):

        def turns(frame: int) -> str:
            right, wrong = progress(crowd.genes[frame], landscape.coupling)
            return image_url(1.0 * (right | wrong), 1 * wrong, [palette.RIGHT, palette.WRONG], 2)

        views = {"Turns": (turns, "Blue: ones that count. Orange: zeros, the wrong turn.")} | views
    return {
        label: partial(_panel, landscape, settings, crowd, *view) for label, view in views.items()
    }


@cache
def _origins_template() -> Template:
    rows = alt.Scale(domain=expr("island_numbers"), paddingInner=0.15)
    cells = data("choices").transform_calculate(
        left="datum.variable - 0.5", right="datum.variable + 0.5"
    )
    facts = ("variable", "value", "island", "generation", "crossings")
    cells = cells.mark_rect(
        opacity=expr(SELECTED_OPACITY),
        fillOpacity=expr("bits && !datum.value ? 0.3 : 1"),
        aria=False,
    ).encode(
        x=variable_axis("left"),
        x2="right:Q",
        y=alt.Y("island:O", title="Island of origin", scale=rows, axis=alt.Axis(labelOverlap=True)),
        color=alt.Color("island:N", scale=palette.island_scale(), legend=None),
        tooltip=[alt.Tooltip(f"{name}:Q", title=name.title()) for name in facts],
    )
    blocks = data("blocks").mark_rule(color=palette.INK, opacity=0.3, aria=False)
    return Template(alt.layer(cells, blocks.encode(x="edge:Q")))


def origins_panel(landscape: Landscape, run: Run) -> Panel:
    """The run's final answer, whatever the frame. It repeats the run, and may raise InputError."""
    table, sentence = run.origins(), run.origins_in_words()
    blocks, bits = _block_edges(landscape, len(table)), bool(landscape.bits)
    return Panel(
        _origins_template(),
        f"The island on which each variable of the best solution got its value. {sentence}",
        values=palette.island_values(run.settings.island_count)
        | {"variables": len(table), "bits": bits},
        tables={
            "choices": {name: table[name].to_numpy() for name in table},
            "blocks": {"edge": blocks},
        },
        caption=f"{sentence} Each variable is in the row of the island where its value arose."
        + " Lines part the blocks." * bool(len(blocks))
        + " Faint: the bit is 0." * (bits and not table["value"].all()),
    )


@cache
def _point_template(title: str) -> Template:
    bars = data("bars").transform_calculate(
        left="datum.variable - 0.4", right="datum.variable + 0.4"
    )
    return Template(
        bars.mark_rect(color=palette.ISLANDS[0], aria=False).encode(
            x=variable_axis("left"),
            x2="right:Q",
            y=alt.Y("height:Q", title=title, scale=alt.Scale(domain=expr("heights"))),
            y2=alt.datum(0),
            tooltip=["variable:Q", "value:Q"],
        )
    )


def point_panel(point: Point, beside: list[Point]) -> Panel:
    """On the same axes as those `beside` it."""
    column = "term" if point.instance.has_terms else "value"
    heights = np.concatenate([[0], *(one.table()[column] for one in beside)])
    table = point.table()
    return Panel(
        _point_template(column.title()),
        f"The {column} of each variable in a solution with fitness {point.fitness:.4g}.",
        values={"variables": len(table), "heights": [heights.min(), heights.max() or 1]},
        tables={
            "bars": {
                "variable": table["variable"],
                "value": table["value"],
                "height": table[column],
            }
        },
    )
