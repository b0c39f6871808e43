"""The visitor's exploration, which other pages start from."""

import streamlit as st

from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.teaching.challenge_files import OPENING_CHALLENGE
from imfea.ui.directory import page


def session(first: Setup | None = None) -> Session:
    """`first` is the setup that a new visitor starts with."""
    return st.session_state.setdefault(
        "exploration", Session(first or Setup(), challenge=OPENING_CHALLENGE)
    )


def setup() -> Setup:
    return session().portable if "exploration" in st.session_state else Setup()


def open_in_explore(chosen: Setup, label: str = "Open in Explore", key: str | None = None) -> None:
    if st.button(label, icon=":material/explore:", key=key):
        session().open(chosen)
        st.switch_page(page("explore"))
