"""Compare's first mode: a few variants over many seeds."""

from dataclasses import replace
from functools import partial
from string import ascii_uppercase

import streamlit as st

from imfea.exploring.comparing import QUESTIONS, for_whole_run
from imfea.exploring.contest import FEWEST, MOST, Contest, size_in_words
from imfea.exploring.controls import algorithm_control
from imfea.exploring.setup import OF_A_STUDY, Setup
from imfea.search.settings.descriptions import grouped
from imfea.study.analysis import rival
from imfea.study.analysis.comparison import unfairness
from imfea.study.design import Study
from imfea.ui.compare import held, terms_view
from imfea.ui.compare.comparison_view import show_comparison
from imfea.ui.server import jobs
from imfea.ui.widgets import address, controls, rejoining, state, studies
from imfea.ui.widgets.binding import attempt, bound

PAGE = held.CONTEST


def _ask(question: str | None) -> None:
    if question:
        held.start(QUESTIONS[question])


def _start_from(explored: Setup) -> None:
    held.start(held.value().started_from(explored).contest)


def _toggle_rival() -> None:
    contest = held.value().contest
    held.start(replace(contest, tuned_rival=not contest.tuned_rival))


def _starts(contest: Contest) -> None:
    session = held.exploration()
    st.button(
        "Start from Explore",
        on_click=_start_from,
        args=(for_whole_run(session),),
        help="Variant A takes Explore's settings, and all take its instance and budget.",
    )
    if session.portable.at:
        st.button("…with its changes in mid-run", on_click=_start_from, args=(session.portable,))
    st.button(
        "The paper's five",
        on_click=attempt,
        args=(held.change_contest, Contest.with_papers_five),
        help="With variant A's settings.",
    )
    st.button(
        f"{'Remove the' if contest.tuned_rival else 'Add a'} tuned single population",
        on_click=_toggle_rival,
        help=f"A fair rival for islands. {rival.METHOD}",
    )
    bound(
        "toggle",
        "Same total population",
        "equal_population",
        contest.terms.equal_population,
        partial(held.change_terms, "equal_population"),
        help="A variant with more islands than A gets smaller ones.",
    )


def _variant_row(contest: Contest, index: int, setup: Setup) -> None:
    on_change = partial(held.change_contest, Contest.with_variant_change, index)
    prefix, settings, count = f"variant_{index}_", setup.settings(), len(contest.variants)
    st.markdown(f"**{ascii_uppercase[index]}**", width=18)
    controls.draw(
        algorithm_control(setup), on_change, prefix, label_visibility="collapsed", width=230
    )
    with st.popover("Settings"):
        follows_a = contest.terms.equal_population and index > 0 and not settings.uses_tabu
        for group in grouped(settings, setup.words).values():
            for name in (one for one in group if one not in OF_A_STUDY):
                locked = follows_a and name == "population"
                controls.setting(name, settings, setup.words, on_change, prefix, locked=locked)
    for label, how, is_possible in (
        ("Clone", Contest.with_clone, count < MOST),
        ("Remove", Contest.without, count > FEWEST),
    ):
        st.button(
            label,
            key=f"{label.lower()}_{index}",
            disabled=not is_possible,
            on_click=held.change_contest,
            args=(how, index),
        )
    st.caption(size_in_words(settings), width="content")
    own = contest.variants[index].in_a_study(contest.terms.stop_rule)
    controls.departures(own, on_change, prefix, without=OF_A_STUDY)


def show() -> None:
    explored = state.setup()
    bound(
        "pills",
        "Questions to start from",
        "compare_question",
        held.value().question(explored),
        _ask,
        options=list(QUESTIONS),
        label_visibility="collapsed",
    )
    contest = held.value().contest.in_force(explored)
    terms_view.propose_target(contest.terms, contest.variants[0])
    contest = held.value().contest.in_force(explored)
    tuned = contest.tuned_rival
    terms_view.show(
        PAGE, contest.terms, max(contest.variants, key=lambda k: k.settings().uses_tabu)
    )
    with st.container(gap="xsmall"):
        for index, setup in enumerate(contest.entrants):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                _variant_row(contest, index, setup)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            _starts(contest)
    address.write(rejoining.with_measurement(PAGE, contest.to_query()))
    study = Study(terms_view.require_instances(contest.terms), contest.plan)
    for warning in unfairness(study.plan):
        st.warning(f"Not quite fair. {warning}", icon=":material/balance:")
    studies.run_controls(PAGE, study, "Run the comparison", tuned=tuned)

    if job := jobs.current(PAGE):
        jobs.follow(job, lambda job: show_comparison(job, study), bar_only_seconds=3.0)
    else:
        st.caption(
            "One run of a random algorithm proves nothing. Here every variant runs on the same "
            "seeds, and a test says whether the difference is more than luck."
        )
