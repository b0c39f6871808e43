"""The Compare page, whose address says whether it compares variants or sweeps a setting."""

from dataclasses import replace
from functools import partial

import streamlit as st

from imfea.exploring.sweeping import VARIED
from imfea.ui.compare import held, sweep_page, variants_page
from imfea.ui.directory import page
from imfea.ui.server import jobs
from imfea.ui.widgets import address, rejoining, shelf, state
from imfea.ui.widgets.binding import bound

_TITLES = {"variants": "A few variants", "sweep": "Sweep a setting"}


def _choose(mode: str) -> None:
    held.put(replace(held.value(), is_sweep=mode == "sweep"))


def _adopt(query: address.Query, *, sweeping: bool) -> list[str]:
    sweeping = sweeping or any(name.startswith(VARIED) for name in query)
    jobs.abandon(job := held.SWEEP if sweeping else held.CONTEST)
    rejoining.follow_link(job, query)
    session = state.session() if sweeping else held.exploration()
    linked, notices = held.value().with_query(query, session, shelf.check_name, is_sweep=sweeping)
    held.put(linked)
    return notices


def show(*, sweeping: bool = False) -> None:
    """`sweeping` is for the address /sweep."""
    if sweeping and not st.query_params:
        _choose("sweep")
    with st.container(key="notices"):
        address.follow(partial(_adopt, sweeping=sweeping))
    is_sweep = held.value().is_sweep
    if sweeping and not is_sweep:
        st.switch_page(page("compare"))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Compare", anchor=False, width="content")
        bound(
            "segmented_control",
            "What to compare",
            "compare_mode",
            "sweep" if is_sweep else "variants",
            _choose,
            options=list(_TITLES),
            format_func=_TITLES.__getitem__,
            required=True,
            label_visibility="collapsed",
        )
    (sweep_page if is_sweep else variants_page).show()
