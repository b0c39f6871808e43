"""The visitor's Explore setup, which other pages start from, kept in step with the URL."""

from typing import Any

import streamlit as st

from imfea.ui.directory import page
from imfea.ui.text import plain
from imfea.ui.widgets.setup import Setup


def setup() -> Setup:
    return st.session_state.setdefault("setup", Setup())


def adopt(chosen: Setup) -> None:
    st.session_state["setup"] = chosen


def change(name: str, value: Any) -> None:
    adopt(setup().with_change(name, value))


def follow_link() -> None:
    """Adopt the URL if it is not the one we wrote ourselves."""
    query = {k: v for k, v in st.query_params.to_dict().items() if not k.startswith("utm_")}
    if query and query != st.session_state.get("written_query"):
        linked, notices = Setup.from_query(query)
        adopt(linked)
        for notice in notices:
            st.warning(plain(notice), icon=":material/link_off:")


def write_link() -> None:
    query = st.session_state["written_query"] = setup().to_query()
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def open_in_explore(chosen: Setup, label: str = "Open in Explore", key: str | None = None) -> None:
    if st.button(label, icon=":material/explore:", key=key):
        adopt(chosen)
        st.switch_page(page("explore"))
