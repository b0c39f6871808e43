from concurrent.futures import BrokenExecutor, Future
from types import SimpleNamespace

import numpy as np
import pytest

import imfea
from imfea.base.errors import InputError
from imfea.exploring.matters import Inquiry
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.study.matters.best import COMBINED, use_the_best
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import Survey
from imfea.study.running.sharing import with_helpers
from imfea.workers.executor import NoWorkers
from imfea.workers.processes import LocalExecutor
from tests.study.test_matters import LANDSCAPE, SHOP, invented


def load_aware_helps(study):
    rng = np.random.default_rng(1)
    return invented(study, lambda one: rng.normal(300 - 20 * (one.starts == "load-aware"), 3))


@pytest.mark.parametrize(
    ("given", "budget"),
    [
        ({"generations": 10**6, "time_limit": 0.1}, {"time_limit": 0.1}),
        ({"evaluations": 10**9, "parallel_time": 500}, {"parallel_time": 500}),
        ({"generations": 10, "parallel_time": 10**7, "time_limit": 60}, {"evaluations": 708}),
    ],
)
def test_of_several_budgets_the_one_that_ends_a_run_is_kept(given, budget):
    assert Survey(SHOP, "im-static", given).start == budget


def test_a_population_may_not_use_up_the_parallel_time_at_its_start():
    changes = Survey(SHOP, "im-static", {"parallel_time": 300, "cores": 4}).changes
    assert max(one.value for one in changes if one.setting == "population") == 10


def test_other_factors_keep_the_islands_that_a_list_gave():
    for instance, expected in ((SHOP, {2}), (LANDSCAPE, set())):
        lists = [instance.part_names[:3], instance.part_names[3:]]
        survey = Survey(instance, "fea", {"factors": lists})
        values = [one.value for one in survey.changes if one.setting == "factors"]
        assert {survey.fair_settings({"factors": one}).islands for one in values} == expected


def test_the_method_admits_too_few_seeds_and_unused_stop_rules():
    def method(seeds, **given):
        survey = Survey(SHOP, "ga", given, seeds)
        return " ".join(Findings(survey, invented(survey.study, lambda _: 1.0)).sentences)

    told = method(5, patience=5, target=0)
    assert "5 seeds are too few" in told
    assert "do not stop by “Generations without improvement” and “Target" in told
    told = method(10, generations=50)
    assert "too few" not in told and "do not stop" not in told
    with pytest.raises(InputError, match="at least 2"):
        imfea.what_matters(SHOP, seeds=1)


@pytest.mark.filterwarnings("ignore:1 of 1 runs failed")
def test_a_failing_objective_is_named_at_once():
    calls = []

    def faulty(x):
        calls.append(x)
        raise ValueError("no such column")

    with pytest.raises(InputError, match=r"starting setup failed.*no such column"):
        imfea.what_matters(imfea.Landscape.from_function(faulty, [(0, 1)] * 2), workers=1)
    assert len(calls) < 20


def test_a_combination_that_fails_on_a_fresh_seed_is_not_used():
    def failing_once(study):
        runs = load_aware_helps(study)
        runs.loc[runs.index[runs["variant"] == COMBINED][:1], "error"] = "it failed"
        return runs

    survey = Survey(SHOP, "ga", {"evaluations": 1000}, 10)
    findings = Findings(survey, load_aware_helps(survey.study))
    assert use_the_best(findings, load_aware_helps).values["starts"] == "load-aware"
    assert use_the_best(findings, failing_once).settings == {"evaluations": 1000}


def test_the_check_of_a_stopped_survey_says_so():
    survey = Survey(SHOP, "ga", {"evaluations": 1000}, 10)
    runs = load_aware_helps(survey.study)
    for done, is_said in ((len(runs) // 5, True), (len(runs), False)):
        verdict = use_the_best(Findings(survey, runs[:done]), load_aware_helps).verdict
        assert ("unfinished" in verdict) == is_said


def test_a_heat_map_leaves_out_a_matrix():
    setup = Setup(SHOP.name, "im-static", {"topology": np.eye(6, k=1).tolist(), "generations": 20})
    inquiry = Inquiry(SHOP, setup, most_runs=1)
    runs = invented(inquiry.survey.study, lambda one: 9.0 * (one.topology == "ring"))
    grid = inquiry.heat_map(Findings(inquiry.survey, runs)).plan.grid
    assert "ring" in grid["topology"] and all(isinstance(one, str) for one in grid["topology"])


def test_a_hosts_limit_gives_fewer_seeds():
    study = Inquiry(SHOP, Setup(SHOP.name, "im-static"), most_runs=700).survey.study
    assert 700 - len(study.plan.variants) < len(study) <= 700


def after_clicks(setup, *clicks):
    inquiry, session = Inquiry(SHOP, setup), Session(setup)
    for values in clicks:
        inquiry.apply(session, values)
    return session.setup.settings()


def test_a_click_keeps_the_effort():
    timed = after_clicks(Setup(SHOP.name, "memetic"), {"tabu_depth": 0})
    assert (timed.tabu_depth, timed.time_limit, timed.generations) == (0, 2.0, None)
    unset = after_clicks(Setup(SHOP.name, "ga", {"generations": 0}), {"population": 40})
    assert unset.evaluations == 12_120


def test_clicks_on_islands_lead_back_to_the_same_setup():
    setup = Setup(SHOP.name, "pso")
    assert after_clicks(setup, {"islands": 12}, {"islands": 1}).population == 40
    resized = after_clicks(setup, {"population": 20}, {"islands": 4})
    assert (resized.islands, resized.population) == (4, 10)  # the point's own setup, and no mixture


def test_using_the_best_keeps_the_seed_and_the_census():
    session = Session(Setup(SHOP.name, "ga"))
    inquiry = Inquiry(SHOP, session.portable)
    for name, value in {"seed": 7, "census": True, "tournament": 4}.items():
        session.choose(name, value)
    inquiry.use(session, SimpleNamespace(values={"starts": "load-aware"}))
    changes = {"starts": "load-aware", "seed": 7, "generations": 0, "evaluations": 12_120}
    assert session.setup == Setup(SHOP.name, "ga", changes, census=True)


@pytest.mark.parametrize("dies_at", [0, 2, 5])
def test_the_work_of_a_helper_that_died_is_done_here(monkeypatch, dies_at):
    futures = []

    def submit(_, batch=None):
        if len(futures) > dies_at:
            raise NoWorkers
        futures.append(future := Future())
        if len(futures) > dies_at:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(batch and batch.run(None))
        return future

    executor = LocalExecutor(1)
    monkeypatch.setattr(executor, "submit", submit)
    batches = [SimpleNamespace(run=lambda _, at=at: at) for at in range(12)]
    assert sorted(with_helpers(executor, batches, bool, int)) == list(range(12))
    assert len(futures) > dies_at
