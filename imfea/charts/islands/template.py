"""The layers of the archipelago. Islands have no colours here, as colour tells individuals apart.

Places count from 1, and the one after the last island is the global solution's. `elapsed` is the
seconds since the frame began: travellers move with it, and a still picture shows their arrival.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import altair as alt

from imfea.charts import palette
from imfea.charts.islands.colours import colour_of
from imfea.charts.panel import Template, data, expr
from imfea.search.record import residents

RIM = 1.0  # between an island's outer dots and its edge, in spacings of dots
_UNIT = "max(min((width - 2 * side) / extent[0], (height - 2 * margin) / extent[1]), 1)"  # pixels
_RADIUS = f"(radius * {_UNIT})"  # of the largest island
_SPACING = f"(spacing * {_RADIUS})"
_REACH = f"((sqrt(datum.cells) + {RIM}) * {_SPACING})"  # the radius of a cell's island
_COLUMNS = "ceil(sqrt(datum.cells))"
_SQUARE = "(length(xs) > 2 ? 1.6 : 2)"  # a grid's side, in radii; neighbours need room
_CELL = f"({_SQUARE} * {_REACH} / {_COLUMNS})"
_BOLDNESS = "clamp(5 * link_opacity, 0.3, 1)"  # of arrows, so that hundreds do not hide the dots
_GOLDEN_ANGLE = 2.39996
_CHOSEN = "datum.island == selected"
_SEA_LEVEL = "#8a8f9824"
_STAR = "M0,-1L.26,-.36L.95,-.31L.43,.14L.59,.81L0,.45L-.59,.81L-.43,.14L-.95,-.31L-.26,-.36Z"
_CHEVRON = "M-.5,-.9L.5,0L-.5,.9"
_EVENTS = {
    residents.FOUNDED: "Here since generation ",
    residents.BRED: "Born here in generation ",
    residents.DRAWN: "Drawn at random in generation ",
    residents.MIGRATED: "Arrived in generation ",
    residents.SHARED: "Handed out in generation ",
}


def _centre(place: str, axis: str) -> str:
    return f"({'width' if axis == 'x' else 'height'} / 2 + {axis}s[{place} - 1] * {_UNIT})"


def _seat(axis: str) -> str:
    """On a sunflower's spiral, with the best in the middle."""
    distance = f"(datum.rank ? sqrt(datum.rank + 1.3) : 0) * {_SPACING}"
    turn = f"{'cos' if axis == 'x' else 'sin'}({_GOLDEN_ANGLE} * datum.rank)"
    return f"({_centre('datum.island', axis)} + {distance} * {turn})"


def _cell_on_a_grid(axis: str) -> str:
    along = f"datum.cell % {_COLUMNS}" if axis == "x" else f"floor(datum.cell / {_COLUMNS})"
    return f"({_centre('datum.island', axis)} + ({along} - ({_COLUMNS} - 1) / 2) * {_CELL})"


def _cell_on_a_ring(axis: str) -> str:
    turn = f"{'sin' if axis == 'x' else '-cos'}(2 * PI * (datum.cell + 0.5) / datum.cells)"
    return f"({_centre('datum.island', axis)} + 0.82 * {_REACH} * {turn})"


def _at(x: str = "x", y: str = "y") -> dict[str, Any]:
    return {"x": alt.X(f"{x}:Q", scale=None), "y": alt.Y(f"{y}:Q", scale=None)}


def _between(name: str, source: str = "datum.source", target: str = "datum.target") -> alt.Chart:
    ends = {
        f"{axis}{number}": _centre(place, axis)
        for number, place in ((1, source), (2, target))
        for axis in "xy"
    }
    turn = "atan2(datum.y2 - datum.y1, datum.x2 - datum.x1)"
    chart = data(name).transform_calculate(**ends, turn=turn, source=source, target=target)
    rims = alt.LookupData(alt.NamedData("nodes"), "island", ["rim"])
    no_rim: Any = 0  # of the global solution; Altair wrongly asks for text
    for end in ("source", "target"):
        chart = chart.transform_lookup(end, from_=rims, as_=[f"{end}_rim"], default=no_rim)
    return chart


