"""Compare's second mode: Explore's setup, with one or two settings varied."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from imfea.base.errors import InputError, quoted
from imfea.exploring.controls import algorithm_control
from imfea.exploring.setup import DEFAULT_INSTANCE, OF_A_STUDY, Setup
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.presets import TOTAL
from imfea.search.settings.setting import from_text
from imfea.study.design import Plan, Study, Variant
from imfea.ui.compare import links
from imfea.ui.compare.sweep_view import show_sweep
from imfea.ui.server import jobs
from imfea.ui.widgets import address, controls, shelf, state, studies
from imfea.ui.widgets.binding import forget, recall, remember, remembered
from imfea.ui.widgets.player import load_vega, note_vega_delivered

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
        linked = recall(f"sweep_{name}_values", [])
        offered = list(dict.fromkeys([*SETTINGS[name].offered, *linked]))
        if not SETTINGS[name].choices:  # a named value, such as "rate", follows the numbers
            offered.sort(key=lambda value: (isinstance(value, str), value))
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
            if name not in SWEEPABLE or not axes:
                raise InputError(f"{quoted(name)} cannot be swept over {quoted(text)} here")
            values = [
                SETTINGS[name].checked(name, from_text(one)) for one in text.split(",") if one
            ]
            remember(axes.pop(0), name)
            remember(f"sweep_{name}_values", list(dict.fromkeys(values)))
    with links.noting(notices):
        links.remember_choice(query, "equal_population", "sweep_equal", lambda v: type(v) is bool)
    first = {"instance": recall(f"{PAGE}_instances", [DEFAULT_INSTANCE])[0]}
    linked, more = Setup.from_query(first | address.take(query), shelf.check_name)
    state.session().open(linked)
    return notices + more


def _total_to_hold(setup: Setup, grid: dict[str, list[Any]]) -> dict[str, int]:
    if "islands" not in grid or "population" in grid:
        return {}
    total = setup.settings().individuals
    tip = "Otherwise more islands would also mean more individuals."
    label = f"Same total population ({total:,})"
    return {TOTAL: total} if remembered("toggle", label, "sweep_equal", True, help=tip) else {}


def _is_idle(name: str, setup: Setup, grid: dict[str, list[Any]]) -> bool:
    """Whatever value the other axis has."""
    setups = [setup]
    for other in grid.keys() - {name}:
        for value in grid[other]:
            with suppress(InputError):  # the study says why
                setups.append(setup.with_change(other, value))
    each = [one.settings() for one in setups]
    return not any(applies(name, one, setup.words) and name not in one.per_island for one in each)


def show() -> None:
    setup, change = state.setup(), state.session().choose_for_whole_run
    timed = setup.settings().uses_tabu
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = studies.instance_picker(PAGE)
        seeds = studies.seeds_input(PAGE, 20)
        budget = studies.budget_input(PAGE, timed=timed, like_explore=True)
        measure = studies.measure_input(PAGE, timed=timed)
    shared = budget | studies.model_inputs(PAGE, measure, budget, setup.words)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.draw(
            algorithm_control(setup), change, "sweep_", label_visibility="collapsed", width=230
        )
        st.caption("with Explore's settings, but for those on this page.", width="content")
        controls.departures(setup.in_a_study(budget), change, "sweep_", without=OF_A_STUDY)
    grid = axis("Vary", [*SWEEPABLE], AXIS_KEYS[0])
    grid |= axis(
        "And, for a heat map",
        [None, *(name for name in SWEEPABLE if name not in grid)],
        AXIS_KEYS[1],
    )
    total = _total_to_hold(setup, grid)
    for name in grid:
        if _is_idle(name, setup.in_a_study(budget), grid):
            st.warning(f"{title_of(name)} makes no difference to this algorithm, as it is set.")

    base = Setup(setup.instance, setup.algorithm, setup.without_stop_rules()).to_query()
    varied = {name: ",".join(map(str, values)) for name, values in grid.items()}
    held = {"equal_population": str(recall("sweep_equal", True)).lower()}
    address.write(
        base
        | links.shared(PAGE, names, seeds, measure, shared)
        | held
        | address.prefixed(VARIED, varied)
    )
    variant = Variant(setup.algorithm, setup.algorithm, setup.without_stop_rules())
    plan = Plan([variant], shared | total, grid, seeds, details=True, measures=[measure])
    study = Study(studies.require_instances(names), plan)
    load_vega()
    studies.run_controls(PAGE, study, "Run the sweep")
    if job := jobs.current(PAGE):
        jobs.follow(job, partial(show_sweep, study), bar_only_seconds=2.0)
    note_vega_delivered()
