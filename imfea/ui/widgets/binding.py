"""Widgets that show a value which we hold, and report edits.

Streamlit sends a value set through session state only once, so a widget that the browser draws
later (in a popover, an expander, a tab or a closed sidebar) misses it and reports its default back.
Here the value is always the widget's default, and a change from elsewhere makes it a new widget.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

_BY_INDEX = ("selectbox", "radio")
_BY_DEFAULT = ("multiselect", "segmented_control", "pills")


def bound(
    widget: str, label: str, key: str, value: Any, on_change: Callable[[Any], None], **looks: Any
) -> None:
    """`widget` is the name of a Streamlit function."""
    revisions = st.session_state.setdefault("widget_revisions", {})

    def current_key() -> str:
        return f"{key}--{revisions[key]}" if key in revisions else key

    if st.session_state.get(current_key(), value) != value:
        revisions[key] = revisions.get(key, 0) + 1
    shown = current_key()
    if widget in _BY_INDEX:
        options = list(looks["options"])
        looks["index"] = options.index(value) if value in options else None
    else:
        looks["default" if widget in _BY_DEFAULT else "value"] = value
    getattr(st, widget)(
        label, key=shown, on_change=lambda: on_change(st.session_state[shown]), **looks
    )


def recall(key: str, default: Any = None) -> Any:
    return st.session_state.setdefault("remembered", {}).get(key, default)


def remember(key: str, value: Any) -> None:
    st.session_state.setdefault("remembered", {})[key] = value


def forget(*keys: str) -> None:
    for key in keys:
        st.session_state.setdefault("remembered", {}).pop(key, None)


def remembered(widget: str, label: str, key: str, default: Any, **looks: Any) -> Any:
    """A widget whose value outlasts a visit to another page."""
    value = recall(key, default)
    if widget == "multiselect":
        value = [item for item in value if item in looks["options"]]
    elif "options" in looks and value not in looks["options"]:
        value = default
    bound(widget, label, key, value, partial(remember, key), **looks)
    return value
