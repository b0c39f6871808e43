"""Users' functions as settings and as measures, in comparisons, sweeps and stored studies."""

import csv
import importlib
import json
import os
import sys
import threading
import traceback
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np
import pytest

import imfea
from imfea import InputError, Plan, Study, Variant
from imfea.base.errors import InputWarning
from imfea.cli import main
from imfea.search.settings.methods import OPTIMISERS, OWN
from imfea.study import design
from imfea.study.analysis import rival
from imfea.study.analysis.speed_up import with_spread_rival
from imfea.study.running import runner
from imfea.study.running.batch import columns
from imfea.study.spec import read_study, study_toml
from imfea.usercode import identity
from tests.cluster import Cluster

SHOP = imfea.read("bakery")
SMALL = {"islands": 2, "population": 6, "generations": 4, "migration_interval": 2}
LISTS = [[0, 1], [1, 2, 3]]


def named(name, function):
    function.__name__ = name
    return function


def own(setting, version=0):
    """A closure, whose identity changes with `version` although its answers do not."""
    stand_in = OWN[setting].function if setting in OWN else lambda run: run.evaluations
    return named(f"my_{setting}", lambda *given: (stand_in(*given), version)[0])


def with_own(setting, function):
    return {setting: function} | ({"migrants": "best"} if setting == "replaces" else {})


def study_of(*settings, instances=(SHOP,), seeds=2, **plan):
    variants = [Variant(f"v{at}", "im-static", one) for at, one in enumerate(settings)]
    return Study(list(instances), Plan(variants, SMALL, seeds=seeds, **plan))


def rows_of(study, **where):
    rows = [row for some in runner.stream(study, runner.Where(**where)) for row in some]
    return runner.table_of(study, rows).drop(columns="seconds")


@pytest.fixture
def on_processes(monkeypatch):
    monkeypatch.setattr(runner, "PROCESSES_PAY_ABOVE_SECONDS", 0)


@pytest.mark.parametrize("setting", OWN)
def test_a_variant_and_a_sweep_make_the_runs_of_solve(setting):
    given = with_own(setting, function := own(setting))
    alone = [imfea.solve(SHOP, "im-static", seed=k, **SMALL, **given).fitness for k in (1, 2)]
    found = imfea.compare(SHOP, ["im-static", {"algorithm": "im-static"} | given], seeds=2, **SMALL)
    assert found.labels == ["im-static", f"im-static (my_{setting})"]
    assert found.runs["makespan"].tolist()[1::2] == alone
    del given[setting]
    grid = {setting: [getattr(imfea.Settings(), setting), function, own(setting)]}
    swept = imfea.sweep(SHOP, "im-static", grid, seeds=2, **SMALL, **given)
    assert swept.summary[setting].tolist()[1:] == [f"my_{setting}", f"my_{setting}_2"]
    assert swept.runs["makespan"].tolist()[1::3] == alone
    assert "are the same" not in swept.verdict and "came into play" not in swept.verdict
    assert "<function" not in imfea.charts.sweep(swept).to_json()


def test_no_two_functions_share_a_name():
    @dataclass
    class Unhashable:
        def __call__(self, island, count, rng):
            return [0] * count

    one, other = named("best", own("migrants")), Unhashable()
    swept = imfea.sweep(SHOP, "im-static", {"migrants": ["best", one, other]}, seeds=1, **SMALL)
    assert swept.summary["migrants"].tolist() == ["best", "own_best", "Unhashable"]
    twins = [{"algorithm": "im-static", "migrants": own("migrants")} for _ in range(2)]
    assert imfea.compare(SHOP, twins, seeds=1, **SMALL).labels[1] == "im-static (my_migrants_2)"
    same = [Variant(label, "im-static") for label in "ab"]
    assert "are the same" in imfea.compare(SHOP, same, seeds=2, migrants=other, **SMALL).verdicts[0]


@pytest.mark.parametrize(
    "shared", [{"migrants": own("migrants")}, {"at": {1: {"topology": own("topology")}}}]
)
def test_a_shared_function_goes_to_the_variants_that_can_call_it(shared):
    with pytest.warns(InputWarning, match="In ga, .*=my_.* is not used, as there is only one"):
        found = imfea.compare(SHOP, ["ga", "im-static"], seeds=1, **shared, **SMALL)
    ga, islands = (found.study.plan.trial(at).settings for at in (0, 1))
    assert not ga.functions and found.runs["error"].isna().all()
    assert len(islands.functions) == 1 and "is not used" in repr(found)
    with pytest.raises(InputError, match=r"variant 'ga'.* would never be called"):
        imfea.compare(SHOP, ["ga", "pso"], **shared)
    with pytest.raises(InputError, match="would never be called"):
        imfea.compare(SHOP, [{"algorithm": "ga"} | shared, {"algorithm": "im-static"} | shared])


def divides_by_zero(*_):
    return 1 / 0


