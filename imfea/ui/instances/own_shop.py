"""Ways to bring a shop: upload, paste, generate or edit."""

import hashlib
import re
from collections.abc import Callable
from pathlib import PurePath

import pandas as pd
import streamlit as st

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.formats.library import read
from imfea.formats.reader import from_table
from imfea.problems.shop.generator import generate
from imfea.problems.shop.instance import Instance
from imfea.ui.instances.library_view import CHOSEN, download
from imfea.ui.instances.preview import preview
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import shelf
from imfea.ui.widgets.binding import recall, remember, remembered

_MOST_EDITABLE_OPTIONS = 20_000
_EXAMPLE = "job,operation,machine,duration\nDoor,1,Saw,30\nDoor,1,Router,45\nDoor,2,Press,15"


def _shelve(make: Callable[[], Instance]) -> tuple[Instance | None, str]:
    """The shop as it is on the shelf, if it got there, and what to say about that."""
    earlier = set(shelf.own())
    try:
        instance = shelf.add(make())
    except InputError as error:
        show_error(error)
        return None, ""
    remember(CHOSEN, instance.name)
    if instance.name in earlier:
        return instance, plain(f"You already have this shop, as {instance.name}.")
    return instance, plain(
        f"Added {instance.name}. Only you can see it, and it lasts until you close or "
        "reload this tab."
    )


def _add(make: Callable[[], Instance]) -> Instance | None:
    instance, notice = _shelve(make)
    if instance:
        st.success(notice)
    return instance


def upload() -> None:
    file = st.file_uploader(
        "CSV, Excel, OpenDocument, JSON, .fjs or a classic job shop",
        key="shop_upload",
        on_change=_ask_to_add,
        args=("upload",),
        max_upload_size=limits.FILE_BYTES // 2**20,
    )
    if file is None:
        download(read("three-by-three"), "Download a template", "template")
    else:
        _bring("upload", file.getvalue(), PurePath(file.name).stem)


def paste() -> None:
    text = remembered(
        "text_area",
        "A table copied from a spreadsheet, or any text format",
        "pasted",
        "",
        placeholder=_EXAMPLE,
        height=150,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = remembered("text_input", "Name", "pasted_name", "pasted", max_chars=60, width=190)
        if st.button("Add this shop", type="primary"):
            remember("pasted_shop", (text, name))
            _ask_to_add("paste")
    if recall("pasted_shop") == (text, name):
        _bring("paste", text.encode(errors="replace"), name)


def _ask_to_add(key: str) -> None:
    st.session_state[f"asked_{key}"] = True


def _bring(key: str, content: bytes, name: str) -> None:
    """The shop is added as it reads now, in place of an earlier reading of the same file."""
    source = (key, name, hashlib.sha256(content).hexdigest())
    notice, instance = st.container(), preview(content, name, source)
    earlier_source, earlier, added = st.session_state.get(f"brought_{key}", (None, None, None))
    asked = st.session_state.pop(f"asked_{key}", False)
    is_there = added is not None and shelf.own().get(added.name) is added
    if asked or (source, instance) != (earlier_source, earlier):
        if source == earlier_source and is_there:
            del shelf.own()[added.name]
        with notice:
            added = _add(lambda: instance) if instance else None
        st.session_state[f"brought_{key}"] = (source, instance, added)
    elif instance and not is_there and key == "upload":  # pasted text has its own button
        notice.button("Add this shop again", on_click=_ask_to_add, args=(key,))


def generator() -> None:
    with st.container(horizontal=True):
        jobs, machines, steps, seed = (
            remembered(
                "number_input", label, f"generate_{label}", default, min_value=least, width=160
            )
            for label, least, default in (
                ("Jobs", 1, 10),
                ("Machines", 1, 6),
                ("Operations per job", 1, 6),
                ("Seed", 0, 1),
            )
        )
    with st.container(horizontal=True, gap="large"):
        flexibility = remembered(
            "slider",
            "Flexibility",
            "generate_flexibility",
            2.0,
            min_value=1.0,
            max_value=10.0,
            step=0.1,
            help="Machines per operation, on average.",
            width=300,
        )
        durations = remembered(
            "slider",
            "Durations",
            "generate_durations",
            (1, 20),
            min_value=0,
            max_value=200,
            width=300,
        )
    if st.button("Generate", type="primary"):
        _add(
            lambda: generate(
                jobs,
                machines,
                operations_per_job=steps,
                flexibility=flexibility,
                durations=durations,
                seed=seed,
            )
        )


def editable(instance: Instance) -> pd.DataFrame:
    kinds = {"job": str, "operation": str, "machine": str, "duration": float}
    return instance.table().astype(kinds).rename(columns=str.title)


def edited_copy(instance: Instance, edited: pd.DataFrame) -> Instance:
    edited.attrs = instance.table().attrs  # which the editor need not keep
    original = re.sub(r"-edited(-[0-9]+)?$", "", instance.name)
    return from_table(edited, f"{original}-edited", unusable="none")


def editor(instance: Instance) -> None:
    if instance.options > _MOST_EDITABLE_OPTIONS:
        st.info(
            "This shop is too large to edit here. Download it, and upload it again when edited."
        )
        return
    st.caption(
        plain(
            f"Editing a copy of {instance.name}: one row for each machine that an operation "
            "can use."
        )
    )
    # Streamlit keeps edits by key, and they belong to one shop and one save.
    saves = st.session_state.get("editor_saves", 0)
    key = f"editor_{saves}_{instance.name}_{instance.fingerprint}"
    edited = st.data_editor(
        editable(instance), num_rows="dynamic", hide_index=True, height=280, key=key
    )
    if st.button("Save as a new instance", type="primary"):
        saved, notice = _shelve(lambda: edited_copy(instance, edited))
        if saved:
            st.session_state.update(editor_saves=saves + 1, editor_notice=notice)
            st.rerun()  # or the next change would go into the old shop's table, and be lost
    if notice := st.session_state.pop("editor_notice", ""):
        st.success(notice)
