"""Everything the player needs to replay a run without asking Python again."""

import uuid
from functools import cache
from pathlib import Path
from typing import Any

from imfea.charts import census, gantt_chart, graph, palette, shop, trends
from imfea.charts.panel import Panel
from imfea.search.record.run import Run

MOST_FRAMES = 251
_ROW_BUDGET = 70_000  # table rows over all frames; keeps a payload to a few megabytes
_TALL_FROM_MACHINES = 16
_TREND_CAPTIONS = {
    "size": ("Island sizes", "Migrants move, so islands grow and shrink."),
    "rate": ("Incoming rates", "The chance that a would-be migrant is let in."),
    "diversity": (
        "Diversity",
        "The share of operations placed differently from the island's champion.",
    ),
}


def _frames(run: Run, most: int) -> list[int]:
    islands, trace = run.settings.island_count, run.trace
    schedules = 0.25 + run.settings.compete + (0.3 * islands if trace.census else 0)
    rows = schedules * min(run.instance.operations, gantt_chart.MOST_BARS)
    rows += 6 * islands + min(islands**2, 600)
    return trends.spread_frames(run, max(min(most, int(_ROW_BUDGET / rows)), 3))


def payload(
    run: Run, previous: Run | None = None, most_frames: int = MOST_FRAMES
) -> dict[str, Any]:
    trace, frames, islands = run.trace, _frames(run, most_frames), run.settings.island_count

    def slot(name: str, title: str, views: dict[str, Panel]) -> dict[str, Any]:
        listed = [{"label": label, **panel.payload(frames)} for label, panel in views.items()]
        return {"name": name, "title": title, "views": listed}

    schedules = {"Best so far": gantt_chart.best_panel(run)}
    if trace.global_cost[-1] >= 0:
        schedules["Global solution"] = gantt_chart.global_panel(run)
    if trace.census:
        schedules |= {
            f"Island {n + 1}'s best": gantt_chart.island_panel(run, n) for n in range(islands)
        }
    flows = {"This generation": False, "In total": True}
    slots = [
        slot("gantt", "Schedule", schedules),
        slot(
            "migration",
            "Migration",
            {k: graph.migration_panel(run, total=v) for k, v in flows.items()},
        ),
        slot(
            "convergence",
            "Convergence",
            {
                f"By {title.lower()}": trends.convergence_panel(run, frames, axis, previous)
                for axis, title in trends.AXES.items()
            },
        ),
    ]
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
        "best": run.instance.time(trace.best[frames]).tolist(),
        "colours": palette.island_colours(islands),
        "tall": run.instance.machines >= _TALL_FROM_MACHINES,
        "slots": slots,
    }


@cache
def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
