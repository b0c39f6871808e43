"""Browsing the library, and looking at one instance."""

from functools import partial

import pandas as pd
import streamlit as st

from imfea import charts
from imfea.base.errors import InputError
from imfea.base.paths import file_stem
from imfea.formats import fetch
from imfea.formats.schedules import check_schedule
from imfea.formats.writer import WRITERS
from imfea.problems.shop.instance import Instance
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import draw, shelf, state
from imfea.ui.widgets.binding import remember, remembered

CHOSEN = "chosen_instance"
_COLUMNS = [
    "Name",
    "Family",
    "Here",
    "Jobs",
    "Machines",
    "Operations",
    "Flexibility",
    "Best proven bound",
    "Best known",
]
_FACTS = ("jobs", "machines", "operations", "flexibility", "lower_bound", "best_known")


def _library() -> pd.DataFrame:
    rows = [
        [name, "yours", True, *(getattr(shop, fact) for fact in _FACTS)]
        for name, shop in shelf.own().items()
    ]
    rows += [
        [
            name,
            entry.family,
            entry.path is not None,
            *(getattr(entry.reference, fact, None) for fact in _FACTS),
        ]
        for name, entry in shelf.entries().items()
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def browse() -> None:
    table = _library()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = remembered("text_input", "Name contains", "library_text", "", width=170)
        families = remembered(
            "multiselect",
            "Families",
            "library_families",
            [],
            options=table["Family"].unique().tolist(),
            placeholder="All",
            width=280,
        )
        most = remembered(
            "number_input",
            "Operations up to (0: any)",
            "library_size",
            0,
            min_value=0,
            step=50,
            width=190,
        )
        here = remembered("toggle", "Only those here", "library_here", False)
    shown = table[
        table["Name"].str.contains(text, case=False, regex=False)
        & (table["Family"].isin(families) | (not families))
        & ~(table["Operations"] > (most or float("inf")))
        & (table["Here"] | (not here))
    ]

    def choose() -> None:
        for row, _ in st.session_state["library_table"]["selection"]["cells"]:
            remember(CHOSEN, shown["Name"].iloc[row])

    flexibility = st.column_config.NumberColumn(
        format="%.2f", help="Machines per operation, on average"
    )
    st.dataframe(
        shown,
        hide_index=True,
        height=250,
        key="library_table",
        on_select=choose,
        selection_mode="single-cell",
        placeholder="–",
        column_config={"Flexibility": flexibility},
    )
    wanted = [family for family in families if family in fetch.families()]
    if any(shelf.is_absent(reference.name) for reference in fetch.public(wanted)):
        shelf.download_button(
            f"Download {', '.join(wanted) or 'the flexible public instances'}", *wanted
        )
    st.caption(
        "Click a row to look at it. Public instances and their bounds are from FJSPLib (CC "
        "BY-SA 4.0). Landscapes need no file: pick one in Explore."
    )


def download(instance: Instance, label: str, key: str) -> None:
    formats = [
        name for name in WRITERS if name != "jobshop" or instance.options == instance.operations
    ]
    chosen = st.selectbox(
        "Format",
        formats,
        format_func=lambda name: WRITERS[name].title,
        key=f"{key}_format",
        width=190,
        help="Only CSV and Excel keep names.",
    )
    writer = WRITERS[chosen]
    name = file_stem(instance.name) + writer.suffix
    st.download_button(
        label,
        partial(writer.write, instance),
        name,
        on_click="ignore",
        icon=":material/download:",
        key=key,
    )


def _remove(name: str) -> None:
    del shelf.own()[name]
    remember(CHOSEN, None)


def details(instance: Instance) -> None:
    known = instance.reference
    bounds = f"imfea's quick lower bound, which the charts show, is {instance.lower_bound}. "
    if known and known.lower_bound > instance.lower_bound:
        bounds += f"A longer proof by an exact solver raises it to {known.lower_bound}. "
    bounds += f"The best known makespan is {known.best_known}." if known else "No best is known."
    st.markdown(
        plain(f"{instance.describe()} {instance.flexibility:.2f} machines per operation. {bounds}")
    )
    for warning in instance.warnings:
        st.warning(plain(f"In this file, {warning}."))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        state.open_in_explore(state.setup().with_change("instance", instance.name))
        download(instance, "Download", "instance_file")
        if instance.name in shelf.own():
            st.button("Remove", icon=":material/delete:", on_click=_remove, args=(instance.name,))
    draw.chart(charts.processing_times(instance))
    with st.expander("Check a schedule for this instance"):
        upload = st.file_uploader(
            "CSV, Excel or JSON with job, operation, machine, start and (optionally) end",
            key="schedule_upload",
        )
        if upload:
            try:
                result = check_schedule(instance, upload.getvalue())
            except InputError as error:
                show_error(error)
                return
            for warning in result.warnings:
                st.warning(plain(f"In this file, {warning}."))
            if result.feasible:
                st.success(plain(f"This schedule is {result}."))
            else:
                st.error(
                    f"Infeasible: {len(result.faults)} fault(s).\n"
                    + "".join(f"\n- {plain(fault)}" for fault in result.faults[:20])
                )
