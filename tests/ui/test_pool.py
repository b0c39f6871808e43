import threading

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.exploring.cache import Cache
from imfea.exploring.job import Job
from imfea.exploring.rows import stream_cached
from imfea.exploring.setup import Setup
from imfea.study.design import Plan, Study, Variant
from imfea.study.running import batch
from imfea.study.running.runner import Where, table_of
from imfea.ui.server import pool as pool_module
from imfea.ui.server.pool import Pool
from imfea.ui.text import plain

PATIENCE = 30


def endless(expected_seconds=100, limit=1000, **options):
    running = threading.Event()
    job = Job(lambda job: running.set() or job.cancel.wait(), expected_seconds, limit, **options)
    return job, running


def test_long_jobs_queue_while_short_ones_pass():
    pool = Pool(slots=1)
    (first, first_runs), (second, second_runs) = endless(), endless()
    pool.submit(first)
    assert first_runs.wait(PATIENCE)
    assert pool.place_in_queue(pool.submit(second)) == 1
    short = pool.submit(Job(lambda job: "done", 0.1, 1000))
    assert short.done.wait(PATIENCE) and short.result == "done"
    assert not second_runs.is_set()
    first.cancel.set()
    assert second_runs.wait(PATIENCE)
    second.cancel.set()


def test_a_closed_tab_and_the_hosts_limit_end_jobs(monkeypatch):
    monkeypatch.setattr(pool_module, "ABSENCE_SECONDS", 0)
    pool = Pool(slots=2)
    closed, overdue = (
        pool.submit(endless(wanted=lambda: False)[0]),
        pool.submit(endless(limit=0)[0]),
    )
    assert closed.done.wait(PATIENCE) and overdue.done.wait(PATIENCE)
    assert (closed.over_limit, overdue.over_limit) == (False, True)


def test_a_failing_job_reports_and_the_pool_goes_on():
    def fail(job):
        raise InputError("no such shop")

    pool = Pool(slots=1)
    failed, later = pool.submit(Job(fail, 0, 9)), pool.submit(Job(lambda job: 1, 0, 9))
    assert later.done.wait(PATIENCE)
    assert failed.error == "no such shop"


def test_a_link_reproduces_the_setup():
    setup = Setup(
        "bakery",
        "memetic",
        {"islands": 3, "migration_rate": 0.25, "compete": True, "time_limit": 0},
        True,
    )
    assert Setup.from_query(setup.to_query()) == (setup, [])
    assert Setup.of("bakery", "memetic", setup.settings()).settings() == setup.settings()


@pytest.mark.parametrize(
    "query",
    [
        {"instance": "../pyproject.toml"},
        {"islands": "-1"},
        {"islands": "x"},
        {"algorithm": "?"},
        {"time_limit": "nan"},
        {"scheduler": "x"},
        {"generations": ""},
    ],
)
def test_a_bad_link_falls_back_with_a_notice(query):
    setup, [notice] = Setup.from_query(query)
    assert setup == Setup()
    assert next(iter(query)) in notice


def test_markdown_is_escaped():
    assert plain("**a** [b](c) <i> $1") == r"\*\*a\*\* \[b\](c) \<i\> \$1"


def test_jobs_with_one_key_are_one_computation_that_outlives_a_visitor_who_stops():
    pool, release, calls = Pool(slots=2, cache_bytes=10_000), threading.Event(), []

    def ask():
        def work(job):
            calls.append(job)
            return release.wait(PATIENCE) and "answer"

        return pool.submit(Job(work, 5, 1000, key="same"))

    impatient, patient = ask(), ask()
    pool.stop(impatient)
    assert impatient.done.is_set() and impatient.result is None
    release.set()
    assert patient.done.wait(PATIENCE)
    assert (patient.result, ask().result, len(calls)) == ("answer", "answer", 1)


def test_stopped_work_is_not_kept():
    pool, (job, running) = Pool(slots=1, cache_bytes=10_000), endless(key="same")
    pool.submit(job)
    assert running.wait(PATIENCE)
    pool.stop(job)
    assert job.done.wait(PATIENCE) and not pool.has("same")


def test_the_cache_drops_what_was_used_longest_ago():
    results = Cache(2_500)
    for key in "ab":
        results.put(key, bytes(1_000))
    results.get("a")
    results.put("c", {"within": [np.zeros(1_000, np.uint8)]})
    results.put("too large", bytes(3_000))
    assert [key for key in ("a", "b", "c", "too large") if results.get(key)] == ["a", "c"]


def _study(*algorithms, **plan):
    variants = [Variant(name, name) for name in algorithms]
    instances = [imfea.read("bakery"), imfea.read("bicycle-works")]
    return Study(instances, Plan(variants, {"generations": 3}, **{"seeds": 3, **plan}))


def test_a_variant_that_was_run_is_not_run_again_and_gives_the_same_rows(monkeypatch):
    kept, searched, search = Cache(2**20), [], batch.search
    monkeypatch.setattr(
        batch,
        "search",
        lambda *given, **named: searched.append(given[1]) or search(*given, **named),
    )

    def table(study, cancelled=lambda: False):
        searched.clear()
        rows = [row for some in stream_cached(study, Where(1), kept, cancelled) for row in some]
        return table_of(study, rows).drop(columns="seconds")

    table(_study("im-static", "ga"))
    wider = _study("ga", "im-dynamic", "im-static")
    shared = table(wider)
    assert searched == ["im-dynamic"] * 6
    assert shared.equals(imfea.run_study(wider, workers=1).drop(columns="seconds"))

    other_seeds = _study("ga", first_seed=9)
    assert len(table(other_seeds, lambda: len(searched) > 2)) == 2
    assert len(table(other_seeds)) == len(searched) == 6


def test_quick_results_cannot_push_a_slow_one_out():
    pool = Pool(1, 8_000)
    for key in range(20):
        job = Job(lambda _: b"x" * 900, 0.1 if key else 5.0, key=key)
        assert pool.submit(job).done.wait(PATIENCE)
    assert [key for key in range(20) if pool.has(key)] == [0, 19]
