"""What all pages have in common."""

from typing import Any

import streamlit as st

from imfea.base.errors import InputError
from imfea.exploring.job import COMPILING
from imfea.exploring.refusals import in_controls_words
from imfea.ui.directory import PAGES, page
from imfea.ui.server.first_start import finish_compiling, solver_ready
from imfea.ui.text import show_error
from imfea.ui.widgets.address import ONE_ENTRY_PER_GESTURE
from imfea.ui.widgets.binding import hear_gestures

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.9rem 1.2rem 2rem; --imfea-sticky-top: 3.6rem; }
[data-testid="stSidebarHeader"] { height: 2.2rem; margin-bottom: 0; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.55rem; }
[data-testid="stMetricValue"] { font-size: 1.1rem; line-height: 1.15; }
:is(.st-key-title, .st-key-story, .st-key-changing, .st-key-point, .st-key-unlimited,
  .st-key-challenge)
  :is(p, [data-testid="stMarkdownContainer"]) { margin-bottom: 0; line-height: 1.35; }
[data-testid="stMetricLabel"] { min-height: 0; }
[class*="st-key-undo_"] button { background: #8882; border-color: transparent; }
:is([class*="st-key-undo_"], .st-key-changing) button {
  min-height: 0; padding: 0 0.6rem; border-radius: 1rem;
}
.st-key-changing, .st-key-point, .st-key-challenge { border-radius: 8px; padding: 0.2rem 0.6rem; }
.st-key-changing { background: #E69F0033; }
.st-key-point, .st-key-challenge { background: #2B83C622; }
:is(.st-key-toolbar, .st-key-point) a p { text-decoration: underline; font-weight: 600; }
:is(.st-key-title, .st-key-point, .st-key-changing) > :first-child { flex: 1 1 300px; }
/* Fading whatever awaits a new run costs the browser more time than the run takes. */
[data-stale="true"] { opacity: 1 !important; transition: none !important; }
/* A closed sidebar says what it holds. */
[data-testid="stExpandSidebarButton"] { width: auto; }
[data-testid="stExpandSidebarButton"]::after { content: "Menu and sliders"; font-weight: 600; }
/* Invisible helpers must not take up a row each. */
[class*="st-key-unseen_"],
[data-testid="stLayoutWrapper"]:has(> :is(.st-key-unseen_place, .st-key-unseen_history)),
[data-testid="stLayoutWrapper"]:has(> :is([class*="st-key-status_"], .st-key-notices):empty) {
  display: none;
}
</style>"""
# Sent only with Explore. A `:has` that chose the page would restyle all of it at every change.
_EXPLORE_STYLE = """<style>
[data-testid="stMainBlockContainer"] [data-testid="stVerticalBlock"] { gap: 0.35rem; }
/* The toolbar stays at the foot of the window, and the first charts end above it. */
@media (min-width: 769px) {
  .imfea-player { --imfea-below: 44px; }
  [data-testid="stLayoutWrapper"]:has(> .st-key-toolbar) {
    position: sticky; bottom: 0; z-index: 3; padding: 4px 0; background: light-dark(#fff, #171614);
  }
}
.st-key-toolbar button { min-height: 2.1rem; }
.imfea-sparkline { display: block; margin: -14px 0 12px; &.choice { margin-top: -4px; } }
.st-key-matters { padding: 0.3rem 0.8rem; p { font-size: 0.9rem; line-height: 1.3; } }
/* Progress and Stop lie over the free end of the top bar, so that nothing moves. */
[data-testid="stLayoutWrapper"]:has(> [class*="st-key-progress_"]) {
  position: fixed; top: 0; right: 3rem; z-index: 999991; height: 3.75rem; justify-content: center;
  width: min(320px, 100vw - 13.5rem);
}
[data-testid="stLayoutWrapper"] > [class*="st-key-progress_"] {
  flex-wrap: nowrap; gap: 0.5rem;
  button { padding: 0 0.4rem; }
  [data-testid="stProgress"] :is(div, p) {
    font-size: 0.75rem; line-height: 1.05; white-space: normal;
    transition: none; /* a sliding bar takes a share of the cores from the runs */
  }
}
.stApp [data-testid="stStatusWidget"] { display: none; } /* Streamlit's Stop has the same place */
@media (min-width: 769px) { .stApp [data-testid="stMainMenu"] { margin-left: 335px; } }
</style>"""


def _navigation() -> Any:
    st.session_state["navigated"] = True
    st.set_page_config(page_icon="🏝️", layout="wide")  # a page's own icon would be downloaded
    return st.navigation([page(name) for name in PAGES], position="top")


def run_app() -> None:
    hear_gestures()
    with st.container(key="unseen_history"):
        st.html(ONE_ENTRY_PER_GESTURE, unsafe_allow_javascript=True)
    chosen = _navigation()
    st.html(_STYLE if chosen.url_path else _STYLE + _EXPLORE_STYLE)
    st.set_page_config(page_title=f"{chosen.title} · imfea", page_icon="🏝️")
    notice = st.empty()
    if not solver_ready().is_set() and chosen.url_path:  # Explore has something to show meanwhile
        notice.info(COMPILING, icon=":material/hourglass_top:")
        finish_compiling()
        notice.empty()
    try:
        chosen.run()
    except InputError as error:
        show_error(in_controls_words(error))


def enter_through_app() -> None:
    """Every page starts with this.

    A folder called pages/ makes Streamlit skip app.py when a fresh server's first request is a
    deep link. Declaring the navigation switches that off, and the rerun then starts at app.py.
    """
    if "navigated" not in st.session_state:
        _navigation()
        st.rerun()
