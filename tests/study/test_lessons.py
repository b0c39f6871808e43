import pytest

import imfea
from imfea.study.lessons import lesson_files, read_lesson

ANSWERS = {
    "1-critical-path": "On the critical path",
    "2-one-or-many": "One population of 80",
    "3-migration": "Rare migration",
    "4-takeover": "Fully connected",
    "5-dynamic-rates": "Dynamic rates",
    "6-factors": "Overlap 5",
    "7-converged": "IM, 300 generations",
    "8-local-search": "With tabu search",
}


@pytest.mark.parametrize("name", ANSWERS)
def test_each_lesson_shows_what_it_explains_on_fresh_seeds(name):
    lesson = read_lesson(lesson_files()[name])
    outcome = lesson.outcome(imfea.run_study(lesson.on_seeds(7)))
    timed = (
        "time_limit" in lesson.study.plan.settings
    )  # how clear the lead is depends on the machine
    assert (outcome.means.index[0] if timed else outcome.answer) == ANSWERS[name]


def test_a_teacher_adds_a_lesson_as_a_file(tmp_path):
    path = tmp_path / "lessons" / "mine.toml"
    path.parent.mkdir()
    path.write_text(lesson_files()["2-one-or-many"].read_text().replace("2. One", "Mine: one"))
    assert list(lesson_files()) == [*ANSWERS, "mine"]
    assert read_lesson(path).title.startswith("Mine")
    path.write_text(path.read_text().replace("question =", "# "))
    with pytest.raises(imfea.InputError, match=r"mine\.toml: the key question is missing"):
        read_lesson(path)
