"""The Gantt chart of a schedule, coloured by job or by the island that supplied each operation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import altair as alt
import numpy as np

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.panel import SELECTED_OPACITY, Columns, Moving, Panel, Template, data, expr
from imfea.charts.text import abbreviations, inert, inert_names
from imfea.problems.kinds import AnyInstance, Solution, schedule_for, shop_for
from imfea.problems.shop.instance import Instance, Integers
from imfea.problems.shop.schedule import Schedule
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.run import Run

MOST_BARS = 10_000
MOST_LABELLED_BARS = 600
_INK = "luminance(scale('fill', datum.{})) > 0.22 ? '#111' : '#fff'"
_PURPOSE = "a Gantt chart"
_ROOM = "(scale('x', datum.end) - scale('x', datum.start))"
_NARROW_SIDE = f"min(bandwidth('y'), {_ROOM})"


def _label(by_island: bool) -> str:
    """An expression for the longest text that fits in the bar."""
    if by_island:
        short = "(datum.fallback ? 'F' : '' + datum.island)"
        choices = [f"({short} + ' · ' + datum.job)", short]
    else:
        choices = ["datum.job", "abbreviations[indexof(groups, datum.job)]"]
    return "".join(f"{_ROOM} > 7 * length({text}) + 2 ? {text} : " for text in choices) + "''"


@cache
def _template(by: str, legend: bool, labelled: bool, windows: bool = False) -> Template:
    by_island = by == "island"
    x_scale = alt.Scale(domain=expr("[0, horizon]"), nice=False)
    y_scale = alt.Scale(domain=expr("machines"), paddingInner=0.16, paddingOuter=0.1)
    y_axis = alt.Axis(labelOverlap="parity", labelLimit=130, ticks=False, labelPadding=5)
    y = alt.Y("machine:N", title="Machine", scale=y_scale, axis=y_axis)
    colours = alt.Scale(domain=expr("groups"), range=palette.ISLANDS if by_island else palette.JOBS)
    key = alt.Undefined if legend else None
    tooltip = [
        alt.Tooltip(f"{name}:N", title=name.title())
        for name in ("job", "operation", "machine", "start", "end")
    ]
    tooltip += [alt.Tooltip("island:N", title="From island")] * by_island
    opacity = expr(SELECTED_OPACITY)

    bars = data("bars").mark_bar(
        aria=False,
        opacity=opacity,
        fillOpacity=1 if by_island else expr("datum.marked || !outline ? 1 : faint"),
        stroke=expr("datum.marked && outline ? 'currentColor' : '#ffffff66'"),
        strokeWidth=expr(f"datum.marked && outline ? clamp({_NARROW_SIDE} / 7, 1, 2.2) : 0.6"),
    )
    layers = [
        bars.encode(
            x=alt.X(
                "start:Q",
                title="Time",
                scale=x_scale,
                stack=None,
                axis=alt.Axis(tickCount=expr("width / 80")),
            ),
            x2="end:Q",
            y=y,
            fill=alt.Fill(f"{by}:N", title=by.title(), scale=colours, legend=key),
            order=alt.Order("marked:Q"),
            tooltip=tooltip,
        )
    ]
    if labelled:
        text = _label(by_island)
        labels = data("bars").mark_text(
            aria=False,
            text=expr(f"bandwidth('y') < 8 ? '' : {text}"),
            color=expr(f"faint < 0.5 && !datum.marked ? 'currentColor' : {_INK.format(by)}"),
            fontSize=expr("min(12, bandwidth('y'))"),
            opacity=opacity,
        )
        middle = labels.transform_calculate(middle="(datum.start + datum.end) / 2")
        layers.append(middle.encode(x="middle:Q", y=y, tooltip=tooltip))
    if windows:
        spans = data("windows").encode(x="start:Q", x2="end:Q")
        colour, opacity = expr("scale('fill', datum.island)"), expr(f"0.14 * ({SELECTED_OPACITY})")
        lane = "-20 - 7 * (datum.island % 2)"  # neighbours overlap
        layers.insert(0, spans.mark_rect(color=colour, opacity=opacity, aria=False))
        layers.append(spans.mark_rule(color=colour, y=expr(lane), strokeWidth=5, aria=False))
    bound = data("bound").encode(x="time:Q")
    layers.append(bound.mark_rule(color=palette.INK, strokeDash=[5, 4], strokeWidth=1.5))
    label = bound.mark_text(color=palette.INK, align="right", baseline="bottom", y=-2, fontSize=11)
    layers.append(label.encode(text="label:N"))
    return Template(alt.layer(*layers))


def _key(islands: int) -> str:
    if islands:
        return "Colour and number: the island that supplied that step."
    return (
        "A bar is one step of a job. Outlined: the critical path, the chain of steps that sets the "
        "finishing time, or makespan."
    )


class Bars:
    """Turns one instance's schedules into a panel. A huge shop shows its first machines only."""

    def __init__(self, instance: AnyInstance) -> None:
        self.instance = instance = shop_for(_PURPOSE, instance)
        shown = min(instance.machines, max(MOST_BARS * instance.machines // instance.operations, 1))
        self._machine_names = np.array(inert_names(instance.machine_names), object)
        self.machines = self._machine_names[:shown].tolist()
        self._whole = shown == instance.machines
        steps = [
            inert(name) if isinstance(name, str) else name for name in instance.operation_names
        ]
        self._labels = {
            "job": np.array(inert_names(instance.job_names), object)[instance.operation_job],
            "operation": np.array(steps, object),
        }

    def table(
        self,
        solution: Solution,
        island: Integers | None = None,
        marked: Any = None,
        shown: Any = None,
    ) -> Columns:
        """By default every operation is shown, and the critical path is marked."""
        schedule = schedule_for(_PURPOSE, solution)
        columns = {
            "machine": self._machine_names[schedule.machine],
            "start": self.instance.time(schedule.start),
            "end": self.instance.time(schedule.end),
            "marked": (schedule.critical_path() if marked is None else marked).astype(np.int8),
        }
        columns |= {} if island is None else {"island": island}
        if self._whole and shown is None:
            return columns
        shown = schedule.machine < len(self.machines) if shown is None else shown
        return {name: values[shown] for name, values in (self._labels | columns).items()}

    def panel(
        self,
        keys: Sequence[Any],
        table: Callable[[Any], Columns],
        horizon: float,
        description: str,
        islands: int = 0,
        windows: Moving | None = None,
    ) -> Panel:
        """Coloured by island if `islands` is given."""
        instance = self.instance
        groups: list[Any] = list(range(1, islands + 1)) or inert_names(instance.job_names)
        named = bool(islands) or not all(isinstance(name, int) for name in instance.job_names)
        labelled = instance.operations <= MOST_LABELLED_BARS
        colours = palette.ISLANDS if islands else palette.JOBS
        template = _template(
            "island" if islands else "job",
            named and len(groups) <= len(colours),
            labelled,
            windows is not None,
        )
        bound = instance.lower_bound
        part = f" Showing {len(self.machines)} of {instance.machines} machines." * (not self._whole)
        return Panel(
            template,
            description + part,
            values={
                "horizon": 1.01 * float(max(horizon, bound)) or 1,
                "machines": self.machines,
                "groups": groups,
                "abbreviations": abbreviations(groups) if labelled and not islands else [],
                "outline": True,
                "faint": 0.75,
            },
            tables={"bound": {"time": [bound], "label": [f"lower bound {bound}"]}},
            moving={"bars": Moving(keys, table, self._labels if self._whole else {})}
            | ({"windows": windows} if windows else {}),
            caption=_key(islands) + part,
        )


def gantt_height(instance: Instance) -> int:
    return int(np.clip(70 + 26 * instance.machines, 170, 640))


def schedule_panel(schedule: Schedule, horizon: float = 0) -> Panel:
    bars = Bars(schedule.instance)
    description = (
        f"Gantt chart of a schedule with makespan {schedule.makespan}; the critical path is "
        "outlined."
    )
    return bars.panel(
        [0], lambda _: bars.table(schedule), max(horizon, schedule.makespan), description
    )


def best_panel(run: Run) -> Panel:
    bars, trace = Bars(run.instance), run.trace
    return bars.panel(
        trace.best_row.tolist(),
        lambda row: bars.table(run.stored_solution(row)),
        run.instance.value(trace.best[0]),
        "Gantt chart of the best schedule so far, coloured by job. It ends at makespan "
        f"{run.makespan}.",
    )


def global_panel(run: Run) -> Panel:
    bars, trace = Bars(run.instance), run.trace

    def table(frame: int) -> Columns:
        row = trace.global_row[frame]
        return (
            bars.table(run.stored_solution(row), run.suppliers(frame))
            if row >= 0
            else {"start": []}
        )

    return bars.panel(
        range(len(trace)),
        table,
        run.instance.value(trace.global_cost.max()),
        "Gantt chart of the global solution, coloured by the island that supplied each operation.",
        islands=run.settings.island_count,
    )


def windows_panel(run: Run) -> Panel:
    """The global solution of a published FEA whose factors are stretches of time."""
    bars, trace, problem = Bars(run.instance), run.trace, problem_of(run.instance)
    owns, rows = problem.factors(run.settings), trace.global_row.tolist()
    # Frames between two competitions show the same as the first of them.
    since = np.maximum.accumulate(np.arange(len(rows)) * (np.diff(rows, prepend=-1) != 0)).tolist()

    def table(frame: int) -> Columns:
        now, before = (
            schedule_for(_PURPOSE, run.stored_solution(rows[at]))
            for at in (frame, max(frame - 1, 0))
        )
        reordered = now.machine_predecessors() != before.machine_predecessors()
        changed = reordered | (now.machine != before.machine)
        return bars.table(now, run.suppliers(frame), marked=changed)

    def windows(frame: int) -> Columns:
        schedule = schedule_for(_PURPOSE, run.stored_solution(rows[frame]))
        holds = problem.holdings(trace.genes[rows[frame]], owns, run.settings)
        [islands] = np.nonzero(holds.any(axis=1))
        starts = [schedule.start[holds[island]] for island in islands]
        first, last = (bars.instance.time(np.array(list(map(edge, starts)))) for edge in (min, max))
        return {"island": islands + 1, "start": first, "end": last}

    panel = bars.panel(
        since,
        table,
        run.instance.value(trace.global_cost.max()),
        "Gantt chart of the global solution, with each island's window of time.",
        run.settings.island_count,
        Moving(since, windows),
    )
    key = "Bands: each island's window. Outlined: what the last accepted offers changed."
    return replace(panel, caption=f"{panel.caption} {key}")


def has_leaders(run: Run) -> bool:
    """Whether each island's best was kept: a huge shop or an old file needs a census for that."""
    residents = run.trace.residents
    return run.trace.census is not None or (residents is not None and residents.leaders.size > 0)


def island_panel(run: Run, island: int) -> Panel:
    """`island` counts from 0. Needs `has_leaders`."""
    bars, trace, problem = Bars(run.instance), run.trace, problem_of(run.instance)
    if trace.census:
        genes = trace.genes[trace.census.island_row[:, island]]
    else:
        assert trace.residents is not None
        genes = trace.residents.leaders[:, island]
    first_seen: dict[bytes, int] = {}
    return bars.panel(
        [first_seen.setdefault(one.tobytes(), frame) for frame, one in enumerate(genes)],
        lambda frame: bars.table(problem.solution(genes[frame])),
        run.instance.value(trace.measure("best").max()),
        f"Gantt chart of the best schedule on island {island + 1}, coloured by job.",
    )


def gantt(source: Run | Schedule, generation: int | None = None, *, solution: str = "best") -> Any:
    """The best schedule or the "global" solution, at the end or at some generation."""
    size: dict[str, Any] = {
        "width": 680,
        "height": gantt_height(shop_for(_PURPOSE, source.instance)) - 50,
    }
    if isinstance(source, Schedule):
        return schedule_panel(source).chart(**size)
    if solution == "global":
        source.global_schedule(generation)  # explains, if there is none
        return global_panel(source).chart(source.trace.frame_at(generation), **size)
    if solution != "best":
        raise InputError("solution must be 'best' or 'global'")
    if generation is None:
        return schedule_panel(schedule_for(_PURPOSE, source.best)).chart(**size)
    return best_panel(source).chart(source.trace.frame_at(generation), **size)
