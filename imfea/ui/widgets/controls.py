"""Draws the controls of `imfea.exploring.controls`, and passes on what is done with them."""

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea.base.words import Words
from imfea.exploring.controls import UNDO_HELP, Control, as_change, controls_for
from imfea.exploring.setup import Setup
from imfea.search.settings.declared import Settings
from imfea.ui.text import plain
from imfea.ui.widgets.binding import attempt, bound

OnChange = Callable[[str, Any], None]

_WIDGETS = {
    "choice": "selectbox",
    "steps": "select_slider",
    "slider": "slider",
    "switch": "toggle",
    "number": "number_input",
    "text": "text_input",
}


def draw(control: Control, on_change: OnChange, prefix: str = "", **looks: Any) -> None:
    looks |= {"help": control.help or None, "disabled": control.locked}
    if options := control.options:
        looks |= {"options": list(options), "format_func": lambda one: options.get(one, str(one))}
    elif control.kind in ("slider", "number"):
        looks |= dict(zip(("min_value", "max_value", "step"), control.span, strict=True))
        if isinstance(control.span[2], float):
            looks["format"] = "%g" if control.kind == "slider" else "%.15g"
    if control.placeholder:
        looks["placeholder"] = control.placeholder
    report = partial(on_change, control.name)
    widget, key = _WIDGETS[control.kind], prefix + control.name
    bound(widget, control.title, key, control.value, report, **looks)


def setting(
    name: str, settings: Settings, words: Words, on_change: OnChange, prefix: str = "", **own: Any
) -> None:
    """Nothing, if it does not apply. `own` overrides fields of its `Control`."""

    def report(name: str, value: Any) -> None:
        on_change(*as_change(name, value, settings))

    for control in controls_for([name], settings, words):
        draw(replace(control, **own), report, prefix)


def undo_buttons(texts: Mapping[str, str], on_change: OnChange, prefix: str = "") -> None:
    """By setting."""
    for name, text in texts.items():
        st.button(
            plain(text),
            icon=":material/close:",
            icon_position="right",
            key=f"undo_{prefix}{name}",
            help=UNDO_HELP,
            on_click=attempt,
            args=(on_change, name, None),
        )


def departures(
    setup: Setup, on_change: OnChange, prefix: str = "", without: Container[str] = ()
) -> None:
    """Whatever differs from the algorithm's defaults, each as a button that undoes it."""
    texts = {name: text for name, text in setup.departures().items() if name not in without}
    undo_buttons(texts, on_change, prefix)
