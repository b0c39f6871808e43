"""Which charts a run gets: those that say something about it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from imfea.charts import census, graph, shop, trends
from imfea.charts.core_chart import cores_panel
from imfea.charts.islands.colours import Colouring
from imfea.charts.panel import NO_TRAITS, Panel, Traits, Views
from imfea.charts.pictures import Picture
from imfea.search.record.run import Run

_TRENDS = {
    "diversity": "Diversity within islands",
    "separation": "Separation",
    "size": "Island sizes",
    "rate": "Incoming rates",
}
_EARLIER_NAMES = {"between": "separation"}


def current_names(names: Sequence[str]) -> list[str]:
    """A stored lesson may call a slot by the name that it had in an earlier release."""
    return list(dict.fromkeys(_EARLIER_NAMES.get(name, name) for name in names))


class Slot(NamedTuple):
    title: str
    views: Views  # each is made only if they are sent
    traits: Traits = NO_TRAITS


def _alone(title: str, make: Callable[[], Panel], caption: str = "") -> Slot:
    return Slot(title, {"": lambda: replace(make(), caption=caption) if caption else make()})


def slots_of(
    run: Run,
    picture: Picture,
    frames: Sequence[int],
    previous: Run | None,
    first_axis: str,
    colouring: Colouring | None,
    beside: Sequence[Run],
) -> dict[str, Slot]:
    trace, tally = run.trace, partial(trends.tally_panel, run, frames)

    axes = [axis for axis in trends.AXES if axis != "parallel_time" or run.has_parallel_time]
    convergence: Views = {}
    traits = {}
    for axis in sorted(axes, key=lambda axis: axis != first_axis):
        label = f"By {trends.AXES[axis].lower()}"
        convergence[label] = partial(trends.convergence_panel, run, frames, axis, previous)
        traits[label] = {"axis": axis}
    slots = {
        "picture": Slot(picture.title, picture.views, picture.traits),
        "migration": Slot(graph.title_of(run.settings), graph.migration_views(run, colouring)),
        "convergence": Slot("Convergence", convergence, traits),
    }
    if trends.has_own_score(run):
        title = f"Score and {run.instance.words.objective}"
        slots["score"] = _alone(title, partial(trends.trend_panel, run, frames, "score"))
    if trace.offers is not None:
        slots["offers"] = _alone(
            "Offers",
            partial(tally, "Offers so far", ("Accepted", "Rejected"), trace.offers.sum(axis=1)),
            "An offer is accepted only if it improves the global solution.",
        )
    if trace.conflicts is not None:
        kinds = ("Claimed twice", "Claimed never", "Deadlocks")
        slots["conflicts"] = _alone(
            "Conflicts",
            partial(tally, "Conflicts", kinds, trace.conflicts),
            "What had to be repaired. The global solution is feasible only when all are 0.",
        )
    if trace.census:
        slots["ancestry"] = _alone("Ancestry", partial(census.ancestry_panel, run))
        slots["map"] = _alone("Map of the search", partial(census.map_panel, run))
        if (variety := trace.census.variety) is not None:
            slots["variety"] = _alone(
                "Variety", partial(trends.variety_panel, run, frames, variety)
            )
        if len(run.improvements) == 1:  # the best stands still, so descent is what there is to see
            slots = {
                "ancestry": slots["ancestry"],
                "migration": slots["migration"],
                "convergence": slots["convergence"],
            } | slots
    for name, title in _TRENDS.items():
        trend = partial(trends.trend_panel, run, frames)
        if name != "separation":
            if np.ptp(trace.measure(name)) > 1e-9:
                slots[name] = _alone(title, partial(trend, name))
        elif trace.residents is not None and run.settings.island_count > 1:
            slots[name] = _alone(title, partial(trend, name))
        elif trace.between is not None:  # all that an older saved run knows of it
            slots[name] = _alone("Distance between islands", partial(trend, "between"))
    if run.has_parallel_time:
        slots["cores"] = _alone("Cores (a model)", partial(cores_panel, run, beside))
    if run.settings.uses_factors and run.settings.island_count > 1:
        slots["factors"] = _alone("Factors", partial(shop.factor_panel, run.instance, run.settings))
    return slots
