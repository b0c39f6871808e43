"""A page's setup in its address."""

from collections.abc import Callable, Mapping

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from imfea.exploring.setup import is_tracking
from imfea.ui.text import plain

Query = dict[str, list[str]]

# Streamlit adds an entry to the history for each step from one address to the next, even a bare
# one. With this, a gesture adds one entry, and so Back undoes it in one press.
ONE_ENTRY_PER_GESTURE = """<script>
if (!window.imfeaHistory) {
  const state = (window.imfeaHistory = { hasGesture: false });
  const push = history.pushState.bind(history);
  for (const kind of ["pointerdown", "keydown", "click", "change"])
    addEventListener(kind, () => { state.hasGesture = true; }, true);
  history.pushState = (...entry) => {
    if (state.hasGesture) push(...entry);
    else history.replaceState(...entry);
    state.hasGesture = false;
  };
}
</script>"""


def _present() -> Query:
    return {k: st.query_params.get_all(k) for k in st.query_params if not is_tracking(k)}


def _ours() -> list[Query]:
    """The last address that the browser has reported on this page, and all written since."""
    context = get_script_run_ctx()
    page = context and context.page_script_hash
    last_page, queries = st.session_state.get("addresses", (None, []))
    st.session_state["addresses"] = page, queries if page == last_page else []
    return st.session_state["addresses"][1]


def follow(adopt: Callable[[Query], list[str]]) -> None:
    """Adopt an address that the visitor has gone to. `adopt` returns notices.

    A browser that is behind still reports an earlier address of ours, which is no gesture.
    """
    query, ours, context = _present(), _ours(), get_script_run_ctx()
    went_back = bool(context and context.is_history_navigation) and [query] != ours[-1:]
    if query in ours and not went_back:
        del ours[: ours.index(query)]
    elif query:
        notices = adopt(_present())
        ours[:] = [query]
        for notice in notices:
            st.warning(plain(notice), icon=":material/link_off:")


def write(values: Mapping[str, str | list[str]]) -> None:
    query = {k: [v] if isinstance(v, str) else v for k, v in values.items() if v != []}
    is_new = [query] != (ours := _ours())[-1:]
    if is_new:
        ours.append(query)
    if is_new or query != _present():
        st.query_params.from_dict(query)
