import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from distributed import Client

import imfea
from benchmarks.server import free_port
from imfea.study.spec import study_toml
from tests.study.test_runner import assert_same_rows, stored_rows, study_of

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder, port = stack, folder, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self.start("dask", "scheduler", "--port", str(port), *LOCAL)
        self.workers = []
        self.add_worker()

    def start(self, *arguments, stderr=subprocess.DEVNULL):
        command = [sys.executable, "-m", *arguments]
        process = subprocess.Popen(command, cwd=self.folder, stderr=stderr, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_worker(self):
        options = ["--nthreads", "1", "--no-nanny", "--name", f"w{len(self.workers)}", *LOCAL]
        self.workers.append(self.start("dask", "worker", self.address, *options))
        with Client(self.address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=60)

    def tasks_done(self):
        with Client(self.address, set_as_default=False) as client:
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        return list(counts.values())


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def test_workers_do_all_the_work_as_they_come_and_go(cluster, tmp_path):
    study, seen = study_of(seeds=150, generations=20), []

    def change_the_crew(done, total):
        if len(cluster.workers) == 1:
            assert cluster.tasks_done()[0] > 0
            cluster.add_worker()
        elif not seen and min(cluster.tasks_done()) > 0:
            seen.append(done / total)
            cluster.workers[0].kill()

    table = imfea.run_study(study, scheduler=cluster.address, on_progress=change_the_crew)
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
    assert "lost the Dask scheduler" in line and "again to resume" in line
    assert study.returncode == 2
