"""Effort is counted, and a verdict first speaks of equal effort."""

from itertools import count

import numpy as np
import pytest

import imfea
from imfea.exploring.matters import Inquiry
from imfea.exploring.scenes import SCENES
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.search.settings.presets import presets_for
from imfea.study.analysis import statistics
from imfea.study.matters.survey import PRESENT, Survey
from imfea.study.running.batch import Batch
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import read_lesson
from tests.exploring.luck import answer

pytestmark = pytest.mark.filterwarnings("ignore:The effort is not equal", "ignore:Total pop")
SHOP = imfea.read("bicycle-works")


def hungry(island, evaluate, rng):
    keys, best = island.keys, evaluate(island.keys)
    for _ in range(9):
        tried = np.clip(keys[best.argmin()] + rng.normal(0, 0.03, keys.shape), 0, 1)
        values = evaluate(tried)
        keys, best = np.where((values < best)[:, None], tried, keys), np.minimum(values, best)
    return keys


def test_an_optimiser_that_evaluates_more_is_judged_at_equal_evaluations():
    own = {"algorithm": "im-static", "optimiser": hungry, "label": "own"}
    with pytest.warns(UserWarning, match=r"own had 1\d times the evaluations of im-static"):
        found = imfea.compare("sphere-30", [own, "im-static"], generations=10, seeds=10, workers=1)
    first, last = found.verdicts
    assert first.startswith("At equal evaluations (707 each), im-static is")
    assert last.startswith("At the end, where own had") and ", own is" in last
    assert found.summary["clearly_beats"].tolist() == [("own",), ()]
    assert found.tests["better"].tolist() == ["im-static"]
    assert "At equal effort" in found.to_markdown()


@pytest.mark.parametrize("algorithm", presets_for("landscape"))
def test_the_result_at_equal_effort_is_the_best_that_each_run_had_by_then(algorithm):
    variants = [algorithm, {"algorithm": "ga", "label": "small", "population": 13}]
    found = imfea.compare("sphere-10", variants, generations=10, seeds=3, workers=1)
    spent = found.runs.groupby("variant")["evaluations"].mean()
    assert (found.imbalance is None) == (spent.max() <= 1.1 * spent.min())
    if found.imbalance:
        level, sphere = np.ceil(spent.min()), imfea.read("sphere-10")
        runs = [imfea.solve(sphere, algorithm, generations=10, seed=seed) for seed in (1, 2, 3)]
        by_then = [run.history["best"][run.history["evaluations"] <= level].min() for run in runs]
        means = found.summary.set_index("variant")["at_equal_effort"]
        assert means[algorithm] == pytest.approx(np.mean(by_then))


@pytest.mark.parametrize("budget", [{"evaluations": 2000}, {"parallel_time": 300}])
def test_any_other_budget_is_itself_the_effort(budget):
    found = imfea.compare("sphere-10", ["ga", "pso", "im-classic"], seeds=3, workers=1, **budget)
    assert found.imbalance is None and not any("equal" in one for one in found.verdicts)


def test_a_run_that_ends_at_its_goal_had_no_less_effort():
    variants = ["im-static", {"algorithm": "im-static", "mutation_rate": 8}]
    found = imfea.compare("onemax-20", variants, generations=40, target=0, seeds=5, workers=1)
    assert found.runs["evaluations"].nunique() > 2 and found.imbalance is None


def test_going_further_past_a_target_on_more_evaluations_is_no_win():
    sizes = {"population": [2, 200]}
    found = imfea.sweep("sphere-10", "ga", sizes, generations=50, target=60, seeds=5, workers=1)
    assert set(found.runs["stop_reason"]) == {"target"}
    assert "At equal evaluations" in found.verdict and "no result for 200" in found.verdict


def test_a_first_population_that_takes_more_gets_no_win():
    huge = {"algorithm": "ga", "label": "huge", "population": 500}
    found = imfea.compare("sphere-10", [huge, "ga"], generations=2, seeds=8, workers=1)
    assert "no result for huge" in found.verdicts[0] and not found.differences


def test_success_is_also_counted_at_equal_evaluations():
    sizes = {"population": [4, 20]}
    found = imfea.sweep("onemax-40", "ga", sizes, measure="success", target=2, generations=22)
    assert found.summary["mean"].tolist()[1] > 0.5
    assert found.at_equal_effort.summary["mean"].tolist()[1] == 0


@pytest.mark.parametrize("more", [{}, {"mutation_rate": [1, 2]}])
def test_a_sweep_speaks_of_equal_effort_first(more):
    found = imfea.sweep("sphere-10", "ga", {"population": [5, 20]} | more, generations=20)
    first, last = found.verdict.split("At the end, where ")
    assert "At equal evaluations (330 each)" in first and "4.0 times the evaluations" in last
    if not more:
        assert "the value 5 gave the lowest" in first and "the value 20 gave the lowest" in last


