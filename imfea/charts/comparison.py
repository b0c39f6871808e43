"""Charts of many runs: comparisons, sweeps and lessons."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import altair as alt
import numpy as np
import pandas as pd

from imfea.base.errors import InputError, quoted
from imfea.base.words import digits_for
from imfea.charts import palette
from imfea.charts.combining import combinable
from imfea.charts.panel import expr
from imfea.charts.result_axis import fixed_constant, result_axis, result_values, scale_note
from imfea.charts.text import inert, inert_names
from imfea.search.engine.parallel_time import CAVEAT, TITLE
from imfea.search.settings.descriptions import title_of
from imfea.study.design import Variant

if TYPE_CHECKING:
    from imfea.study.analysis.comparison import Comparison, Sweep

_MOST_DOTS = 3_000
_SHORT_LABEL, _LINE_LETTERS = 30, 34  # characters
_IS_NARROW = (
    "windowSize()[0] < 600"  # not by `width`, which Vega changes after it lays out a legend
)
_IN_A_TIP = ",.6~g"
PANELS = 6  # on a page
ROW_HEIGHT = 56
KEYS = {  # by chart: its title, and what its marks mean
    "median_convergence": ("Convergence", "the median, and the middle half of the runs"),
    "distribution": ("Final results", "a dot per run"),
    "run_lengths": ("Generations to stop", "a dot per run"),
    "takeover": ("Takeover", "the share of individuals that are as good as the best"),
}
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
    """On a narrow screen it has one column, and long labels go over several lines."""
    lines = f"replace(datum.label, regexp('(.{{1,{_LINE_LETTERS}}})( +|$)', 'g'), '$1\\n')"
    return alt.Legend(
        title=None,
        orient="bottom",
        columns=1 if max(map(len, labels)) > _SHORT_LABEL else expr(f"{_IS_NARROW} ? 1 : 2"),
        labelExpr=f"{_IS_NARROW} ? split(trim({lines}), '\\n') : datum.label",
        labelLimit=420,
        symbolType="stroke",
        symbolSize=500,
        symbolStrokeWidth=2.5,
    )


def named_rows(labels: Sequence[str]) -> alt.Y:
    """Each name stands above its row, where it takes no width from a narrow screen."""
    above = alt.Axis(
        labelAlign="left",
        labelPadding=-4,
        labelOffset=8 - ROW_HEIGHT / 2,
        labelLimit=alt.ExprRef("width - 8"),
        ticks=False,
        domain=False,
        maxExtent=0,
        zindex=1,
    )
    return alt.Y("variant:N", title=None, scale=alt.Scale(domain=inert_names(labels)), axis=above)


def pages_of(comparison: Comparison) -> list[list[str]]:
    """The names of the instances that have results, as many to a page as there are panels."""
    names = comparison.finished["instance"].unique().tolist()
    return [names[at : at + PANELS] for at in range(0, len(names), PANELS)]


def _panels(
    comparison: Comparison, draw: Callable[[Comparison], alt.LayerChart], page: int
) -> alt.LayerChart | alt.ConcatChart:
    """One for each instance, as their results are on different scales."""
    pages = pages_of(comparison) or [[]]
    if page not in range(1, len(pages) + 1):
        raise InputError(f"page must be from 1 to {len(pages)}, not {quoted(page)}")
    if not (comparison.several_instances and pages[0]):
        return draw(comparison)
    parts = [draw(comparison.on(name)) for name in pages[page - 1]]
    which = f"Page {page} of {len(pages)}" if len(pages) > 1 else ""
    titled = [
        part.properties(title=alt.Title(inert(name), subtitle=which), width=340)
        for name, part in zip(pages[page - 1], parts, strict=True)
    ]
    description = f"{parts[0].description} A panel for each instance."
    return alt.concat(*titled, columns=2).properties(description=description)


def median_convergence(
    comparison: Comparison, axis: str | None = None, *, page: int = 1
) -> alt.LayerChart | alt.ConcatChart:
    """The median best-so-far of each variant, with the middle half of the runs as a band.

    `axis` is "generations", "evaluations" or "seconds", and by default that of the budget.
    Several instances get a panel each, six to a `page`.
    """
    return _panels(comparison, partial(_convergence, axis=axis or comparison.budget_axis), page)


def _convergence(comparison: Comparison, axis: str) -> alt.LayerChart:
    title = comparison.title_of(comparison.study.objective)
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
            alt.Tooltip("median:Q", title="Median", format=_IN_A_TIP),
        ],
    )
    description = (
        "Median convergence of each variant, with a band over the middle half of the runs."
    )
    # On a shared scale, the band would take the lines' legend away.
    layers = alt.layer(band, line, scale_note()).resolve_scale(
        color="independent", strokeDash="independent"
    )
    return combinable(layers, values, description=description, width=560, height=300)


def dots(
    runs: pd.DataFrame, variants: Sequence[Variant], column: str, title: str
) -> alt.LayerChart:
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
    labels = [variant.label for variant in variants]
    y = named_rows(labels)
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
            yOffset=alt.YOffset("jitter:Q", scale=alt.Scale(domain=[-3, 3])),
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
        .mark_tick(color=palette.INK, thickness=3, size=24, opacity=1)
        .encode(x=x, y=y, tooltip=[alt.Tooltip("value:Q", title=bar_title, format=_IN_A_TIP)])
    )
    description = f"{title}: a dot for every run of each variant."
    height = 50 + ROW_HEIGHT * len(labels)
    return combinable(alt.layer(points, bars), description=description, width=480, height=height)


def _results(comparison: Comparison) -> alt.LayerChart:
    title = comparison.title_of(comparison.measure)
    return dots(comparison.finished, comparison.study.plan.variants, "value", title)


def distribution(comparison: Comparison, *, page: int = 1) -> alt.LayerChart | alt.ConcatChart:
    """Each run's final result as a dot, and each variant's mean as a bar.

    Several instances get a panel each, six to a `page`.
    """
    return _panels(comparison, _results, page)


def _lengths(comparison: Comparison) -> alt.LayerChart:
    variants = comparison.study.plan.variants
    return dots(comparison.finished, variants, "generations", "Generations to stop")


def run_lengths(comparison: Comparison, *, page: int = 1) -> alt.LayerChart | alt.ConcatChart:
    """How many generations each run took until a stop rule ended it, drawn as `distribution`."""
    return _panels(comparison, _lengths, page)


def speed_up(comparison: Comparison, latency: float | None = None) -> alt.LayerChart:
    """How much sooner each variant reaches the target than one population on one core.

    The comparison needs one instance, a `target` and `measure="parallel_time"`. `latency` is the
    cost of a message, in evaluations, and by default the comparison's own.
    """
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
    key = variant_legend([one.label for one in variants])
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


def sweep_key(result: Sweep) -> str:
    better = "lower" if result.lower_is_better else "higher" if result.higher_is_better else ""
    direction = f"; {better} is better" if better else ""
    whiskers = " Whiskers give 95% intervals." * (len(result.swept) == 1)
    return f"Means over the seeds{direction}.{whiskers}"


def sweep(result: Sweep) -> alt.LayerChart:
    """Of `imfea.sweep`: the means with 95% intervals for one setting, or a heat map for two."""
    plan, title = result.study.plan, result.value_title
    columns = dict(zip(result.swept, plan.grid, strict=True))
    table = result.summary.astype(dict.fromkeys(columns, str))
    axes = [_sweep_axis(result, column, name) for column, name in columns.items()]
    largest = table["mean"].abs().max()
    whole = len(f"{largest:.0f}") if largest < 1e9 else 0  # digits that need no exponent
    form = f".{max(digits_for(table['mean']), whole)}~g"
    tooltip = [alt.Tooltip(f"{column}:O", title=title_of(name)) for column, name in columns.items()]
    tooltip += [
        alt.Tooltip(f"{name}:Q", title=label, format=form)
        for name, label in (("mean", "Mean"), ("low", "95% from"), ("high", "95% to"))
    ]
    base = alt.Chart(table).encode(x=alt.X(**axes[0]), tooltip=tooltip)
    if len(axes) == 1:
        [colour] = palette.variant_scale(plan.variants)["range"]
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