@pytest.mark.parametrize("setting", [*OWN, "measure"])
def test_a_failing_function_ends_a_comparison(setting):
    def compare(function):
        both = ["im-static", "im-dynamic"]
        imfea.compare(SHOP, both, seeds=2, **with_own(setting, function), **SMALL)

    kind = ZeroDivisionError if setting == "rate_rule" else InputError  # as in 0.3
    with pytest.raises(kind, match=f"{setting}=divides_by_zero, .*generation") as caught:
        compare(divides_by_zero)
    assert "return 1 / 0" in "".join(traceback.format_exception(caught.value))
    with pytest.raises(InputError, match=f"(?=.*{setting}=lambda)(?=.*generation)"):
        compare(lambda *_: "rubbish")


def test_a_workers_failure_has_the_users_traceback(on_processes):
    with pytest.raises(InputError, match="mutation=divides_by_zero") as caught:
        imfea.sweep(SHOP, "ga", {"mutation": ["standard", divides_by_zero]}, workers=2, **SMALL)
    assert "return 1 / 0" in "".join(traceback.format_exception(caught.value))


@pytest.mark.filterwarnings("error::imfea.base.errors.InputWarning")
def test_processes_and_a_cluster_give_the_rows_of_this_process(tmp_path, monkeypatch):
    (file := tmp_path / "students_parts.py").write_text("def pick(i, n, rng): return [1] * n")
    monkeypatch.syspath_prepend(tmp_path)
    pick = importlib.import_module("students_parts").pick
    monkeypatch.setitem(sys.modules, "students_parts", sys.modules.pop("students_parts"))
    file.write_text("def pick(i, n, rng): return [2] * n")
    cell = {"__name__": "__main__"}
    exec("def jump(genome, rng): return genome", cell)
    study = study_of(
        *(with_own(setting, own(setting)) for setting in OWN if setting != "share"),
        {"share": own("share"), "competition": own("competition")},  # the default one needs terms
        {"at": {1: {"migrants": pick}}, "per_island": {"mutation": ["standard", cell["jump"]]}},
        instances=[
            SHOP,
            imfea.Landscape.from_function(lambda x: x @ x, [(-1, 1)] * 3, compile=False),
        ],
        measures=[lambda run: run.trace.measure("mean").sum()],
    )
    here = rows_of(study, workers=1)
    assert here["error"].isna().all()
    assert rows_of(study, workers=2, processes=True).equals(here)
    with ExitStack() as stack:
        assert rows_of(study, scheduler=Cluster(stack, tmp_path).address).equals(here)


def test_a_function_that_cannot_go_runs_here():
    lock, home = threading.Lock(), os.getpid()
    for measure, cause in [
        (lambda run: 1 + lock.locked(), "it cannot be pickled"),
        (lambda run: os.getpid() == home, "it gives other runs"),
    ]:
        with pytest.warns(InputWarning, match=f"lambda runs in this process alone, as {cause}"):
            rows = rows_of(study_of({}, seeds=3, measures=[measure]), workers=2, processes=True)
        assert rows["lambda"].tolist() == [1, 1, 1]


def test_a_measure_has_the_trace_and_no_best_direction():
    def spread(run):
        return 100 * run.trace.measure("diversity").mean()

    mine, theirs = (
        imfea.compare(SHOP, ["ga", "im-static"], seeds=3, measure=one, **SMALL)
        for one in (spread, "diversity")
    )
    assert mine.runs["spread"].equals(theirs.runs["diversity"])
    assert "Measure: spread." in repr(mine) and "best" not in mine.shown_summary
    assert "spread" in imfea.charts.distribution(mine).to_json()
    for answer in (np.nan, [1, 2], None):
        with pytest.raises(InputError, match="one finite number"):
            imfea.sweep(SHOP, "ga", {"islands": [1]}, measure=lambda _, it=answer: it, **SMALL)


