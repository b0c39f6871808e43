"""Everything the player needs to replay a run without asking Python again."""

import uuid
from typing import Any

from imfea.charts import census, graph, palette, shop, trends
from imfea.charts.panel import Panel
from imfea.charts.pictures import main_picture
from imfea.search.record.run import Run

MOST_FRAMES = 251
_ROW_BUDGET = 70_000  # table rows over all frames; keeps a payload to a few megabytes
_TREND_CAPTIONS = {
    "size": ("Island sizes", "Migrants move, so islands grow and shrink."),
    "rate": ("Incoming rates", "The chance that a would-be migrant is let in."),
    "diversity": (
        "Diversity",
        "How far an island's individuals are from its champion.",
    ),
}


def payload(
    run: Run, previous: Run | None = None, most_frames: int = MOST_FRAMES
) -> dict[str, Any]:
    trace, islands = run.trace, run.settings.island_count
    picture = main_picture(run.instance, run)
    rows = picture.rows + 6 * islands + min(islands**2, 600)
    frames = trends.spread_frames(run, max(min(most_frames, int(_ROW_BUDGET / rows)), 3))

    def slot(name: str, title: str, views: dict[str, Panel]) -> dict[str, Any]:
        listed = [{"label": label, **panel.payload(frames)} for label, panel in views.items()]
        return {"name": name, "title": title, "views": listed}

    slots = [
        slot(picture.slot, picture.title, picture.views),
        slot("migration", "Migration", graph.migration_views(run)),
        slot(
            "convergence",
            "Convergence",
            {
                f"By {title.lower()}": trends.convergence_panel(run, frames, axis, previous)
                for axis, title in trends.AXES.items()
            },
        ),
    ]
    if trace.offers is not None:
        caption = "An offer is accepted only if it improves the global solution."
        tally = ("Offers so far", ("Accepted", "Rejected"), trace.offers.sum(axis=1), caption)
        slots.append(slot("offers", "Offers", {"": trends.tally_panel(run, frames, *tally)}))
    if trace.conflicts is not None:
        caption = "What had to be repaired. The global solution is feasible only when all are 0."
        kinds = ("Claimed twice", "Claimed never", "Deadlocks")
        panel = trends.tally_panel(run, frames, "Conflicts", kinds, trace.conflicts, caption)
        slots.append(slot("conflicts", "Conflicts", {"": panel}))
    if trace.census:
        slots.append(slot("ancestry", "Ancestry", {"": census.ancestry_panel(run)}))
        slots.append(slot("map", "Map of the search", {"": census.map_panel(run)}))
    for measure, (title, caption) in _TREND_CAPTIONS.items():
        slots.append(slot(measure, title, {"": trends.trend_panel(run, frames, measure)}))
        slots[-1]["views"][0]["caption"] = caption
    slots.append(slot("factors", "Factors", {"": shop.factor_panel(run.instance, run.settings)}))
    return {
        "id": uuid.uuid4().hex,
        "ran": {"instance": run.instance.name, "algorithm": run.algorithm}
        | {k: v for k, v in run.settings.as_dict().items() if isinstance(v, str | int | float)},
        "generations": trace.generation[frames].tolist(),
        "best": list(map(run.instance.show, run.instance.value(trace.best[frames]).tolist())),
        "colours": palette.island_colours(islands),
        "tall": picture.tall,
        "slots": slots,
    }
