from pathlib import Path

import streamlit as st

from imfea.charts.comparison import dots
from imfea.charts.pictures import solution_panel
from imfea.errors import InputError
from imfea.search.solve import search
from imfea.study.lessons import NO_DIFFERENCE, Lesson, lesson_files, read_lesson
from imfea.ui.compare import variants
from imfea.ui.directory import page
from imfea.ui.navigation import enter_through_app
from imfea.ui.server import jobs
from imfea.ui.server.first_start import COMPILING
from imfea.ui.server.pool import Job
from imfea.ui.text import plain, show_error
from imfea.ui.widgets import draw, state, studies
from imfea.ui.widgets.binding import recall, remember, remembered
from imfea.ui.widgets.setup import Setup


@st.cache_resource(max_entries=64, show_spinner=False)
def cached_lesson(path: Path, modified: float) -> Lesson:
    return read_lesson(path)


def show_outcome(job: Job) -> None:
    if not job.done.is_set() or not (so_far := studies.results_so_far(job)):
        return
    found, table = so_far
    outcome, plan = lesson.outcome(table), found.study.plan
    answer = f"{outcome.answer} (seeds {plan.first_seed} to {plan.first_seed + plan.seeds - 1})."
    if prediction == outcome.answer:
        st.success(plain(f"As you predicted: {answer}"), icon=":material/check:")
    else:
        st.info(plain(f"The experiment says: {answer}"), icon=":material/science:")
    left, right = st.columns([3, 2])
    with left:
        draw.chart(dots(outcome.runs, plan.variants, "value", lesson.measure_title))
    with right:
        means = "; ".join(f"{label} {mean:.1f}" for label, mean in outcome.means.items())
        lines = [f"Means: {means}.", *(one.sentence(relative=False) for one in outcome.differences)]
        st.markdown("\n".join(f"- {plain(line)}" for line in lines))
    st.subheader("Why", anchor=False)
    st.markdown(lesson.explanation)
    with st.container(horizontal=True):
        links = {
            variant.label: Setup.of(instance.name, variant.algorithm, plan.trial(n).settings, True)
            for n, variant in enumerate(plan.variants)
        }
        if all(link == next(iter(links.values())) for link in links.values()):
            links = {"one of these runs": links.popitem()[1]}
        for number, (label, link) in enumerate(links.items()):
            state.open_in_explore(link, plain(f"Explore: {label}"), f"explore_{number}")
        if variants.can_adopt(found.study) and st.button(
            "Open in Compare", icon=":material/balance:"
        ):
            variants.adopt(found.study)
            st.switch_page(page("compare"))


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
with st.sidebar:
    name = remembered(
        "radio",
        "Lesson",
        "chosen_lesson",
        next(iter(lessons)),
        options=list(lessons),
        format_func=lambda n: plain(lessons[n].title),
    )
st.query_params["lesson"] = st.session_state["written_lesson"] = name
lesson = lessons[name]
[instance] = lesson.study.instances

st.header(plain(lesson.title), anchor=False)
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
    studies.start(slot, lesson.on_seeds(recall(slot)))
if job := jobs.current(slot):
    jobs.follow(job, show_outcome)
