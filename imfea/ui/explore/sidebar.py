"""Explore's sidebar."""

from functools import partial

import streamlit as st

from imfea.errors import InputError
from imfea.search.settings.declared import Settings
from imfea.ui.explore import runs
from imfea.ui.text import show_error
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.binding import bound

_MAIN = ("islands", "population", "migration_rate", "topology", "generations")
_FOLDED = {
    "Migration": ("migration_interval", "migrants"),
    "Factors": ("overlap", "entrants"),
    "Breeding and seed": ("seed", "crossover_rate", "mutation_rate"),
    "Tabu search (ours)": (
        "tabu_depth",
        "deep_every",
        "tabu_scope",
        "starts",
        "crossover",
        "spacing",
        "restart_after",
    ),
    "More stop rules": ("time_limit", "evaluations", "patience", "paper_stop", "stop_at_bound"),
    "Take the algorithm apart": ("compete", "ranking", "rate_rule"),
}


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


def explore_sidebar() -> None:
    settings, names = _settings(), shelf.names()
    setup = state.setup()
    bound(
        "selectbox",
        "Instance",
        "instance",
        setup.instance,
        partial(state.change, "instance"),
        options=list(
            {setup.instance: setup.instance} | names if setup.instance not in names else names
        ),
        format_func=lambda name: names.get(name, name),
        help="The shop to schedule, with its jobs × machines. Add your own on the Instances page.",
    )
    controls.algorithm_picker(setup.algorithm, state.change)
    main = (*_MAIN, "time_limit") if settings.uses_tabu else _MAIN
    for name in main:
        controls.setting(name, settings, state.change)
    bound(
        "toggle",
        "See the population",
        "census",
        setup.census,
        partial(state.change, "census"),
        help="Also record ancestry, a map of the search, and each island's best schedule.",
    )
    for title, group in _FOLDED.items():
        with st.expander(title):
            for name in group:
                if name not in main:
                    controls.setting(name, settings, state.change)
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
