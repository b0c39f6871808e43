from functools import partial
from pathlib import Path

import streamlit as st

from imfea.charts.pictures import solution_panel
from imfea.errors import InputError
from imfea.search.wiring import search
from imfea.teaching.lesson import NO_DIFFERENCE, PATHS, Lesson, lesson_files, read_lesson
from imfea.ui.lessons.outcome_view import show_outcome, with_typical_runs
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.server.first_start import COMPILING
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import draw, studies
from imfea.ui.widgets.binding import bound, recall, remember, remembered


@st.cache_resource(max_entries=64, show_spinner=False)
def cached_lesson(path: Path, modified: float) -> Lesson:
    return read_lesson(path)


enter_through_app()
lessons = {}
for name, path in lesson_files().items():
    try:
        lessons[name] = cached_lesson(path, path.stat().st_mtime)
    except InputError as error:
        show_error(error)

linked = st.query_params.get("lesson")
if linked in lessons and linked != st.session_state.get("written_lesson"):
    remember("chosen_lesson", linked)
elif linked and linked not in lessons:
    st.warning("The lesson in this link does not exist, so another is shown.")
in_order = sorted(lessons, key=lambda n: (list(PATHS).index(lessons[n].path), lessons[n].order))
name = recall("chosen_lesson") if recall("chosen_lesson") in lessons else in_order[0]
with st.sidebar:
    for group, title in PATHS.items():
        if names := [one for one in in_order if lessons[one].path == group]:
            bound(
                "radio",
                f"**{title}**",
                f"lessons_{group}",
                name if name in names else None,
                partial(remember, "chosen_lesson"),
                options=names,
                format_func=lambda n: plain(lessons[n].title),
            )
st.query_params["lesson"] = st.session_state["written_lesson"] = name
lesson = lessons[name]
instance = lesson.study.instances[0]

st.header(plain(lesson.title), anchor=False)
for warning in lesson.warnings:
    st.warning(plain(f"In this lesson's file, {warning}."))
st.markdown(lesson.introduction)
if lesson.show_schedule:
    example = lesson.study.plan.trial(0)
    with st.spinner(COMPILING):
        best = search(instance, example.variant.algorithm, example.settings).best
    draw.panel(*solution_panel(best, [best]))
prediction = remembered(
    "radio",
    f"**{plain(lesson.question)}**",
    f"prediction_{name}",
    None,
    options=[*lesson.measure_of, NO_DIFFERENCE],
    format_func=plain,
    horizontal=True,
)
st.caption("Predict first, then run. Each further run uses fresh seeds.")
slot = f"lesson_{name}"
if st.button("Run the experiment", type="primary", icon=":material/play_arrow:"):
    remember(slot, recall(slot, -1) + 1)
    studies.start(slot, lesson.on_seeds(recall(slot)), partial(with_typical_runs, lesson))
if job := jobs.current(slot):
    jobs.follow(job, partial(show_outcome, lesson, prediction), bar_only_seconds=5.0)
