"""What matters: a small curve for each setting, on one scale."""

import textwrap
from collections.abc import Container
from functools import cache
from numbers import Real
from typing import Any

import altair as alt
import numpy as np

from imfea.charts.figure import Figure
from imfea.charts.palette import CHANGE, GREY, INK, RIGHT, WRONG
from imfea.charts.panel import PAGE_STYLE
from imfea.charts.text import inert
from imfea.search.settings.descriptions import title_of
from imfea.study.matters.findings import Findings

KEY = (
    "Lower is better. A mark is a mean, with its 95% interval. Blue ▼ clearly helps, and orange ▲ "
    "clearly hurts. The ring and the dashed line are the setup that you asked about. The pale bar "
    "holds 8 in 10 single runs. A mean that is far above the others is given as a number."
)
_EFFECTS = ["helps", "unclear", "hurts"]
_WIDTH, _HEIGHT, _LOW, _COLUMNS = 150, 105, 70, 5
_LEAST_RATIO = 100  # for a logarithmic scale
_GAPS = {"row": 100, "column": 22}  # between rows are the labels and the next titles


def _rows(findings: Findings) -> list[dict[str, Any]]:
    curves, rows = findings.curves, list[dict[str, Any]]()
    order = list(findings.ranking["setting"])
    runs = {label: np.quantile(own, [0.1, 0.9]).tolist() for label, own in findings.results.items()}
    for place, point in enumerate(curves.to_dict("records")):
        value = point.pop("value")
        rows.append(
            point
            | dict(zip(("least", "most"), runs[point["variant"]], strict=True))
            | {
                "label": inert(point["label"]),
                "title": title_of(point["setting"]),
                "rank": order.index(point["setting"]),
                "place": place,
                "is_number": isinstance(value, Real) and not isinstance(value, bool),
                "level": findings.present_mean,
            }
        )
    return rows


def _far_above(rows: list[dict[str, Any]]) -> float:
    """The mean above which a value would flatten all the other curves."""
    present = next(row for row in rows if row["present"])
    gain = present["mean"] - min(row["mean"] for row in rows)
    reach = max(2 * gain, 1.5 * (present["most"] - present["least"]))
    return present["mean"] + reach if reach else np.inf


def _ends(rows: list[dict[str, Any]]) -> tuple[float, float]:
    ends = [row[name] for row in rows for name in ("least", "most", "mean")] or [0, 1]
    return min(ends), max(ends)


def _order_by_ratio(rows: list[dict[str, Any]]) -> None:
    """On a logarithmic scale, that is the effect that one sees."""
    means: dict[str, list[float]] = {}
    for row in rows:
        means.setdefault(row["setting"], []).append(row["mean"])
    order = sorted(means, key=lambda name: min(means[name]) / max(means[name]))
    for row in rows:
        row["rank"] = order.index(row["setting"])


