"""Growth curves: the share of individuals that are as good as the best, beside the theory."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from imfea.base.errors import InputError, quoted
from imfea.charts import palette
from imfea.charts.combining import combinable
from imfea.charts.comparison import variant_legend
from imfea.charts.text import inert
from imfea.search.record.run import Run
from imfea.search.settings.presets import PRESETS
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.growth import Growth, growth_of
from imfea.study.design import Variant

_TITLE = "As good as the best"
_RECURRENCE, _CROSSING = "Theory: the recurrence", "Theory: diameter × interval"


def _key(growths: dict[str, Growth], runs: str) -> list[str]:
    key = [runs]
    if any(one.recurrence is not None for one in growths.values()):
        key.append("Rings: the share that theory expects in one population.")
    if any(one.crossing for one in growths.values()):
        key.append(
            "Vertical line: diameter × interval, the soonest the best can be on every island."
        )
    if len(key) == 1:
        key.append("No formula applies to these settings, so none is drawn.")
    return key


def _theory(growths: dict[str, Growth]) -> tuple[list[dict], list[dict]]:
    expected = [
        {"variant": label, "generation": generation, "median": share, "theory": _RECURRENCE}
        for label, one in growths.items()
        if one.recurrence is not None
        for generation, share in enumerate(one.recurrence.tolist())
        if not generation or one.recurrence[generation - 1] < 0.999
    ]
    crossings = [
        {"variant": label, "generation": one.crossing, "theory": _CROSSING}
        for label, one in growths.items()
        if one.crossing
    ]
    return expected, crossings


def _chart(growths: dict[str, Growth], variants: list[Variant], runs: str) -> alt.LayerChart:
    growths = {inert(label): one for label, one in growths.items()}
    curves = pd.concat(one.curve.assign(variant=label) for label, one in growths.items())
    x = alt.X(
        "generation:Q",
        title="Generation",
        scale=alt.Scale(nice=False),
        axis=alt.Axis(format=",d", tickCount=6, tickMinStep=1),
    )
    looks: dict[str, Any] = {"title": _TITLE, "scale": alt.Scale(domain=[0, 1])}
    looks["axis"] = alt.Axis(format="%", tickCount=4)
    y, colours = alt.Y("median:Q", **looks), palette.variant_scale(variants)
    unnamed = alt.Color("variant:N", scale=colours, legend=None)
    named = alt.Color("variant:N", scale=colours, legend=variant_legend(list(growths)))
    tooltip = [alt.Tooltip("variant:N", title="Variant"), alt.Tooltip("generation:Q", format=",d")]
    base = alt.Chart(curves).encode(x=x)
    layers = [
        base.mark_area(opacity=0.16, aria=False).encode(
            y=alt.Y("low:Q", **looks), y2="high:Q", color=unnamed
        ),
        base.mark_line(strokeWidth=2.5).encode(y=y, color=named, tooltip=tooltip),
    ]
    expected, crossings = _theory(growths)
    shared = {"x": x, "color": unnamed, "tooltip": [*tooltip, "theory:N"]}
    if expected:
        rings = alt.Chart(pd.DataFrame(expected)).mark_point(size=45, opacity=1, strokeWidth=1.5)
        layers.append(rings.encode(y=y, **shared))
    if crossings:
        rules = alt.Chart(pd.DataFrame(crossings)).mark_rule(strokeDash=[5, 4], strokeWidth=1.5)
        layers.append(rules.encode(**shared))
    return combinable(
        alt.layer(*layers).resolve_scale(color="independent"),
        description="The share of individuals that are as good as the best, by generation.",
        title=alt.Title(_key(growths, runs), fontSize=12, fontWeight="normal", color=palette.INK),
        width=560,
        height=320,
    )


def takeover(result: Run | Comparison) -> alt.LayerChart:
    """The share of individuals that are as good as the best so far, in a run or a comparison.

    With no crossover and no mutation, the theory is drawn too: a recurrence for one population, and
    diameter × interval for islands that copy their best, if no run can be sooner and most are on
    time. A comparison's first 30 runs of each variant are made again to record this, or fewer if
    they are slow.
    """
    if isinstance(result, Run):
        label = PRESETS[result.algorithm].title
        return _chart({label: growth_of(result)}, [Variant(label, result.algorithm)], "One run.")
    if not isinstance(result, Comparison):
        raise InputError(f"takeover draws a run or a comparison, not {quoted(result)}")
    key = "Line: the middle run. Band: the middle half of the runs."
    made = [one.runs for one in result.growths.values()]
    if sum(made) < len(result.finished):
        span = " to ".join(map(str, sorted({min(made), max(made)})))
        key += f" From each variant's first {span}."
    return _chart(result.growths, list(result.study.plan.variants), key)
