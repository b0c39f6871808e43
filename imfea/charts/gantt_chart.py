"""The Gantt chart of a schedule, coloured by job or by the island that supplied each operation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Literal

import altair as alt
import numpy as np

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.panel import SELECTED_OPACITY, Columns, Moving, Panel, Template, data, expr
from imfea.charts.text import inert, inert_names
from imfea.problems.kinds import AnyInstance, Solution, schedule_for, shop_for
from imfea.problems.shop.instance import Instance, Integers
from imfea.problems.shop.schedule import Schedule
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.run import Run

MOST_BARS = 10_000
MOST_LABELLED_BARS = 600
_INK = "datum.fallback || luminance(scale('fill', datum.{})) > 0.22 ? '#111' : '#fff'"
_FALLBACK = "Grey, F: no island offered it, so the fallback placed it."
_CRITICAL = (
    "Outlined: the critical path, the chain of steps that sets the finishing time, or makespan."
)
_OUTLINES = "(details || own_marks)"
_PURPOSE = "a Gantt chart"
_ROOM = "(scale('x', datum.end) - scale('x', datum.start))"
_NARROW_SIDE = f"min(bandwidth('y'), {_ROOM})"


def _label(by_island: bool) -> str:
    """An expression for the longest text that fits in the bar. No name is cut short."""
    if by_island:
        short = "(datum.fallback ? 'F' : '' + datum.island)"
        choices = [f"({short} + ' · ' + datum.job)", short]
    else:
        choices = ["datum.job"]
    return "".join(f"{_ROOM} > 7 * length({text}) + 1 ? {text} : " for text in choices) + "''"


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
    tooltip += [alt.Tooltip("source:N", title="From")] * by_island
    source = data("bars").transform_calculate(
        source="datum.fallback ? 'The fallback' : 'Island ' + datum.island"
    )
    opacity = expr(SELECTED_OPACITY)

    bars = source.mark_bar(
        aria=False,
        opacity=opacity,
        fillOpacity=1 if by_island else expr(f"datum.marked || !{_OUTLINES} ? 1 : faint"),
        stroke=expr(f"datum.marked && {_OUTLINES} ? 'currentColor' : '#ffffff66'"),
        strokeWidth=expr(f"datum.marked && {_OUTLINES} ? clamp({_NARROW_SIDE} / 7, 1, 2.2) : 0.6"),
    )
    fill: Any = alt.Fill(f"{by}:N", title=by.title(), scale=colours, legend=key)
    if by_island:
        fill = alt.when("!datum.fallback").then(fill).otherwise(alt.value(palette.FALLBACK))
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
            fill=fill,
            order=alt.Order("marked:Q"),
            tooltip=tooltip,
        )
    ]
    if labelled:
        text = _label(by_island)
        labels = source.mark_text(
            aria=False,
            text=expr(f"bandwidth('y') < 8 ? '' : {text}"),
            color=expr(f"faint < 0.5 && !datum.marked ? 'currentColor' : {_INK.format(by)}"),
            fontSize=expr("min(11, bandwidth('y'))"),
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
    bound = data("bound").transform_filter("details || bound_is_met").encode(x="time:Q")
    layers.append(bound.mark_rule(color=palette.INK, strokeDash=[5, 4], strokeWidth=1.5))
    label = bound.mark_text(color=palette.INK, align="right", baseline="bottom", y=-2, fontSize=11)
    layers.append(label.encode(text="label:N"))
    return Template(alt.layer(*layers))


def _key(islands: int) -> str:
    if islands:
        return "Colour and number: the island that supplied that step."
    return "A bar is one step of a job, in that job's colour."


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
        fallback: Any = None,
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
        columns |= {} if fallback is None else {"fallback": fallback.astype(np.int8)}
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
        *,
        own_marks: bool = True,
    ) -> Panel:
        """Coloured by island if `islands` is given.

        Without `own_marks`, the marked bars are the critical path, which shows only on request.
        """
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
                "details": False,
                "own_marks": own_marks,
                "bound_is_met": False,
                "faint": 0.75,
            },
            tables={"bound": {"time": [bound], "label": [f"lower bound {bound}"]}},
            moving={"bars": Moving(keys, table, self._labels if self._whole else {})}
            | ({"windows": windows} if windows else {}),
            caption=_key(islands) + part,
            details="" if own_marks else _CRITICAL,
        )


def gantt_height(instance: Instance) -> int:
    return int(np.clip(70 + 26 * instance.machines, 170, 640))


def _with(panel: Panel, **values: Any) -> Panel:
    return replace(panel, values=panel.values | values)


def schedule_panel(schedule: Schedule, horizon: float = 0) -> Panel:
    bars, horizon = Bars(schedule.instance), max(horizon, schedule.makespan)
    description = f"Gantt chart of a schedule with makespan {schedule.makespan}."
    panel = bars.panel([0], lambda _: bars.table(schedule), horizon, description, own_marks=False)
    return _with(panel, details=True)


def best_panel(run: Run) -> Panel:
    bars, trace = Bars(run.instance), run.trace
    panel = bars.panel(
        trace.best_row.tolist(),
        lambda row: bars.table(run.stored_solution(row)),
        run.instance.value(trace.best[0]),
        "Gantt chart of the best schedule so far, coloured by job. It ends at makespan "
        f"{run.makespan}.",
        own_marks=False,
    )
    return _with(panel, bound_is_met=run.optimal)


def global_panel(run: Run) -> Panel:
    bars, trace, fallback = Bars(run.instance), run.trace, run.trace.fallback

    def table(frame: int) -> Columns:
        if (row := trace.global_row[frame]) < 0:
            return {"start": []}
        gaps = None if fallback is None else fallback[frame]
        return bars.table(run.stored_solution(row), run.suppliers(frame), fallback=gaps)

    panel = bars.panel(
        range(len(trace)),
        table,
        run.instance.value(trace.global_cost.max()),
        "Gantt chart of the global solution, coloured by the island that supplied each operation.",
        islands=run.settings.island_count,
        own_marks=False,
    )
    if fallback is None or not fallback.any():
        return panel
    passing = {_FALLBACK: fallback.any(axis=1)}
    return replace(panel, caption=f"{panel.caption} {_FALLBACK}", passing=passing)


def origins_panel(run: Run) -> Panel:
    """The run's final answer, whatever the frame. It repeats the run, and may raise InputError."""
    bars, islands = Bars(run.instance), run.origins()["island"].to_numpy()
    sentence = run.origins_in_words()
    panel = bars.panel(
        [0] * len(run.recorded or [0]),
        lambda _: bars.table(run.best, islands),
        run.makespan,
        f"Gantt chart of the best schedule, coloured by island of origin. {sentence}",
        islands=run.settings.island_count,
        own_marks=False,
    )
    key = f"{sentence} Colour and number: the island that first chose that step's machine."
    return replace(panel, caption=panel.caption.replace(_key(1), key))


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
        own_marks=False,
    )


def gantt(
    source: Run | Schedule,
    generation: int | None = None,
    *,
    solution: Literal["best", "global"] = "best",
    details: bool = True,
) -> alt.LayerChart:
    """A schedule, or that of a run at the end or after some `generation`.

    The "best" `solution` is coloured by job. The "global" one is coloured by the island that
    supplied each operation, and is grey where the fallback placed it. `details=False` leaves out
    the critical path and the lower bound. See also `origins`.
    """
    shop, frame = shop_for(_PURPOSE, source.instance), -1
    if solution not in ("best", "global"):
        raise InputError("solution must be 'best' or 'global'")
    if isinstance(source, Schedule):
        panel = schedule_panel(source)
    elif solution == "global":
        source.global_schedule(generation)  # explains, if there is none
        panel, frame = global_panel(source), source.trace.frame_at(generation)
    elif generation is None:
        panel = schedule_panel(schedule_for(_PURPOSE, source.best))
    else:
        panel, frame = best_panel(source), source.trace.frame_at(generation)
    return _with(panel, details=details).chart(frame, width=680, height=gantt_height(shop) - 50)