def _from_rim_to_rim(chart: alt.Chart, aside: str = "0", short: str = "0") -> alt.Chart:
    """`aside` keeps each direction to its own side, and `short` leaves room for an arrow's head."""
    leaves, stops = f"datum.source_rim * {_RADIUS}", f"(datum.target_rim * {_RADIUS} + {short})"
    return chart.transform_calculate(
        from_x=f"datum.x1 + cos(datum.turn) * {leaves} - sin(datum.turn) * {aside}",
        from_y=f"datum.y1 + sin(datum.turn) * {leaves} + cos(datum.turn) * {aside}",
        to_x=f"datum.x2 - cos(datum.turn) * {stops} - sin(datum.turn) * {aside}",
        to_y=f"datum.y2 - sin(datum.turn) * {stops} + cos(datum.turn) * {aside}",
    )


def _as_lines(chart: alt.Chart) -> alt.Chart:
    return chart.encode(**_at("from_x", "from_y"), x2="to_x:Q", y2="to_y:Q")


def _links() -> list[alt.Chart]:
    links = _as_lines(_from_rim_to_rim(_between("links")))
    looks = {
        "color": expr(f"datum.cut ? '{palette.CHANGE}' : '{palette.GREY}'"),
        "opacity": expr("datum.cut ? 0.9 : link_opacity"),
        "strokeWidth": 2,
        "aria": False,
    }
    lines = links.mark_rule(strokeDash=expr("datum.cut ? [3, 5] : [1, 0]"), **looks)
    heads = (
        _between("links")
        .transform_filter("datum.one_way")
        .transform_calculate(x="(datum.x1 + datum.x2) / 2", y="(datum.y1 + datum.y2) / 2")
        .mark_point(shape=_CHEVRON, angle=expr("datum.turn * 180 / PI"), size=170, **looks)
        .encode(**_at())
    )
    return [lines, heads, links.mark_rule(strokeWidth=14, opacity=0, cursor="pointer", aria=False)]


def _arrows(amount: str) -> list[alt.Chart]:
    thickness = f"{_BOLDNESS} * (1 + 4 * datum.migrants / busiest)"
    flows = _between("flows").transform_calculate(thickness=thickness)
    titles = {"source": "From island", "target": "To island", "migrants": amount}
    arrows = _from_rim_to_rim(flows, "(3 + datum.thickness)", "4 + datum.thickness").encode(
        tooltip=[alt.Tooltip(f"{name}:Q", title=title) for name, title in titles.items()]
    )
    is_involved = "datum.source == selected || datum.target == selected"
    opacity = f"!selected ? link_opacity + 0.08 * {_BOLDNESS} : {is_involved} ? 0.6 : 0.06"
    style = {"aria": False, "opacity": expr(opacity), "color": palette.INK}
    heads = arrows.mark_point(
        shape="triangle-right",
        filled=True,
        angle=expr("datum.turn * 180 / PI"),
        size=expr(f"pow(6 * {_BOLDNESS} + 1.6 * datum.thickness, 2)"),
        **style,
    ).encode(**_at("to_x", "to_y"))
    return [_as_lines(arrows).mark_rule(strokeWidth=expr("datum.thickness"), **style), heads]


