"""The whole course at a glance, and what this visitor has done of it."""

from collections.abc import Iterator, Mapping
from html import escape

import streamlit as st

from imfea.base.errors import InputError
from imfea.charts.emblems import challenge_emblem, lesson_emblem
from imfea.exploring.session import CHALLENGE
from imfea.teaching.challenge_files import challenge_files, read_challenge
from imfea.teaching.lesson import PATHS, Lesson
from imfea.ui.directory import page
from imfea.ui.text import plain, show_error
from imfea.ui.widgets.binding import recall, remember

_STYLE = """<style>
[class*="st-key-cards_"] {
  display: grid; grid-template-columns: repeat(auto-fill, minmax(270px, 1fr)); gap: 10px;
  align-items: stretch;
}
[class*="st-key-card_"] {
  position: relative; gap: 0; padding: 0.6rem 0.8rem 1.4rem; border-radius: 10px; background: #8881;
  &:hover, &:focus-within { background: #2B83C622; }
  &:has(.done) { box-shadow: inset 4px 0 #009E73; }
  * { position: static; }
  /* The title's link covers the whole card. */
  a { padding: 0; margin: 0; background: none !important; }
  a > span:first-child:not(:only-child) { display: none; } /* the page's icon */
  svg { display: block; margin: 0.7rem 0 0.3rem; }
  a::after { content: ""; position: absolute; inset: 0; }
  a :is(span, div, p) { white-space: normal; font-weight: 600; line-height: 1.3; }
  .line { font-size: 0.9rem; line-height: 1.3; }
  .done { color: light-dark(#00704f, #3fc79d); white-space: nowrap; font-weight: 600; }
}
</style>"""


def note_done(lesson: Lesson, *, as_predicted: bool) -> None:
    """An edited lesson begins afresh. Other seeds do not take a mark away."""
    marks = recall("lessons_done", {})
    remember("lessons_done", marks | {lesson.sources: as_predicted or marks.get(lesson.sources)})


def _mark(lesson: Lesson) -> str:
    if lesson.sources not in (marks := recall("lessons_done", {})):
        return ""
    return "✓ Done, as you predicted" if marks[lesson.sources] else "✓ Done"


def _card(title: str, line: str, emblem: str, mark: str, to: str, query: dict[str, str]) -> None:
    [(kind, name)] = query.items()
    with st.container(key=f"card_{kind}_{name}"):
        st.page_link(page(to), label=plain(title), query_params=query, help="")
        done = f' <span class="done">{mark}</span>' if mark else ""
        words = escape(" ".join(line.split()))  # an empty line would end the HTML
        st.markdown(f'<div class="line">{emblem}{words}{done}</div>', unsafe_allow_html=True)


def _challenges() -> None:
    best = st.session_state["luck"].best if "luck" in st.session_state else {}
    for name, file in challenge_files().items():
        try:
            challenge = read_challenge(file)
        except InputError as error:
            show_error(error)
            continue
        met = challenge.goals_met(best[challenge]) if challenge in best else 0
        mark = f"{'✓' if met else 'Tried:'} {met} of {len(challenge.goals)} goals"
        emblem, mark = challenge_emblem(challenge, met), mark * (challenge in best)
        _card(challenge.title, challenge.idea, emblem, mark, "explore", {CHALLENGE: name})


def numbered(course: Mapping[str, Lesson], path: str) -> Iterator[tuple[int, str]]:
    return enumerate((name for name, one in course.items() if one.path == path), 1)


def show_map(course: Mapping[str, Lesson]) -> None:
    st.html(_STYLE)
    to_do = [name for name, lesson in course.items() if not _mark(lesson)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Lessons", anchor=False, width="content")
        st.markdown("Predict the result of an experiment, run it, and see why.")
        if to_do:
            verb = "Start" if len(to_do) == len(course) else "Continue"
            label = plain(f"{verb}: {course[to_do[0]].title}")
            if st.button(label, type="primary", icon=":material/play_arrow:"):
                st.query_params["lesson"] = to_do[0]
                st.rerun()
        st.page_link(page("glossary"), label="Glossary")
    for path, heading in PATHS.items():
        if names := list(numbered(course, path)):
            st.subheader(heading, anchor=False)
            with st.container(key=f"cards_{path}"):
                for place, name in names:
                    one = course[name]
                    title, emblem = f"{place} · {one.title}", lesson_emblem(one)
                    _card(title, one.summary, emblem, _mark(one), "lessons", {"lesson": name})
    st.subheader("Challenges", anchor=False)
    with st.container(key="cards_challenges"):
        _challenges()
