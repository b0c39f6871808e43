"""Charts of many runs: comparisons, sweeps and lessons."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import altair as alt
import numpy as np
import pandas as pd

from imfea.base.words import digits_for
from imfea.charts import palette
from imfea.charts.combining import combinable
from imfea.charts.result_axis import fixed_constant, result_axis, result_values, scale_note
from imfea.charts.text import inert, inert_names
from imfea.search.engine.parallel_time import CAVEAT, TITLE
from imfea.search.settings.descriptions import title_of
from imfea.study.design import Variant

if TYPE_CHECKING:
    from imfea.study.analysis.comparison import Comparison, Sweep

_MOST_DOTS = 3_000
_SHORT_LABEL = 30  # characters
_BRACKETS_BELOW = (
    f"length(datum.label) > {_SHORT_LABEL} ? split(replace(datum.label, ' (', '\\n('), '\\n') "
    ": datum.label"
)
_AXIS_TITLES = {
    "generations": "Generation",
    "evaluations": "Evaluations",
    "seconds": "Time (s)",
    "parallel_time": TITLE,
}


def _with_inert_names(table: pd.DataFrame) -> pd.DataFrame:
    named = table.columns.intersection(["variant", "instance"])
    return table.assign(**{name: inert_names(table[name]) for name in named})


def variant_legend(labels: Sequence[str]) -> alt.Legend:
    return alt.Legend(
        title=None,
        orient="bottom",
        columns=1 if max(map(len, labels)) > _SHORT_LABEL else 2,
        labelLimit=360,
        symbolType="stroke",
        symbolSize=500,
        symbolStrokeWidth=2.5,
    )


def median_convergence(comparison: Comparison, axis: str | None = None) -> Any:
    """The median best-so-far of each variant, with the middle half of the runs as a band."""
    axis, title = axis or comparison.budget_axis, comparison.title_of(comparison.study.objective)
    legend = variant_legend(comparison.labels)
    colours = palette.variant_scale(comparison.study.plan.variants)
    curves = _with_inert_names(comparison.curves(axis))
    values = result_values(curves[["low", "median", "high"]])
    constant = fixed_constant(values)
    base = alt.Chart(curves).encode(
        x=alt.X(
            "x:Q", title=_AXIS_TITLES[axis], scale=alt.Scale(nice=False), axis=alt.Axis(tickCount=5)
        )
    )
    band = base.mark_area(opacity=0.16, aria=False).encode(
        y=result_axis("low", title, constant),
        y2="high:Q",
        color=alt.Color("variant:N", scale=colours, legend=None),
    )
    line = base.mark_line(strokeWidth=2.5).encode(
        y=result_axis("median", title, constant),
        color=alt.Color("variant:N", scale=colours, legend=legend),
        strokeDash=alt.StrokeDash(
            "variant:N",
            scale=alt.Scale(domain=inert_names(comparison.labels), range=palette.DASHES),
            legend=legend,
        ),
        tooltip=[
            alt.Tooltip("variant:N", title="Variant"),
            alt.Tooltip("median:Q", title="Median", format=".4~g"),
        ],
    )
    description = (
        "Median convergence of each variant, with a band over the middle half of the runs."
    )
    # On a shared scale, the band would take the lines' legend away.
    layers = alt.layer(band, line, scale_note()).resolve_scale(
        color="independent", strokeDash="independent"
    )
    return combinable(layers, values, description=description, width=560, height=340)


def dots(runs: pd.DataFrame, variants: Sequence[Variant], column: str, title: str) -> Any:
    """A dot per run and a bar at each variant's mean.

    In a race, a dot is what its run spent, and is hollow if the run missed the target.
    """
    runs = _with_inert_names(runs)
    missed = column == "value" and "reached" in runs and not runs["reached"].all()
    key = "hollow: missed; bar: all spent, per arrival" if missed else "bar: mean"
    means = runs.groupby("variant", sort=False)[column].mean().reset_index(name="value")
    shown = runs.sample(_MOST_DOTS, random_state=1) if len(runs) > _MOST_DOTS else runs
    shown = shown[["variant", "instance", "seed", *(["reached"] if missed else [])]].assign(
        value=shown["spent" if missed else column],
        jitter=np.random.default_rng(1).uniform(-1, 1, len(shown)).round(2),
    )
    labels = inert_names(variant.label for variant in variants)
    y = alt.Y(
        "variant:N",
        title=None,
        scale=alt.Scale(domain=labels),
        axis=alt.Axis(labelLimit=260, ticks=False, labelPadding=6, labelExpr=_BRACKETS_BELOW),
    )
    x = alt.X(
        "value:Q",
        title=[title, f"({key})"] if missed else f"{title} ({key})",
        scale=alt.Scale(zero=column == "generations", padding=12 * (column != "generations")),
        axis=alt.Axis(tickCount=5),
    )
    points = (
        alt.Chart(shown)
        .mark_circle(size=55, opacity=0.65, aria=False)
        .encode(
            x=x,
            y=y,
            yOffset=alt.YOffset("jitter:Q", scale=alt.Scale(domain=[-1.8, 1.8])),
            color=alt.Color("variant:N", scale=palette.variant_scale(variants), legend=None),
            tooltip=[
                alt.Tooltip("instance:N", title="Instance"),
                alt.Tooltip("seed:Q", title="Seed"),
                alt.Tooltip("value:Q", title=title),
            ],
        )
    )
    if missed:
        points = points.encode(
            fillOpacity=alt.condition(alt.datum.reached, alt.value(1), alt.value(0)),
            stroke=alt.Stroke("variant:N", scale=palette.variant_scale(variants), legend=None),
        )
    bar_title = "Per arrival" if missed else "Mean"
    bars = (
        alt.Chart(means.dropna())
        .mark_tick(color=palette.INK, thickness=3, size=26, opacity=1)
        .encode(x=x, y=y, tooltip=[alt.Tooltip("value:Q", title=bar_title, format=".4~g")])
    )
    description = f"{title}: a dot for every run of each variant."
    height = 70 + 46 * len(labels)
    return combinable(alt.layer(points, bars), description=description, width=480, height=height)


def distribution(comparison: Comparison) -> Any:
    """Each run's result as a dot, and each variant's mean as a bar."""
    title = comparison.title_of(comparison.measure)
    return dots(comparison.finished, comparison.study.plan.variants, "value", title)


def run_lengths(comparison: Comparison) -> Any:
    """How many generations each run took until a stop rule ended it."""
    return dots(
        comparison.finished, comparison.study.plan.variants, "generations", "Generations to stop"
    )


def speed_up(comparison: Comparison, latency: float | None = None) -> Any:
    """How much sooner each variant reaches the target than one population on one core."""
    table = comparison.speed_ups(latency)
    missed = table.groupby("variant", sort=False)["missed"].first()
    names = {
        label: f"{label} ({share:.0%} missed)" if share else label
        for label, share in missed.items()
    }
    variants = [
        replace(one, label=names[one.label])
        for one in comparison.study.plan.variants
        if one.label in names
    ]
    shown = _with_inert_names(table.assign(variant=table["variant"].map(names))).query(
        "speed_up > 0"
    )
    cores = sorted(set(table["cores"].tolist()))
    doubling = alt.Scale(type="log", base=2, nice=False, padding=8)
    x = alt.X("cores:Q", title="Cores", scale=doubling, axis=alt.Axis(values=cores))
    y = alt.Y(
        "speed_up:Q",
        title="Speed-up (a model)",
        scale=doubling,
        axis=alt.Axis(labelExpr="format(datum.value, '.2~r') + '×'"),
    )
    key = alt.Legend(title=None, orient="bottom", direction="vertical", labelLimit=420)
    ideal = alt.Chart(pd.DataFrame({"cores": cores, "speed_up": cores})).encode(x=x, y=y)
    lines = (
        alt.Chart(shown)
        .mark_line(point=True, strokeWidth=2.5)
        .encode(
            x=x,
            y=y,
            color=alt.Color("variant:N", scale=palette.variant_scale(variants), legend=key),
            tooltip=["variant:N", "cores:Q", alt.Tooltip("speed_up:Q", format=".1f")],
        )
    )
    label = ideal.transform_filter(alt.datum.cores == cores[-1]).mark_text(
        text="Ideal", color=palette.INK, align="right", dx=-16
    )
    layers = (ideal.mark_line(color=palette.INK, strokeDash=[5, 4], strokeWidth=1.2), label, lines)
    description = f"Speed-up to the target against cores. {CAVEAT}"
    return combinable(alt.layer(*layers), description=description, width=480, height=340)


def _sweep_axis(result: Sweep, column: str, name: str) -> dict[str, Any]:
    """Its labels are the titles that the controls use. The data keeps the values themselves."""
    cells = result.study.plan.cells[name]
    texts, titles = pd.Series(cells).astype(str).tolist(), result.titles_of(name, cells)
    label = f"{json.dumps(list(map(inert, titles)))}[indexof({json.dumps(texts)}, datum.value)]"
    return {
        "shorthand": f"{column}:O",
        "title": title_of(name),
        "scale": alt.Scale(domain=texts),
        "axis": alt.Axis(labelExpr=label, labelAngle=0, labelOverlap=True),
    }


def sweep(result: Sweep) -> Any:
    """A curve with 95% intervals for one setting, or a heat map for two."""
    plan, title = result.study.plan, result.value_title
    columns = dict(zip(result.swept, plan.grid, strict=True))
    table = result.summary.astype(dict.fromkeys(columns, str))
    axes = [_sweep_axis(result, column, name) for column, name in columns.items()]
    form = f".{digits_for(table['mean'])}~g"
    tooltip = [alt.Tooltip(f"{column}:O", title=title_of(name)) for column, name in columns.items()]
    tooltip += [
        alt.Tooltip(f"{name}:Q", title=label, format=form)
        for name, label in (("mean", "Mean"), ("low", "95% from"), ("high", "95% to"))
    ]
    base = alt.Chart(table).encode(x=alt.X(**axes[0]), tooltip=tooltip)
    if len(axes) == 1:
        colour = palette.ALGORITHMS[plan.variants[0].algorithm]
        y = alt.Y("low:Q", title=title, scale=alt.Scale(zero=False))
        layers = [
            base.mark_rule(color=colour, strokeWidth=2).encode(y=y, y2="high:Q"),
            base.mark_circle(color=colour, size=110, opacity=1).encode(y="mean:Q"),
        ]
        if not any(isinstance(value, str) for values in plan.cells.values() for value in values):
            layers.append(base.mark_line(color=colour, opacity=0.6).encode(y="mean:Q"))
    else:
        cells = base.encode(y=alt.Y(**axes[1]))
        spans_magnitudes = 0 < 100 * table["mean"].min() < table["mean"].max()
        shade = alt.Color(
            "mean:Q",
            title=title,
            scale=alt.Scale(
                scheme="viridis", reverse=True, type="log" if spans_magnitudes else "linear"
            ),
            legend=alt.Legend(orient="bottom", titleLimit=300),
        )
        ink: Any = alt.ExprRef("luminance(scale('color', datum.mean)) > 0.25 ? '#111' : '#fff'")
        layers = [
            cells.mark_rect().encode(color=shade),
            cells.mark_text(color=ink).encode(text=alt.Text("mean:Q", format=form)),
        ]
    description = (
        f"Mean {title.lower()} by {' and '.join(title_of(name).lower() for name in plan.grid)}."
    )
    return combinable(alt.layer(*layers), description=description, width=560, height=380)