def _islands(labelled: bool, is_square: bool) -> tuple[alt.Chart, list[alt.Chart]]:
    """The discs, and the text that goes over everything else."""
    nodes = data("nodes").transform_calculate(
        x=_centre("datum.island", "x"),
        y=_centre("datum.island", "y"),
        reach=f"datum.rim * {_RADIUS}",
    )
    tooltip = [
        alt.Tooltip("island:N", title="Island"),
        alt.Tooltip("size:Q", title="Individuals"),
        alt.Tooltip("mean:Q", title="Island's mean"),
        alt.Tooltip("rate:Q", title="Incoming rate", format=".0%"),
    ]
    tooltip += [alt.Tooltip("label:N", title="Label")] * labelled
    nodes = nodes.encode(**_at(), tooltip=tooltip)
    shade = "hsl(215, 0.18, 0.95 - 0.68 * datum.quality)"
    discs = nodes.mark_point(
        shape="square" if is_square else "circle",
        size=expr(f"pow({_SQUARE if is_square else 2} * datum.reach, 2)"),
        fill=expr(f"spacing ? '{_SEA_LEVEL}' : {shade}"),
        stroke=expr(
            f"datum.restarted ? '{palette.CHANGE}' : {_CHOSEN} ? '{palette.INK}' : '{palette.GREY}'"
        ),
        strokeWidth=expr(f"datum.restarted || {_CHOSEN} ? 3 : 0.7"),
        opacity=1,
        cursor="pointer",
    )
    # Away from the middle, where the links are.
    across, down = (f"({axis}s[datum.island - 1] - peek({axis}s))" for axis in "xy")
    is_above = f"on_a_circle && {down} < -0.01"
    # In a corner, since the label is above or below.
    slope = f"(abs({down}) < 0.01 ? -0.8 : {is_above} ? -0.5 : 0.5)"
    turn = f"(!on_a_circle ? -0.75 * PI : {across} < -0.01 ? PI - {slope} : {slope})"
    # In a crowded circle only the line through the middle is free: number inside, label outside.
    outward = f"atan2({down}, {across})"
    turn = f"(crowded ? {outward} + {'PI' if labelled else 0} : {turn})"
    room = f"(gap * {_UNIT} - 3)"
    size = f"clamp({room} / (0.56 * longest_label + 0.7), 8, 11)"
    half_width = f"min(0.29 * longest_label * {size}, {room} / 2)"
    numbers = nodes.mark_text(
        color=palette.INK,
        dx=expr(f"cos({turn}) * (datum.reach + 0.7 * number_size)"),
        dy=expr(f"sin({turn}) * (datum.reach + 0.7 * number_size)"),
        fontWeight="bold",
        fontSize=expr(f"min(number_size, 0.45 * {room})"),
        cursor="pointer",
        aria=False,
    ).encode(text="island:N")
    labels = nodes.mark_text(
        color=palette.INK,
        text=expr("crowded ? split(datum.label, ' · ') : datum.label"),
        fontSize=expr(size),
        lineHeight=11,
        limit=expr(f"{size} > 8 ? 0 : {room} + 3"),
        dx=expr(f"crowded ? cos({outward}) * (datum.reach + 4 + {half_width}) : 0"),
        dy=expr(
            f"crowded ? sin({outward}) * (datum.reach + 3 + 6 * label_lines)"
            f" - 5 * (label_lines - 1) : ({is_above} ? -1 : 1) * (datum.reach + 9)"
        ),
        aria=False,
    )
    return discs, [numbers, labels] if labelled else [numbers]


def _individuals(name: str, objective: str) -> alt.Chart:
    events = ", ".join(repr(_EVENTS[event]) for event in sorted(_EVENTS))
    family = (
        f"datum.event == {residents.DRAWN} ? 'Nowhere: it has no parents' : "
        f"datum.family == {residents.NATIVE} ? 'This island' : "
        f"datum.family == {residents.OF_GLOBAL_SOLUTION} ? 'The global solution' : "
        "'Island ' + (datum.family + 1)"
    )
    tooltip = [
        alt.Tooltip("result:Q", title=objective.title()),
        alt.Tooltip("history:N", title="Origin"),
        alt.Tooltip("home:N", title="Its family came from"),
    ]
    history = f"[{events}][datum.event] + datum.since"
    return (
        data(name)
        .transform_calculate(history=history, home=family)
        .encode(**_at(), tooltip=tooltip)
    )


class Seating(NamedTuple):
    """Where an island's individuals are drawn, and how. All are Vega expressions."""

    place: Callable[[str], str]  # along an axis
    width: str
    shape: str = "'circle'"
    angle: str = "0"


# Half the width of a slice of a ring, at its two ends, in halves of its length.
_OUTER, _INNER = (f"({width} / max(datum.cells, 12))" for width in (20.5, 14.2))
SEATINGS = {
    "": Seating(_seat, f"1.5 * {_SPACING}"),
    "grid": Seating(_cell_on_a_grid, f"({_CELL} > 8 ? {_CELL} - 1 : {_CELL} + 0.5)", "'square'"),
    "ring": Seating(
        _cell_on_a_ring,
        f"0.3 * {_REACH}",
        f"'M-' + {_OUTER} + ',-1H' + {_OUTER} + 'L' + {_INNER} + ',1H-' + {_INNER} + 'Z'",
        "360 * (datum.cell + 0.5) / datum.cells",
    ),
}


