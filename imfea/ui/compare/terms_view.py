"""The controls that both modes have: instances, seeds, the budget and the measure."""

from functools import partial
from typing import Any

import streamlit as st

from imfea.exploring.setup import Setup
from imfea.exploring.terms import BUDGETS, MEASURE_CHOICES, MOST_SEEDS, Terms
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.parallel_time import CAVEAT
from imfea.search.settings.declared import Settings
from imfea.study.design import Plan, Study, Variant
from imfea.study.measures import MEASURES, OBJECTIVES, PARALLEL_TIME
from imfea.ui.compare import held
from imfea.ui.server.desk import DESK
from imfea.ui.widgets import controls, shelf, state
from imfea.ui.widgets.binding import bound


def _main_row(page: str, terms: Terms, *, timed: bool) -> None:
    def control(widget: str, label: str, name: str, value: Any, **looks: Any) -> None:
        bound(widget, label, f"{page}_{name}", value, partial(held.change_terms, name), **looks)

    names = shelf.names(state.setup().instance, *terms.instances or ())
    control(
        "multiselect",
        "Instances",
        "instances",
        [name for name in terms.instances or () if name in names],
        options=list(names),
        format_func=names.__getitem__,
        help="With several, you get an answer for each, and one for instances in general.",
        width=330,
    )
    control(
        "number_input",
        "Seeds",
        "seeds",
        terms.seeds,
        min_value=1,
        max_value=MOST_SEEDS,
        help="Runs of each variant on each instance, each with other random choices.",
        width=120,
    )
    control(
        "selectbox",
        "Budget",
        "budget",
        terms.budget,
        options=["time_limit"] if timed else list(BUDGETS),
        format_func=lambda kind: BUDGETS[kind].title,
        help="What every run may spend. Tabu moves are not evaluations, so tabu search needs "
        "equal time.",
        width=210,
    )
    _, label, usual, least, step = BUDGETS[terms.budget]
    if label:
        amount = type(usual)(terms.stop_rule[terms.budget])
        looks = {"min_value": min(least, amount), "step": step, "width": 170}
        control("number_input", label, terms.budget, amount, **looks)
    control(
        "selectbox",
        "Measure",
        "measure",
        terms.measure,
        options=[name for name in MEASURE_CHOICES if not (timed and name == PARALLEL_TIME)],
        format_func=lambda name: "The result" if name in OBJECTIVES else MEASURES[name].title,
        width=200,
    )


def propose_target(terms: Terms, first: Setup) -> None:
    """If the measure needs one. The host's limits hold for these brief runs too."""
    if terms.lacks_target and terms.instances:
        instances = shelf.require(list(terms.instances))
        variant = Variant(first.algorithm, first.algorithm, first.without_stop_rules())
        DESK.admit(Study(instances, Plan([variant], terms.settings, seeds=1)))
        with st.spinner("Looking for a target that can be reached…"):
            held.change_terms("proposed_target", terms.reachable_target(first, instances))


def show(page: str, terms: Terms, first: Setup) -> None:
    """`first` is a setup that will run: with tabu search, if any has it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _main_row(page, terms, timed=first.settings().uses_tabu)
    if shown := terms.model_and_target:
        with st.container(horizontal=True, gap="medium"):
            for name in shown:
                with st.container(width=230):
                    settings = Settings(**shown)
                    controls.setting(name, settings, first.words, held.change_terms, f"{page}_")
    if terms.is_modelled:
        st.caption(CAVEAT)


def require_instances(terms: Terms) -> list[AnyInstance]:
    if not terms.instances:
        st.info("Choose at least one instance.")
        st.stop()
    return shelf.require(list(terms.instances))
