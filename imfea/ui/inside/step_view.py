"""Draws one phase of a generation: the archipelago before and after it, and then the numbers."""

import streamlit as st

from imfea.charts.phase_picture import Marks, PhasePictures
from imfea.search.record.stepper import Step
from imfea.teaching import narration
from imfea.teaching.introductions import introduction
from imfea.teaching.rescoring import rescored
from imfea.teaching.walk import Walk
from imfea.ui.inside import marking
from imfea.ui.inside.birth_view import choose_child, show_birth
from imfea.ui.inside.contest_views import view_of
from imfea.ui.text import plain
from imfea.ui.widgets import draw

_PICTURE_HEIGHT = 400


def _numbers(step: Step, marks: Marks) -> None:
    st.dataframe(narration.residents_table(step, marks.notes), hide_index=True, row_height=28)


def show_step(walk: Walk, index: int, position: int) -> None:
    step, before, pictures = walk.steps[index], walk.steps[max(index - 1, 0)], PhasePictures(walk)
    words, above = st.container(), st.container()
    if step.phase == "found":
        words.info(plain(introduction(walk.planned, step)))
        draw.panel(pictures.panel(step, marking.founders(step)), _PICTURE_HEIGHT + 60)
        _numbers(step, Marks())
        return
    # Who is replaced is marked beside the scores that decided it.
    is_rescored = step.phase == "share" and step.context is not None
    states = [rescored(before) if is_rescored else before, step]
    if view := view_of(step):
        view.show(step, position, words)
        marks = marking.of_a_competition(step, *view.givers(step, position))
    else:
        words.info(plain(introduction(walk.planned, step)))
        child = choose_child(step)
        marks = marking.of_a_phase(before, step, child)
        if child is not None:
            show_birth(before, step, child)
        if lost := narration.best_lost(before, step):
            st.warning(plain(lost), icon=":material/lightbulb:")
    titles = ["Before" + ", scored amid the new global solution" * is_rescored, "After"]
    for at, (column, moment) in enumerate(zip(above.columns(2), (before, step), strict=True)):
        with column:
            st.markdown(f"**{titles[at]}**")
            key = f"picture_{index}_{at}"
            draw.panel(pictures.panel(moment, marks[at], states[at]), _PICTURE_HEIGHT, key)
    if step.phase == "adapt":
        st.dataframe(narration.rates_table(before, step), hide_index=True)
    elif not view:
        for at, column in enumerate(st.columns(2)):
            with column:
                st.markdown(f"**{titles[at]}**")
                _numbers(states[at], marks[at])
