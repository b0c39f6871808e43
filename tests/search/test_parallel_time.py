import heapq

import numpy as np
import pytest

import imfea
from imfea import InputError, Landscape
from imfea.charts import core_chart
from imfea.runs.saved_run import parse_run, run_bytes
from imfea.search.engine import ledger, stop
from tests.reference import FIXTURES

SHOP = imfea.read("bakery")
COPIES = {"migrants": "best", "islands": 4, "population": 10, "generations": 6}


@pytest.mark.parametrize(
    ("algorithm", "settings", "cores", "expected"),
    [
        # 40 founders, then 20 children, over 16 cores; a message in each of 7 generations.
        ("ga", {}, 16, 3 + 6 * 2 + 7 * 50),
        ("ga", {}, 1, 40 + 6 * 20),
        # An island has 10 founders and 5 children. Spare cores do not help.
        ("im-static", {"topology": "none"}, 16, 10 + 6 * 5),
        ("im-static", {"topology": "ring", "migration_interval": 3}, 4, 40 + 2 * 50),
        ("im-static", {"topology": "ring", "migration_interval": 3}, 3, 2 * 40 + 2 * 50),
        ("im-dynamic", {"migration_interval": 3}, 4, 40 + 6 * 50),
        # Islands 1 and 3 share a core, so their link costs nothing.
        ("im-static", {"topology": "none", "at": "0:link=1-3"}, 2, 2 * 40),
        ("im-static", {"topology": "none", "at": "4:topology=ring"}, 4, 40 + 2 * 50),
        # Each competition adds one evaluation in series, and a fresh draw on every island.
        ("imfea-static", {}, 4, 10 + 6 * (5 + 50 + 1 + 1)),
    ],
)
def test_by_hand(algorithm, settings, cores, expected):
    run = imfea.solve(SHOP, algorithm, trace=False, **COPIES, **settings)
    assert run.parallel_time(cores=cores, latency=50) == expected


def simulated(steps, cores, latency):
    """Cores as processes that take jobs off their own queues. It sees only the stepper's states."""
    planned, queues, clock = steps[0].settings, [[] for _ in range(cores)], 0
    count = planned.island_count

    def drain(now):
        events = [(now, core) for core in range(cores)]
        while events:
            now, core = heapq.heappop(events)
            if queues[core]:
                queues[core].pop()
                heapq.heappush(events, (now + 1, core))
        return now

    def deal(step, rows):
        for turn, row in enumerate(rows):
            queues[(step.population.island[row] if count > 1 else turn) % cores].append(row)

    for generation in range(steps[-1].generation + 1):
        own = [(steps[at - 1], one) for at, one in enumerate(steps) if one.generation == generation]
        later, in_series, settings = [], 0, own[-1][1].settings
        for before, step in own:
            if step.phase in ("found", "change", "optimise"):
                deal(step, step.brood.child)
            elif step.phase == "compete":
                in_series += 1
            elif step.phase == "share":
                later.append((before, step.brood.child))
        links = np.argwhere(planned.links_after(generation - 1))
        migrates = generation % settings.migration_interval == 0 and any(
            (a - b) % cores for a, b in links
        )
        crosses = count == 1 or (
            generation and (migrates or in_series or settings.rate_rule != "static")
        )
        if crosses or in_series:
            clock = drain(clock) + latency * (cores > 1) + in_series
        for step, rows in later:
            deal(step, rows)
    return drain(clock)


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("ga", {}),
        ("pso", {}),
        ("im-dynamic", {"migration_rate": 0.4}),
        ("im-static", {"topology": "star", "migration_interval": 4, "migration_rate": 0.5}),
        ("imfea-static", {"compete_every": 3, "migration_interval": 5, "migration_rate": 0.5}),
        ("im-static", {"topology": "none", "at": "2:restart=2;5:topology=ring;9:topology=none"}),
    ],
)
def test_an_event_simulation_agrees(algorithm, settings):
    settings = {"population": 7, "generations": 14} | settings
    run, steps = imfea.solve(SHOP, algorithm, **settings), imfea.steps(SHOP, algorithm, **settings)
    for cores in (1, 2, 4, 5, 16):
        assert run.parallel_time(cores, 7) == simulated(steps, cores, 7), cores


