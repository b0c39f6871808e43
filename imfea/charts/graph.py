"""The migration graph: islands laid out by topology, and the migrants between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import altair as alt
import numpy as np

from imfea.charts import palette
from imfea.charts.differences import legend_tags, tags_of
from imfea.charts.panel import (
    SELECTED_OPACITY,
    Columns,
    Moving,
    Panel,
    Template,
    Views,
    data,
    expr,
    significant,
)
from imfea.search.compiled.types import Floats
from imfea.search.migration.topology import adjacency, torus_columns
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings
from imfea.shop.instance import Integers

_MOST_LINKS = 400
_MOST_LABELLED = 24  # islands
_RADIUS = "(largest * clamp(min(width, height) / 190, 1, 1.6))"  # of the largest island, in pixels
_TOO_SMALL = f"datum.rim * {_RADIUS} < 7"  # to hold its number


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
        return f"({_RADIUS} + side) + xs[{index} - 1] * (width - 2 * ({_RADIUS} + side))"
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
def _template(labelled: bool, amount: str) -> Template:
    links = _between("links").encode(**_at("x1", "y1"), x2="x2:Q", y2="y2:Q")
    lines = links.mark_rule(
        color=expr(f"datum.cut ? '{palette.CHANGE}' : '{palette.GREY}'"),
        opacity=expr("datum.cut ? 0.9 : 0.35"),
        strokeDash=expr("datum.cut ? [3, 5] : [1, 0]"),
        aria=False,
    )
    handles = links.mark_rule(strokeWidth=14, opacity=0, cursor="pointer", aria=False)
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
        strokeWidth=expr(f"min(3.5, datum.rim * {_RADIUS} / 2.5)"),
        opacity=1,
        strokeOpacity=opacity,
        cursor="pointer",
    ).encode(stroke=alt.Stroke("island:N", scale=palette.island_scale(), legend=None))
    inward = "(ys[datum.island - 1] < 0.5 ? 1 : -1)"
    numbers = nodes.mark_text(
        color=expr(f"{_TOO_SMALL} ? 'currentColor' : datum.quality > 0.58 ? '#fff' : '#111'"),
        dy=expr(f"{_TOO_SMALL} ? {inward} * (datum.rim * {_RADIUS} + 9) : 0"),
        fontWeight="bold",
        fontSize=12,
        cursor="pointer",
        aria=False,
    ).encode(text="island:N")
    # Away from the middle, where the arrows are.
    across, down = (f"({axis}s[datum.island - 1] - 0.5)" for axis in "xy")
    outward, reach = f"atan2({down}, {across})", f"(datum.rim * {_RADIUS} + 2)"
    labels = nodes.mark_text(
        color=palette.INK,
        fontSize=11,
        opacity=opacity,
        dx=expr(f"cos({outward}) * ({reach} + 6 + 3 * length(datum.label))"),
        dy=expr(f"sin({outward}) * ({reach} + 8)"),
        aria=False,
    ).encode(text="label:N")
    layers = [
        lines,
        handles,
        *([labels] if labelled else []),
        *_arrows(amount),
        discs,
        numbers,
    ]
    return Template(alt.layer(*layers, view=alt.ViewBackground(stroke=None)))


def _stage_at(settings: Settings, generations: Sequence[int]) -> list[int]:
    """The latest change at or before each, or -1."""
    starts = np.array([-1, *settings.at])
    return starts[np.searchsorted(starts, generations, "right") - 1].tolist()


def _links(settings: Settings, generation: int) -> Columns:
    """Those in force after a generation, and those of its topology that are cut."""
    links = settings.links_after(generation)
    whole = links | adjacency(settings.after(generation).topology, settings.island_count)
    source, target = (ends[:_MOST_LINKS] for ends in np.nonzero(np.triu(whole | whole.T)))
    return {"source": source + 1, "target": target + 1, "cut": ~(links | links.T)[source, target]}


def _label(rate: float | None, tag: str) -> str:
    return " · ".join(filter(None, (tag, "" if rate is None else f"{rate:.0%}")))


def _caption(settings: Settings, with_rates: bool) -> str:
    if settings.island_count == 1:
        return "One population, so nobody migrates."
    linked = any(settings.links_after(at).any() for at in (-1, *settings.at))
    caption = "A disc is an island. Area: its size. Darker: better."
    caption += " Arrows: migrants." if linked else " Nobody migrates."
    if title := legend_tags(settings).title:
        caption += f" Beside each: {title}."
    if with_rates:
        caption += " %: how readily it admits them."
    return caption


def graph_panel(
    settings: Settings,
    generations: Sequence[int],
    sizes: Any,
    means: Floats,
    rates: Floats,
    migrants: Integers,
    description: str,
    amount: str = "Migrants",
) -> Panel:
    """Each array has a row per frame. A frame shows the links in force after its generation."""
    islands = settings.island_count
    largest = float(np.clip(44 / np.sqrt(islands + 1), 8, 26))
    rims = np.sqrt(sizes / sizes.max()).round(3)
    halves = means / 2  # whose differences cannot overflow
    spread = np.ptp(halves, axis=1, keepdims=True)
    behind = (halves - halves.min(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    per_island = {
        "size": sizes.astype(int),
        "rim": rims,
        "mean": significant(means),
        "quality": np.where(spread > 0, 1 - behind, 0.5).round(2),
        "rate": rates.round(4),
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

    shapes = [stage.topology for stage in settings.stages if stage.topology != "none"]
    xs, ys = layout(shapes[-1] if shapes else "none", islands).round(3).T.tolist()
    frames, stage_at = range(len(sizes)), _stage_at(settings, generations)
    tags = {at: tags_of(settings.after(at)).values for at in set(stage_at)}
    with_rates = (
        bool(shapes or settings.at) and bool(np.ptp(rates) > 1e-9) and 1 < islands <= _MOST_LABELLED
    )
    labelled = bool(with_rates or (legend_tags(settings).title and islands <= _MOST_LABELLED))

    def nodes(frame: int) -> Columns:
        columns = {name: values[frame].tolist() for name, values in per_island.items()}
        if labelled:
            shown = columns["rate"] if with_rates else [None] * islands
            columns["label"] = list(map(_label, shown, tags[stage_at[frame]]))
        return columns

    return Panel(
        _template(labelled, amount),
        description,
        values={
            **palette.island_values(islands),
            "xs": xs,
            "ys": ys,
            "largest": largest,
            "margin": 16 if labelled else 3,
            "side": 38 + 6 * max(len(tag) for stage in tags.values() for tag in stage),
            "busiest": max(int(migrants.max()), 2),
        },
        moving={
            "links": Moving(stage_at, partial(_links, settings)),
            "nodes": Moving(
                frames,
                nodes,
                {"island": range(1, islands + 1)},
            ),
            "flows": Moving(frames, flows),
        },
        caption=_caption(settings, with_rates),
    )


def _run_panel(run: Run, flows: Integers, amount: str = "Migrants") -> Panel:
    trace = run.trace
    return graph_panel(
        run.settings,
        trace.generation.tolist(),
        trace.measure("size"),
        run.instance.value(trace.measure("mean")),
        trace.measure("rate"),
        flows,
        f"Migration graph of {run.settings.island_count} island(s). "
        f"{trace.migrants_so_far[-1].sum():,} individuals migrated in all.",
        amount,
    )


def _attraction_panel(run: Run) -> Panel:
    trace, settings = run.trace, run.settings
    assert trace.link_rates is not None
    links = {at: settings.links_after(at) for at in (-1, *settings.at)}
    in_force = [links[at] for at in _stage_at(settings, (trace.generation - 1).tolist())]
    percent = np.rint(100 * trace.link_rates * in_force).astype(np.int64)
    caption = "Arrow width: that link's rate. %: their mean."
    return replace(_run_panel(run, percent, "Rate (%)"), caption=caption)


def migration_views(run: Run) -> Views:
    """With a rate on each link, those come first."""
    views: Views = (
        {} if run.trace.link_rates is None else {"Attraction": partial(_attraction_panel, run)}
    )
    return views | {
        "This generation": partial(_run_panel, run, run.trace.migrants),
        "In total": partial(_run_panel, run, run.trace.migrants_so_far),
    }


def migration(run: Run, generation: int | None = None, *, total: bool = True) -> Any:
    """Arrows show all migrants so far, or with `total=False` those of that one generation."""
    panel = migration_views(run)["In total" if total else "This generation"]()
    title = alt.Title("Migration", subtitle=panel.caption)
    return panel.chart(run.trace.frame_at(generation), width=420, height=300, title=title)