def _scale(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The first intervals are very wide, and would flatten the curves. So they are cut off."""
    low, high = _ends(rows)
    if low > 0 and high > _LEAST_RATIO * low:
        for row in rows:
            row["low"] = max(row["low"], low / 1.5)
        _order_by_ratio(rows)
        return {"type": "log", "domain": [low / 1.5, 1.5 * high], "clamp": True, "nice": False}
    limit = _far_above(rows) if rows else np.inf
    _, high = _ends([row for row in rows if row["mean"] <= limit])
    margin = 0.06 * high - 0.06 * low or 1
    for row in rows:
        row["is_off_the_scale"] = row["mean"] > high + margin
    return {"domain": [low - margin, high + margin], "clamp": True, "nice": False, "zero": False}


@cache
def _template(objective: str, digits: int) -> dict[str, Any]:
    labels = alt.Axis(labelAngle=-40, labelLimit=90, labelFontSize=11, title=None)
    x = alt.X("label:N", sort=alt.EncodingSortField("place", "min"), axis=labels)
    base = alt.Chart().encode(x=x)
    colour = alt.Color("effect:N", legend=None).scale(domain=_EFFECTS, range=[RIGHT, GREY, WRONG])
    shapes = ["triangle-down", "circle", "triangle-up"]
    shape = alt.Shape("effect:N", legend=None).scale(domain=_EFFECTS, range=shapes)
    tooltip = [alt.Tooltip("title:N", title="Setting"), alt.Tooltip("label:N", title="Value")] + [
        alt.Tooltip(f"{name}:Q", title=title, format=f".{digits}~g")
        for name, title in (("mean", "Mean"), ("low", "95% from"), ("high", "95% to"))
    ]
    spread = alt.Y("least:Q", title=objective.title(), axis=alt.Axis(tickCount=4, grid=False))
    curve = alt.layer(
        base.mark_rule(color=GREY, opacity=0.25, strokeWidth=11).encode(y=spread, y2="most:Q"),
        alt.Chart().mark_rule(color=INK, strokeDash=[3, 3], opacity=0.6).encode(y="min(level):Q"),
        base.transform_filter("datum.is_number").mark_line(color=GREY).encode(y="mean:Q"),
        base.mark_rule(strokeWidth=2).encode(y="low:Q", y2="high:Q", color=colour),
        base.mark_point(filled=True, size=60, opacity=1).encode(
            y="mean:Q", color=colour, shape=shape
        ),
        base.transform_filter("datum.is_off_the_scale")
        .mark_text(color=INK, dy=13, fontSize=11)
        .encode(y="mean:Q", text=alt.Text("mean:Q", format=f".{digits}~g")),
        base.transform_filter("datum.present")
        .mark_point(color=INK, size=170, strokeWidth=1.6, opacity=1)
        .encode(y="mean:Q"),
        base.transform_filter("datum.is_chosen")
        .mark_point(shape="square", color=CHANGE, size=260, strokeWidth=2.5, opacity=1)
        .encode(y="mean:Q"),
        # Titles stand above the highest mark, so this keeps them in one line.
        alt.Chart().mark_rule(opacity=0).encode(y=alt.value(-7)),
        # The whole column of a point can be clicked.
        base.mark_rect(opacity=0, cursor="pointer").encode(tooltip=tooltip),
    ).properties(width=_WIDTH, height=_HEIGHT)
    header = alt.Header(labelFontSize=13, labelFontWeight=600, labelColor=INK, labelPadding=2)
    panel = alt.Facet("title:N", sort=alt.EncodingSortField("rank", "min"), title=None)
    facets = curve.facet(panel.header(header), data=alt.NamedData("points"), columns=_COLUMNS)
    facets = facets.resolve_scale(x="independent").properties(bounds="flush", spacing=_GAPS)
    return facets.to_dict(validate=False)


def _spec(
    findings: Findings, only: Container[str] | None = None, chosen: str = ""
) -> dict[str, Any]:
    rows, objective = _rows(findings), findings.survey.instance.words.objective
    spec = _template(objective, findings.digits if rows else 4)
    first, *others = spec["spec"]["layer"]
    encoding = first["encoding"] | {"y": first["encoding"]["y"] | {"scale": _scale(rows)}}
    layers = [first | {"encoding": encoding}, *others]
    rows = [
        row | {"is_chosen": row["variant"] == chosen}
        for row in rows
        if only is None or row["setting"] in only
    ]
    return spec | {"spec": spec["spec"] | {"layer": layers}, "data": {"values": rows}}


def matters_figure(findings: Findings) -> Figure:
    """For a page, which chooses the number of columns."""
    return Figure(_spec(findings) | {"config": PAGE_STYLE["config"]}, findings.verdict, KEY)


def leading_and_rest(findings: Findings, chosen: str = "") -> tuple[Figure, Figure | None]:
    """On one scale. The first is low, to leave room for the run. `chosen` is a variant to mark."""
    others = set(findings.ranking["setting"]) - set(findings.leading)
    specs: list[dict[str, Any]] = [
        _spec(findings, names, chosen) | {"config": PAGE_STYLE["config"]}
        for names in (findings.leading, others)
    ]
    first, rest = specs
    first |= {"spec": first["spec"] | {"height": _LOW, "width": 110}}
    key = KEY + " The square is the run on show." * bool(chosen)
    return Figure(first, findings.verdict, key), Figure(rest, "The rest", key) if others else None


def what_matters(findings: Findings) -> alt.FacetChart:
    """A small curve for each setting in a result of `imfea.what_matters`, the largest first."""
    spec = {key: part for key, part in _spec(findings).items() if key not in ("$schema", "config")}
    title = alt.Title("What matters?", subtitle=textwrap.wrap(KEY, 130), anchor="start")
    description = inert(findings.verdict)
    return alt.FacetChart.from_dict(spec).properties(title=title, description=description)
