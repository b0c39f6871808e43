from functools import partial
from pathlib import Path

import streamlit as st

from imfea.base.errors import InputError
from imfea.charts.figure import Figure
from imfea.charts.lesson import opening_figure
from imfea.exploring.job import COMPILING
from imfea.teaching.lesson import PATHS, Lesson, in_order, lesson_files, read_lesson
from imfea.teaching.outcome import NO_DIFFERENCE
from imfea.teaching.sources import Source
from imfea.ui.directory import page
from imfea.ui.lessons import experiments
from imfea.ui.lessons.course_map import numbered, show_map
from imfea.ui.lessons.outcome_view import show_outcome
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.text import plain, prose, show_error
from imfea.ui.widgets import draw
from imfea.ui.widgets.binding import forget, recall, remember, remembered
from imfea.ui.widgets.player import load_vega, note_vega_delivered
from imfea.ui.widgets.scrolling import scroll


@st.cache_resource(max_entries=64, show_spinner=False, validate=lambda lesson: lesson.is_current)
def cached_lesson(path: Path) -> Lesson:
    return read_lesson(path)


@st.cache_resource(max_entries=64, show_spinner=COMPILING)
def cached_figure(_lesson: Lesson, sources: tuple[Source, ...]) -> Figure | None:
    return opening_figure(_lesson)


def offer_next(key: str) -> None:
    if not (following := names[names.index(name) + 1 :]):
        st.page_link(page("lessons"), label="Next: choose a challenge")
    elif st.button(
        plain(f"Next: {lessons[following[0]].title}"),
        type="primary" if jobs.current(slot) else "secondary",
        icon=":material/arrow_forward:",
        icon_position="right",
        key=key,
    ):
        st.query_params["lesson"] = following[0]
        st.rerun()


enter_through_app()
lessons = {}
for name, file in lesson_files().items():
    try:
        lessons[name] = cached_lesson(file)
    except InputError as error:
        show_error(error)

names = in_order(lessons)
course, name = {one: lessons[one] for one in names}, st.query_params.get("lesson", "")
if name not in course:
    if name:
        st.warning("The lesson in this link does not exist. Choose another.")
    experiments.stop_preparing()
    show_map(course)
    scroll("")
    st.stop()
lesson, slot = lessons[name], f"lesson_{name}"
if recall(f"sources_{name}") != lesson.sources:  # an edited lesson begins afresh
    jobs.abandon(slot)
    forget(slot, f"prediction_{name}", f"predicted_{name}")
    remember(f"sources_{name}", lesson.sources)

with st.container(horizontal=True, vertical_alignment="center"):
    st.page_link(page("lessons"), label="All lessons", icon=":material/grid_view:")
    places = {one: place for place, one in numbered(course, lesson.path)}
    st.caption(f"{PATHS[lesson.path]}: {places[name]} of {len(places)}", width="content")
    st.page_link(page("glossary"), label="Glossary")
st.header(plain(lesson.title), anchor=False)
for warning in lesson.warnings:
    st.warning(plain(f"In this lesson's file, {warning}."))
st.markdown(prose(lesson.introduction), width=900)
if lesson.show_schedule and (figure := cached_figure(lesson, lesson.sources)):
    draw.figure(figure)
again = jobs.current(slot) is not None
prediction = remembered(
    "radio",
    f"**{plain(lesson.question)}**",
    f"prediction_{name}",
    None,
    options=[*lesson.measure_of, NO_DIFFERENCE],
    format_func=plain,
    horizontal=True,
    disabled=again,
)
st.caption("A search makes random choices, so the experiment runs each of these many times.")
label = "Run it again, with other random choices" if again else "Run the experiment"
if st.button(
    label, type="secondary" if again else "primary", icon=":material/play_arrow:", key="run_lesson"
):
    if not again:
        remember(f"predicted_{name}", prediction)
    remember(slot, recall(slot, -1) + 1)
    experiments.start(slot, lesson, recall(slot))
    st.session_state["result_is_new"] = True
    st.rerun()  # for the button's label
if job := jobs.current(slot):
    predicted = recall(f"predicted_{name}")
    jobs.follow(job, partial(show_outcome, predicted, offer_next), bar_only_seconds=30.0)
offer_next("next_lesson")
scroll(name)
load_vega()
experiments.prepare(lesson)
note_vega_delivered()
