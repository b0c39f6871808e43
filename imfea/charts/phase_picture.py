"""The archipelago before or after one phase, with marks on those that the phase concerns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import altair as alt
import numpy as np

from imfea.charts import palette
from imfea.charts.graph import ARRIVED, Islands, graph_panel
from imfea.charts.islands.colours import Colouring, colour_of
from imfea.charts.islands.layout import layout_of
from imfea.charts.islands.template import RIM, SEATINGS, template
from imfea.charts.panel import Columns, Panel, Template, data, expr
from imfea.search.record.stepper import Step
from imfea.teaching.walk import Walk, cells_of

GLOBAL_SOLUTION = -1  # in place of a row
_SEAT = ("island", "rank", "cell", "cells")
_SEAT_FIELD = re.compile(rf"datum\.({'|'.join(_SEAT)})\b")
_CROSS = "M-.6,-.6L.6,.6M-.6,.6L.6,-.6"
_MOST_SAMPLED = 20  # steps that decide the colours


class Arrow(NamedTuple):
    start: int
    end: int
    colour: str = ""
    island: int | None = None  # it ends at this island's middle, and not at a row


@dataclass(frozen=True)
class Marks:
    """By row."""

    key: str = ""
    notes: Mapping[int, str] = field(default_factory=dict)
    outlined: Sequence[int] = ()
    crossed: Sequence[int] = ()
    arrows: Sequence[Arrow] = ()
    in_focus: Sequence[int] = ()  # the others are then paler
    suppliers: Sequence[int] = ()  # of the global solution: an island for each of its parts


@cache
def _template(labelled: bool, objective: str, lattice: str) -> Template:
    seating, ink = SEATINGS[lattice], palette.INK
    x, y = map(seating.place, "xy")
    place: dict[str, Any] = {"x": alt.X("x:Q", scale=None), "y": alt.Y("y:Q", scale=None)}
    everyone = data("everyone").transform_calculate(x=x, y=y).encode(**place)
    size, pen = expr(f"pow({seating.width}, 2)"), f"clamp({seating.width} / 6, 1, 2.5)"
    tips = {"name": "Individual", "result": objective.title(), "note": "In this phase"}
    dots = everyone.mark_point(
        shape=expr(seating.shape),
        angle=expr(seating.angle),
        size=size,
        fill=expr(colour_of("datum.colour")),
        fillOpacity=expr("datum.pale ? 0.3 : 1"),
        stroke=ink,
        strokeWidth=expr(f"datum.outlined ? {pen} : 0"),
        opacity=1,
        aria=False,
    ).encode(tooltip=[alt.Tooltip(f"{name}:N", title=title) for name, title in tips.items()])
    crosses = everyone.transform_filter("datum.crossed").mark_point(
        shape=_CROSS, size=size, stroke=ink, strokeWidth=expr(f"0.7 * {pen}"), aria=False
    )

    short = "0" if lattice else f"(2 + {seating.width} / 2)"  # a head stops at the edge of a dot
    ends = {
        f"{axis}{end}": _SEAT_FIELD.sub(
            rf"\g<0>{end}", f"datum.cells ? {seating.place(axis)} : {SEATINGS[''].place(axis)}"
        )
        for end in "12"
        for axis in "xy"
    }
    arrows = (
        data("arrows")
        .transform_calculate(
            **ends,
            turn="atan2(datum.y2 - datum.y1, datum.x2 - datum.x1)",
            x=f"datum.x2 - cos(datum.turn) * {short}",
            y=f"datum.y2 - sin(datum.turn) * {short}",
        )
        .encode(**place)
    )
    looks: dict[str, Any] = {"opacity": expr("datum.colour ? 1 : 0.6"), "aria": False}
    layers = [dots, crosses]
    for chosen, colour in (("!datum.colour", ink), ("datum.colour", expr("datum.colour"))):
        some = arrows.transform_filter(chosen)
        shafts = some.mark_rule(strokeWidth=expr("datum.colour ? 3 : 1.2"), color=colour, **looks)
        heads = some.mark_point(
            shape="triangle-right",
            angle=expr("datum.turn * 180 / PI"),
            size=expr("datum.colour ? 130 : 60"),
            filled=True,
            color=colour,
            **looks,
        )
        layers += [shafts.encode(x2="x1:Q", y2="y1:Q"), heads]
    base = template(labelled, "Migrants", objective, lattice).chart
    return Template(alt.layer(*base.layer, *layers, view=alt.ViewBackground(stroke=None)))


class PhasePictures:
    """Colours and sizes hold still over the walk."""

    def __init__(self, walk: Walk) -> None:
        self.walk, steps = walk, walk.steps
        sample = steps[:: 1 + len(steps) // _MOST_SAMPLED]
        self.colouring = Colouring(np.array([walk.sketches(one)[:-1] for one in sample]))
        self.islands = Islands(
            walk.planned,
            [one.generation - 1 for one in steps],
            np.array([one.islands.size for one in steps]),
            np.array([one.instance.value(one.mean_cost) for one in steps]),
            np.array([one.rates for one in steps]),
            np.zeros((len(steps), *steps[0].migrants.shape), np.int64),
            np.array([one.links for one in steps]),
        )
        self.lattice = walk.planned.lattice if walk.planned.has_cells else ""

    def _seats(self, step: Step) -> np.ndarray:
        """Row × `_SEAT`, with each champion in the middle. The last is the global solution's."""
        seats = np.zeros((len(step.numbers) + 1, len(_SEAT)), np.int64)
        for island, size in enumerate(step.islands.size):
            seats[step.members(island)] = [(island + 1, rank, 0, size) for rank in range(size)]
            seats[cells_of(step, island), 2] = range(size)
        seats[GLOBAL_SOLUTION, 0] = len(step.islands.size) + 1
        return seats

    def _everyone(self, step: Step, marks: Marks) -> Columns:
        rows, instance = range(len(step.numbers)), step.instance
        return dict(zip(_SEAT, self._seats(step)[:-1].T, strict=True)) | {
            "colour": self.colouring.codes(self.walk.sketches(step)[:-1]),
            "name": list(map(step.name_of, rows)),
            "result": [instance.show(instance.value(cost)) for cost in step.population.cost],
            "note": [marks.notes.get(row, "unchanged") for row in rows],
            "outlined": np.isin(rows, marks.outlined),
            "crossed": np.isin(rows, marks.crossed),
            "pale": ~np.isin(rows, marks.in_focus) & bool(marks.in_focus),
        }

    def _arrows(self, step: Step, arrows: Sequence[Arrow]) -> Columns:
        seats = self._seats(step)
        ends = {
            "1": [seats[one.start] for one in arrows],
            "2": [seats[a.end] if a.island is None else (a.island + 1, 0, 0, 0) for a in arrows],
        }
        return {"colour": [one.colour for one in arrows]} | {
            f"{name}{end}": [int(seat[at]) for seat in own]
            for end, own in ends.items()
            for at, name in enumerate(_SEAT)
        }

    def _global_solution(self, competition: Step | None) -> Columns:
        if not self.walk.planned.compete:
            return {"colour": []}
        colour, result = -1, "None yet"
        if competition:
            colour = int(self.colouring.codes(self.walk.sketches(competition)[-1:])[0])
            result = competition.instance.show(competition.global_solution.fitness)
        return {"colour": [colour], "before": [colour], "ready": [0], "result": [result]}

    def panel(self, moment: Step, marks: Marks, state: Step | None = None) -> Panel:
        """`state` stands in for the individuals of that moment."""
        islands, frame, step = self.islands, self.walk.steps.index(moment), state or moment
        plain, competes = graph_panel(islands, ""), self.walk.planned.compete
        tables = {k: one.fixed | one.table(one.key_at[frame]) for k, one in plain.moving.items()}
        radii = np.sqrt(islands.sizes) + RIM
        tables["nodes"] |= {"rim": radii[frame] / radii.max()}
        shares = np.bincount(np.array(marks.suppliers, np.int64)) / max(len(marks.suppliers), 1)
        supplied = np.flatnonzero(shares)
        tables |= {
            "dots": {"island": []},
            "travellers": {"island": []},
            "parts": {"start": supplied + 1, "share": shares[supplied], "end": 0 * supplied},
            "global": self._global_solution(self.walk.last_competition(moment)),
            "everyone": self._everyone(step, marks),
            "arrows": self._arrows(step, marks.arrows),
        }
        growth, count = islands.sizes.max() / islands.sizes.mean(), len(step.islands.size)
        layout = layout_of(islands.topology, count, growth, with_global=competes)
        values = dict(zip(("xs", "ys"), layout.points.T.tolist(), strict=True)) | {
            "extent": layout.extent.tolist(),
            "spacing": float(1 / radii.max()),
            "elapsed": ARRIVED,
        }
        return Panel(
            _template(islands.is_labelled, step.instance.words.objective, self.lattice),
            f"The archipelago in generation {step.generation}. {marks.key}",
            plain.values | values,
            tables,
            caption=marks.key,
        )
