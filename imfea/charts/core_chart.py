"""What each core does in the model of parallel time, a few exchanges at a time."""

from collections.abc import Sequence
from functools import cache

import altair as alt
import numpy as np

from imfea.base.words import counted
from imfea.charts import palette
from imfea.charts.panel import Columns, Moving, Panel, Template, data, expr
from imfea.search.engine.parallel_time import CAVEAT, TITLE, Clock
from imfea.search.record.run import Run

STATES = {"Working": "#009E73", "Waiting": "#8a8f9840", "Exchanging": palette.MESSAGES}
WORKING, WAITING, EXCHANGING = range(3)
# Runs side by side may differ much in how often they meet, so their pages are longer.
_MEETINGS_ALONE, _MEETINGS_BESIDE, _MOST_MEETINGS, _MOST_CORES = 6, 20, 240, 32


@cache
def _template() -> Template:
    x = alt.X(
        "begin:Q",
        title=TITLE,
        scale=alt.Scale(zero=False, nice=False),
        axis=alt.Axis(tickCount=5, grid=False),
    )
    rows = alt.Scale(domain=expr("[0.5, length(rows) + 0.5]"), nice=False, zero=False, reverse=True)
    y = alt.Y(
        "top:Q",
        title="Core",
        scale=rows,
        axis=alt.Axis(
            grid=False,
            labelExpr="rows[datum.value - 1]",
            values=expr("labelled"),
            labelOverlap=False,
        ),
    )
    colours = alt.Scale(domain=list(STATES), range=list(STATES.values()))
    spans = data("spans").transform_calculate(
        doing=f"{list(STATES)}[datum.state]",
        top="datum.core ? datum.core - 0.42 : 0.5",  # no core means all of them
        bottom="datum.core ? datum.core + 0.42 : length(rows) + 0.5",
    )
    key = alt.Legend(title=None, orient="top", offset=4, values=expr("states"))
    page = data("page").mark_rule(opacity=0, aria=False).encode(x=x)  # only sets the axis
    return Template(
        page
        + spans.mark_rect(aria=False).encode(
            x=x,
            x2="end:Q",
            y=y,
            y2="bottom:Q",
            color=alt.Color("doing:N", scale=colours, legend=key),
        )
    )


def spans(
    clock: Clock, latency: float, first: int, last: int
) -> list[tuple[int, int, float, float]]:
    """State, core, begin and end, from the meeting before generation `first` to that in `last`."""
    times, found = clock.times(latency), []
    stops = np.flatnonzero(clock.meets[first:last]) + first
    previous = first - 1
    for generation in (*stops.tolist(), last):
        begin = times[previous] - clock.after[previous].max() if previous >= 0 else 0.0
        paid = clock.messages[previous] if previous >= 0 else 0
        arrivals = clock.arrival[generation] + latency * paid
        found += [(WORKING, core, begin, end) for core, end in enumerate(arrivals[:_MOST_CORES], 1)]
        if clock.meets[generation]:
            met = arrivals.max()
            sent = met + latency * (clock.messages[generation] - paid)
            found += [
                (EXCHANGING, 0, met, sent),
                (WORKING, 1, sent, sent + clock.in_series[generation]),
            ]
        previous = generation
    if last == len(times) - 1:
        ends = times[last] - clock.after[last].max()
        found += [
            (WORKING, core, ends, ends + own)
            for core, own in enumerate(clock.after[last, :_MOST_CORES], 1)
        ]
    found = [span for span in found if span[3] > span[2]]
    whole = (WAITING, 0, min(span[2] for span in found), max(span[3] for span in found))
    return [whole, *found]


def shares(run: Run) -> dict[str, float]:
    """Of all the cores' time."""
    settings, clock = run.settings, run.clock()
    total = clock.times(settings.latency)[-1]
    working = run.evaluations / settings.cores / total
    exchanging = settings.latency * clock.messages[-1] / total
    return dict(zip(STATES, (working, max(1 - working - exchanging, 0), exchanging), strict=True))


