"""Each measurable statement of each lesson, on seeds that no page starts with."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import imfea
from imfea.charts import core_chart, marks
from imfea.charts.lesson import present
from imfea.search.shops.factoring import owned_parts
from imfea.study.measures import term_changes
from imfea.study.running.runner import Where, stream
from imfea.teaching.experiment import conduct
from imfea.teaching.lesson import in_order, lesson_files, read_lesson
from tests.reference import FIXTURES

LESSONS = {name: read_lesson(path) for name, path in lesson_files().items()}
# The answer, and how the tuned rival fares.
ANSWERS = {
    "2-one-or-many": ("One population of 80", "does"),
    "islands-pay": ("Linked after generation 100", "better still"),
    "3-migration": ("Rare migration", "better still"),
    "4-takeover": ("Islands on a one-way ring", ""),
    "why-time": ("A ring of 16 islands", "does about as well"),
    "5-dynamic-rates": ("Mixed islands, dynamic migration", "better still"),
    "why-commitment": ("Rare migration", "does worse"),
    "coupling": ("IM-FEA", "does"),
    "1-critical-path": ("On the critical path", ""),
    "6-factors": ("Overlap 6", "does"),
    "7-converged": ("GA, 300 generations", "does"),
    "swarm": ("Swarm", "does"),
    "hitchhiking": ("Factored swarms (OSI)", ""),
    "8-local-search": ("With tabu search", "does"),
}
TERMS = (
    *("schedule", "operation", "makespan", "critical path", "population", "individual"),
    *("generation", "crossover", "mutation", "evaluation", "island", "migrant", "variety"),
    *("fitness", "sealed", "ring", "topology", "takeover", "core", "latency", "parallel time"),
    *("dynamic migration", "factor", "term", "global solution", "coupled", "overlap", "IM-FEA"),
    *("swarm", "particle", "hitchhiker", "OSI", "tabu search", "trap", "separation"),
    *("shop", "Gantt chart", "disjoint", "variant", "asynchronous", "interval"),
)


def run_all(study):
    return [row for rows in stream(study, Where(1)) for row in rows]


@cache
def experiment(name):
    lesson = LESSONS[name]
    if name == "why-commitment":  # its runs are long, and its answer is clear with fewer
        lesson = replace(
            lesson, study=replace(lesson.study, plan=replace(lesson.study.plan, seeds=20))
        )
    return conduct(lesson, 7, run_all)


def means(name, instance=0):
    return LESSONS[name].valued(experiment(name).table, instance).groupby("variant")["value"].mean()


def typical(name):
    return [one.run for one in experiment(name).typical]


def rerun(name, label, seeds=10, **changes):
    study = LESSONS[name].study
    at = [one.label for one in study.plan.variants].index(label)
    trial = study.plan.trial(at)
    settings = trial.settings.as_dict() | changes
    return [
        imfea.solve(study.instances[0], trial.variant.algorithm, **settings | {"seed": seed})
        for seed in range(seeds)
    ]


def test_the_course_has_two_paths_and_introduces_each_term_before_it_is_used():
    assert in_order(LESSONS) == list(ANSWERS)
    texts = [
        " ".join(
            " ".join([one.introduction, one.question, *one.measure_of, one.explanation]).split()
        )
        for one in map(LESSONS.get, ANSWERS)
    ]
    for term in TERMS:
        pattern = rf"\b{term}s?\b"
        first = next(text for text in texts if re.search(pattern, text, re.I))
        assert re.search(pattern, " ".join(first.split("**")[1::2]), re.I), term
    for lesson, text in zip(map(LESSONS.get, ANSWERS), texts, strict=True):
        assert lesson.study.objective == "makespan" or "lower fitness is better" in text.lower()


@pytest.mark.parametrize("name", ANSWERS)
def test_its_answer_its_rival_and_its_typical_runs(name):
    lesson, found, (answer, rival) = LESSONS[name], experiment(name), ANSWERS[name]
    outcome, shown = lesson.outcome(found.table), present(found)
    timed = (
        "time_limit" in lesson.study.plan.settings
    )  # how clear the lead is depends on the machine
    assert answer in (outcome.means.index[:1] if timed else shown.findings[0].winners)
    said = shown.findings[0].rival
    assert rival in said and bool(rival) == bool(said)
    for one in found.typical:
        dots = found.table.query("variant == @one.label and instance == @one.run.instance.name")
        [dot] = dots.loc[dots["seed"] == one.run.settings.seed, found.study.objective]
        assert dot == one.run.fitness
        assert timed or one.setup.settings() == replace(
            one.run.settings, offers=one.setup.settings().offers
        )
    assert bool(shown.marked) == (name in ("1-critical-path", "hitchhiking"))


def test_only_the_critical_path_saves_time():
    runs = LESSONS["1-critical-path"].valued(experiment("1-critical-path").table)
    assert (runs.query("variant == 'Off the critical path'")["value"] == 0).all()
    assert (runs["makespan"] >= runs["lower_bound"]).all()


def test_islands_keep_more_variety_for_the_same_evaluations():
    one, many = typical("2-one-or-many")
    assert many.trace.census.variety.mean() > 1.05 * one.trace.census.variety.mean()
    assert many.trace.separation.mean() > 0.25
    assert many.evaluations == pytest.approx(one.evaluations, rel=0.05)


def test_sealed_islands_are_stuck_and_drop_once_linked():
    best = np.mean(
        [run.history["best"] for run in rerun("islands-pay", "Linked after generation 100")], axis=0
    )
    assert best[70] - best[100] < 0.2 and best[120] < 0.75 * best[100]


def test_constant_migration_makes_islands_alike():
    sealed, rare, constant = (run.trace.separation.mean() for run in typical("3-migration"))
    assert sealed > rare > 0.5 and constant < 0.1


def test_takeover_takes_as_long_as_its_lesson_explains():
    found = means("4-takeover")
    assert 8 <= found["One population"] < found["Cells on a grid"] < 40
    assert 40 < found["Islands on a torus"] < 50 and 150 < found["Islands on a one-way ring"] < 160


def test_the_ring_pays_a_tenth_as_often_and_has_no_lead_without_latency():
    one, ring = typical("why-time")
    assert core_chart.shares(one)["Exchanging"] > 0.5 < core_chart.shares(ring)["Working"]
    assert ring.clock().messages[-1] == ring.generations // 10
    race = imfea.study.analysis.comparison.Comparison(
        experiment("why-time").study, experiment("why-time").table
    )
    free = race.speed_ups(0).query("cores == 16")["speed_up"].tolist()
    assert free[1] < 1.05 * free[0]


def test_mixed_islands_are_insurance_and_the_worst_is_drained():
    found = means("5-dynamic-rates")
    assert found["Mixed islands, static migration"] < found["One population, guessing 20"] / 5
    assert typical("5-dynamic-rates")[1].trace.measure("size")[-1, -1] <= 5


def test_constant_migration_follows_one_leader_into_its_wrong_turn():
    found = means("why-commitment")
    assert found["Rare migration"] < found["Sealed"] < found["Constant migration"]
    stuck = experiment("why-commitment").table.query(
        "variant == 'Constant migration' and fitness > 0"
    )
    assert ((96 - stuck["fitness"]) % 16 == 10).all()


def test_coupling_turns_the_winner_into_the_loser():
    assert means("coupling", 1).idxmax() == "IM-FEA"
    assert means("coupling").min() == means("coupling")[LESSONS["coupling"].rival.label]


def test_a_wider_overlap_does_better():
    found = means("6-factors")
    assert found["Overlap 6"] < found["Overlap 1"] < found["Disjoint, no migration"]
    assert found["Overlap 6"] <= found["No factors"]


def test_imfea_converges_soon_and_then_gains_little():
    found, runs = means("7-converged"), experiment("7-converged").table
    assert runs.query("variant == 'IM-FEA, converged'")["generations"].max() <= 20
    assert found["IM, converged"] > found["IM-FEA, converged"] > found["IM, 300 generations"]
    assert found["IM-FEA, 300 generations"] > 0.98 * found["IM-FEA, converged"]


def test_the_ga_beats_the_swarm_on_many_dips():
    found = imfea.compare("rastrigin-30", ["ga", "pso"], seeds=10, islands=1, population=40)
    assert found.verdicts[0].startswith("ga is")


def test_half_of_the_changes_hitchhike_and_a_quarter_in_osi_but_none_from_its_offers():
    found = means("hitchhiking")
    assert 42 < found["One swarm"] < 50 and 42 < found["One population"] < 52
    assert 20 < found["Factored swarms (OSI)"] < 30
    osi = typical("hitchhiking")[1]
    changes, offered = term_changes(osi), osi.trace.generation[1:] % 5 == 0
    assert (changes[offered] > 0).sum() < 0.1 * (changes[~offered] > 0).sum()


def test_a_picture_of_hitchhiking_has_the_share_that_its_dots_have():
    lesson = LESSONS["hitchhiking"]
    found = conduct(lesson, 0, run_all)
    for one in found.typical:
        [marked] = marks.BY_MEASURE["hitchhikers"](one.run)
        drawn = 100 * np.mean(marked.panel.tables["changes"]["change"] > 0)
        # OSI changes so few variables at once that a third is the nearest share to its quarter.
        assert drawn == pytest.approx(lesson.outcome(found.table).means[one.label], abs=9)
        assert f"({drawn:.0f}%)" in marked.panel.caption


def test_an_overlap_is_the_number_of_machines_that_neighbours_have_in_common():
    study = LESSONS["6-factors"].study
    for at, variant in enumerate(study.plan.variants):
        if variant.label.startswith("Overlap"):
            owns = owned_parts(study.instances[0], study.plan.trial(at).settings)
            common = (owns & np.roll(owns, 1, axis=0)).sum(axis=1)
            assert set(common) == {int(variant.label.split()[1])}


def test_each_problem_is_named_in_words_and_has_its_own_line_on_the_rival():
    first, second = present(experiment("coupling")).findings
    assert first.heading == "On 30 independent variables (rastrigin-30)"
    assert second.heading == "On 30 variables coupled in groups of 3 (rastrigin-30-k3)"
    rival = LESSONS["coupling"].rival.label
    for at, finding in enumerate((first, second)):
        found = means("coupling", at)
        best = found.drop(rival).idxmin()
        assert best in finding.rival
        assert (
            "no clear" in finding.rival or f"{abs(found[best] - found[rival]):.1f}" in finding.rival
        )


def test_a_teacher_adds_a_lesson_as_a_file(tmp_path):
    path = tmp_path / "lessons" / "mine.toml"
    path.parent.mkdir()
    path.write_text(
        lesson_files()["2-one-or-many"].read_text().replace('"One population or', '"Mine or')
    )
    assert list(lesson_files()) == [*sorted(ANSWERS), "mine"]
    assert read_lesson(path).title.startswith("Mine")
    path.write_text(path.read_text().replace("question =", "# "))
    with pytest.raises(imfea.InputError, match=r"mine\.toml: the key question is missing"):
        read_lesson(path)


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("lessons-v*/*.toml")), ids=lambda path: path.stem
)
def test_stored_lessons_open_and_run(path):
    lesson = read_lesson(path)
    assert present(conduct(lesson, 0, run_all)).findings[0].winners[0] in lesson.measure_of


@pytest.mark.parametrize(
    "line",
    [
        'watch = ["gant"]',
        'side_by_side = ["A"]',
        'path = "middle"',
        'contrast = "sphere-2"',
        "rival = { size = 4 }",
    ],
)
def test_a_wrong_key_is_named(tmp_path, line):
    (path := tmp_path / "mine.toml").write_text(
        f"{line}\n{(FIXTURES / 'lessons-v1' / '4-takeover.toml').read_text()}"
    )
    with pytest.raises(imfea.InputError, match=f"mine.toml: {line.split()[0]} "):
        read_lesson(path)
