"""Explore's sidebar."""

from functools import partial

import streamlit as st

from imfea.charts.sparkline import sparkline
from imfea.exploring import front
from imfea.exploring.controls import census_control
from imfea.exploring.session import Session
from imfea.ui.explore import runs
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import controls, shelf
from imfea.ui.widgets.instance_picker import instance_picker


def main_controls(session: Session) -> None:
    setup, asking = session.setup, st.session_state.get("asking")
    instance_picker(
        setup.instance,
        partial(session.choose, "instance"),
        shelf.names(setup.instance),
        "A shop, with its jobs × machines, or a landscape. Add your own on the Instances page.",
        locked=session.fixes("instance"),
    )
    findings = asking.finished if asking and not asking.is_over else None
    for control in front.front_controls(session):
        controls.draw(control, session.choose)
        if findings and (curve := sparkline(findings, control)):
            st.markdown(curve, unsafe_allow_html=True)
    with st.container(horizontal=True, gap="xsmall", key="status_departures"):
        controls.undo_buttons(front.departures(session), session.choose_for_whole_run)
        if setup.unused:
            st.caption(plain(setup.unused))


def folded_controls(session: Session) -> None:
    """Made only while it is open, as its forty widgets would slow every slider."""
    fold = st.expander("More settings", key="more_settings", on_change="rerun")
    if not fold.open:
        return
    with fold:
        controls.draw(census_control(session.setup), session.choose)
        for title, group in front.folded_controls(session).items():
            st.markdown(f"**{title}**")
            for control in group:
                controls.draw(control, session.choose)
        st.file_uploader(
            "**Open a saved run**",
            key="saved_run",
            help="A .imfea file from this page, the command line or Python.",
            on_change=runs.open_saved,
        )
        if error := st.session_state.get("saved_run_error"):
            show_error(error)
        st.button("Reset settings", icon=":material/restart_alt:", on_click=session.reset)
