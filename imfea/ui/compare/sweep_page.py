"""Compare's second mode: Explore's setup, with one or two settings varied."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from imfea.exploring.comparing import for_whole_run
from imfea.exploring.controls import algorithm_control
from imfea.exploring.setup import OF_A_STUDY, Setup
from imfea.exploring.sweeping import SWEEPABLE, Sweeping
from imfea.search.settings.descriptions import help_of, title_of, value_title
from imfea.study.design import Study
from imfea.ui.compare import held, terms_view
from imfea.ui.compare.sweep_view import show_sweep
from imfea.ui.server import jobs
from imfea.ui.widgets import address, controls, rejoining, state, studies
from imfea.ui.widgets.binding import bound
from imfea.ui.widgets.player import load_vega, note_vega_delivered

PAGE = held.SWEEP


def _choose_values(name: str, values: list[Any]) -> None:
    held.change_sweep("values", {**held.value().sweep.values, name: values})


def _axis(sweep: Sweeping, label: str, axis: str, options: list[str | None]) -> None:
    with st.container(horizontal=True):
        bound(
            "selectbox",
            label,
            f"sweep_{axis}",
            name := getattr(sweep, axis),
            partial(held.change_sweep, axis),
            options=options,
            format_func=lambda one: title_of(one) if one else "Nothing",
            placeholder="Nothing",
            width=220,
        )
        if name:
            bound(
                "multiselect",
                "Values",
                f"sweep_{name}_values",
                sweep.chosen(name),
                partial(_choose_values, name),
                options=sweep.offered(name),
                format_func=partial(value_title, name),
                help=help_of(name),
            )


def _swept_setup(sweep: Sweeping, setup: Setup) -> None:
    change = state.session().choose_for_whole_run
    controls.draw(
        algorithm_control(setup), change, "sweep_", label_visibility="collapsed", width=230
    )
    st.caption("with Explore's settings, but for those on this page.", width="content")
    controls.departures(
        setup.in_a_study(sweep.terms.stop_rule), change, "sweep_", without=OF_A_STUDY
    )
    if changes := state.setup().at:
        bound(
            "toggle",
            "With its changes in mid-run",
            "sweep_in_mid_run",
            bool(setup.at),
            lambda is_on: held.change_sweep("asked_for", changes if is_on else None),
        )


def show() -> None:
    session = state.session()
    held.put(replace(held.value(), sweep=held.value().sweep.following(for_whole_run(session))))
    setup = held.value().swept(session)
    terms_view.propose_target(held.value().sweep.in_force(setup).terms, setup)
    sweep = held.value().sweep.in_force(setup)
    terms_view.show(PAGE, sweep.terms, setup)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _swept_setup(sweep, setup)
    _axis(sweep, "Vary", "first", [*SWEEPABLE])
    others = (name for name in SWEEPABLE if name != sweep.first)
    _axis(sweep, "And, for a heat map", "second", [None, *others])
    if sweep.can_hold_total:
        bound(
            "toggle",
            f"Same total population ({setup.settings().individuals:,})",
            "sweep_equal",
            sweep.terms.equal_population,
            partial(held.change_terms, "equal_population"),
            help="Otherwise more islands would also mean more individuals.",
        )
    for name in sweep.grid:
        if sweep.is_idle(name, setup):
            st.warning(f"{title_of(name)} makes no difference to this algorithm, as it is set.")

    address.write(rejoining.with_measurement(PAGE, sweep.to_query(setup)))
    study = Study(terms_view.require_instances(sweep.terms), sweep.plan(setup))
    load_vega()
    studies.run_controls(PAGE, study, "Run the sweep")
    if job := jobs.current(PAGE):
        jobs.follow(job, partial(show_sweep, study), bar_only_seconds=2.0)
    note_vega_delivered()
