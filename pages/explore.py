import streamlit as st

from imfea.ui import jobs, runs, shelf, state
from imfea.ui.navigation import enter_through_app
from imfea.ui.player import load_vega
from imfea.ui.run_view import show_run
from imfea.ui.sidebar import explore_sidebar

enter_through_app()
with st.container(key="notices"):
    state.follow_link()
with st.sidebar:
    explore_sidebar()
state.write_link()

[instance] = shelf.require([state.setup().instance])
job = runs.current_job(instance)
load_vega()
jobs.follow(job, show_run)
