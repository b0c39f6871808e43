import pytest

import imfea
from imfea.teaching.lesson import lesson_files, read_lesson
from tests.reference import FIXTURES

ANSWERS = {
    "1-critical-path": "On the critical path",
    "2-one-or-many": "One population of 80",
    "3-migration": "One population",
    "4-takeover": "Fully connected",
    "5-dynamic-rates": "Mixed islands, dynamic rates",
    "6-factors": "Overlap 5",
    "7-converged": "GA, 300 generations",
    "8-local-search": "With tabu search",
    "coupling": "IM-FEA",
    "hitchhiking": "Factored swarms (OSI)",
    "islands-pay": "Linked after generation 100",
    "swarm": "Swarm",
    "why-commitment": "Rare migration",
    "why-time": "A ring of 16 islands",
}


@pytest.mark.parametrize("name", ANSWERS)
def test_each_lesson_shows_what_it_explains_on_fresh_seeds(name):
    lesson = read_lesson(lesson_files()[name])
    outcome = lesson.outcome(imfea.run_study(lesson.on_seeds(7)))
    timed = (
        "time_limit" in lesson.study.plan.settings
    )  # how clear the lead is depends on the machine
    assert ANSWERS[name] in (outcome.means.index[:1] if timed else outcome.winners)


def test_a_teacher_adds_a_lesson_as_a_file(tmp_path):
    path = tmp_path / "lessons" / "mine.toml"
    path.parent.mkdir()
    path.write_text(
        lesson_files()["2-one-or-many"].read_text().replace('"One population or', '"Mine or')
    )
    assert list(lesson_files()) == [*ANSWERS, "mine"]
    assert read_lesson(path).title.startswith("Mine")
    path.write_text(path.read_text().replace("question =", "# "))
    with pytest.raises(imfea.InputError, match=r"mine\.toml: the key question is missing"):
        read_lesson(path)


def test_coupling_turns_the_winner_into_the_loser():
    lesson = read_lesson(lesson_files()["coupling"])
    assert lesson.outcome(imfea.run_study(lesson.on_seeds(7)), 1).means.index[-1] == "IM-FEA"


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("lessons-v*/*.toml")), ids=lambda path: path.stem
)
def test_stored_lessons_open_and_run(path):
    lesson = read_lesson(path)
    assert lesson.outcome(imfea.run_study(lesson.study)).answer in lesson.measure_of


@pytest.mark.parametrize(
    "line", ['watch = ["gant"]', 'side_by_side = ["A"]', 'path = "middle"', 'contrast = "sphere-2"']
)
def test_a_wrong_key_is_named(tmp_path, line):
    (path := tmp_path / "mine.toml").write_text(
        f"{line}\n{(FIXTURES / 'lessons-v1' / '4-takeover.toml').read_text()}"
    )
    with pytest.raises(imfea.InputError, match=f"mine.toml: {line.split()[0]} "):
        read_lesson(path)
