"""A function in other processes, under Stop and Ctrl-C, and in studies."""

import importlib
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings

import joblib
import numpy as np
import pytest

import imfea
from imfea import InputError, InputWarning, Landscape, Plan, Study, Variant
from imfea.search.landscapes import batch_evaluator
from imfea.study.running import runner
from tests.reference import FIXTURES

BOX = [(-1, 1)] * 2
SMALL = {"islands": 2, "population": 10, "generations": 4}


@pytest.fixture
def everything_is_expensive(monkeypatch):
    monkeypatch.setattr(batch_evaluator, "HIRE_AFTER_SECONDS", 0)
    monkeypatch.setattr(runner, "PROCESSES_PAY_ABOVE_SECONDS", 0)


def slow(function):
    return Landscape.from_function(lambda x: time.sleep(0.003) or function(x), BOX, name="own")


def study_of(function, **budget):
    landscape = Landscape.from_function(function, BOX, name="own", compile=False)
    return Study([landscape], Plan([Variant("ga", "ga")], budget or {"generations": 3}, seeds=4))


@pytest.mark.parametrize("algorithm", ["im-dynamic", "osi"])
def test_workers_share_the_calls_and_change_nothing(algorithm, tmp_path, everything_is_expensive):
    landscape = slow(lambda x: (tmp_path / str(os.getpid())).touch() or x @ x)
    one, two = (imfea.solve(landscape, algorithm, workers=n, **SMALL) for n in (1, 2))
    assert len(list(tmp_path.iterdir())) > 1
    assert one.island_history.equals(two.island_history) and one.evaluations == two.evaluations


def test_a_failure_in_a_worker_is_the_one_in_place(everything_is_expensive):
    landscape, messages = slow(lambda x: 1 / int(x @ x > 0.01) * (x @ x)), []
    for workers in (1, 2):
        with pytest.raises(InputError, match="ZeroDivisionError") as caught:
            imfea.solve(landscape, workers=workers, islands=2, population=10)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_a_function_that_kills_its_worker_is_named(everything_is_expensive):
    parent = os.getpid()
    with pytest.raises(InputError, match="own keeps ending the process"):
        imfea.solve(slow(lambda x: x @ x if os.getpid() == parent else os._exit(1)), workers=2)


def test_what_cannot_travel_runs_in_place(tmp_path, monkeypatch, everything_is_expensive):
    (tmp_path / "expensive_model.py").write_text("SCALE = 1\ndef f(x): return SCALE * (x @ x)\n")
    monkeypatch.syspath_prepend(tmp_path)
    model, lock = importlib.import_module("expensive_model"), threading.Lock()
    model.SCALE = 5  # which a worker's own import would not have
    expected = imfea.solve(slow(lambda x: 5 * (x @ x)), workers=1, **SMALL).fitness
    with warnings.catch_warnings(action="error"):
        assert imfea.solve(slow(model.f), workers=2, **SMALL).fitness == expected
    cases = {
        "other values": lambda x: __import__("expensive_model").f(x),
        "cannot be pickled": lambda x: lock and model.f(x),
    }
    for words, function in cases.items():
        with pytest.warns(InputWarning, match=words):
            assert imfea.solve(slow(function), workers=2, **SMALL).fitness == expected
        with pytest.warns(InputWarning, match=words):
            rows = imfea.run_study(study_of(function, **SMALL), workers=2)
        assert rows["fitness"].equals(
            imfea.run_study(study_of(model.f, **SMALL), workers=1)["fitness"]
        )


@pytest.mark.parametrize("algorithm", ["ga", "pso", "fea"])
@pytest.mark.parametrize("stop_at", [1, 50, 200])
def test_ctrl_c_acts_between_calls_and_stores_nothing_false(algorithm, stop_at, monkeypatch):
    monkeypatch.setattr(batch_evaluator, "_GLANCE_SECONDS", 0)
    calls = []

    def function(x):
        calls.append(1)
        if len(calls) == stop_at:
            signal.raise_signal(signal.SIGINT)
        return 100 + x @ x

    run = imfea.solve(Landscape.from_function(function, BOX, compile=False), algorithm, workers=1)
    assert run.stop_reason == "interrupted" and len(calls) <= stop_at + 2
    genes, costs = run.state["population/genes"], run.state["population/cost"]
    assert costs == pytest.approx(100 + (genes**2).sum(axis=1))


