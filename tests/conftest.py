import gc
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests import kernels

settings.register_profile(
    "quick",
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    startup = str(Path(__file__).parent / "startup")
    sys.path.insert(0, startup)
    if hasattr(config, "workerinput"):
        return
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [startup, os.getenv("PYTHONPATH")]))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin in every new process
    if config.getoption("numprocesses"):  # a single process compiles only what its tests need
        kernels.compile_once()


def pytest_collection_modifyitems(items):
    """The long files go first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.parent.name not in ("ui", "notebook", "teaching"))
    gc.freeze()  # or every full collection would scan all the libraries


def pytest_sessionfinish():
    gc.freeze()  # pytest and IPython collect many times on their way out


@pytest.fixture(autouse=True)
def user_folders(tmp_path, monkeypatch):
    """No test sees the user's own files, or can reach the real download host."""
    monkeypatch.setenv("IMFEA_INSTANCES", str(tmp_path / "instances"))
    monkeypatch.setenv("IMFEA_LESSONS", str(tmp_path / "lessons"))
    monkeypatch.setenv("IMFEA_BENCHMARK_URL", "no-mirror-in-tests")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")


@pytest.fixture
def one_core(monkeypatch):
    """For tests that are not about workers: the other cores are busy, so these would only cost."""
    monkeypatch.setattr("imfea.search.engine.wiring._cores", lambda: 1)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell's background job ignores SIGINT, and so would every process that a test starts."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
