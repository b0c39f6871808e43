import streamlit as st

from imfea.search.settings.presets import PRESETS
from imfea.ui.explore import runs
from imfea.ui.explore.run_view import show_run
from imfea.ui.explore.sidebar import explore_sidebar
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.player import load_vega

enter_through_app()
with st.container(key="notices"):
    state.follow_link()
with st.sidebar:
    explore_sidebar()
state.write_link()
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="departures"):
    if state.setup().improve:
        first = PRESETS[state.setup().algorithm].title
        st.markdown(f"**Showing the memetic algorithm (ours), continuing from {first}.**")
        st.button("Back to that run", on_click=state.change, args=("improve", 0))
    controls.departures(state.setup(), state.change)

[instance] = shelf.require([state.setup().instance])
job = runs.current_job(instance)
load_vega()
jobs.follow(job, show_run)
