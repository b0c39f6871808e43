"""A landscape of two variables as a map, with every individual on it."""

import time
from contextlib import suppress
from functools import cache, lru_cache, partial

import altair as alt
import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.islands.colours import LEVELS, Colouring, colour_of
from imfea.charts.panel import SELECTED_OPACITY, Columns, Moving, Panel, Template, data, expr
from imfea.charts.pixels import image_url
from imfea.problems.landscape.landscape import Landscape
from imfea.search.record.run import Run

_SIDE, _OWN_SIDE, _BANDS = 360, 48, 9  # a user's function may be expensive
_OWN_SECONDS = 8
_MOVING = ("points", "leaders", "flights", "velocities")
_MOST_NUMBERED = 12  # islands
_PLAIN = LEVELS**3 // 4  # the code of a dark colour, for a run that was saved without sketches
_NEAR = 0.12  # of the map's side; numbers closer than this share one label


def _own_heights(landscape: Landscape, points: NDArray) -> NDArray:
    """A flat map if the function fails or is slow, as the run itself is still worth seeing."""
    heights, began = np.zeros(points.shape[:2]), time.monotonic()
    with suppress(InputError):
        for done, place in enumerate(np.ndindex(heights.shape), 1):
            heights[place] = landscape.fitness(points[place])
            if time.monotonic() - began > _OWN_SECONDS * (0.25 + done / heights.size):
                break
        else:
            return heights
    return np.zeros((1, 1))


def _heights(landscape: Landscape) -> NDArray:
    """The top row first."""
    side = _SIDE if landscape.has_terms else _OWN_SIDE
    shares = (np.arange(side) + 0.5) / side
    across, upward = (least + (most - least) * shares for least, most in landscape.bounds)
    points = np.stack(np.meshgrid(across, upward[::-1]), axis=-1)
    if landscape.has_terms:
        return landscape.terms(points).sum(axis=-1)
    return _own_heights(landscape, points)


@lru_cache(maxsize=4)
def _background(landscape: Landscape) -> Columns:
    """Bands of equal area, so that both a bowl and a narrow valley show."""
    heights = _heights(landscape)
    edges = np.quantile(heights, np.linspace(0, 1, _BANDS + 1)[1:-1])
    strength = np.searchsorted(edges, heights) / (_BANDS - 1)
    (left, right), (bottom, top) = landscape.bounds.tolist()
    url = image_url(strength, np.zeros(len(heights), int), [palette.GREY], _BANDS)
    return {"x": [left], "x2": [right], "y": [bottom], "y2": [top], "url": [url]}


@cache
def _template() -> Template:
    # A square, whatever the chart's shape: in the middle, and on the lower axis.
    side = "min(width, height)"
    left = f"(width - {side}) / 2"
    x, y = (
        axis(
            f"{field}:Q",
            title=title,
            axis=alt.Axis(grid=False, tickCount=expr(f"{side} / 60"), offset=expr(offset)),
            scale=alt.Scale(
                domain=expr(span), range=[expr(start), expr(end)], nice=False, zero=False
            ),
        )
        for axis, field, title, span, start, end, offset in (
            (alt.X, "x", "Variable 1", "across", left, f"{left} + {side}", "0"),
            (alt.Y, "y", "Variable 2", "upward", "height", f"height - {side}", f"-{left}"),
        )
    )
    line = {"x": x, "y": y, "x2": "x2:Q", "y2": "y2:Q"}
    colour = expr(colour_of("datum.colour"))
    opacity = expr(SELECTED_OPACITY)
    ground = data("ground").mark_image(aspect=False, opacity=0.7, aria=False)
    flights = data("flights")
    points = data("points").mark_circle(
        size=75, color=colour, opacity=opacity, stroke="white", strokeWidth=0.8, aria=False
    )
    tooltip = [
        alt.Tooltip("island:N", title="Island"),
        alt.Tooltip("fitness:Q", title="Its best fitness"),
    ]
    return Template(
        alt.layer(
            ground.encode(**line, url="url:N"),
            flights.mark_rule(
                color=colour, strokeDash=[5, 3], strokeWidth=1.8, opacity=opacity, aria=False
            ).encode(**line),
            flights.mark_point(
                color=colour, size=240, strokeWidth=2, opacity=opacity, aria=False
            ).encode(x=x, y=y),
            data("velocities")
            .mark_rule(color=colour, strokeWidth=2, opacity=opacity, clip=True, aria=False)
            .encode(**line),
            points.encode(x=x, y=y, tooltip=tooltip),
            data("leaders")
            .mark_text(align="left", dx=7, dy=-7, color=palette.INK, fontWeight=700, aria=False)
            .encode(x=x, y=y, text="islands:N"),
        )
    )


def is_plane(landscape: Landscape) -> bool:
    is_continuous = not landscape.bits and landscape.integrality is None
    return is_continuous and landscape.size == 2 and bool(np.ptp(landscape.bounds, axis=1).all())


