"""The chart engine's process is kept between charts, and each caller gets its own chart."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from imfea import InputError
from imfea.workers import vega


def draws(word):
    spec = {"data": {"values": [{}]}, "mark": {"type": "text", "text": word}}
    return f">{word}<".encode() in vega.svg(spec)


@pytest.fixture
def engine():
    assert draws("first")
    return vega._engine_of(os.getpid())


def test_one_process_serves_many_threads(engine):
    process = engine.process
    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(draws, [f"Fräse {number}" for number in range(12)]))
    assert engine.process is process


def test_an_idle_engine_ends(engine, monkeypatch):
    process = engine.process
    monkeypatch.setattr(vega, "_IDLE_SECONDS", 0)
    assert draws("last")
    engine._idle.join()
    assert process.returncode is not None and engine.process is None


def test_a_killed_or_failed_engine_is_replaced(engine):
    engine.process.kill()
    engine.process.wait()
    assert draws("second")
    with pytest.raises(InputError, match="chart engine"):
        vega.svg({"mark": "no such mark"})
    assert draws("third")


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_an_interrupted_chart_is_not_given_to_the_next_caller(engine):
    engine.process.send_signal(signal.SIGSTOP)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        draws("interrupted")
    signal.signal(signal.SIGALRM, previous)
    assert engine.process is None and draws("next")
