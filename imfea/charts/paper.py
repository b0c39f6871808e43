"""The paper's two figures, redrawn from an experiment's summary, and the effect of each setting."""

from typing import Any

import altair as alt
import pandas as pd

from imfea.charts import palette
from imfea.search.settings.descriptions import title_of
from imfea.search.settings.presets import PAPER_ALGORITHMS, PRESETS
from imfea.study.paper.summary import Summary

MEASURES = {"generations": "Generations to stop", "normalised": "Makespan ÷ best known"}
FIGURES = {
    "generations": "Figure 1. Mean generations until the stop rule fires",
    "normalised": "Figure 2. Mean normalised makespan (lower is better)",
}
ADVANTAGE = "The advantage over the GA as variables become coupled (rastrigin-30, equal budgets)"
_TITLES = [PRESETS[name].title for name in PAPER_ALGORITHMS]
_COLOURS = alt.Scale(domain=_TITLES, range=[palette.ALGORITHMS[name] for name in PAPER_ALGORITHMS])
Layered = alt.LayerChart | alt.FacetChart  # as Altair declares its layers


def _titled(records: list[dict[str, Any]]) -> alt.Chart:
    table = pd.DataFrame(records)
    table["algorithm"] = [PRESETS[name].title for name in table["variant"]]
    tooltip = [alt.Tooltip("algorithm:N", title="Algorithm"), alt.Tooltip("mean:Q", title="Mean")]
    return alt.Chart(table).encode(tooltip=tooltip)


def figure(summary: Summary, measure: str) -> Layered:
    """Whiskers are 95% intervals over instances."""
    base = _titled(summary["algorithms"][measure]).encode(
        y=alt.Y("algorithm:N", title=None, scale=alt.Scale(domain=_TITLES))
    )
    top = 1.14 * max(row["high"] for row in summary["algorithms"][measure])
    bars = base.mark_bar().encode(
        x=alt.X(
            "mean:Q",
            title=MEASURES[measure],
            scale=alt.Scale(domain=[0, top], nice=False),
            axis=alt.Axis(tickCount=5),
        ),
        color=alt.Color("algorithm:N", scale=_COLOURS, legend=None),
    )
    whiskers = base.mark_rule(color=palette.INK, strokeWidth=2).encode(x="low:Q", x2="high:Q")
    labels = base.mark_text(color=palette.INK, align="left", dx=5).encode(
        x="high:Q", text=alt.Text("mean:Q", format=".1f" if measure == "generations" else ".3f")
    )
    return alt.layer(bars, whiskers, labels, description=FIGURES[measure]).properties(
        width=360, height=230
    )


def by_setting(summary: Summary, setting: str, measure: str) -> Layered:
    legend = alt.Legend(title=None, orient="bottom", columns=2, labelLimit=200)
    description = f"{MEASURES[measure]} by {title_of(setting).lower()}, for each algorithm."
    base = _titled(summary["by_setting"][setting][measure]).encode(
        x=alt.X(f"{setting}:O", title=title_of(setting), axis=alt.Axis(labelAngle=0)),
        y=alt.Y("mean:Q", title=MEASURES[measure], scale=alt.Scale(zero=False)),
    )
    lines = base.mark_line().encode(color=alt.Color("algorithm:N", scale=_COLOURS, legend=None))
    points = base.mark_point(filled=True, size=70, opacity=1).encode(
        color=alt.Color("algorithm:N", scale=_COLOURS, legend=legend),
        shape=alt.Shape("algorithm:N", scale=alt.Scale(domain=_TITLES), legend=legend),
    )
    # On a shared scale, the lines would take the points' legend away.
    layers = alt.layer(lines, points, description=description, width=360, height=320)
    return layers.resolve_scale(color="independent", shape="independent")


def advantage(results: dict[str, Any]) -> Layered:
    """Above the line an algorithm beats the GA, on an equal budget."""
    names = list(dict.fromkeys(row["variant"] for row in results["advantage"]))
    titles = [PRESETS[name].title for name in names]
    colours = alt.Scale(domain=titles, range=[palette.ALGORITHMS[name] for name in names])
    legend = alt.Legend(title=None, orient="top", labelLimit=220)
    base = _titled(results["advantage"]).encode(
        x=alt.X(
            "coupling:O",
            title="Variables coupled together (1: separable)",
            axis=alt.Axis(labelAngle=0),
        ),
        color=alt.Color("algorithm:N", scale=colours, legend=legend),
    )
    ticks = alt.Axis(values=[0.25, 0.5, 1, 2, 4], labelExpr="datum.value + '×'")
    scale = alt.Scale(type="log", domain=[0.25, 4], nice=False)
    y = alt.Y("mean:Q", title="Times better than the GA", scale=scale, axis=ticks)
    level = alt.Chart(pd.DataFrame({"mean": [1]})).mark_rule(color=palette.INK, strokeDash=[5, 4])
    layers = (
        level.encode(y=y),
        base.mark_line(point=True, strokeWidth=2.5).encode(y=y),
        base.mark_rule(strokeWidth=2).encode(y="low:Q", y2="high:Q"),
    )
    return alt.layer(*layers, description=ADVANTAGE).properties(width=520, height=320)