def ground_chart(landscape: Landscape) -> alt.LayerChart:
    """The map with nobody on it."""
    across, upward = landscape.bounds.tolist()
    nobody: dict[str, Columns] = {name: {"x": []} for name in _MOVING}
    return Panel(
        _template(),
        "Contour map of the landscape.",
        values={"across": across, "upward": upward},
        tables={"ground": _background(landscape), **nobody},
        caption="The greyer, the worse.",
    ).chart(width=300, height=300)


def _labels(places: NDArray, islands: NDArray, span: NDArray) -> Columns:
    """Island numbers, each at its best individual."""
    groups: dict[int, list[int]] = {}
    for island, row in zip(*np.unique(islands, return_index=True), strict=True):
        near = (one for one in groups if (abs(places[one] - places[row]) < _NEAR * span).all())
        groups.setdefault(next(near, row), []).append(island + 1)
    x, y = places[list(groups)].T
    return {"x": x, "y": y, "islands": [",".join(map(str, own)) for own in groups.values()]}


def _colours(run: Run, colouring: Colouring | None, frame: int) -> NDArray:
    """Each as in the archipelago. That has a sample of its own, so it is found by its fitness."""
    crowd, residents = run.trace.crowd, run.trace.residents
    assert crowd is not None
    if colouring is None or residents is None:
        return np.full(crowd.cost.shape[1], _PLAIN)
    gaps = np.abs(crowd.cost[frame, :, None] / 2 - residents.cost[frame] / 2)
    gaps[crowd.island[frame, :, None] != residents.island[frame]] = np.inf
    # Of equally fit ones, which may lie far apart, the one at the same place in the ranking.
    places = np.arange(len(gaps))[:, None] * gaps.shape[1] // len(gaps)
    nearest = np.lexsort((np.abs(places - np.arange(gaps.shape[1])), gaps))[:, 0]
    return colouring.codes(residents.sketch[frame, nearest])


def contour_panel(landscape: Landscape, run: Run, colouring: Colouring | None) -> Panel:
    islands, crowd = run.settings.island_count, run.trace.crowd
    assert crowd is not None
    colours = lru_cache(maxsize=1)(partial(_colours, run, colouring))
    digits = 4 - int(np.log10(landscape.spans.min()))
    least, span = landscape.bounds[:, 0], np.ptp(landscape.bounds, axis=1)
    flying = crowd.flight.shape[-1] > 0
    places = (least + span * crowd.flight[:, :, 0] if flying else crowd.genes.astype(float)).round(
        digits
    )

    def who(frame: int) -> Columns:
        return {"island": crowd.island[frame] + 1, "colour": colours(frame)}

    def velocities(frame: int) -> Columns:
        if not flying:
            return {"x": []}
        (x, y), (x2, y2) = (
            places[frame].T,
            (places[frame] + span * crowd.flight[frame, :, 1]).round(digits).T,
        )
        return {"x": x, "y": y, "x2": x2, "y2": y2} | who(frame)

    def points(frame: int) -> Columns:
        x, y = places[frame].T
        fitness = [float(f"{cost:.4g}") for cost in crowd.cost[frame].tolist()]
        return {"x": x, "y": y, "fitness": fitness} | who(frame)

    is_numbered = 1 < islands <= _MOST_NUMBERED

    def leaders(frame: int) -> Columns:
        return _labels(places[frame], crowd.island[frame], span) if is_numbered else {"x": []}

    def flights(frame: int) -> Columns:
        """From where a migrant stands to its new island's best, who is first among its rows."""
        moved, island = crowd.arrived_from[frame] >= 0, crowd.island[frame]
        (x, y), (x2, y2) = (
            places[frame, moved].T,
            places[frame, np.searchsorted(island, island[moved])].T,
        )
        migrant = {"island": crowd.arrived_from[frame, moved] + 1, "colour": colours(frame)[moved]}
        return {"x": x, "y": y, "x2": x2, "y2": y2} | migrant

    across, upward = landscape.bounds.tolist()
    frames = range(len(places))
    migrants = "Ringed: a migrant, heading for its new island's best."
    has_migrants = (crowd.arrived_from >= 0).any(axis=1)
    return Panel(
        _template(),
        "Contour map of the landscape, with every individual on it.",
        values={"across": across, "upward": upward},
        tables={"ground": _background(landscape)},
        moving={
            "points": Moving(frames, points),
            "leaders": Moving(frames, leaders),
            "flights": Moving(frames, flights),
            "velocities": Moving(frames, velocities),
        },
        caption="The greyer, the worse. A dot is an individual."
        + " Numbers: each island's best." * is_numbered
        + " A line is a velocity." * flying
        + f" {migrants}" * bool(has_migrants.any()),
        passing={migrants: has_migrants},
    )
