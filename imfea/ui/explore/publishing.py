"""Explore's run as one page with sliders, for people who have no Python."""

import streamlit as st

from imfea.base.errors import InputError
from imfea.base.paths import file_stem
from imfea.base.words import counted, duration
from imfea.exploring.budgets import BUDGET
from imfea.exploring.job import Job
from imfea.problems.kinds import AnyInstance
from imfea.publishing.command import own_files
from imfea.publishing.grid import ALGORITHM, Grid, title_in_a_grid, values_for
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import shelf, state
from imfea.ui.widgets.binding import remembered

PAGE = "publish"
_MOST_SLIDERS = 3


def _grid() -> Grid:
    setup, pinned = state.session().setup, state.session().pinned
    settings = setup.settings()
    names = [
        name
        for name, one in SETTINGS.items()
        if one.sweep and applies(name, settings, setup.words) and name not in settings.per_island
    ]
    chosen = remembered(
        "multiselect",
        "A page that needs no Python, with sliders for",
        "published_sliders",
        [],
        options=[ALGORITHM, BUDGET, *names],
        format_func=title_in_a_grid,
        max_selections=_MOST_SLIDERS,
        placeholder="Nothing",
    )
    instances = {one.instance: shelf.get(one.instance) for one in (setup, pinned) if one}
    return Grid(instances, setup, pinned, {name: values_for(setup, name) for name in chosen})


def _start(grid: Grid) -> None:
    for setup in grid.setups:
        host().admit(grid.instances[setup.instance], setup.settings())

    def work(job: Job) -> bytes:
        from imfea.publishing.page import page_of  # not for the first page to wait for

        def report(done: int, total: int) -> None:
            if job.cancel.is_set():
                raise InputError("stopped, so there is no page")
            job.progress, job.note = done / total, f"{done} of {total} runs"

        return page_of(grid, report, 1, host().max_study_seconds)

    st.session_state["published_grid"] = (grid.setup, grid.pinned, grid.vary)
    jobs.start(PAGE, work, max(grid.estimated_seconds(), 1.0), host().max_study_seconds)


def controls(instance: AnyInstance) -> None:
    def offer(job: Job) -> None:
        if job.result:
            name = f"{file_stem(instance.name)}.html"
            label = f"Page (HTML, {len(job.result) / 1e6:.1f} MB)"
            st.download_button(
                label, lambda: job.result, name, "text/html", type="primary", on_click="ignore"
            )

    try:
        grid = _grid()
        if st.session_state.get("published_grid") != (grid.setup, grid.pinned, grid.vary):
            jobs.abandon(PAGE, 0)
        if shops := own_files(grid.instances.values()):
            st.caption(plain(f"The page will contain your data: {', '.join(shops)}."))
        runs = counted(len(grid.setups), "run")
        label = f"Make the page: {runs}, {duration(grid.estimated_seconds())}"
        if st.button(label, key="make_page"):
            _start(grid)
    except InputError as error:
        show_error(error)
    if job := jobs.current(PAGE):
        jobs.follow(job, offer, bar_only_seconds=60.0, key=PAGE)