def test_one_island_is_not_called_worse_for_its_fewer_evaluations():
    before = Setup(algorithm="imfea-rare")
    verdict = answer(before.with_change("islands", 1), before)
    first, last = verdict.split("At the end, where the previous had 5.9 times the evaluations")
    assert "at equal evaluations (2,024 each)" in first and "the previous is" not in first
    assert "the previous is 4.6% shorter" in last


def test_a_lesson_is_answered_at_equal_evaluations(tmp_path):
    (path := tmp_path / "sizes.toml").write_text(
        'title = "t"\nintroduction = "i"\nquestion = "q"\nexplanation = "e"\nwatch = []\n'
        'instance = "sphere-10"\nseeds = 10\nsettings = { generations = 20 }\nvariants = [\n'
        '{ label = "Small", algorithm = "ga", population = 5 },\n'
        '{ label = "Large", algorithm = "ga", population = 20 }]\n'
    )
    lesson = read_lesson(path)
    done = conduct(
        lesson, 0, lambda study: Batch(study.instances[0], study.plan, range(20), None).run().rows
    )
    outcome = lesson.outcome(done.table)
    assert outcome.winners == ["Small"]
    assert outcome.answer.startswith("At equal evaluations (330 each): Small. At the end")
    assert outcome.answer.endswith(": Large")


@pytest.mark.parametrize("algorithm", presets_for("landscape"))
def test_what_matters_gets_the_evaluations_that_the_setup_counts(algorithm):
    landscape = imfea.read("rastrigin-30")
    own = imfea.solve(landscape, algorithm, generations=30)
    start = Survey(landscape, algorithm, {"generations": 30}).start
    assert start == {"evaluations": own.evaluations}
    assert imfea.solve(landscape, algorithm, **start).fitness == own.fitness


@pytest.mark.parametrize(
    "setup",
    [
        SCENES["Time windows"].setup.with_change("generations", 2),
        Setup(algorithm="memetic"),
        Setup(algorithm="fea", changes={"generations": 10, "patience": 4, "target": 1.0}),
        Setup(algorithm="ga", changes={"generations": 0, "paper_stop": True}),
        Setup(algorithm="im-static", changes={"parallel_time": 500.0}),
    ],
)
def test_an_applied_point_is_the_run_that_was_measured(setup):
    inquiry, session = Inquiry(imfea.read(setup.instance), setup), Session(setup)
    plan = inquiry.survey.study.plan
    assert plan.variants[0].label == PRESENT
    for at, variant in enumerate(plan.variants):  # one click after another
        inquiry.apply_point(session, {"variant": variant.label})
        assert session.setup.settings() == plan.trial(at).settings


def test_two_settings_that_do_not_act_together_are_seldom_said_to():
    """Most of the noise lies in one pattern, as where two cells are far less steady."""
    rng, spread = np.random.default_rng(1), np.ones((4, 5))
    spread[0, 0] = 12
    cubes = rng.normal(size=(600, 10, 4, 5)) * spread
    assert np.mean([statistics.interaction(cube) < 0.05 for cube in cubes]) < 0.065
    planted = np.outer(range(4), range(5)) * 3
    assert np.mean([statistics.interaction(cube + planted) < 0.05 for cube in cubes[:50]]) > 0.9


def test_one_island_does_not_make_islands_matter_more_than_migration():
    shared = {"total_population": 60, "evaluations": 1500, "seeds": 8, "workers": 1}
    rates = {"migration_rate": [0.01, 0.1, 0.5]}
    with_one, without = (
        imfea.sweep(SHOP, "im-static", {"islands": islands} | rates, **shared).verdict
        for islands in ([1, 2, 6], [2, 6])
    )
    finding, rest = with_one.split(" That leaves out “Islands” 1, where “Migration rate” does")
    assert without.startswith(finding) and "other 8 cells" not in rest


def test_variants_with_no_labels_are_named_by_what_differs():
    variants = [
        "ga",
        {"algorithm": "ga", "mutation_rate": 1, "tournament": 2},
        {"algorithm": "im-static", "topology": "ring", "islands": 3},
        {"algorithm": "im-static", "topology": np.ones((3, 3), int), "islands": 3},
    ]
    assert imfea.compare("bakery", variants, generations=1, seeds=1, workers=1).labels == [
        "ga",
        "ga (mutation_rate=1, tournament=2)",
        "im-static (topology=ring)",
        "im-static (topology=[[1, 1, 1], [1, 1, 1], [1, 1, 1]])",
    ]
    with pytest.raises(imfea.InputError, match="appears twice"):
        imfea.compare("bakery", ["ga", {"algorithm": "ga"}])


@pytest.mark.parametrize("values", [range(1, 10**10), range(10**30), count(1)])
def test_an_endless_grid_is_refused(values):
    with pytest.raises(imfea.InputError, match="too many values of islands"):
        imfea.sweep("bakery", "im-static", {"islands": values})
    with pytest.raises(imfea.InputError, match="too many values of islands"):
        imfea.Study([SHOP], imfea.Plan([imfea.Variant("a", "ga")], grid={"islands": values}))
