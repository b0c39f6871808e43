"""Islands that run apart give the very run of islands that wait for each other."""

import threading
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea.search.engine import epoch
from imfea.search.engine.compiled import worker_pool
from imfea.search.settings.presets import presets_for

PROBLEMS = {"shop": imfea.generate(6, 4, seed=3), "landscape": imfea.read("rastrigin-8")}
CHOICES = {
    "topology": ["none", "ring", "one-way-ring", "random"],
    "migrants": ["random", "best"],
    "migration_interval": [1, 3, 7],
    "compete_every": [1, 4, 9],
    "population": [1, 2, 7],
    "tournament": [2],
    "restart_after": [2, 6],
    "spacing": [0.3],
    "patience": [5],
    "evaluations": [400],
    "parallel_time": [300],
    "paper_stop": [True],
    "at": [{5: {"restart": 1}, 11: {"topology": "star", "mutation_rate": 0.5}}],
}


def arrays_of(record, path=""):
    if is_dataclass(record):
        for field in fields(record):
            yield from arrays_of(getattr(record, field.name), f"{path}/{field.name}")
    elif not path.endswith("seconds"):
        yield path, np.asarray(record).tobytes() if record is not None else None


def everything(run):
    state = {path: array.tobytes() for path, array in run.state.items() if "score" not in path}
    steps = [(one.generation, one.evaluations, one.cost) for one in run.improvements]
    ending = (run.generations, run.evaluations, run.stop_reason, run.ledger.tobytes())
    return dict(arrays_of(run.recorded)), state, steps, ending


def in_lock_step(*arguments, **keywords):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(epoch, "MOST_GENERATIONS", 0)
        return imfea.solve(*arguments, workers=1, **keywords)


def on_threads(*arguments, **keywords):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(worker_pool, "SHARE_ABOVE_SECONDS", 0)
        patch.setattr(worker_pool, "HIRE_AFTER_SECONDS", 0)
        patch.setattr(worker_pool, "LONG_RUN_SECONDS", 0)
        return imfea.solve(*arguments, workers=3, **keywords)


@pytest.mark.parametrize(
    ("kind", "algorithm"),
    [(kind, name) for kind in PROBLEMS for name in presets_for(kind) if name != "memetic"],
)
@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in CHOICES.items()}),
    st.sampled_from([{"trace": False}, {}, {"census": True}]),
)
def test_runs_are_identical(kind, algorithm, chosen, recording):
    given = {"generations": 40, "population": 6} | chosen | recording
    expected = everything(in_lock_step(PROBLEMS[kind], algorithm, **given))
    assert everything(on_threads(PROBLEMS[kind], algorithm, **given)) == expected


def test_islands_go_on_until_their_next_exchange(monkeypatch):
    lengths, run_ahead = [], epoch.Epochs._run_ahead
    shop = PROBLEMS["shop"]
    imfea.solve(shop, "im-classic", generations=1)

    def noting(self, world, length):
        lengths.append(length)
        return run_ahead(self, world, length)

    monkeypatch.setattr(epoch.Epochs, "_run_ahead", noting)
    imfea.solve(shop, "im-classic", generations=50, at={25: {"restart": 1}})
    assert lengths == [20, 5, 15, 10]


def test_a_run_that_is_stopped_within_an_epoch_resumes_exactly():
    shop, stop = PROBLEMS["shop"], threading.Event()

    def watch(live):
        if live.generation == 27:
            stop.set()

    stopped = imfea.solve(shop, "im-classic", generations=60, cancel=stop, on_generation=watch)
    assert stopped.generations == 27
    whole = in_lock_step(shop, "im-classic", generations=60)
    assert everything(imfea.resume(stopped)) == everything(whole)


@pytest.mark.parametrize("algorithm", ["ga", "im-classic", "imfea-rare"])
@pytest.mark.parametrize(
    "rule",
    [{"generations": 600}, {"evaluations": 7001}, {"patience": 23}, {"target": 3.0}],
    ids=str,
)
def test_a_run_that_nobody_watches_skips_nothing_that_matters(algorithm, rule):
    given = {"trace": False, "population": 7} | rule
    expected = everything(in_lock_step(PROBLEMS["landscape"], algorithm, **given))
    assert everything(imfea.solve(PROBLEMS["landscape"], algorithm, **given)) == expected


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_restart_is_counted_only_in_its_own_generation(kind):
    given = {"generations": 30, "at": {5: {"restart": 1}}, "trace": False}
    run = imfea.solve(PROBLEMS[kind], "im-classic", **given)
    assert run.ledger.sum() == run.evaluations
    assert run.ledger[5:8, 0].tolist() == [10, 10 + 20, 10]
