"""The Compare page's variants: editing them, and making a fair plan of them."""

from dataclasses import replace
from functools import partial
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import streamlit as st

from imfea.base.errors import quoted
from imfea.exploring.controls import algorithm_control
from imfea.exploring.setup import OF_A_STUDY, STOP_RULES, Setup, ignored
from imfea.search.settings.declared import MODEL, Settings
from imfea.search.settings.descriptions import applies, grouped, setting_title
from imfea.search.settings.presets import PAPER_ALGORITHMS, PRESETS, settings_for
from imfea.study.design import Study, Variant
from imfea.ui.compare import links
from imfea.ui.server import jobs
from imfea.ui.widgets import address, controls, shelf, state
from imfea.ui.widgets.binding import remember
from imfea.ui.widgets.studies import BUDGET_TITLES

FEWEST, MOST = 2, 6


def _from_explore() -> Setup:
    return replace(
        state.setup(), changes=state.setup().without_stop_rules(), census=False, aside={}
    )


def start_from_explore() -> None:
    first = _from_explore()
    other = "im-dynamic" if first.algorithm != "im-dynamic" else "imfea-dynamic"
    st.session_state["variants"] = [first, first.with_change("algorithm", other)]


def use_papers_five() -> None:
    first = listed()[0].with_change("tabu_depth", 0)
    st.session_state["variants"] = [
        first.with_change("algorithm", name) for name in PAPER_ALGORITHMS
    ]


def adopt(study: Study) -> None:
    """Set the whole page up like a lesson's experiment."""
    plan, name = study.plan, study.instances[0].name
    each = [plan.trial(number).settings for number in range(len(plan.variants))]
    setups = [Setup.of(name, v.algorithm, one) for v, one in zip(plan.variants, each, strict=True)]
    st.session_state["variants"] = [
        replace(setup, changes=setup.without_stop_rules()) for setup in setups
    ]
    jobs.abandon("compare")
    remember("compare_instances", [name])
    remember("compare_seeds", plan.seeds)
    remember("compare_measure", plan.measures[0])
    remember("equal_population", False)
    remember("tuned_rival", False)
    remember("compare_mode", "variants")
    for name in (*MODEL, "target"):
        remember(f"compare_{name}", getattr(each[0], name))
    for kind, amount in _budget(each[0]).items():
        remember("compare_budget", kind)
        remember(f"compare_{kind}", amount)


def adopt_link(query: address.Query) -> list[str]:
    notices = links.adopt_shared("compare", query)
    with links.noting(notices):
        links.remember_choice(query, "tuned_rival", "tuned_rival", lambda v: type(v) is bool)
    with links.noting(notices):
        links.remember_choice(
            query, "equal_population", "equal_population", lambda v: type(v) is bool
        )
    linked = []
    for letter in ascii_lowercase[:MOST]:
        if own := address.take(query, f"{letter}."):
            setup, more = Setup.from_query(own, shelf.check_name)
            linked.append(replace(setup, changes=setup.without_stop_rules()))
            notices += more
    if len(linked) >= FEWEST:
        st.session_state["variants"] = linked
    elif linked:
        notices.append(ignored("a comparison needs at least two variants"))
    return notices + [ignored(f"there is no {quoted(name)} here") for name in query][:5]


def to_query() -> dict[str, str]:
    query: dict[str, str] = {}
    for letter, setup in zip(ascii_lowercase, listed(), strict=False):
        own = {name: value for name, value in setup.to_query().items() if name != "instance"}
        query |= address.prefixed(f"{letter}.", own)
    return query


def _budget(settings: Settings) -> dict[str, Any]:
    return {name: amount for name in STOP_RULES if (amount := getattr(settings, name))}


