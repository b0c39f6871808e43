"""A still chart for a page: it fills its column, follows the theme, and has a text alternative."""

from typing import Any, NamedTuple

import orjson

from imfea.charts.panel import PAGE_STYLE, Panel
from imfea.workers.vega import spec_of


def _for_a_page(spec: dict[str, Any]) -> dict[str, Any]:
    return {k: part for k, part in spec.items() if k not in ("width", "description")} | PAGE_STYLE


class Figure(NamedTuple):
    spec: dict[str, Any]
    description: str
    caption: str = ""

    def as_json(self) -> bytes:
        shown = {"spec": self.spec, "description": self.description}
        return orjson.dumps(shown, option=orjson.OPT_SERIALIZE_NUMPY)

    @staticmethod
    def of(chart: Any, caption: str = "") -> "Figure":
        return Figure(_for_a_page(spec_of(chart)), chart.description, caption)

    @staticmethod
    def of_panel(panel: Panel, height: int) -> "Figure":
        return Figure(_for_a_page(panel.spec(height=height)), panel.description, panel.key_at(-1))
