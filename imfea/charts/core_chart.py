"""What each core does in the model of parallel time, a few exchanges at a time."""

from functools import cache
from typing import Any

import altair as alt
import numpy as np

from imfea.base.words import counted
from imfea.charts import palette
from imfea.charts.panel import Columns, Moving, Panel, Template, data, expr
from imfea.search.engine.parallel_time import CAVEAT, TITLE, Clock
from imfea.search.record.run import Run

STATES = {"Working": "#009E73", "Waiting": "#8a8f9840", "Exchanging": palette.CHANGE}
WORKING, WAITING, EXCHANGING = range(3)
_MEETINGS_A_PAGE, _MOST_PAGES, _MOST_CORES = 6, 40, 32


@cache
def _template() -> Template:
    x = alt.X(
        "begin:Q",
        title=TITLE,
        scale=alt.Scale(zero=False, nice=False),
        axis=alt.Axis(tickCount=5, grid=False),
    )
    rows = alt.Scale(domain=expr("[0.5, cores + 0.5]"), nice=False, zero=False, reverse=True)
    y = alt.Y(
        "top:Q",
        title="Core",
        scale=rows,
        axis=alt.Axis(
            grid=False, labelExpr="datum.value % 1 ? '' : datum.value", tickMinStep=1, tickCount=4
        ),
    )
    colours = alt.Scale(domain=list(STATES), range=list(STATES.values()))
    spans = data("spans").transform_calculate(
        doing=f"{list(STATES)}[datum.state]",
        top="datum.core ? datum.core - 0.42 : 0.5",  # no core means all of them
        bottom="datum.core ? datum.core + 0.42 : cores + 0.5",
    )
    key = alt.Legend(title=None, orient="top", offset=4)
    return Template(
        spans.mark_rect(aria=False).encode(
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


def cores_panel(run: Run) -> Panel:
    settings, clock = run.settings, run.clock()
    ends = np.flatnonzero(clock.meets[:-1])[_MEETINGS_A_PAGE - 1 :: _MEETINGS_A_PAGE]
    if len(ends) and clock.meets[ends[-1] + 1 :].sum() < _MEETINGS_A_PAGE / 2:
        ends = ends[:-1]  # the last page is the one on show first, so it should not be a scrap
    edges = [-1, *ends.tolist(), run.generations]
    pages = np.searchsorted(ends, run.trace.generation)
    stride = len(edges) // _MOST_PAGES + 1
    pages = np.minimum(-(-pages // stride) * stride, len(ends))

    def table(page: int) -> Columns:
        found = spans(clock, settings.latency, edges[page] + 1, edges[page + 1])
        state, core, begin, end = map(np.array, zip(*found, strict=True))
        return {"state": state, "core": core, "begin": begin, "end": end}

    split = ", ".join(f"{name.lower()} {share:.0%}" for name, share in shares(run).items())
    machine = f"{counted(settings.cores, 'core')}, latency {settings.latency:g}"
    summary = f"{machine}. Over the whole run: {split}."
    cut = f" Showing {_MOST_CORES} cores." if settings.cores > _MOST_CORES else ""
    return Panel(
        _template(),
        f"What each core does, in the model of parallel time. {summary}",
        values={"cores": min(settings.cores, _MOST_CORES)},
        moving={"spans": Moving(pages.tolist(), table)},
        caption=f"{summary}{cut} {CAVEAT}",
    )


def cores(run: Run, generation: int | None = None) -> Any:
    """Working, waiting and exchanging around a generation, at the run's `cores` and `latency`."""
    panel = cores_panel(run)
    return panel.chart(run.trace.frame_at(generation), width=560, height=260, title="Cores")
