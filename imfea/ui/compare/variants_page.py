"""Compare's first mode: a few variants over many seeds."""

import streamlit as st

from imfea.study.analysis import rival
from imfea.study.analysis.comparison import unfairness
from imfea.study.analysis.speed_up import with_spread_rival
from imfea.study.design import Plan, Study
from imfea.ui.compare import links, variants
from imfea.ui.compare.comparison_view import show_comparison
from imfea.ui.server import jobs
from imfea.ui.widgets import address, studies
from imfea.ui.widgets.binding import recall, remember, remembered

PAGE = "compare"


def toggle_rival() -> None:
    remember("tuned_rival", not recall("tuned_rival"))
    jobs.abandon(PAGE)


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = studies.instance_picker(PAGE)
        variants.aim_at(names)
        seeds = studies.seeds_input(PAGE, 30)
        timed = any(setup.settings().uses_tabu for setup in variants.listed())
        budget = studies.budget_input(PAGE, timed=timed)
        measure = studies.measure_input(PAGE, timed=timed)
    shared = budget | studies.model_inputs(PAGE, measure, budget, variants.listed()[0].words)
    tuned = bool(recall("tuned_rival"))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Start from Explore",
            on_click=variants.start_from_explore,
            help="Variant A takes Explore's settings.",
        )
        st.button(
            "The paper's five", on_click=variants.use_papers_five, help="With variant A's settings."
        )
        st.button(
            "Remove the tuned single population" if tuned else "Add a tuned single population",
            on_click=toggle_rival,
            help=f"A fair rival for islands. {rival.METHOD}",
        )
        equal_population = remembered(
            "toggle",
            "Same total population",
            "equal_population",
            True,
            help="A variant with more islands than A gets smaller ones.",
        )
    listed = variants.editor(equal_population, budget)
    plan = with_spread_rival(Plan(listed, shared, seeds=seeds, details=True, measures=[measure]))
    choices = {"equal_population": str(equal_population).lower()}
    choices |= {"tuned_rival": "true"} if tuned else {}
    address.write(links.shared(PAGE, names, seeds, measure, shared) | choices | variants.to_query())
    study = Study(studies.require_instances(names), plan)
    for warning in unfairness(plan):
        st.warning(f"Not quite fair. {warning}", icon=":material/balance:")
    if tuned:
        st.caption(f"A single population is tuned, and then enters. {rival.METHOD}")
    studies.run_controls(PAGE, study, "Run the comparison", tuned=tuned)

    if job := jobs.current(PAGE):
        jobs.follow(job, lambda job: show_comparison(job, study), bar_only_seconds=3.0)
    else:
        st.caption(
            "One run of a random algorithm proves nothing. Here every variant runs on the same "
            "seeds, and a test says whether the difference is more than luck."
        )