def _pages(runs: Sequence[Run]) -> tuple[float, float, int]:
    """A page's length, the time until which all the runs last, and the most pages in a payload."""
    meetings = _MEETINGS_BESIDE if len(runs) > 1 else _MEETINGS_ALONE
    counts = [int(run.clock().meets.sum()) for run in runs]
    totals = [run.parallel_time() for run in runs]
    fitting = [total * meetings / n for total, n in zip(totals, counts, strict=True) if n]
    return min(totals + fitting), min(totals), _MOST_MEETINGS // meetings


def _rows(clock: Clock, cores: int) -> tuple[list[str], str]:
    """Their names, and what the caption must add. All idle cores share one row."""
    busy = int(np.flatnonzero((clock.before + clock.after).any(axis=0)).max(initial=0)) + 1
    rows = list(map(str, range(1, min(busy, _MOST_CORES) + 1)))
    if busy > _MOST_CORES:
        return rows, f" Showing {_MOST_CORES} cores."
    if busy == cores:
        return rows, ""
    idle = str(cores) if busy + 1 == cores else f"{busy + 1}–{cores}"
    return [*rows, idle], f" The last row: {counted(cores - busy, 'idle core')}."


def cores_panel(run: Run, beside: Sequence[Run] = ()) -> Panel:
    """`beside` are all the runs on show, which get the same pages of time."""
    settings, clock = run.settings, run.clock()
    times, meetings = clock.times(settings.latency), np.flatnonzero(clock.meets[:-1])
    length, end, most = _pages([one for one in beside if one.has_parallel_time] or [run])
    stride = int(end / length) // most + 1
    begins = times[run.trace.generation] // (stride * length) * stride * length
    latest = end - length  # the last page is on show first, so it is a whole one
    begins = np.append(np.minimum(begins[:-1], latest), latest)

    def table(begin: float) -> Columns:
        ended = times[meetings]
        first = meetings[ended <= begin].max(initial=-1) + 1
        last = meetings[ended >= begin + length].min(initial=run.generations)
        found = spans(clock, settings.latency, first, last)
        state, core, *edges = map(np.array, zip(*found, strict=True))
        starts, ends = np.clip(edges, begin, begin + length).round(2)
        columns = {"state": state, "core": core, "begin": starts, "end": ends}
        return {name: values[ends > starts] for name, values in columns.items()}

    spent = {name: share for name, share in shares(run).items() if share > 1e-9}
    split = ", ".join(f"{name.lower()} {one:.0%}" for name, one in spent.items() if one >= 0.005)
    machine = f"{counted(settings.cores, 'core')}, latency {settings.latency:g}"
    exchanges = counted(int(clock.messages[-1]), "exchange")
    summary = f"{machine}. The whole run has {exchanges}: {split}."
    rows, remark = _rows(clock, settings.cores)
    step = len(rows) // 5 + 1
    return Panel(
        _template(),
        f"What each core does, in the model of parallel time. {summary}",
        values={
            "rows": rows,
            "labelled": [*range(1, len(rows) - step + 1, step), len(rows)],
            "states": list(spent),
        },
        moving={
            "spans": Moving(begins.tolist(), table),
            "page": Moving(begins.tolist(), lambda begin: {"begin": [begin, begin + length]}),
        },
        caption=f"{summary}{remark} {CAVEAT}",
    )


def cores(run: Run, generation: int | None = None) -> alt.LayerChart:
    """When each core works, waits and exchanges messages, at the run's `cores` and `latency`.

    It shows about six exchanges, at the end or around some `generation`.
    """
    panel = cores_panel(run)
    height = min(40 + 22 * len(panel.values["rows"]), 260)
    return panel.chart(run.trace.frame_at(generation), width=560, height=height, title="Cores")
