import gc
import signal
import threading
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea import PRESETS, InputError, Instance
from imfea.search.engine.compiled import worker_pool
from imfea.search.engine.compiled.cache import source_digest
from imfea.search.record import recorder
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.presets import presets_for
from tests.reference import assert_feasible, assert_sound, cost_of, landscapes, optimum, shops

SHOP = imfea.read("bicycle-works")
any_settings = st.fixed_dictionaries(
    {
        "algorithm": st.sampled_from(list(PRESETS)),
        "islands": st.integers(1, 7),
        "population": st.integers(1, 7),
        "migration_rate": st.sampled_from([0.01, 0.3, 0.99]),
        "overlap": st.integers(0, 3),
        "tabu_depth": st.sampled_from([0, 0, 10]),
        "tournament": st.sampled_from([0, 0, 1, 3]),
        "compete_every": st.integers(1, 3),
        "seed": st.integers(0, 99),
        **{
            name: st.sampled_from(list(SETTINGS[name].choices))
            for name in ("topology", "migrants", "entrants", "tabu_scope")
        },
    },
    optional={
        name: st.sampled_from(list(SETTINGS[name].choices)) for name in ("competition", "rate_rule")
    },
)


def possible(instance, settings):
    kind = instance.words.kind
    settings = settings | ({"tabu_depth": 0} if settings["algorithm"] in ("pso", "osi") else {})
    if "migrant_count" in PRESETS[settings["algorithm"]].settings:  # which no rate rule can change
        settings |= {"rate_rule": "static"}
    kept = {k: v for k, v in settings.items() if k == "algorithm" or SETTINGS[k].allows(v, kind)}
    return kept if settings["algorithm"] in presets_for(kind) else kept | {"algorithm": "ga"}


@settings(max_examples=150)
@given(shops() | landscapes(), any_settings)
def test_invariants(instance, settings):
    settings = possible(instance, settings)
    run = imfea.solve(instance, generations=8, census=True, **settings)
    assert_sound(run)
    last = imfea.steps(instance, generations=8, **settings)[-1].population
    assert last.cost.tolist() == [cost_of(instance, genes) for genes in last.genes]
    islands = run.island_history
    assert set(islands.groupby("generation")["size"].sum()) == {
        settings["islands"] * settings["population"]
    }
    assert islands["size"].min() >= min(3, settings["population"])
    assert islands["rate"].between(0.01, 0.99).all()
    assert islands["diversity"].between(0, 1).all()
    assert run.history["best"].is_monotonic_decreasing
    assert run.fitness == run.history["best"].iloc[-1] <= islands["best"].min()
    assert np.allclose(run.trace.census.ancestry.sum(axis=2), 1)


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [("medium-150", one) for one in PRESETS]
    + [("rastrigin-30-k3", one) for one in presets_for("landscape")],
)
def test_workers_and_recording_do_not_change_the_result(name, algorithm, monkeypatch):
    for threshold in ("SHARE_ABOVE_SECONDS", "HIRE_AFTER_SECONDS"):
        monkeypatch.setattr(worker_pool, threshold, 0)
    shop, settings = imfea.read(name), {"generations": 30, "population": 30, "seed": 5}
    settings |= {"tournament": 2} if algorithm == "ga" else {}
    settings |= {"tabu_depth": 60} if algorithm == "memetic" else {}
    one, *others = (
        imfea.solve(shop, algorithm, workers=n, census=n == 3, **settings) for n in (1, 2, 3)
    )
    for other in others:
        assert other.best.table().equals(one.best.table())
        assert other.island_history.equals(one.island_history)
    assert (
        imfea.solve(shop, algorithm, trace=False, **settings).best.table().equals(one.best.table())
    )
    assert (
        not imfea.solve(shop, algorithm, **settings | {"seed": 6})
        .best.table()
        .equals(one.best.table())
    )


def test_the_workers_really_share_work_and_pass_errors_on():
    team, both_at_work, done = worker_pool.WorkerPool(2, lambda: False), threading.Barrier(2), []

    def task(worker, begin, end):
        both_at_work.wait(30)
        done.append((worker, begin, end))

    assert team.run(task, 2, 1.0) == 2
    assert {worker for worker, _, _ in done} == {0, 1}
    with pytest.raises(ZeroDivisionError):
        team.run(lambda *_: 1 / 0, 5, 1.0)
    team.dismiss()