def can_adopt(study: Study) -> bool:
    """Compare has one measure and one budget for all its variants."""
    plan = study.plan
    each = [plan.trial(number).settings for number in range(len(plan.variants))]
    first, *others = map(_budget, each)
    kinds = {"time_limit"} if any(one.uses_tabu for one in each) else BUDGET_TITLES.keys()
    return (
        len(each) <= MOST
        and len(plan.measures) == 1
        and all(one.comparable for one in plan.measured.values())
        and len(first) == 1
        and first.keys() <= kinds
        and all(other == first for other in others)
    )


def listed() -> list[Setup]:
    if "variants" not in st.session_state:
        start_from_explore()
    return st.session_state["variants"]


def aim_at(instances: list[str]) -> None:
    """The variants offer only what applies to every instance, and a landscape allows the least."""
    if strictest := max(instances, key=shelf.is_landscape, default=None):
        listed()[:] = [setup.with_change("instance", strictest) for setup in listed()]


def _change(index: int, name: str, value: Any) -> None:
    if index < len(setups := listed()):  # it may have been removed meanwhile
        setups[index] = setups[index].with_change(name, value)


def _clone(index: int) -> None:
    listed().append(listed()[index])


def _remove(index: int) -> None:
    del listed()[index]


def _equalised(setups: list[Setup], equal_population: bool) -> list[Setup]:
    """Everyone gets the first one's total. Tabu search runs on equal time, so it keeps its own."""
    plain_ones = [setup for setup in setups if not setup.settings().uses_tabu]
    if not equal_population or not plain_ones:
        return setups
    total = plain_ones[0].settings().individuals
    return [
        setup.with_change("population", max(round(total / setup.settings().islands), 1))
        if setup in plain_ones
        else setup
        for setup in setups
    ]


def _differing(index: int, setups: list[Setup]) -> list[str]:
    """Settings in which this variant departs from its preset, and not all the others do alike."""
    each: list[Settings] = [setup.settings() for setup in setups]
    words = setups[index].words
    own, preset = each[index], settings_for(setups[index].algorithm)
    return [
        setting_title(name, value, words).replace(": ", " ").lower()
        for name, value in own.as_dict().items()
        if name not in OF_A_STUDY
        and applies(name, own, words)
        and value != getattr(preset, name)
        and any(getattr(other, name) != value for other in each)
    ]


def _editable(setup: Setup) -> list[str]:
    """The comparison itself chooses the budget and the seeds."""
    groups = grouped(setup.settings(), setup.words).values()
    return [name for group in groups for name in group if name not in OF_A_STUDY]


def editor(equal_population: bool, budget: dict[str, Any]) -> list[Variant]:
    setups = [one.in_a_study(budget) for one in _equalised(listed(), equal_population)]
    variants = []
    rows = st.container(gap="xsmall")
    for index, setup in enumerate(setups):
        letter, on_change, settings = (
            ascii_uppercase[index],
            partial(_change, index),
            setup.settings(),
        )
        details = _differing(index, setups)
        label = f"{letter} ({'; '.join([PRESETS[setup.algorithm].title, *details])})"
        variants.append(Variant(label, setup.algorithm, setup.without_stop_rules()))
        with rows.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            prefix = f"variant_{index}_"
            st.markdown(f"**{letter}**", width=18)
            controls.draw(
                algorithm_control(setup), on_change, prefix, label_visibility="collapsed", width=230
            )
            with st.popover("Settings"):
                follows_a = equal_population and index > 0 and not settings.uses_tabu
                for name in _editable(setup):
                    locked = follows_a and name == "population"
                    controls.setting(name, settings, setup.words, on_change, prefix, locked=locked)
            st.button(
                "Clone",
                key=f"clone_{index}",
                disabled=len(setups) >= MOST,
                on_click=_clone,
                args=(index,),
            )
            st.button(
                "Remove",
                key=f"remove_{index}",
                disabled=len(setups) <= FEWEST,
                on_click=_remove,
                args=(index,),
            )
            size = f"{settings.islands} × {settings.population} individuals"
            st.caption(size, width="content")
            own = listed()[index].in_a_study(budget)
            controls.departures(own, on_change, prefix, without=OF_A_STUDY)
    return variants