def test_a_measure_never_takes_another_column(tmp_path):
    plan = Plan([], details=True, measures=["parallel_time"], grid={"generations": [1]})
    assert set(columns(plan, "makespan")) <= set(design._COLUMNS)
    names = ["Makespan", "value", '=a"); --', "größe", "größe"]
    measures = [named(name, lambda run, at=at: at) for at, name in enumerate(names)]
    table = imfea.run_study(study_of({}, measures=measures), tmp_path)
    expected = ["own_Makespan", "own_value", "_a_", "größe", "größe_2"]
    assert table[expected].iloc[0].tolist() == [0, 1, 2, 3, 4]
    assert (tmp_path / "runs.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        assert set(expected) < set(next(csv.reader(file)))


STORED = [
    *(lambda version, k=k: study_of(with_own(k, own(k, version))) for k in OWN),
    lambda version: study_of({}, measures=[own("measure", version)]),
    lambda version: study_of({}, grid={"mutation": ["standard", own("mutation", version)]}),
    lambda version: study_of({"per_island": {"optimiser": ["swarm", own("optimiser", version)]}}),
    lambda version: study_of({"at": {1: {"topology": own("topology", version)}}}),
]


@pytest.mark.parametrize("study", STORED)
def test_a_folder_resumes_only_with_its_own_functions(tmp_path, study):
    stored = imfea.run_study(study(0), tmp_path)
    assert stored["error"].isna().all() and imfea.load_study(tmp_path).equals(stored)
    with pytest.raises(InputError, match="different study"):
        imfea.run_study(study(1), tmp_path)
    assert imfea.run_study(study(0), tmp_path).equals(stored)


def study_that_reads_its_shop(machine=0):
    shop = imfea.generate(3, 3, seed=1)

    def by_shop(report):
        return 0.1 + shop.machines_for(0)[machine] / 100

    return shop, study_of({"rate_rule": by_shop}, instances=[shop])


def test_a_function_that_reads_its_shop_is_known_whatever_the_shop_has_cached(tmp_path):
    stored = imfea.run_study(study_that_reads_its_shop()[1], tmp_path)
    shop, study = study_that_reads_its_shop()
    imfea.solve(shop, "ga", generations=1).best.table()
    assert identity.UNKNOWN not in study.description()
    assert imfea.run_study(study, tmp_path).equals(stored)
    with pytest.raises(InputError, match="differs in variants"):
        imfea.run_study(study_that_reads_its_shop(-1)[1], tmp_path)


def test_a_folder_that_knows_a_rule_with_its_caches_still_resumes(tmp_path, monkeypatch):
    def as_a_script_makes_it():
        shop, study = study_that_reads_its_shop()
        assert shop.lower_bound
        return study

    with monkeypatch.context() as released:
        released.setattr(identity, "_without_caches", lambda value, part: part)
        description = as_a_script_makes_it().description()
        stored = imfea.run_study(as_a_script_makes_it(), tmp_path)
    assert description != as_a_script_makes_it().description()
    assert imfea.run_study(as_a_script_makes_it(), tmp_path).equals(stored)


def test_a_measure_that_changed_out_of_sight_is_found(tmp_path, monkeypatch):
    study = study_of({}, measures=[named("circle", lambda run: np.pi)])
    imfea.run_study(study, tmp_path)
    monkeypatch.setattr(np, "pi", 3.0)
    with pytest.raises(InputError, match="its function circle"):
        imfea.run_study(study, tmp_path)


def test_listed_factors_in_a_file(tmp_path):
    grid = {"factors": [LISTS, [[0], [1, 2, 3]]]}
    variants = [Variant(name, name) for name in ("ga", "fea")]
    study = Study([imfea.read("sphere-4")], Plan(variants, {"generations": 2}, grid, seeds=1))
    (path := tmp_path / "study.toml").write_text(study_toml(study))
    with pytest.warns(InputWarning, match="ga, the list of factors is not used"):
        table = imfea.run_study(path, tmp_path)
    assert table["factors"].tolist() == ["0 1 | 1 2 3"] * 2 + ["0 | 1 2 3"] * 2
    assert table["error"].isna().all() and set(table["islands"]) == {2}
    path.write_text(path.read_text().replace("sphere-4", "sphere-6"))
    with pytest.raises(InputError, match=r"variant 'fea': .*factor"):
        read_study(path)


@pytest.mark.parametrize("setting", OWN)
def test_a_file_cannot_name_a_function(tmp_path, setting):
    text = f'instances = ["bakery"]\nalgorithms = ["im-static"]\n[grid]\n{setting} = ["os.getpid"]'
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=f"{setting} must be one of"):
        read_study(tmp_path / "study.toml")


UNUSUAL = [
    *({"optimiser": name} for name in OPTIMISERS),
    *({name: own(name)} for name in ("optimiser", "mutation", "crossover")),
]


@pytest.mark.parametrize("given", UNUSUAL)
def test_rivals_search_as_the_variant_does(given):
    [(name, value)] = given.items()
    shared = {"evaluations": 200, "migrants": own("migrants"), "target": 0}
    plan = Plan([Variant("a", "im-static"), Variant("b", "im-static", given)], shared)
    heats = rival.first_round(Study([SHOP], plan))
    tried = [heats.plan.trial(at).settings for at in range(heats.plan.combinations)]
    assert {one.island_count for one in tried} == {1}
    assert {one.individuals for one in tried if getattr(one, name) == value} == {4, 16}
    plain = [one for one in tried if one.optimiser == "genetic" and not one.functions]
    assert len(plain) == 2 * len(rival.MUTATION_RATES)
    race = Study([SHOP], with_spread_rival(replace(plan, measures=["parallel_time"])))
    last = race.plan.trial(race.plan.combinations - 1).settings
    assert last.island_count == 1 and getattr(last, name) == value and not race.left_out


def test_the_command_line_meets_a_saved_run_without_its_function(tmp_path, capsys):
    path, report = tmp_path / "run.imfea", tmp_path / "report.html"
    imfea.save_run(imfea.solve(SHOP, "im-static", migrants=own("migrants"), **SMALL), path)
    assert main(["solve", "--resume", str(path), "--generations", "8"]) == 2
    assert "migrants=my_migrants" in capsys.readouterr().err
    imfea.save_run(imfea.solve(imfea.read("sphere-4"), "fea", factors=LISTS, generations=2), path)
    resuming = ["solve", "--resume", str(path), "--generations", "4", "--save", str(report)]
    assert main([*resuming, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["generations"] == 4 and report.exists()
