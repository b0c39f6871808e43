"""Landscapes wherever a shop can go, and refused where only a shop can."""

import json

import numpy as np
import pytest
from hypothesis import given

import imfea
from imfea import InputError
from imfea.charts.player.payload import payload
from imfea.cli import main
from imfea.runs.saved_run import parse_run, run_bytes
from imfea.study.paper import landscapes as paper
from imfea.study.spec import study_toml
from tests.reference import landscapes

TRAP = imfea.read("trap-12-k4")


@given(landscapes())
def test_each_variable_comes_from_the_owner_with_the_lowest_term(landscape):
    step = imfea.steps(landscape, "imfea-static", islands=3, population=4, generations=1)[2]
    population = step.population
    for variable, value in enumerate(step.global_solution.values):
        owners = [row for row in range(12) if step.islands.owns[row // 4, variable]]
        winner = min(owners, key=lambda row: population.terms[row, variable])
        assert value == population.genes[winner, variable]


def test_the_command_line_prints_fitness_and_solution(capsys, tmp_path):
    saves = [f"--save={tmp_path / name}" for name in ("x.csv", "x.imfea")]
    assert main(["solve", "trap-12-k4", "--json", *saves]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["fitness"], answer["solution"], answer["optimal"]) == (0, [1] * 12, True)
    assert answer["gap"] is None and not answer.keys() & {"makespan", "schedule"}
    assert (tmp_path / "x.csv").read_text().startswith("variable,value,term")
    assert imfea.solve(TRAP, generations=0, start_from=tmp_path / "x.imfea").fitness == 0


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda run: imfea.solve(TRAP, "memetic"), "memetic algorithm, needs a shop"),
        (lambda run: imfea.solve(TRAP, "ga", crossover="relink"), "crossover=relink"),
        (lambda run: imfea.solve(imfea.read("trap-12-k3"), start_from=run), "same instance"),
        (lambda run: run.makespan, "fitness"),
        (lambda run: run.schedule, "needs a shop"),
        (lambda run: imfea.charts.gantt(run), "needs a shop"),
        (lambda run: imfea.write(TRAP, "trap.csv"), "needs a shop"),
        (lambda run: imfea.check(TRAP, "trap.csv"), "needs a shop"),
    ],
)
def test_what_needs_a_shop_is_refused_by_name(misuse, words):
    with pytest.raises(InputError, match=words):
        misuse(imfea.solve(TRAP, generations=1))


@pytest.mark.parametrize("name", ["trap-12-k4", "schwefel-2", "rastrigin-6-k2", "sphere-300"])
def test_a_run_is_drawn_and_comes_back_whole(name):
    run = imfea.solve(imfea.read(name), "imfea-dynamic", generations=4, census=True)
    again = parse_run(run_bytes(run))
    assert again.summary() == run.summary() and (again.solution == run.solution).all()
    slots = payload(run)["slots"]
    assert payload(again)["slots"] == slots and slots[0]["name"] == "population"
    assert "akespan" not in json.dumps(slots)
    assert imfea.charts.population(run, 2).to_dict()["datasets"]


def test_verdicts_cope_with_an_optimum_of_zero(tmp_path):
    sizes = {"seeds": 6, "evaluations": 1500}
    one = imfea.compare("sphere-10", ["ga", "imfea-static"], **sizes)
    means = one.runs.groupby("variant")["fitness"].mean()
    assert one.differences[0].amount.value == pytest.approx(np.ptp(means))
    assert "lower than ga" in one.verdicts[0] and "% shorter" not in one.verdicts[0]
    several = imfea.compare(["trap-4-k2", "sphere-10", "bakery"], ["ga", "im-static"], **sizes)
    assert several.finished["value"].between(0, 100.001).all()
    assert np.isfinite(several.curves()["median"]).all()
    (tmp_path / "study.toml").write_text(study_toml(several.study))
    rows = imfea.run_study(tmp_path / "study.toml", tmp_path / "out")
    assert rows["fitness"].equals(several.runs["fitness"])


def test_the_shipped_advantage_is_what_the_engine_gives():
    study = paper.studies()["coupling"]
    runs = imfea.run_study(imfea.Study(study.instances[:2], study.plan), workers=1)
    found = paper._advantages(runs)
    shipped = paper.shipped()["advantage"][: len(found)]
    assert [row["mean"] for row in found] == pytest.approx(
        [row["mean"] for row in shipped], rel=0.2
    )
    assert found[0]["low"] > 1 > found[len(paper.RIVALS)]["high"]
