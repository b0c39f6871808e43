import os
import subprocess
import threading
import time
from contextlib import ExitStack

import pytest

import imfea
from imfea.search.landscapes import batch_evaluator
from imfea.study.spec import study_toml
from tests.cluster import Cluster
from tests.study.test_runner import assert_same_rows, stored_rows, study_of


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def test_workers_do_all_the_work_as_they_come_and_go(cluster, tmp_path):
    study, seen = study_of(seeds=150, generations=20), []

    def change_the_workers(done, total):
        if len(cluster.workers) == 1:
            assert cluster.tasks_done()[0] > 0
            cluster.add_worker()
        elif not seen and min(cluster.tasks_done()) > 0:
            seen.append(done / total)
            cluster.workers[0].kill()

    table = imfea.run_study(study, scheduler=cluster.address, on_progress=change_the_workers)
    assert seen, "the late worker got no work"
    assert_same_rows(table, imfea.run_study(study))


def test_losing_the_scheduler_gives_one_message(cluster, tmp_path):
    (tmp_path / "spec.toml").write_text(study_toml(study_of(seeds=5000, generations=20)))
    arguments = ["study", "spec.toml", "--out", ".", "--scheduler", cluster.address]
    study = cluster.start("imfea", *arguments, stderr=subprocess.PIPE)
    while not stored_rows(tmp_path) and study.poll() is None:
        time.sleep(0.05)
    cluster.scheduler.kill()
    [line] = [
        line
        for line in study.communicate(timeout=90)[1].splitlines()
        if "runs/s" not in line and line
    ]
    assert "Dask scheduler" in line and "was lost" in line and "again to resume" in line
    assert study.returncode == 2


def test_an_expensive_function_outlasts_a_worker_and_then_the_scheduler(cluster, tmp_path):
    def expensive(x):
        time.sleep(0.02)
        (tmp_path / f"caller {os.getpid()}").touch()
        return float(x @ x)

    def sabotage(live):
        if live.generation == 2:
            cluster.workers[0].kill()
        if live.generation == 5:
            cluster.scheduler.kill()

    cluster.add_worker()
    small = {"islands": 2, "population": 12, "generations": 7}
    landscape = imfea.Landscape.from_function(expensive, [(-1, 1)] * 3)
    with pytest.warns(imfea.InputWarning, match="scheduler .* was lost"):
        run = imfea.solve(landscape, scheduler=cluster.address, on_generation=sabotage, **small)
    assert len(list(tmp_path.glob("caller*"))) == 3
    quick = imfea.Landscape.from_function(lambda x: float(x @ x), [(-1, 1)] * 3, compile=False)
    assert run.island_history.equals(imfea.solve(quick, **small).island_history)


def test_an_exception_that_cannot_be_pickled_is_explained_like_any_other(cluster, monkeypatch):
    monkeypatch.setattr(batch_evaluator, "HIRE_AFTER_SECONDS", 0)
    parent, witnessed = os.getpid(), []

    def failing(x):
        time.sleep(0.01)
        if os.getpid() == parent:
            witnessed.append(x[0])
        elif x[0] not in witnessed:
            raise RuntimeError("the solver broke", threading.Lock())
        return x[0]

    landscape = imfea.Landscape.from_function(failing, [(-1, 1)], compile=False)
    with pytest.raises(imfea.InputError, match=r"failing raised RuntimeError.*solver broke.* at x"):
        imfea.solve(landscape, scheduler=cluster.address, generations=1)
