"""Lessons that a teacher writes, as files and on the page."""

import numpy as np
import pytest

import imfea
from imfea.base.errors import InputWarning
from imfea.charts.lesson import present
from imfea.problems.landscape.families import FAMILIES
from imfea.problems.landscape.names import nearest
from imfea.study.measures import MEASURES
from imfea.teaching.challenge_files import challenge_files, challenge_named
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import lesson_files, read_lesson
from imfea.teaching.problems import in_words
from imfea.ui.text import prose
from tests.teaching.test_lessons import run_all
from tests.ui.test_pages import fresh_server, go, open_app  # noqa: F401

LESSON = """version = 3
title = "Mine"
instance = "{instance}"
seeds = 8
watch = []
introduction = "It costs $5 and $6."
question = "Which?"
explanation = "It saves $7 or $8."
settings = {{ generations = 30, population = 8 }}
{top}
[[variants]]
label = "Stuck"
algorithm = "ga"
mutation_rate = 0
crossover_rate = 0

[[variants]]
label = "Free"
algorithm = "ga"
{end}
"""
LONERS = '[[variants]]\nlabel = "Loners"\nalgorithm = "im-static"\nislands = 48\npopulation = 1'
SHOP = "job,operation,machine,duration\nA,1,Saw,3\nA,2,Drill,2\nB,1,Drill,4\nB,2,Saw,1\n"


@pytest.fixture
def write(tmp_path):
    (folder := tmp_path / "lessons").mkdir()

    def write(name="mine", instance="sphere-6", top="", end=""):
        (path := folder / f"{name}.toml").write_text(
            LESSON.format(instance=instance, top=top, end=end)
        )
        return path

    return write


def open_lesson():
    return open_app("lessons", lesson="mine")


def press(app, label, job="lesson_mine"):
    next(one for one in app.button if one.label.startswith(label)).click().run()
    if job:
        assert app.session_state[f"{job}_job"].done.wait(120)
    assert not app.run().exception
    return app


@pytest.mark.parametrize(
    ("top", "common"), [("", "diversity"), ('measure = "generations"', "generations")]
)
def test_measures_in_different_units_are_not_compared(write, top, common):
    with pytest.warns(InputWarning, match=f"all are measured by {common}"):
        lesson = read_lesson(write(top=top, end='measure = "diversity"'))
    assert lesson.measure_of == {"Stuck": common, "Free": common}
    assert "cannot be compared" in lesson.warnings[0]


def test_measures_in_one_unit_are_both_named(write):
    lesson = read_lesson(write(top='measure = "variety"', end='measure = "diversity"'))
    assert "variety" in lesson.measure_title and "diversity" in lesson.measure_title
    assert not lesson.warnings


def test_a_rival_with_lower_results_does_worse_where_the_highest_wins(write):
    top = 'winner = "highest"\nrival = { population = 4, mutation_rate = 1 }'
    lesson = read_lesson(write(top=top))
    found = conduct(lesson, 0, run_all)
    means = lesson.valued(found.table).groupby("variant")["value"].mean()
    assert means[lesson.rival.label] < means["Stuck"]
    assert "does worse" in present(found).findings[0].rival


def test_a_rival_gets_the_evaluations_that_the_answers_made(write):
    lesson = read_lesson(write(top="rival = { population = 4, mutation_rate = 1 }", end=LONERS))
    spent = conduct(lesson, 0, run_all).table.groupby("variant")["evaluations"].max()
    assert spent[lesson.rival.label] == spent["Loners"] == 48 + 30 * 48


def test_a_lesson_on_too_few_seeds_says_so(write):
    path = write()
    path.write_text(path.read_text().replace("seeds = 8", "seeds = 1"))
    [finding] = present(conduct(read_lesson(path), 0, run_all)).findings
    assert finding.winners == ["Too few seeds to tell"]


def test_a_race_in_which_nobody_arrives_has_no_winner(write):
    path = write(top='measure = "parallel_time"')
    path.write_text(path.read_text().replace("generations = 30", "generations = 2, target = 1e-9"))
    [finding] = present(conduct(read_lesson(path), 0, run_all)).findings
    assert finding.winners == ["No clear winner"]
    assert finding.sentences == ["No run reached the target."]


def test_replacing_a_built_in_lesson_is_announced(write):
    path = write("3-migration")
    assert lesson_files()["3-migration"] == path
    with pytest.warns(InputWarning, match="built-in lesson, which this one replaces"):
        assert read_lesson(path).warnings


def test_the_advice_for_a_seed_names_a_key_that_lessons_have(write):
    with pytest.raises(imfea.InputError, match=r"set seeds to the number of runs$"):
        read_lesson(write(end="seed = 4"))


