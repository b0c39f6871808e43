"""A chart whose specification is built once, and whose data is swapped frame by frame.

Building and validating a layered chart takes a tenth of a second, so templates are cached. All
that differs between runs is in named datasets and parameters, never in the specification, which
also keeps users' text out of Vega expressions.
"""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import altair as alt
import numpy as np

from imfea.charts.combining import combinable
from imfea.charts.palette import INK
from imfea.workers.vega import spec_of

Columns = dict[str, Any]  # name → list or array

SELECTED_OPACITY = "!selected || !datum.island || datum.island == selected ? 1 : 0.15"

# The parameters that end an axis, and whether each is in the instance's own unit.
_UPPER_ENDS = {"last": False, "highest": False, "busiest": False, "horizon": True}
_SPANS = ("results", "scores", "heights")  # from low to high, in the instance's own unit

_LETTER_WIDTH = 6  # pixels, in a caption
_TEXT = {
    "labelColor": INK,
    "titleColor": INK,
    "labelFontSize": 12,
    "titleFontSize": 12,
    "titleFontWeight": 500,
}
# For charts inside a page, whichever theme it has.
PAGE_STYLE = {
    "autosize": {"type": "fit", "contains": "padding"},
    "padding": {"left": 4, "top": 4, "right": 12, "bottom": 4},  # Vega guesses a legend's width
    "config": {
        "background": "transparent",
        "font": "system-ui, sans-serif",
        "view": {"stroke": None},
        "axis": _TEXT | {"gridColor": "#8883", "domainColor": "#888", "tickColor": "#888"},
        "legend": _TEXT | {"offset": 8, "rowPadding": 1, "labelLimit": 200},
    },
}


def data(name: str) -> alt.Chart:
    return alt.Chart(alt.NamedData(name))


def expr(expression: str) -> Any:
    return alt.ExprRef(expression)


def significant(values: Any) -> Any:
    """Without the many digits that would only make a payload larger."""
    if values.dtype.kind != "f":
        return values
    sizes = np.abs(values[values != 0])
    if not len(sizes) or not 1e-200 < sizes.max() < 1e15:
        return values
    if sizes.min() < 1e-9 * sizes.max():  # a logarithmic axis shows what decimals would lose
        return np.reshape([float(f"{value:.6g}") for value in values.flat], values.shape)
    finest = min(np.ptp(values) or np.inf, sizes.min())
    most = 12 - min(int(np.log10(sizes.max())), 0)
    return values.round(min(max(4 - int(np.log10(finest)), 2), most))


def _plain(columns: Columns) -> dict[str, list[Any]]:
    return {k: v.tolist() if isinstance(v, np.ndarray) else list(v) for k, v in columns.items()}


def _records(columns: Columns) -> list[dict[str, Any]]:
    plain = _plain(columns)
    return [dict(zip(plain, row, strict=True)) for row in zip(*plain.values(), strict=True)]


@dataclass(frozen=True, eq=False)
class Template:
    chart: Any

    @cached_property
    def spec(self) -> dict[str, Any]:
        spec = spec_of(self.chart)
        spec.pop("config", None)
        return spec


@dataclass(frozen=True)
class Moving:
    """A dataset that follows the timeline. Frames with the same key share one table."""

    key_at: Sequence[Any]
    table: Callable[[Any], Columns]
    fixed: Columns = field(default_factory=dict)


@dataclass(frozen=True)
class Panel:
    template: Template
    description: str
    values: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    moving: dict[str, Moving] = field(default_factory=dict)
    caption: str = ""
    # Sentences of the caption whose marks come and go, and whether each frame has them.
    passing: dict[str, Any] = field(default_factory=dict)
    details: str = ""  # the key to what is drawn only while the parameter `details` is true

    def key_at(self, frame: int) -> str:
        """The caption of a still picture, which explains only the marks that it has."""
        key = f"{self.caption} {self.details if self.values.get('details') else ''}"
        for sentence, is_drawn in self.passing.items():
            key = key if is_drawn[frame] else key.replace(f" {sentence}", "")
        return key.strip()

    def _still(self, frame: int, generation: int) -> tuple[dict[str, Any], dict[str, Any]]:
        tables = self.tables | {
            name: moving.fixed | moving.table(moving.key_at[frame])
            for name, moving in self.moving.items()
        }
        values = {"generation": generation, "selected": 0} | self.values
        return {name: _records(table) for name, table in tables.items()}, values

    def chart(
        self, frame: int = -1, generation: int = 0, title: str = "", **properties: Any
    ) -> alt.LayerChart:
        """One frame as an ordinary Altair chart, with the caption above it as its key."""
        datasets, values = self._still(frame, generation)
        key = textwrap.wrap(self.key_at(frame), properties.get("width", 300) // _LETTER_WIDTH)
        if title:
            properties["title"] = alt.Title(title, subtitle=key)
        elif key:
            properties["title"] = alt.Title(key, fontSize=12, fontWeight="normal")
        chart = combinable(self.template.chart, values, description=self.description, **properties)
        chart.datasets = datasets
        return chart

    def spec(self, **properties: Any) -> dict[str, Any]:
        """The last frame as Vega-Lite, without the cost of validating it."""
        datasets, values = self._still(-1, 0)
        params = [{"name": name, "value": value} for name, value in values.items()]
        return self.template.spec | {"params": params, "datasets": datasets} | properties

    def payload(self, frames: Sequence[int]) -> dict[str, Any]:
        """All of these frames, for the player."""
        moving: dict[str, dict[str, Any]] = {
            name: {"index": [], "tables": [], "fixed": _plain(dataset.fixed)}
            for name, dataset in self.moving.items()
        }
        slots: dict[tuple[str, Any], int] = {}
        for frame in frames:  # one at a time, as its datasets may share their work
            for name, dataset in self.moving.items():
                key, tables = dataset.key_at[frame], moving[name]["tables"]
                if (name, key) not in slots:
                    slots[name, key] = len(tables)
                    tables.append(_plain(dataset.table(key)))
                moving[name]["index"].append(slots[name, key])
        return {
            "spec": self.template.spec | PAGE_STYLE,
            "description": self.description,
            "caption": self.caption,
            "passing": {key: [int(has[at]) for at in frames] for key, has in self.passing.items()},
            "details": self.details,
            "values": self.values,
            "tables": {name: _plain(table) for name, table in self.tables.items()},
            "moving": moving,
        }


def on_the_same_axes(panels: Sequence[Panel], *, same_instance: bool = True) -> list[Panel]:
    """For charts that stand side by side."""

    def of_all(name: str) -> list[Any]:
        values = [one.values[name] for one in panels if name in one.values]
        return values if len(values) == len(panels) else []

    shared: dict[str, Any] = {
        name: max(ends)
        for name, own_unit in _UPPER_ENDS.items()
        if (same_instance or not own_unit) and (ends := of_all(name))
    }
    if same_instance:
        shared |= {name: min(ends) for name in ("lowest", "finest") if (ends := of_all(name))}
        for name in _SPANS:
            if spans := of_all(name):
                shared[name] = [min(low for low, _ in spans), max(high for _, high in spans)]
    return [replace(one, values=one.values | shared) for one in panels]


Views = dict[str, Callable[[], Panel]]  # of one subject, by label
Traits = Mapping[str, dict[str, Any]]  # by label: what the player finds a view by, such as its axis
NO_TRAITS: Traits = {}
