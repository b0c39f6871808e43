"""The instances a visitor can pick: the library's, and their own, which nobody else can see."""

from dataclasses import replace
from functools import lru_cache

import streamlit as st

from imfea.base.errors import InputError, quoted
from imfea.formats import fetch, library
from imfea.formats.library import is_landscape
from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.names import named
from imfea.problems.shop.instance import Instance
from imfea.ui.server.host import host
from imfea.ui.text import plain, show_error

MOST_OWN = 20
MOST_OWN_OPTIONS = 2_500_000


def own() -> dict[str, Instance]:
    return st.session_state.setdefault("own_instances", {})


@st.cache_resource(ttl=5, show_spinner=False)
def entries() -> dict[str, library.Entry]:
    return library.entries()


def names(*also: str) -> dict[str, str]:
    return library.labels(entries(), own(), also)


def shop_names() -> dict[str, str]:
    return {name: label for name, label in names().items() if not is_landscape(name)}


def check_name(name: str) -> None:
    if name not in own() and name not in entries():
        library.check_name(name)


def add(instance: Instance) -> Instance:
    """Under a name that is free, so that nothing is replaced."""
    wanted = instance.name[:60] or "shop"
    name, number, taken = wanted, 1, names(wanted)
    while name in taken:
        if name in own() and own()[name].is_same_as(instance):
            return own()[name]
        number += 1
        name = f"{wanted}-{number}"
    options = instance.options + sum(other.options for other in own().values())
    if len(own()) >= MOST_OWN or options > MOST_OWN_OPTIONS:
        raise InputError(
            "you have reached the limit of own instances; remove one on the Instances page"
        )
    own()[name] = replace(instance, name=name)
    return own()[name]


def _is_in_library(shop: Instance) -> bool:
    if shop.name not in entries() or is_absent(shop.name):
        return False
    try:
        namesake = get(shop.name)
    except InputError:
        return False
    return isinstance(namesake, Instance) and namesake.is_same_as(shop)


def take_in(instance: AnyInstance) -> AnyInstance:
    """The instance of a saved run or a lesson, as one that the pickers know."""
    if isinstance(instance, Instance):
        return get(instance.name) if _is_in_library(instance) else add(instance)
    if instance.function or not is_landscape(instance.name):
        raise InputError(f"{instance.name} is not a landscape of this app; open the run in Python")
    return instance


@lru_cache(maxsize=16)
def _load(entry: library.Entry, _modified: float) -> AnyInstance:
    return library.load(entry)


def is_shared(name: str) -> bool:
    """Whether every visitor has this instance, so that its results may be everyone's."""
    return name not in own()


def is_absent(name: str) -> bool:
    return name not in own() and name in entries() and entries()[name].path is None


def get(name: str) -> AnyInstance:
    """Only listed names load, so that a visitor cannot make the server read a path."""
    if name in own():
        return own()[name]
    if is_landscape(name):
        return named(name)
    if name not in entries():
        raise InputError(f"there is no instance {quoted(name)} any more; pick another")
    entry = entries()[name]
    return _load(entry, entry.path.stat().st_mtime if entry.path and entry.path.exists() else 0)


def download_button(label: str, *wanted: str) -> None:
    if not host().allow_fetch:
        st.caption("Downloads are switched off on this server.")
    elif st.button(label, icon=":material/cloud_download:", key=f"fetch_{'_'.join(wanted)}"):
        bar = st.progress(0.0, "Downloading…")

        def report(done: int, total: int) -> None:
            bar.progress(done / total, f"{done} of {total} files")

        try:
            fetch.fetch(*wanted, on_progress=report)
        except InputError as error:
            show_error(error)
            return
        finally:
            bar.empty()
            entries.clear()
        st.rerun()


def require(chosen: list[str]) -> list[AnyInstance]:
    """Stops the page with an offer to download, if some are not here yet."""
    if absent := [name for name in dict.fromkeys(chosen) if is_absent(name)]:
        st.info(
            plain(
                f"Not downloaded yet: {', '.join(absent)}. The files come from FJSPLib on GitHub."
            )
        )
        download_button("Download", *absent)
        st.stop()
    return [get(name) for name in chosen]