def _dot(chart: alt.Chart, seating: Seating, size: str = "1", **looks: Any) -> alt.Chart:
    return chart.mark_point(
        shape=expr(seating.shape),
        angle=expr(seating.angle),
        fill=expr(colour_of("datum.colour")),
        size=expr(f"pow({seating.width} * {size}, 2)"),
        opacity=1,
        cursor="pointer",
        aria=False,
        **looks,
    )


def _travelling(chart: alt.Chart, target_x: str, target_y: str) -> alt.Chart:
    """Slowly at both ends."""
    share = "clamp((elapsed - datum.begin) / (datum.end - datum.begin), 0, 1)"
    places = {
        axis: f"lerp([{_centre('datum.start', axis)}, {target}], datum.eased)"
        for axis, target in (("x", target_x), ("y", target_y))
    }
    chart = chart.transform_filter("elapsed >= datum.begin")
    return chart.transform_calculate(eased=f"(1 - cos(PI * {share})) / 2", **places)


def _global_solution(objective: str) -> tuple[list[alt.Chart], list[alt.Chart]]:
    """The lines along which it is assembled, and then itself with the parts on their way."""
    hub = {axis: _centre(f"length({axis}s)", axis) for axis in "xy"}
    spokes = _between("parts", "datum.start", "length(xs)")
    lines = (
        _as_lines(_from_rim_to_rim(spokes))
        .mark_rule(
            color=palette.GREY,
            opacity=0.6,
            strokeDash=[1, 4],
            strokeCap="round",
            strokeWidth=expr("1 + 4 * datum.share"),
            aria=False,
        )
        .encode(
            tooltip=[
                alt.Tooltip("start:N", title="Island"),
                alt.Tooltip("share:Q", title="Supplied", format=".0%"),
            ]
        )
    )
    size = "clamp(0.1 * min(width, height), 24, 46)"
    parts = _travelling(data("parts").transform_filter("elapsed < datum.end"), hub["x"], hub["y"])
    parts = parts.mark_point(
        shape=_STAR,
        fill=expr(colour_of("datum.colour")),
        stroke=palette.INK,
        strokeWidth=1,
        size=expr(f"(0.1 + datum.share) * pow({size}, 2)"),
        opacity=1,
        aria=False,
    ).encode(**_at())
    whole = data("global").transform_calculate(**hub).encode(**_at())
    colour = "(elapsed < datum.ready ? datum.before : datum.colour)"
    star = whole.mark_point(
        shape=_STAR,
        fill=expr(f"{colour} < 0 ? 'transparent' : {colour_of(colour)}"),
        stroke=palette.INK,
        strokeWidth=1.2,
        size=expr(f"pow({size}, 2)"),
        opacity=expr(f"{colour} < 0 ? 0.35 : 1"),
        aria=False,
    ).encode(tooltip=[alt.Tooltip("result:N", title=f"Global solution's {objective}")])
    return [lines], [star, parts]


@cache
def template(labelled: bool, amount: str, objective: str = "", lattice: str = "") -> Template:
    """With an objective, it has individuals. With a lattice, each has its cell."""
    seating = SEATINGS[lattice]
    discs, texts = _islands(labelled, seating.shape == "'square'")
    below, above = _links(), []
    if objective:
        spokes, star = _global_solution(objective)
        x, y = map(seating.place, "xy")
        dots = _individuals("dots", objective).transform_calculate(x=x, y=y)
        newcomers = _travelling(_individuals("travellers", objective), x, y)
        outlined = {
            "stroke": palette.INK,
            "strokeWidth": expr(f"datum.start == datum.island ? 0 : clamp({_SPACING} / 4, 0.8, 2)"),
        }
        larger_on_the_way = "(1 + 0.6 * sin(PI * datum.eased))"
        below += spokes
        above = [
            _dot(dots, seating, strokeWidth=0),
            *star,
            _dot(newcomers, seating, larger_on_the_way, **outlined),
        ]
    layers = [*below, *_arrows(amount), discs, *above, *texts]
    return Template(alt.layer(*layers, view=alt.ViewBackground(stroke=None)))
