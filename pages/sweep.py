from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea import charts
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.study.comparison import Sweep
from imfea.study.design import Plan, Study, Variant
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.server.pool import Job
from imfea.ui.widgets import controls, draw, state, studies
from imfea.ui.widgets.binding import remembered

PAGE = "sweep"
SWEEPABLE = [name for name, setting in SETTINGS.items() if setting.sweep]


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
        offered = SETTINGS[name].offered
        chosen = remembered(
            "multiselect",
            "Values",
            f"sweep_{name}_values",
            list(SETTINGS[name].sweep),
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
    controls.algorithm_picker(setup, state.change, "sweep_")
    seeds = studies.seeds_input(PAGE, 20)
    budget = studies.budget_input(PAGE, timed=setup.settings().uses_tabu)
    st.caption("The algorithm and all other settings are those of Explore.")
    controls.departures(replace(setup, changes=setup.without_stop_rules()), state.change, "sweep_")

st.header("Sweep", anchor=False)
grid = axis("Vary", [*SWEEPABLE], "sweep_first")
grid |= axis(
    "And, for a heat map", [None, *(name for name in SWEEPABLE if name not in grid)], "sweep_second"
)
widest = setup.with_change("islands", 2).with_change("topology", "full").settings()
for name in grid:
    if not applies(name, widest, setup.words):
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
