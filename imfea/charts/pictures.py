"""The one place in the charts that knows the kinds of problem: each has its own main picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, singledispatch
from typing import Any, NamedTuple

import altair as alt

from imfea.base.errors import InputError
from imfea.charts import gantt_chart, heat_map
from imfea.charts.contour import contour_panel, is_plane
from imfea.charts.heat_map import heat_panels, point_panel
from imfea.charts.islands.colours import Colouring, colouring_of
from imfea.charts.panel import NO_TRAITS, Panel, Traits, Views
from imfea.problems.kinds import AnyInstance, Solution
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule
from imfea.search.record.run import Run

_TALL_FROM_MACHINES = 16
ORIGINS = "Where the final best came from"


class Picture(NamedTuple):
    slot: str
    title: str
    views: Views
    rows: float  # what one frame costs a payload, in table rows
    tall: bool
    traits: Traits = NO_TRAITS
    island_rows: int = 0  # what one schedule from every island costs
    square: bool = False


@singledispatch
def _picture(instance: AnyInstance, run: Run, colouring: Colouring | None) -> Picture:
    raise NotImplementedError


@_picture.register
def _schedules(shop: Instance, run: Run, colouring: Colouring | None) -> Picture:
    trace, islands = run.trace, run.settings.island_count
    best = "Best so far"
    views: Views = {best: partial(gantt_chart.best_panel, run)}
    traits = {best: {"island": 0}}  # 0 stands for all islands
    if trace.global_row[-1] >= 0:
        views["Global solution"] = partial(gantt_chart.global_panel, run)
    if run.settings.factors == "time":
        views = {"Windows": partial(gantt_chart.windows_panel, run), **views}
    has_leaders = gantt_chart.has_leaders(run) and (islands > 1 or trace.census is not None)
    if has_leaders:
        for n in range(islands):
            label = f"Island {n + 1}'s best"
            views[label] = partial(gantt_chart.island_panel, run, n)
            traits[label] = {"island": n + 1}
    bars, tall = min(shop.operations, gantt_chart.MOST_BARS), shop.machines >= _TALL_FROM_MACHINES
    rows = (0.25 + run.settings.ever_competes) * bars
    return Picture("gantt", "Schedule", views, rows, tall, traits, has_leaders * islands * bars)


@_picture.register
def _population(landscape: Landscape, run: Run, colouring: Colouring | None) -> Picture:
    crowd = run.trace.crowd
    assert crowd is not None
    if is_plane(landscape):
        views: Views = {"Map": partial(contour_panel, landscape, run, colouring)}
    else:
        views = heat_panels(landscape, run.settings, crowd)
    rows = 400 + crowd.genes[0].size / 30
    return Picture("population", "Population", views, rows, True, square=is_plane(landscape))


def _origins_panel(run: Run) -> Panel:
    if isinstance(run.instance, Landscape):
        return heat_map.origins_panel(run.instance, run)
    return gantt_chart.origins_panel(run)


def _origins_or_why_not(run: Run, usual: Callable[[], Panel]) -> Panel:
    try:
        return _origins_panel(run)
    except InputError as error:
        return replace(panel := usual(), caption=f"No origins: {error}. {panel.caption}")


def main_picture(run: Run, colouring: Colouring | None = None) -> Picture:
    """The view of the origins repeats the run, so it is made only `on_request`."""
    picture = _picture(run.instance, run, colouring)
    if run.settings.island_count == 1 or run.stop_reason == "running":
        return picture
    first = next(iter(picture.views.values()))
    views = list(picture.views.items())
    before_the_islands = sum(not picture.traits.get(one, {}).get("island") for one in picture.views)
    views.insert(before_the_islands, (ORIGINS, partial(_origins_or_why_not, run, first)))
    traits = {**picture.traits, ORIGINS: {"on_request": True}}
    return picture._replace(views=dict(views), traits=traits)


@singledispatch
def solution_panel(solution: Solution, beside: list[Any]) -> tuple[Panel, int]:
    """One answer, on the same axes as those beside it, and the height that it needs."""
    raise NotImplementedError


@solution_panel.register
def _schedule(schedule: Schedule, beside: list) -> tuple[Panel, int]:
    panel = gantt_chart.schedule_panel(schedule, max(one.makespan for one in beside))
    return panel, gantt_chart.gantt_height(schedule.instance)


@solution_panel.register
def _point(point: Point, beside: list) -> tuple[Panel, int]:
    return point_panel(point, beside), 170


def population(run: Run, generation: int | None = None) -> alt.LayerChart:
    """A landscape's individuals, at the end or after some `generation`.

    With two variables they are dots on a contour map, in the colours that `archipelago` gives them.
    Otherwise each is a row of a heat map.
    """
    if run.trace.crowd is None:
        raise InputError("this chart needs a landscape; for a shop, see gantt and search_map")
    panel = next(iter(main_picture(run, colouring_of(run)).views.values()))()
    return panel.chart(run.trace.frame_at(generation), width=460, height=460, title="Population")


def origins(run: Run) -> alt.LayerChart:
    """The best schedule, or a landscape's variables, coloured by each choice's island of origin.

    It draws `run.origins()`, so the first call repeats the run. It raises `InputError` if that
    cannot be done; `run.why_no_origins` says so beforehand.
    """
    if isinstance(run.instance, Instance):
        height = gantt_chart.gantt_height(run.instance) - 50
    else:
        height = min(60 + 18 * run.settings.island_count, 400)
    return _origins_panel(run).chart(width=680, height=height)
