"""The Compare page, whose address says whether it compares variants or sweeps a setting."""

from functools import partial

import streamlit as st

from imfea.ui.compare import sweep_page, variants, variants_page
from imfea.ui.directory import page
from imfea.ui.widgets import address
from imfea.ui.widgets.binding import bound, recall, remember

_MODE = "compare_mode"
_TITLES = {"variants": "A few variants", "sweep": "Sweep a setting"}


def _adopt(query: address.Query, *, sweeping: bool) -> list[str]:
    sweeping = sweeping or any(name.startswith(sweep_page.VARIED) for name in query)
    remember(_MODE, "sweep" if sweeping else "variants")
    return (sweep_page.adopt_link if sweeping else variants.adopt_link)(query)


def show(*, sweeping: bool = False) -> None:
    """`sweeping` is for the address /sweep."""
    if sweeping and not st.query_params:
        remember(_MODE, "sweep")
    with st.container(key="notices"):
        address.follow(partial(_adopt, sweeping=sweeping))
    mode = recall(_MODE, "variants")
    if sweeping and mode != "sweep":
        st.switch_page(page("compare"))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Compare", anchor=False, width="content")
        bound(
            "segmented_control",
            "What to compare",
            _MODE,
            mode,
            partial(remember, _MODE),
            options=list(_TITLES),
            format_func=_TITLES.__getitem__,
            required=True,
            label_visibility="collapsed",
        )
    (sweep_page if mode == "sweep" else variants_page).show()
