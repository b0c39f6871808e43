"""Widgets that show a value which we hold, and report edits.

Streamlit sends a value set through session state only once, so a widget that the browser draws
later (in a popover, an expander, a tab or a closed sidebar) misses it and reports its default back.
Here the value is always the widget's default, and a change from elsewhere makes it a new widget.

Streamlit's callbacks do not mean that a visitor did something. They also come for widgets that
were replaced, and are lost when the next rerun interrupts them. So a gesture is this: a widget
has another value than it had when we last looked.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from imfea.base.errors import InputError
from imfea.exploring.refusals import in_controls_words
from imfea.ui.text import plain

_BY_INDEX = ("selectbox", "radio")
_BY_DEFAULT = ("multiselect", "segmented_control", "pills")


@dataclass
class _Binding:
    key: str  # the widget's
    value: Any  # what the widget last had
    on_change: Callable[[Any], None]
    revision: int = 0


def _bindings() -> dict[str, _Binding]:
    return st.session_state.setdefault("bindings", {})


def attempt(gesture: Callable[..., object], *arguments: Any) -> None:
    """An impossible gesture is explained."""
    try:
        gesture(*arguments)
    except InputError as error:
        refusal = plain(f"Not changed: {in_controls_words(error)}")
        st.toast(refusal, icon=":material/error:", duration="long")


def hear_gestures() -> None:
    for binding in list(_bindings().values()):
        if (value := st.session_state.get(binding.key, binding.value)) != binding.value:
            attempt(binding.on_change, value)
            binding.value = value


def bound(
    widget: str, label: str, key: str, value: Any, on_change: Callable[[Any], None], **looks: Any
) -> None:
    """`widget` is the name of a Streamlit function."""
    is_new = key not in (bindings := _bindings())
    binding = bindings.setdefault(key, _Binding(key, value, on_change))
    if binding.value != value:
        is_new, binding.revision = True, binding.revision + 1
        binding.key, binding.value = f"{key}--{binding.revision}", value
    binding.on_change = on_change
    if widget in _BY_INDEX:
        options = list(looks["options"])
        looks["index"] = options.index(value) if value in options else None
    else:
        looks["default" if widget in _BY_DEFAULT else "value"] = value
    shown = getattr(st, widget)(label, key=binding.key, on_change=hear_gestures, **looks)
    if is_new:  # Streamlit may give it another value, as when it is not among the options
        binding.value = shown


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
