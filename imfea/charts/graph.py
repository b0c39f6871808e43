"""The migration graph: islands laid out by topology, and the migrants between them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import altair as alt
import numpy as np

from imfea.charts import palette
from imfea.charts.panel import SELECTED_OPACITY, Columns, Moving, Panel, Template, data, expr
from imfea.search.compiled.types import Floats
from imfea.search.migration.topology import adjacency, torus_columns
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings
from imfea.shop.instance import Integers

_MOST_LINKS = 400
_RADIUS = "(largest * clamp(min(width, height) / 190, 1, 1.6))"  # of the largest island, in pixels


def _circle(count: int) -> Floats:
    """Clockwise from the left, as charts are wider than they are high."""
    angle = 2 * np.pi * np.arange(count) / count - np.pi / 2
    return np.column_stack([np.sin(angle), -np.cos(angle)])


def layout(topology: Any, islands: int) -> Floats:
    """Island × (x, y), within the unit square."""
    index = np.arange(islands)
    if topology == "star" and islands > 3:
        points = np.vstack([[0, 0], _circle(islands - 1)])
    elif topology == "torus" and islands > 4:
        row, column = np.divmod(index, torus_columns(islands))
        # Bowed lines keep the wrap-around links clear of the islands between.
        bow_x, bow_y = (0.3 * np.sin(np.pi * axis / axis.max()) for axis in (row, column))
        points = np.column_stack(
            [column + bow_x * np.sign(column - 0.5), row + bow_y * np.sign(row - 0.5)]
        )
    elif topology == "hypercube" and 4 < islands <= 16:
        axes = np.array([[1, 0], [0, 1], [0.42, 0.36], [1.9, 0.16]])
        points = (index[:, None] >> np.arange(4) & 1) @ axes
    else:
        points = _circle(islands)
    span = np.ptp(points, axis=0)
    return np.where(span > 1e-9, (points - points.min(axis=0)) / np.maximum(span, 1e-9), 0.5)


def _pixels(index: str, axis: str) -> str:
    if axis == "x":
        return f"({_RADIUS} + 38) + xs[{index} - 1] * (width - 2 * ({_RADIUS} + 38))"
    return f"({_RADIUS} + margin) + ys[{index} - 1] * (height - 2 * ({_RADIUS} + margin))"


def _at(x: str, y: str) -> dict[str, Any]:
    return {"x": alt.X(f"{x}:Q", scale=None), "y": alt.Y(f"{y}:Q", scale=None)}


def _between(name: str) -> alt.Chart:
    ends = {
        f"{axis}{n}": _pixels(f"datum.{end}", axis)
        for n, end in ((1, "source"), (2, "target"))
        for axis in "xy"
    }
    return data(name).transform_calculate(**ends)


def _arrows(amount: str) -> list[alt.Chart]:
    """Each direction keeps to its own side, and stops at the rim of its target."""
    shift = "(1.5 + datum.thickness / 2)"
    arrows = _between("flows").transform_calculate(
        turn="atan2(datum.y2 - datum.y1, datum.x2 - datum.x1)",
        thickness="1 + 5 * datum.migrants / busiest",
        inset=f"datum.rim * {_RADIUS} + 6 + datum.thickness",
        from_x=f"datum.x1 - sin(datum.turn) * {shift}",
        from_y=f"datum.y1 + cos(datum.turn) * {shift}",
        to_x=f"datum.x2 - cos(datum.turn) * datum.inset - sin(datum.turn) * {shift}",
        to_y=f"datum.y2 - sin(datum.turn) * datum.inset + cos(datum.turn) * {shift}",
    )
    style = {
        "aria": False,
        "opacity": expr(
            "!selected || datum.source == selected || datum.target == selected ? 0.85 : 0.08"
        ),
        "color": expr("scale('stroke', datum.source)"),
    }
    titles = {"source": "From island", "target": "To island", "migrants": amount}
    tooltip = [alt.Tooltip(f"{name}:Q", title=title) for name, title in titles.items()]
    shafts = arrows.mark_rule(strokeWidth=expr("datum.thickness"), **style)
    heads = arrows.mark_point(
        shape="triangle-right",
        filled=True,
        angle=expr("datum.turn * 180 / PI"),
        size=expr("pow(7 + 1.6 * datum.thickness, 2)"),
        **style,
    )
    return [
        shafts.encode(**_at("from_x", "from_y"), x2="to_x:Q", y2="to_y:Q", tooltip=tooltip),
        heads.encode(**_at("to_x", "to_y"), tooltip=tooltip),
    ]


@cache
def _template(with_rates: bool, amount: str) -> Template:
    links = _between("links").mark_rule(color=palette.GREY, opacity=0.25, aria=False)
    nodes = data("nodes").transform_calculate(
        px=_pixels("datum.island", "x"), py=_pixels("datum.island", "y")
    )
    tooltip = [
        alt.Tooltip("island:N", title="Island"),
        alt.Tooltip("size:Q", title="Individuals"),
        alt.Tooltip("mean:Q", title="Island's mean"),
        alt.Tooltip("rate:Q", title="Incoming rate", format=".0%"),
    ]
    nodes = nodes.encode(**_at("px", "py"), tooltip=tooltip)
    opacity = expr(SELECTED_OPACITY)
    discs = nodes.mark_point(
        size=expr(f"pow(2 * datum.rim * {_RADIUS}, 2)"),
        fill=expr("hsl(215, 0.18, 0.95 - 0.68 * datum.quality)"),
        strokeWidth=3.5,
        opacity=1,
        strokeOpacity=opacity,
        cursor="pointer",
    ).encode(stroke=alt.Stroke("island:N", scale=palette.island_scale(), legend=None))
    numbers = nodes.mark_text(
        color=expr("datum.quality > 0.58 ? '#fff' : '#111'"),
        fontWeight="bold",
        fontSize=12,
        cursor="pointer",
        aria=False,
    ).encode(text="island:N")
    # Away from the middle, where the arrows are.
    across, down = (f"({axis}s[datum.island - 1] - 0.5)" for axis in "xy")
    outward, reach = f"atan2({down}, {across})", f"(datum.rim * {_RADIUS} + 2)"
    rates = nodes.mark_text(
        color=palette.INK,
        fontSize=11,
        opacity=opacity,
        dx=expr(f"cos({outward}) * ({reach} + 16)"),
        dy=expr(f"sin({outward}) * ({reach} + 8)"),
        aria=False,
    ).encode(text=alt.Text("rate:Q", format=".0%"))
    layers = [
        links.encode(**_at("x1", "y1"), x2="x2:Q", y2="y2:Q"),
        *[rates] * with_rates,
        *_arrows(amount),
        discs,
        numbers,
    ]
    return Template(alt.layer(*layers, view=alt.ViewBackground(stroke=None)))


def graph_panel(
    settings: Settings,
    sizes: Any,
    means: Floats,
    rates: Floats,
    migrants: Integers,
    description: str,
    amount: str = "Migrants",
) -> Panel:
    """Each array has a row per frame."""
    islands = settings.island_count
    largest = float(np.clip(44 / np.sqrt(islands + 1), 8, 26))
    rims = np.maximum(np.sqrt(sizes / sizes.max()), min(10 / largest, 0.7)).round(2)
    spread = np.ptp(means, axis=1, keepdims=True)
    behind = (means - means.min(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    per_island = {
        "size": sizes.astype(int).tolist(),
        "rim": rims.tolist(),
        "mean": means.round(2).tolist(),
        "quality": np.where(spread > 0, 1 - behind, 0.5).round(2).tolist(),
        "rate": rates.round(4).tolist(),
    }

    def flows(frame: int) -> Columns:
        source, target = np.nonzero(migrants[frame])
        counts = migrants[frame, source, target]
        keep = np.argsort(-counts)[:_MOST_LINKS] if len(counts) > _MOST_LINKS else slice(None)
        source, target = source[keep], target[keep]
        return {
            "source": source + 1,
            "target": target + 1,
            "migrants": counts[keep],
            "rim": rims[frame, target],
        }

    links = adjacency(settings.topology, islands)
    source, target = np.nonzero(np.triu(links | links.T))
    xs, ys = layout(settings.topology, islands).round(3).T.tolist()
    frames, varying = range(len(sizes)), bool(np.ptp(rates) > 1e-9)
    with_rates = varying and 1 < islands <= 24
    caption = "Area: population. Darker: a better mean." + " %: incoming rate." * with_rates
    if not links.any():
        caption += " Nobody migrates."
    elif not varying:
        caption += f" Every rate is {100 * rates.max():g}%."
    return Panel(
        _template(with_rates, amount),
        description,
        values={
            **palette.island_values(islands),
            "xs": xs,
            "ys": ys,
            "largest": largest,
            "margin": 16 if with_rates else 3,
            "busiest": max(int(migrants.max()), 2),
        },
        tables={"links": {"source": source[:_MOST_LINKS] + 1, "target": target[:_MOST_LINKS] + 1}},
        moving={
            "nodes": Moving(
                frames,
                lambda frame: {name: values[frame] for name, values in per_island.items()},
                {"island": range(1, islands + 1)},
            ),
            "flows": Moving(frames, flows),
        },
        caption=caption if islands > 1 else "One population, so nobody migrates.",
    )


def _run_panel(run: Run, flows: Integers, amount: str = "Migrants") -> Panel:
    trace = run.trace
    return graph_panel(
        run.settings,
        trace.measure("size"),
        run.instance.value(trace.measure("mean")),
        trace.measure("rate"),
        flows,
        f"Migration graph of {run.settings.island_count} island(s). "
        f"{trace.migrants_so_far[-1].sum():,} individuals migrated in all.",
        amount,
    )


def migration_views(run: Run) -> dict[str, Panel]:
    """With a rate on each link, those come first."""
    trace, settings, views = run.trace, run.settings, {}
    if trace.link_rates is not None:
        percent = np.rint(
            100 * trace.link_rates * adjacency(settings.topology, settings.island_count)
        )
        weights = _run_panel(run, percent.astype(np.int64), "Rate (%)")
        views["Attraction"] = replace(
            weights, caption="Arrow width: that link's rate. %: their mean."
        )
    return views | {
        "This generation": _run_panel(run, trace.migrants),
        "In total": _run_panel(run, trace.migrants_so_far),
    }


def migration(run: Run, generation: int | None = None, *, total: bool = True) -> Any:
    """Arrows show all migrants so far, or with `total=False` those of that one generation."""
    panel = migration_views(run)["In total" if total else "This generation"]
    title = alt.Title("Migration", subtitle=panel.caption)
    return panel.chart(run.trace.frame_at(generation), width=420, height=300, title=title)
