"""A widget for each setting. Each shows the setup, and reports changes through a callback."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from imfea.search.settings.declared import BUDGETS, CHOICES, SWITCHES, Settings
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.presets import PRESETS
from imfea.ui.text import plain
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.setup import Setup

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


def algorithm_picker(
    value: str, on_change: OnChange, prefix: str = "", options: Any = PRESETS, **looks: Any
) -> None:
    bound(
        "selectbox",
        "Algorithm",
        f"{prefix}algorithm",
        value,
        partial(on_change, "algorithm"),
        options=list(options),
        format_func=lambda name: PRESETS[name].title,
        help=f"{PRESETS[value].summary} Those marked (ours) are not from the paper.",
        **looks,
    )


def departures(setup: Setup, on_change: OnChange, prefix: str = "") -> None:
    """Whatever differs from the algorithm's defaults, each as a button that undoes it."""
    for name, text in setup.departures().items():
        st.button(
            plain(text),
            icon=":material/close:",
            icon_position="right",
            key=f"undo_{prefix}{name}",
            help="Changed from this algorithm's default. Press to undo.",
            on_click=on_change,
            args=(name, None),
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

    def show(widget: str, **looks: Any) -> None:
        bound(
            widget,
            title_of(name),
            prefix + name,
            0 if value is None else value,
            partial(on_change, name),
            help=help_of(name) + " 0 switches this rule off." * (name in BUDGETS),
            disabled=locked or not applies(name, settings),
            **looks,
        )

    titled = partial(value_title, name)
    if name in SWITCHES:
        show("toggle")
    elif name in CHOICES:
        show("selectbox", options=CHOICES[name], format_func=titled)
    elif name == "tabu_depth":
        depths = sorted({*_DEPTHS, 0 if value == "auto" else value})
        show("select_slider", options=[*depths, "auto"], format_func=titled)
    elif name in _STEPS:
        show("number_input", min_value=0 * _STEPS[name], step=_STEPS[name])
    else:
        least, most, step = span or SLIDERS[name]
        show(
            "slider",
            min_value=min(least, value or least),
            max_value=max(most, value or 0),
            step=step,
        )
