"""A widget for each setting. Each shows the setup, and reports changes through a callback."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from imfea.search.descriptions import applies, help_of, title_of, value_title
from imfea.search.presets import PRESETS
from imfea.search.settings import BUDGETS, CHOICES, SWITCHES, Settings

OnChange = Callable[[str, Any], None]

SLIDERS: dict[str, tuple[Any, Any, Any]] = {
    "islands": (1, 16, 1),
    "population": (1, 200, 1),
    "migration_rate": (0.01, 0.99, 0.01),
    "migration_interval": (1, 50, 1),
    "overlap": (0, 10, 1),
    "crossover_rate": (0.0, 1.0, 0.05),
    "mutation_rate": (0.0, 10.0, 0.1),
    "deep_every": (1, 50, 1),
    "spacing": (0.0, 1.0, 0.05),
    "restart_after": (0, 500, 10),
    "generations": (0, 2000, 10),
}
_STEPS: dict[str, Any] = {"seed": 1, "evaluations": 1000, "patience": 10, "time_limit": 1.0}
_DEPTHS = (0, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000)
_LARGEST_IN_A_BROWSER = 2**53 - 1


def bound(key: str, name: str, value: Any, on_change: OnChange) -> dict[str, Any]:
    """Arguments that make a widget show `value` and report edits."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(name, st.session_state[key])}


def algorithm_picker(
    value: str, on_change: OnChange, prefix: str = "", options: Any = PRESETS, **looks: Any
) -> None:
    st.selectbox(
        "Algorithm",
        list(options),
        format_func=lambda name: PRESETS[name].title,
        help=f"{PRESETS[value].summary} Those marked (ours) are not from the paper.",
        **looks,
        **bound(f"{prefix}algorithm", "algorithm", value, on_change),
    )


def setting(
    name: str,
    settings: Settings,
    on_change: OnChange,
    prefix: str = "",
    span: tuple[Any, Any, Any] | None = None,
    locked: bool = False,
) -> None:
    """A slider stretches to hold a value that came from a link or a saved run."""
    value = getattr(settings, name)
    if name in _STEPS:
        value = min(type(_STEPS[name])(value or 0), _LARGEST_IN_A_BROWSER)
    common = {
        "label": title_of(name),
        "help": help_of(name) + " 0 switches this rule off." * (name in BUDGETS),
        "disabled": locked or not applies(name, settings),
        **bound(prefix + name, name, 0 if value is None else value, on_change),
    }
    titled = partial(value_title, name)
    if name in SWITCHES:
        st.toggle(**common)
    elif name in CHOICES:
        st.selectbox(options=CHOICES[name], format_func=titled, **common)
    elif name == "tabu_depth":
        depths = sorted({*_DEPTHS, 0 if value == "auto" else value})
        st.select_slider(options=[*depths, "auto"], format_func=titled, **common)
    elif name in _STEPS:
        st.number_input(min_value=0 * _STEPS[name], step=_STEPS[name], **common)
    else:
        least, most, step = span or SLIDERS[name]
        st.slider(
            min_value=min(least, value or least),
            max_value=max(most, value or 0),
            step=step,
            **common,
        )
