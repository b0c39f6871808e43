"""Which island has what, where islands differ."""

from typing import Any, NamedTuple

import altair as alt

from imfea.charts import palette
from imfea.search.settings.declared import Settings
from imfea.search.settings.descriptions import title_of, value_title

_BRIEF = {"genetic": "GA", "swarm": "swarm"}


class Tags(NamedTuple):
    title: str  # empty where the islands are alike
    values: list[str]


def tags_of(settings: Settings) -> Tags:
    lists = settings.per_island
    values = [
        " / ".join(_BRIEF.get(own[at]) or value_title(name, own[at]) for name, own in lists.items())
        for at in range(settings.island_count)
    ]
    return Tags(" / ".join(title_of(name).lower() for name in lists), values)


def legend_tags(settings: Settings) -> Tags:
    """A legend stands for the whole run, so it gives the last values that differed."""
    spread = [stage for stage in settings.stages if stage.per_island]
    return tags_of(spread[-1] if spread else settings)


def legend_values(settings: Settings) -> dict[str, Any]:
    title, values = legend_tags(settings)
    labels = [f"{at}: {value}" if title else str(at) for at, value in enumerate(values, 1)]
    return palette.island_values(settings.island_count) | {"island_labels": labels}


def legend_title(settings: Settings) -> str:
    """Empty where there are too few or too many islands for a legend."""
    if not 1 < settings.island_count <= len(palette.ISLANDS):
        return ""
    title = legend_tags(settings).title
    return f"Island: {title}" if title else "Island"


def island_legend(title: str) -> alt.Legend:
    return alt.Legend(
        title=title.replace(": ", ":\n").split("\n"),
        labelExpr="island_labels[datum.value - 1]",
        symbolType="stroke",
        symbolStrokeWidth=3,
        symbolOpacity=1,
        rowPadding=0,
        columns=palette.legend_columns("island_numbers"),
    )
