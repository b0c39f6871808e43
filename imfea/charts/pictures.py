"""The one place in the charts that knows the kinds of problem: each has its own main picture."""

from functools import partial, singledispatch
from typing import Any, NamedTuple

from imfea.base.errors import InputError
from imfea.charts import gantt_chart
from imfea.charts.contour import contour_panel, is_plane
from imfea.charts.heat_map import heat_panels, point_panel
from imfea.charts.panel import NO_TRAITS, Panel, Traits, Views
from imfea.problems.kinds import AnyInstance, Solution
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule
from imfea.search.record.run import Run

_TALL_FROM_MACHINES = 16


class Picture(NamedTuple):
    slot: str
    title: str
    views: Views
    rows: float  # what one frame costs a payload, in table rows
    tall: bool
    traits: Traits = NO_TRAITS
    island_rows: int = 0  # what one schedule from every island costs


@singledispatch
def main_picture(instance: AnyInstance, run: Run) -> Picture:
    raise NotImplementedError


@main_picture.register
def _schedules(shop: Instance, run: Run) -> Picture:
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
    rows = (0.25 + run.settings.compete) * bars
    return Picture("gantt", "Schedule", views, rows, tall, traits, has_leaders * islands * bars)


@main_picture.register
def _population(landscape: Landscape, run: Run) -> Picture:
    crowd = run.trace.crowd
    assert crowd is not None
    if is_plane(landscape):
        views: Views = {"Map": partial(contour_panel, landscape, run.settings.island_count, crowd)}
    else:
        views = heat_panels(landscape, run.settings, crowd)
    return Picture("population", "Population", views, 400 + crowd.genes[0].size / 30, True)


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


def population(run: Run, generation: int | None = None) -> Any:
    """A landscape's individuals: on a contour map for two variables, or else as a heat map."""
    if run.trace.crowd is None:
        raise InputError("this chart needs a landscape; for a shop, see gantt and search_map")
    panel = next(iter(main_picture(run.instance, run).views.values()))()
    return panel.chart(run.trace.frame_at(generation), width=460, height=460, title="Population")