def test_a_process_never_has_two_calls_in_flight():
    work, answers = np.zeros(2), []

    def reusing(x):
        work[:] = x
        time.sleep(0)
        return 13 + work @ work - x @ x

    def solve():
        answers.extend(imfea.run_study(study_of(reusing), workers=2)["fitness"])

    threads = [threading.Thread(target=solve) for _ in range(3)]
    for act in (threading.Thread.start, threading.Thread.join):
        list(map(act, threads))
    assert answers == pytest.approx([13] * 12)


class Model:
    """Edited where no run's answer lies. Its lock has no value that could identify it."""

    def __init__(self, penalty):
        self.penalty, self.lock = penalty, threading.Lock()

    def __call__(self, x):
        return x @ x + self.penalty * (x[0] > 0.7)


def test_stored_work_is_reused_only_for_a_function_that_answers_alike(tmp_path):
    first = imfea.run_study(study_of(Model(1)), tmp_path, workers=1)
    assert imfea.run_study(study_of(Model(1)), tmp_path, workers=1).equals(first)
    with pytest.raises(InputError, match="differs in its function: own gave"):
        imfea.run_study(study_of(Model(2)), tmp_path, workers=1)

    [same], [other] = (study_of(Model(penalty)).instances for penalty in (1, 2))
    imfea.solve(same, generations=0, checkpoint=tmp_path / "run")
    resumed = imfea.resume(tmp_path / "run", instance=same, generations=5)
    assert resumed.fitness == imfea.solve(same, generations=5).fitness
    with pytest.raises(InputError, match="another function"):
        imfea.resume(tmp_path / "run", instance=other, generations=5)
    with pytest.raises(InputError, match="pass it again"):
        imfea.resume(tmp_path / "run", generations=5)


@pytest.mark.parametrize("rounding", [1, 1 + 2**-51])
def test_a_folder_of_0_2_0_is_verified_by_its_runs(tmp_path, rounding):
    shutil.copytree(FIXTURES / "study-v1-function", tmp_path, dirs_exist_ok=True)
    stored = imfea.load_study(tmp_path)
    with pytest.raises(InputError, match="its function"):
        imfea.run_study(study_of(lambda x: 2 * (x @ x)), tmp_path)
    for _ in range(2):
        assert imfea.run_study(study_of(lambda x: rounding * (x @ x)), tmp_path).equals(stored)


def test_a_noisy_study_warns_once_and_can_be_resumed(tmp_path):
    noise = np.random.default_rng(1)
    study = study_of(lambda x: x @ x + noise.normal())
    with pytest.warns(InputWarning, match="luckiest") as warned:
        first = imfea.run_study(study, tmp_path)
    assert len(warned) == 1
    with pytest.warns(InputWarning, match="different value each time"):
        assert imfea.run_study(study, tmp_path).equals(first)


def test_a_study_is_planned_by_the_measured_cost(monkeypatch):
    monkeypatch.setattr("imfea.study.design.call_seconds", lambda landscape: 1.0)
    assert study_of(sum, evaluations=600).estimated_seconds() == pytest.approx(4 * 720, rel=0.01)


def test_a_workers_function_that_differs_only_near_the_optimum_is_found(everything_is_expensive):
    parent = os.getpid()
    study = study_of(lambda x: x @ x - (os.getpid() != parent and x @ x < 0.01), generations=9)
    with pytest.warns(InputWarning, match="other values"):
        assert (imfea.run_study(study, workers=2)["fitness"] >= 0).all()


@pytest.mark.parametrize("in_a_study", [False, True])
def test_workers_share_the_cores_among_their_blas_threads(
    in_a_study, tmp_path, monkeypatch, everything_is_expensive
):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    parent = os.getpid()

    def reporting(x):
        if os.getpid() != parent:
            limits = [os.getenv(f"{library}_NUM_THREADS") for library in ("OPENBLAS", "MKL")]
            (tmp_path / "{} {}".format(*limits)).touch()
        return x @ x

    if in_a_study:
        imfea.run_study(study_of(reporting, **SMALL), workers=2)
    else:
        imfea.solve(slow(reporting), workers=2, **SMALL)
    assert [path.name for path in tmp_path.iterdir()] == [f"{max(joblib.cpu_count() // 2, 1)} 3"]


def test_the_standard_library_is_not_the_users_where_sysconfig_names_another_path():
    program = """
import fractions, sysconfig, cloudpickle, numpy, pandas
sysconfig.get_path = lambda *_: "/opt/homebrew/opt/python/lib"
from imfea.problems.landscape.pickled_function import PickledFunction
assert PickledFunction.of(fractions.Fraction, []).content == cloudpickle.dumps(fractions.Fraction)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
