"""A page's setup in its address."""

from collections.abc import Callable, Mapping

import streamlit as st

from imfea.ui.text import plain

Query = dict[str, list[str]]


def _present() -> Query:
    return {k: st.query_params.get_all(k) for k in st.query_params if not k.startswith("utm_")}


def follow(adopt: Callable[[Query], list[str]]) -> bool:
    """Adopt the address, unless it is bare or we wrote it ourselves. `adopt` returns notices."""
    query = _present()
    linked = bool(query) and query != st.session_state.get("written_query")
    for notice in adopt(query) if linked else ():
        st.warning(plain(notice), icon=":material/link_off:")
    return linked


def write(values: Mapping[str, str | list[str]]) -> None:
    query = {k: [v] if isinstance(v, str) else v for k, v in values.items() if v != []}
    st.session_state["written_query"] = query
    if query != _present():
        st.query_params.from_dict(query)


def take(query: Query, prefix: str = "") -> dict[str, str]:
    """Removes the names with this prefix, and returns them without it."""
    names = [name for name in query if name.startswith(prefix)]
    return {name.removeprefix(prefix): query.pop(name)[-1] for name in names}


def prefixed(prefix: str, values: Mapping[str, str]) -> dict[str, str]:
    return {prefix + name: value for name, value in values.items()}
