from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea import charts
from imfea.errors import InputError, quoted
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.setting import from_text
from imfea.study.comparison import Sweep
from imfea.study.design import Plan, Study, Variant
from imfea.teaching.setup import DEFAULT_INSTANCE, Setup
from imfea.ui.compare import links
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.server.pool import Job
from imfea.ui.text import plain
from imfea.ui.widgets import address, controls, draw, shelf, state, studies
from imfea.ui.widgets.binding import forget, recall, remember, remembered

PAGE, VARIED, AXIS_KEYS = "sweep", "vary.", ("sweep_first", "sweep_second")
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


def adopt_link(query: address.Query) -> list[str]:
    notices, axes = links.adopt_shared(PAGE, query), list(AXIS_KEYS)
    forget(*axes)
    for name, text in address.take(query, VARIED).items():
        with links.noting(notices):
            offered = SETTINGS[name].offered if name in SWEEPABLE and axes else []
            values = list(dict.fromkeys(map(from_text, text.split(","))))
            if not set(values) <= set(offered):
                raise InputError(f"{quoted(name)} cannot be swept over {quoted(text)} here")
            remember(axes.pop(0), name)
            remember(f"sweep_{name}_values", [one for one in offered if one in values])
    first = {"instance": recall(f"{PAGE}_instances", [DEFAULT_INSTANCE])[0]}
    linked, more = Setup.from_query(first | address.take(query), shelf.check_name)
    state.adopt(linked)
    return notices + more


def show_sweep(job: Job) -> None:
    if so_far := studies.results_so_far(job, study):
        found, table = so_far
        result = Sweep(found.study, table)
        if job.done.is_set():
            with st.container(border=True, key="verdict"):
                st.markdown(f"**Verdict.** {plain(result.verdict)}")
        draw.chart(charts.sweep(result), "sweep_chart")
        st.caption(
            "Means over the seeds; lower is better. Whiskers and tooltips give 95% intervals."
        )
        if job.done.is_set():
            studies.runs_download(table)


enter_through_app()
with st.container(key="notices"):
    address.follow(adopt_link)
setup = state.setup()
with st.sidebar:
    names = studies.instance_picker(PAGE)
    controls.algorithm_picker(setup, state.change, "sweep_")
    seeds = studies.seeds_input(PAGE, 20)
    budget = studies.budget_input(PAGE, timed=setup.settings().uses_tabu)
    measure = studies.measure_input(PAGE, timed=setup.settings().uses_tabu)
    budget |= studies.model_inputs(PAGE, measure, budget, setup.words)
    st.caption("The algorithm and all other settings are those of Explore.")
    controls.departures(replace(setup, changes=setup.without_stop_rules()), state.change, "sweep_")

st.header("Sweep", anchor=False)
grid = axis("Vary", [*SWEEPABLE], AXIS_KEYS[0])
grid |= axis(
    "And, for a heat map", [None, *(name for name in SWEEPABLE if name not in grid)], AXIS_KEYS[1]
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

base = Setup(setup.instance, setup.algorithm, setup.without_stop_rules()).to_query()
varied = {name: ",".join(map(str, values)) for name, values in grid.items() if values}
address.write(base | links.shared(names, seeds, measure, budget) | address.prefixed(VARIED, varied))
variant = Variant(setup.algorithm, setup.algorithm, setup.without_stop_rules())
study = Study(
    studies.require_instances(names), Plan([variant], budget, grid, seeds, measures=[measure])
)
studies.run_controls(PAGE, study, "Run the sweep")
if job := jobs.current(PAGE):
    jobs.follow(job, show_sweep, bar_only_seconds=2.0)
