from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea import charts
from imfea.search.settings.declared import CHOICES
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.study.comparison import Sweep
from imfea.study.design import Plan, Study, Variant
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.server.pool import Job
from imfea.ui.widgets import controls, draw, state, studies
from imfea.ui.widgets.binding import remembered

PAGE = "sweep"
# setting: the values on offer, and those chosen at first
VALUES: dict[str, tuple[list[Any], list[Any]]] = {
    "islands": (list(range(1, 33)), [1, 2, 4, 6, 8, 12]),
    "population": ([1, 2, 3, 5, 10, 15, 20, 30, 40, 60, 80, 120, 200], [5, 10, 20, 40]),
    "migration_rate": (
        [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 0.9],
        [0.01, 0.05, 0.1, 0.25, 0.5],
    ),
    "migration_interval": ([1, 2, 3, 5, 10, 20, 30, 50], [1, 5, 10, 20]),
    "overlap": (list(range(11)), [0, 1, 2, 3]),
    "topology": (list(CHOICES["topology"]), list(CHOICES["topology"])),
}


def axis(label: str, options: list[str | None], key: str) -> dict[str, list[Any]]:
    with st.container(horizontal=True):
        name = remembered(
            "selectbox",
            label,
            key,
            options[0],
            options=options,
            format_func=lambda n: title_of(n) if n else "Nothing",
            placeholder="Nothing",
            width=220,
        )
        if name is None:
            return {}
        offered, first = VALUES[name]
        chosen = remembered(
            "multiselect",
            "Values",
            f"sweep_{name}_values",
            first,
            options=offered,
            format_func=partial(value_title, name),
            help=help_of(name),
        )
    return {name: sorted(chosen, key=offered.index)}


def show_sweep(job: Job) -> None:
    if so_far := studies.results_so_far(job, study):
        found, table = so_far
        draw.chart(charts.sweep(Sweep(found.study, table)), "sweep_chart")
        st.caption(
            "Means over the seeds; lower is better. Whiskers and tooltips give 95% intervals."
        )
        if job.done.is_set():
            studies.runs_download(table)


enter_through_app()
setup = state.setup()
with st.sidebar:
    names = studies.instance_picker(PAGE)
    controls.algorithm_picker(setup.algorithm, state.change, "sweep_")
    seeds = studies.seeds_input(PAGE, 20)
    budget = studies.budget_input(PAGE, timed=setup.settings().uses_tabu)
    st.caption("The algorithm and all other settings are those of Explore.")
    controls.departures(replace(setup, changes=setup.without_stop_rules()), state.change, "sweep_")

st.header("Sweep", anchor=False)
grid = axis("Vary", list(VALUES), "sweep_first")
grid |= axis(
    "And, for a heat map", [None, *(name for name in VALUES if name not in grid)], "sweep_second"
)
widest = setup.with_change("islands", 2).with_change("topology", "full").settings()
for name in grid:
    if not applies(name, widest):
        st.warning(f"{title_of(name)} makes no difference to this algorithm.")
if "generations" in budget and grid.keys() & {"islands", "population"}:
    st.warning(
        "Not quite fair. In equal generations, a larger population does more work.",
        icon=":material/balance:",
    )

variant = Variant(setup.algorithm, setup.algorithm, setup.without_stop_rules())
study = Study(studies.require_instances(names), Plan([variant], budget, grid, seeds))
studies.run_controls(PAGE, study, "Run the sweep")
if job := jobs.current(PAGE):
    jobs.follow(job, show_sweep)