@given(shops(jobs=3, steps=2), st.sampled_from(["ga", "im-static", "im-dynamic", "imfea-refined"]))
def test_tiny_shops_are_solved(instance, algorithm):
    assert imfea.solve(instance, algorithm, generations=60, trace=False).makespan == optimum(
        instance
    )


@pytest.mark.parametrize("algorithm", PRESETS)
@pytest.mark.parametrize(
    ("jobs", "settings", "makespan"),
    [
        ([[{0: 7}]], {}, 7),
        ([[{0: 2}, {0: 3}], [{0: 4}]], {}, 9),
        ([[{0: 0}, {1: 0}], [{1: 0, 0: 0}]], {}, 0),
        ([[{0: 2}], [{1: 3}]], {"islands": 1}, 3),
        ([[{0: 2}], [{1: 3}]], {"islands": 1, "population": 1}, 3),
        ([[{0: 2}], [{1: 3}]], {"islands": 9, "population": 1}, 3),
        ([[{0: 4 * 10**14}, {1: 5 * 10**14 + 1}]], {}, 9 * 10**14 + 1),
    ],
)
def test_edge_cases(algorithm, jobs, settings, makespan):
    run = imfea.solve(Instance.from_jobs(jobs), algorithm, generations=5, **settings)
    assert (run.makespan, run.optimal) == (makespan, True)


def test_the_ga_is_one_island_of_everyone():
    assert imfea.solve(SHOP, "ga", islands=3, population=7, generations=1).island_history[
        "size"
    ].tolist() == [21, 21]


def test_stop_rules_combine():
    def stop(**rules):
        run = imfea.solve(SHOP, "im-static", **rules)
        return run.stop_reason, run.generations

    assert stop(generations=7, evaluations=10**6) == ("generations", 7)
    assert stop(generations=99, evaluations=420, topology="none") == (
        "evaluations",
        5,
    )  # 120 + 5 × 60
    assert stop(time_limit=0.01)[0] == "time_limit"
    assert stop(paper_stop=True, generations=99)[0] == "paper"
    stale = imfea.solve(SHOP, "ga", patience=6)
    assert stale.stop_reason == "no_improvement"
    assert stale.history["best"].tail(7).nunique() == 1 < stale.history["best"].tail(8).nunique()


def test_cancelling_and_ctrl_c_keep_the_best_schedule(recwarn):
    cancel = threading.Event()
    for end, reason in (
        (cancel.set, "cancelled"),
        (lambda: signal.raise_signal(signal.SIGINT), "interrupted"),
    ):
        cancel.clear()
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        run = imfea.solve(
            SHOP,
            "ga",
            generations=10**6,
            cancel=cancel,
            on_generation=lambda live, end=end: live.generation == 3 and end(),
        )
        signal.signal(signal.SIGINT, previous)
        assert (run.stop_reason, run.generations) == (reason, 3)
        assert any("interrupted after 3" in str(one) for one in recwarn) == (end != cancel.set)
        assert run.makespan == imfea.solve(SHOP, "ga", generations=3).makespan


def test_a_run_cancelled_before_it_starts_still_has_a_schedule():
    cancel = threading.Event()
    cancel.set()
    run = imfea.solve(SHOP, tabu_depth=10**9, generations=5, cancel=cancel)
    assert_feasible(run)
    assert run.evaluations == 1


def test_a_long_trace_is_thinned_without_losing_totals(monkeypatch):
    whole = imfea.solve(SHOP, "imfea-static", generations=333)
    monkeypatch.setattr(recorder, "MOST_FRAMES", 50)
    thin = imfea.solve(SHOP, "imfea-static", generations=333)
    assert thin.trace.generation.tolist() == [*range(0, 333, 8), 333]
    assert (thin.trace.migrants_so_far[-1] == whole.trace.migrants.sum(axis=0)).all()


@pytest.mark.parametrize("algorithm", PRESETS)
def test_stepping_ends_where_solve_does(algorithm):
    settings = {"generations": 6, "islands": 3, "population": 5, "seed": 4}
    last, run = (
        imfea.steps(SHOP, algorithm, **settings)[-1],
        imfea.solve(SHOP, algorithm, **settings),
    )
    assert last.best.table().equals(run.schedule)
    assert last.rates.tolist() == run.trace.measure("rate")[-1].tolist()
    assert last.mean_cost.tolist() == run.trace.measure("mean")[-1].tolist()


