"""Pictures of the very thing that a lesson measures, in one of its runs."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import altair as alt
import numpy as np

from imfea.base.words import number
from imfea.charts import palette
from imfea.charts.gantt_chart import Bars, gantt_height
from imfea.charts.heat_map import variable_axis
from imfea.charts.panel import Panel, Template, data
from imfea.problems.kinds import schedule_for
from imfea.search.record.run import Run
from imfea.study.measures import MEASURES, halved, term_changes


class Marked(NamedTuple):
    panel: Panel
    height: int


def _halving(run: Run, *, critical: bool) -> list[Marked]:
    if (found := halved(run, critical=critical)) is None:
        return []
    (operation, after), before = found, schedule_for("halving", run.best)
    name, chosen = (
        before.instance.describe_operation(operation),
        np.arange(before.instance.size) == operation,
    )
    saved = number(before.makespan - after.makespan)
    captions = (
        f"Before: the makespan is {before.makespan}. Outlined: the one to be halved ({name}).",
        f"After halving it: the makespan is {after.makespan}, which saves {saved}.",
    )
    marked, no_bound = [], {"bound": {"time": list[float]()}}  # halving would move it
    for schedule, caption in zip((before, after), captions, strict=True):
        bars = Bars(schedule.instance)
        table = bars.table(schedule, marked=chosen)
        panel = bars.panel([0], lambda _, table=table: table, before.makespan, caption)  # type: ignore[misc]
        values = panel.values | {"faint": 0.3}
        marked.append(
            Marked(
                replace(panel, caption=caption, values=values, tables=no_bound),
                gantt_height(schedule.instance),
            )
        )
    return marked


@cache
def _changes_template() -> Template:
    kinds = alt.Scale(
        domain=["Better", "Worse: a hitchhiker"], range=[palette.RIGHT, palette.WRONG]
    )
    bars = data("changes").transform_calculate(
        left="datum.variable - 0.4",
        right="datum.variable + 0.4",
        kind="datum.change > 0 ? 'Worse: a hitchhiker' : 'Better'",
    )
    heights = alt.Scale(domain=alt.ExprRef("heights"), nice=True)
    key = alt.Legend(title=None, orient="top", labelLimit=200, values=alt.ExprRef("kinds"))
    return Template(
        bars.mark_rect(aria=False).encode(
            x=variable_axis("left"),
            x2="right:Q",
            y=alt.Y("change:Q", title="Change in its term", scale=heights),
            y2=alt.datum(0),
            color=alt.Color("kind:N", scale=kinds, legend=key),
        )
    )


def _hitchhiking(run: Run) -> list[Marked]:
    """The improvement whose share of hitchhikers is nearest to that of the whole run."""
    changes = term_changes(run)
    if not len(frames := np.flatnonzero(changes.any(axis=1))):
        return []
    overall = MEASURES["hitchhikers"].of(run)
    changed = np.count_nonzero(changes[frames], axis=1)
    shares = 100 * (changes[frames] > 0).sum(axis=1) / changed
    # Of equally near ones, the one with the most usual number of changes.
    frame = frames[np.lexsort((abs(changed - np.median(changed)), abs(shares - overall)))[0]]
    [variables] = np.nonzero(change := changes[frame])
    worse = int((change > 0).sum())
    caption = (
        f"The new best of generation {run.trace.generation[frame + 1]:,}: of {len(variables)} "
        f"variables that changed, {worse} got worse ({worse / len(variables):.0%}). "
        f"Over this whole run, {overall:.0f}% did."
    )
    kinds = ["Better", "Worse: a hitchhiker"][: 1 + bool(worse)]
    table = {"variable": variables + 1, "change": change[variables]}
    heights = [float(min(change.min(), 0)), float(max(change.max(), 0))]
    values = {"variables": run.instance.size, "kinds": kinds, "heights": heights}
    return [
        Marked(
            Panel(_changes_template(), caption, values, {"changes": table}, caption=caption), 220
        )
    ]


BY_MEASURE: dict[str, Callable[[Run], list[Marked]]] = {
    "critical_saving": partial(_halving, critical=True),
    "slack_saving": partial(_halving, critical=False),
    "hitchhikers": _hitchhiking,
}
