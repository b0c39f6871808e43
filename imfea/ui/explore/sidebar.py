"""Explore's sidebar."""

from functools import partial

import streamlit as st

from imfea.errors import InputError
from imfea.search.settings.declared import MAIN, Settings
from imfea.search.settings.descriptions import grouped
from imfea.ui.explore import runs
from imfea.ui.text import show_error
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.instance_picker import instance_picker


def _settings() -> Settings:
    """If a change made the settings impossible, say why and go back to the last possible ones."""
    try:
        settings = state.setup().settings()
    except InputError as error:
        show_error(error)
        state.adopt(st.session_state["last_possible_setup"])
        return state.setup().settings()
    st.session_state["last_possible_setup"] = state.setup()
    return settings


def main_controls() -> None:
    settings, setup = _settings(), state.setup()
    instance_picker(
        setup.instance,
        partial(state.change, "instance"),
        shelf.names(setup.instance),
        "A shop, with its jobs × machines, or a landscape. Add your own on the Instances page.",
    )
    controls.algorithm_picker(setup, state.change)
    for name in grouped(settings, setup.words)[MAIN]:
        controls.setting(name, settings, setup.words, state.change)
    bound(
        "toggle",
        "See the population",
        "census",
        setup.census,
        partial(state.change, "census"),
        help="Also record ancestry, a map of the search, and each island's best.",
    )


def folded_controls() -> None:
    settings, words = state.setup().settings(), state.setup().words
    groups = grouped(settings, words)
    del groups[MAIN]
    for title, group in groups.items():
        with st.expander(title, key=f"group_{title}"):
            for name in group:
                controls.setting(name, settings, words, state.change)
    with st.expander("Open a saved run"):
        st.file_uploader(
            "A .imfea file",
            key="saved_run",
            help="A run saved from this page, the command line or Python.",
            on_change=runs.open_saved,
        )
        if error := st.session_state.get("saved_run_error"):
            show_error(error)
    st.button("Reset settings", icon=":material/restart_alt:", on_click=runs.reset)