def test_suppliers_own_the_machines_they_supply():
    run = imfea.solve(SHOP, "imfea-static", islands=4, overlap=0, generations=1)
    table = run.global_schedule()
    assert run.history["fallbacks"].iloc[-1] == 0
    assert table["end"].max() == run.history["global_makespan"].iloc[-1]
    assert (table["machine"].map(SHOP.machine_names.index) // 2 + 1).tolist() == table[
        "island"
    ].tolist()


def test_ancestry_and_the_map_follow_isolated_islands():
    census = imfea.solve(
        SHOP, "im-static", islands=3, topology="none", generations=80, census=True
    ).trace.census
    assert np.allclose(census.ancestry[-1], np.eye(3, 5))
    centres = np.array([census.position[-1, census.island[-1] == n].mean(axis=0) for n in range(3)])
    nearest = np.linalg.norm(census.position[-1, :, None] - centres, axis=2).argmin(axis=1)
    assert (nearest == census.island[-1]).mean() > 0.9
    assert (
        imfea.solve(SHOP, "imfea-static", generations=1, census=True)
        .trace.census.ancestry[1, :, -2:]
        .sum()
        > 0
    )
    assert imfea.solve(SHOP, "im-static", generations=1).trace.census is None


def test_a_students_topology_and_rate_rule():
    one_way = np.roll(np.eye(3), 1, axis=1)
    run = imfea.solve(
        SHOP,
        "im-static",
        islands=3,
        topology=one_way,
        rate_rule=lambda report: report.island / 2,
        generations=20,
    )
    assert set(zip(run.migrations["source"], run.migrations["target"], strict=True)) == {
        (1, 2),
        (2, 3),
        (3, 1),
    }
    assert run.trace.measure("rate")[-1].tolist() == [0.5, 0.99, 0.99]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"islands": 0}, "islands"),
        ({"population": 2.5}, "population"),
        ({"migration_rate": 1}, "migration_rate"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"topology": "blob"}, "topology"),
        ({"topology": [[0, 1]]}, "topology"),
        ({"rate_rule": lambda report: None}, "rate_rule"),
        ({"workers": 0}, "workers"),
        ({"iland": 3}, "did you mean islands"),
        ({"algorithm": "best"}, "algorithm"),
        ({"islands": 100, "population": 10_000}, "limit"),
    ],
)
def test_impossible_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        imfea.solve(SHOP, **{"algorithm": "im-static"} | settings)


def test_editing_any_compiled_file_changes_the_cache_key(tmp_path):
    digests = set()
    for body in ("1", "2"):
        (tmp_path / "callee.py").write_text(
            f"from imfea.search.engine.compiled.decorators import helper\n{body}"
        )
        digests.add(source_digest(tmp_path))
    assert len(digests) == 2


OWN = imfea.Landscape.from_function(lambda x: x @ x, [(-5, 5)] * 6, compile=False)


@pytest.mark.parametrize(
    ("instance", "algorithm"),
    [*((imfea.read("bakery"), name) for name in imfea.PRESETS), (OWN, "fea")],
)
def test_a_search_frees_its_arrays_without_a_collection(instance, algorithm):
    worlds = []
    gc.disable()
    try:
        imfea.solve(
            instance,
            algorithm,
            generations=2,
            progress=True,
            on_generation=lambda live: worlds.append(weakref.ref(live._world)),
        )
        assert worlds[0]() is None
    finally:
        gc.enable()


def test_equal_settings_do_not_depend_on_which_came_first():
    runs = [imfea.solve(OWN, "ga", generations=1, target=zero) for zero in (-0.0, 0.0)]
    assert [repr(run.settings.target) for run in runs] == ["0.0", "0.0"]


@pytest.mark.parametrize("watcher", [None, lambda live: live.snapshot()])
def test_a_trace_has_link_rates_only_if_a_frame_that_it_keeps_has_them(watcher, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_FRAMES", 6)
    at = {25: {"rate_rule": "attraction"}, 27: {"rate_rule": "static"}}
    given = {"generations": 40, "at": at, "on_generation": watcher}
    assert imfea.solve(OWN, "im-static", **given).trace.link_rates is None
