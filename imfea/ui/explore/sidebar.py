"""Explore's sidebar."""

from functools import partial

import streamlit as st

from imfea.search.settings.declared import MAIN, Settings
from imfea.search.settings.descriptions import grouped
from imfea.ui.explore import changing, runs
from imfea.ui.text import show_error
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.instance_picker import instance_picker


def _show(names: list[str]) -> None:
    """While a run is changed from a generation, the controls show what is in force after it."""
    settings, words, mid_run = _in_force(), state.setup().words, state.changing_from() is not None
    for name in names:
        controls.setting(name, settings, words, changing.change, mid_run=mid_run)


def _in_force() -> Settings:
    settings, generation = state.setup().settings(), state.changing_from()
    return settings if generation is None else settings.after(generation)


def main_controls() -> None:
    setup = state.setup()
    instance_picker(
        setup.instance,
        partial(state.change, "instance"),
        shelf.names(setup.instance),
        "A shop, with its jobs × machines, or a landscape. Add your own on the Instances page.",
    )
    controls.algorithm_picker(setup, state.change)
    _show(grouped(_in_force(), setup.words)[MAIN])
    shown = grouped(setup.settings(), setup.words)[MAIN]
    with st.container(horizontal=True, gap="xsmall", key="status_departures"):
        # Changes in mid-run have their marks on the timeline.
        controls.departures(setup, state.change, without=(*shown, "at"))


def folded_controls() -> None:
    """Made only while it is open, as its forty widgets would slow every slider."""
    fold = st.expander("More settings", key="more_settings", on_change="rerun")
    if not fold.open:
        return
    groups = grouped(_in_force(), state.setup().words)
    del groups[MAIN]
    with fold:
        bound(
            "toggle",
            "See the population",
            "census",
            state.setup().census,
            partial(state.change, "census"),
            help="Also record ancestry, variety, a map of the search, and each island's best.",
        )
        for title, group in groups.items():
            st.markdown(f"**{title}**")
            _show(group)
        st.file_uploader(
            "**Open a saved run**",
            key="saved_run",
            help="A .imfea file from this page, the command line or Python.",
            on_change=runs.open_saved,
        )
        if error := st.session_state.get("saved_run_error"):
            show_error(error)
        st.button("Reset settings", icon=":material/restart_alt:", on_click=runs.reset)