def test_a_shop_in_the_working_folder_is_still_the_one_used(write, tmp_path, monkeypatch):
    path = write(instance="shop.csv")
    path.with_name("shop.csv").write_text(SHOP)
    (tmp_path / "shop.csv").write_text(SHOP + "C,1,Saw,9\n")
    monkeypatch.chdir(tmp_path)
    with pytest.warns(InputWarning, match="both in the working folder and beside"):
        assert read_lesson(path).study.instances[0].jobs == 3


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("coupling", [0, 3])
def test_variables_are_called_independent_when_each_moves_only_its_own_term(family, coupling):
    landscape = imfea.read(nearest(family, 6, coupling))
    points = np.random.default_rng(1).uniform(*landscape.bounds.T, (200, 6))
    points = points.round() if landscape.bits else points
    moved = points.copy()
    moved[:, 1] = landscape.bounds[1].sum() - moved[:, 1]
    changed = (landscape.terms(points) != landscape.terms(moved)).any(axis=0)
    assert ("independent" in in_words(landscape)) == (changed.sum() == 1)


@pytest.mark.parametrize("text", ["$5 and $6", "$5-$6", "5$ or 6$", "**$5**,\n\n$x"])
def test_prices_are_no_formula(text):
    assert prose(text) == text.replace("$", r"\$")


@pytest.mark.parametrize("text", ["$x^2$", "$$\nx\n$$", "`$5 and $6`", r"\$5", "```\n$ ls\n```"])
def test_formulas_code_and_escapes_are_kept(text):
    assert prose(text) == text


def test_a_prediction_is_fixed_by_the_run_and_cleared_by_an_edit(write):
    write()
    app = open_lesson()
    app.radio[0].set_value("Stuck")
    press(app, "Run the experiment")
    assert app.radio[0].disabled
    assert "says: Free" in app.info[0].value and not app.success
    assert sum(r"\$" in one.value for one in app.markdown) == 2
    app.session_state["remembered"]["prediction_mine"] = "Free"  # a click that was on its way
    assert not press(app, "Run it again").success
    write(top='winner = "highest"')
    app.run()
    assert not app.info and not app.radio[0].disabled and app.radio[0].value is None
    assert "says: Stuck" in press(app, "Run the experiment").info[0].value


@pytest.mark.parametrize("name", ["shop.csv", "bakery.csv"])
def test_a_shop_beside_the_lesson_is_followed_and_opens_in_explore(write, name):
    shop = write(instance=name).with_name(name)
    shop.write_text(SHOP)
    app = press(open_lesson(), "Run the experiment")
    shop.write_text(SHOP + "C,1,Saw,9\n")
    press(app.run(), "Run the experiment")
    press(app, "Explore: Free", "explore")
    assert not app.error
    [own] = app.session_state["own_instances"].values()
    assert own.jobs == app.session_state["explore_job"].result.run.instance.jobs == 3


@pytest.mark.parametrize("instance", ["bakery", "sphere-6"])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_measure_is_refused_on_loading_or_else_works(write, measure, instance):
    try:
        lesson = read_lesson(write(instance=instance, top=f'measure = "{measure}"'))
    except imfea.InputError as error:
        assert f"measure {measure} needs" in str(error)
        unfit = ("critical_saving", "slack_saving") if instance != "bakery" else ("hitchhikers",)
        assert measure in (*unfit, "success")  # which has no target here
    else:
        assert conduct(lesson, 0, run_all).table["error"].isna().all()


@pytest.mark.parametrize("line", ['winner = "highest"', "seeds = 9", 'summary = "A line"'])
def test_a_key_below_a_variant_is_sent_up(write, line):
    with pytest.raises(imfea.InputError, match=f"{line.split()[0]} is a key .* move it up"):
        read_lesson(write(end=line))


def test_the_map_links_to_everything_and_keeps_its_marks_over_a_visit_to_explore(write):
    def marked(app):
        return [one.value for one in app.markdown if 'class="done"' in one.value]

    write(top='summary = "<b>Mine</b>"')
    app = open_app("lessons")
    queries = {one.proto.query_string for one in app.get("page_link")}
    assert {f"lesson={name}" for name in lesson_files()} < queries
    assert {f"challenge={name}" for name in challenge_files()} < queries
    assert not marked(app) and not any(key.endswith("_job") for key in app.session_state)

    app.query_params["lesson"] = "mine"
    app.run().radio(key="prediction_mine").set_value("Free")
    press(app, "Run the experiment")
    go(app, "explore")
    challenge = challenge_named("deadline")
    app.session_state["luck"].best[challenge] = challenge.goals[1]
    lesson, goals = marked(go(app, "lessons"))
    assert "&lt;b&gt;Mine" in lesson and "as you predicted" in lesson and "2 of 3 goals" in goals
