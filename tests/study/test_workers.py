"""Worker processes: who gets them, when they are kept, and what signals do to them."""

import importlib
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import psutil
import pytest

import imfea
from imfea import Plan, Study, Variant
from imfea.study.running.runner import Where, stream, table_of
from imfea.workers import processes

PATIENCE = 120
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")


def study_of(seeds=2, measures=(), **settings):
    plan = Plan(
        [Variant("ga", "ga")], settings or {"generations": 2}, seeds=seeds, measures=measures
    )
    return Study([imfea.read("sphere-4")], plan)


def test_one_rule_decides_on_processes(monkeypatch):
    monkeypatch.setattr("imfea.study.running.runner.worker_count", lambda workers: workers)
    many, long = study_of(1000, time_limit=0.1), study_of(10, time_limit=5)
    assert Where(4).other_processes(study_of()) == Where(1).other_processes(many) == 0
    assert Where(4).other_processes(many) == Where(4).other_processes(long) == 4
    assert [Where(4, takes_part=True).other_processes(one) for one in (many, long)] == [3, 0]


def measured(measure):
    study = study_of(measures=[measure])
    rows = [row for some in stream(study, Where(2, processes=True)) for row in some]
    return set(table_of(study, rows)[measure.__name__])


def workers():
    return set(processes._kept._pool._processes) if processes._kept._pool else set()


@pytest.mark.filterwarnings("error::imfea.InputWarning")
def test_workers_are_kept_unless_they_could_be_out_of_date(tmp_path, monkeypatch):
    def scope(text):
        exec(text, names := {"__name__": "__main__", "os": os})
        return names["own"]

    monkeypatch.syspath_prepend(tmp_path)
    assert measured(scope("def own(run): return 1")) == {1}
    first = workers()
    assert measured(scope("def own(run): return 2")) == {2}
    assert workers() == first != set()

    monkeypatch.setenv("LEVEL", "3")
    assert measured(scope("def own(run): return int(os.getenv('LEVEL'))")) == {3}

    for level in (4, 55):
        (tmp_path / "edited.py").write_text(f"LEVEL = {level}")
        importlib.invalidate_caches()
        assert measured(scope("def own(run):\n import edited\n return edited.LEVEL")) == {level}
        del sys.modules["edited"]


def test_a_worker_leaves_though_its_parents_id_lives_on(monkeypatch):
    """As on Windows, where the id stays and another process may get it."""
    looks = iter([True, True, False])
    parent = SimpleNamespace(is_running=lambda: next(looks), status=lambda: psutil.STATUS_RUNNING)
    monkeypatch.setattr(psutil, "Process", {os.getppid(): parent}.get)
    monkeypatch.setattr(processes, "time", SimpleNamespace(sleep=bool))
    monkeypatch.setattr(os, "_exit", sys.exit)
    with pytest.raises(SystemExit):
        processes._leave_with(os.getppid())
    assert not list(looks)


@contextmanager
def program(text):
    opening = (
        "import imfea, os, signal, threading, time\n"
        "from imfea.study.running.runner import Where, stream\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def study(seeds, **budget):\n"
        "    plan = imfea.Plan([imfea.Variant('ga', 'ga')], budget, seeds=seeds)\n"
        "    return imfea.Study([imfea.read('sphere-4')], plan)\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-u", "-c", opening + text]
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


IN_A_THREAD = """
rows, done = [], threading.Event()
def work():
    try:
        for some in stream(study(60, time_limit=0.02), Where(2, None, True, {takes_part})):
            rows.extend(some)
    finally:
        done.set()
interrupts = []
signal.signal(signal.SIGINT, lambda *_: interrupts.append(1))
threading.Thread(target=work).start()
while not done.wait(0.02):
    os.killpg(0, signal.SIGINT)
from imfea.workers.processes import _kept
print(len(rows), bool(interrupts), _kept._pool.submit(os.getpid).result() != os.getpid())
"""


@posix_only
@pytest.mark.parametrize("takes_part", [False, True])
def test_interrupts_to_the_whole_group_leave_a_study_in_a_thread_alone(takes_part):
    with program(IN_A_THREAD.format(takes_part=takes_part)) as process:
        assert process.communicate(timeout=PATIENCE) == ("60 True True\n", "")


ENDLESS = """
from imfea.workers.processes import LocalExecutor
wait = LocalExecutor.wait
def telling(self, *arguments):
    print(*self._pool._processes)
    wait(self, *arguments)
LocalExecutor.wait = telling
list(stream(study(4, time_limit=3000), Where(2, processes=True)))
"""


def is_alive(worker):
    with suppress(psutil.NoSuchProcess):
        return worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE
    return False


@posix_only
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_workers_end_with_a_program_that_is_stopped(how):
    with program(ENDLESS) as process:
        started = [psutil.Process(int(pid)) for pid in process.stdout.readline().split()]
        os.killpg(process.pid, signal.SIGINT) if how == "Ctrl-C" else process.kill()
        assert process.wait(PATIENCE) != 0
        deadline = time.monotonic() + PATIENCE
        while any(map(is_alive, started)) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert len(started) == 2 and not any(map(is_alive, started))