@pytest.mark.parametrize("algorithm", [name for name in imfea.PRESETS if name != "memetic"])
@pytest.mark.parametrize("name", ["bakery", "rastrigin-6"])
def test_one_core_takes_the_evaluations_and_the_chart_draws_them_all(name, algorithm):
    run = imfea.solve(imfea.read(name), algorithm, generations=300, cores=1, topology="ring")
    assert run.history["parallel_time"].tolist() == run.history["evaluations"].tolist()
    spans = core_chart.spans(run.clock(4), 9, 0, run.generations)
    assert sum(end - begin for state, _, begin, end in spans if state == 0) == run.evaluations
    assert spans[0][2:] == (0, run.parallel_time(4, 9))


def test_offers_are_made_on_one_core():
    run = imfea.solve(imfea.read("sphere-12"), "fea", generations=5)
    assert run.ledger[:, -1].tolist() == [0] * 5 + [run.trace.offers[-1].sum()]
    assert (
        run.parallel_time(64, 1000) // 1000 == 2
    )  # the first global solution, and one competition


def test_a_function_in_python_is_counted_alike():
    landscape = Landscape.from_function(lambda x: x @ x, [(-1, 1)] * 6, compile=False)
    run = imfea.solve(landscape, "osi", generations=11, start_from=np.zeros((3, 6)) + 0.5)
    assert run.parallel_time(1) == run.evaluations


@pytest.mark.parametrize("algorithm", ["ga", "im-dynamic", "fea"])
def test_a_budget_ends_the_same_search_in_the_generation_that_reaches_it(algorithm):
    whole = imfea.solve(SHOP, algorithm, generations=150)
    limit = whole.parallel_times(8, 3)[100] - 0.5
    run = imfea.solve(SHOP, algorithm, parallel_time=limit, cores=8, latency=3)
    assert (run.generations, run.stop_reason) == (100, "parallel_time")
    assert np.array_equal(run.trace.islands, whole.trace.islands[:101])
    resumed = imfea.resume(parse_run(run_bytes(run)), generations=150)
    assert resumed.parallel_time() == whole.parallel_time(8, 3)


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("ga", {}),
        ("im-static", {"topology": "none"}),
        ("im-static", {"topology": "ring", "migration_interval": 40, "migration_rate": 0.5}),
        ("im-static", {"topology": "none", "at": "90:restart=2;270:topology=ring"}),
        ("imfea-static", {"compete_every": 7, "migration_interval": 50}),
    ],
)
@pytest.mark.parametrize(("cores", "latency"), [(1, 1000), (4, 0), (4, 1000), (64, 3)])
def test_a_budget_stops_exactly_and_models_each_generation_once(
    algorithm, settings, cores, latency, monkeypatch
):
    modelled, clock_from = [], stop.clock_from

    def counting(starts, entries, *rest):
        modelled.append(len(entries))
        return clock_from(starts, entries, *rest)

    monkeypatch.setattr(stop, "clock_from", counting)
    settings = settings | {"cores": cores, "latency": latency, "trace": False}
    times = imfea.solve(SHOP, algorithm, generations=310, **settings).parallel_times()
    for limit in (times[300], times[300] + 0.5):
        modelled.clear()
        run = imfea.solve(SHOP, algorithm, parallel_time=limit, **settings)
        assert run.generations == np.argmax(times >= limit)
        assert sum(modelled) == run.generations + 1


def test_it_is_refused_by_cause(monkeypatch):
    with pytest.raises(InputError, match="do not measure tabu search"):
        imfea.solve(SHOP, "memetic", generations=1).parallel_time()
    with pytest.raises(InputError, match="do not measure tabu search"):
        imfea.compare(SHOP, ["ga", "memetic"], parallel_time=100)
    with pytest.raises(InputError, match="saved before"):
        imfea.load_run(FIXTURES / "run-v2-landscape.imfea").parallel_time()
    with pytest.raises(InputError, match="cores must be"):
        imfea.solve(SHOP, "ga", generations=1).parallel_time(cores=0)
    monkeypatch.setattr(ledger, "MOST_CELLS", 1000)
    with pytest.raises(InputError, match="too long"):
        imfea.solve(SHOP, "ga", generations=600).parallel_time()


def test_the_chart_of_cores_tells_the_four_apart():
    def shares(algorithm, **settings):
        shop = imfea.read("bicycle-works")
        return core_chart.shares(
            imfea.solve(shop, algorithm, islands=16, population=16, **settings)
        )

    assert shares("ga")["Exchanging"] > 0.8
    assert (
        shares("im-static", topology="ring", migrants="best", migration_interval=10)["Waiting"]
        < 0.01
    )
    assert shares("im-dynamic", latency=0)["Waiting"] > 0.5
    assert shares("imfea-static", migration_interval=10)["Exchanging"] > 0.7
