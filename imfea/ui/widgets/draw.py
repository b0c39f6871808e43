"""Still charts, filling their column, in the page's theme and with a text alternative."""

from copy import deepcopy
from typing import Any

import streamlit as st

from imfea.charts.panel import PAGE_STYLE, Panel


def _draw(spec: dict[str, Any], description: str, key: str | None) -> None:
    spec = {name: part for name, part in spec.items() if name not in ("width", "description")}
    st.vega_lite_chart(
        spec=spec | deepcopy(PAGE_STYLE), theme=None, width="stretch", alt=description, key=key
    )


def chart(built: Any, key: str | None = None) -> None:
    _draw(built.to_dict(validate=False), built.description, key)


def panel(built: Panel, height: int, key: str | None = None) -> None:
    _draw(built.spec(height=height), built.description, key)
    if built.caption:
        st.caption(built.caption)
