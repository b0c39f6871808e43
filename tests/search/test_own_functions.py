"""Users' functions as settings: they work everywhere, and nothing that they do can break a run."""

import threading
import time
import traceback
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea import InputError, InputWarning
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.methods import OWN

SHOP = imfea.generate(5, 4, seed=2)
LANDSCAPE = imfea.read("rastrigin-6")
FUNCTION = imfea.Landscape.from_function(lambda x: float(x @ x), [(-2, 2)] * 4, compile=False)
PROBLEMS = pytest.mark.parametrize("problem", [SHOP, LANDSCAPE, FUNCTION], ids=["shop", "", "own"])
SMALL = {"islands": 3, "population": 6, "generations": 8, "migration_rate": 0.3}


def anyone(island, count, rng):
    return rng.choice(len(island), count, replace=False)


def only_if_better(island, newcomers, rng):
    last = len(island) - 1
    return [
        last - at if fitness < island.fitness[last - at] else None
        for at, fitness in enumerate(newcomers.fitness)
    ]


def one_pair(islands, rng):
    return [rng.choice([island.number for island in islands], 2, replace=False)]


def shake(genome, rng):
    if isinstance(genome, imfea.Genome):
        rng.shuffle(genome.order[:4])
        return genome
    return genome * rng.uniform(0.8, 1.0, len(genome))


def blend(mother, father, rng):
    if isinstance(mother, imfea.Genome):
        return mother.order, np.where(rng.random(len(mother.order)) < 0.5, mother[1], father[1])
    return (mother + father) / 2


def climb(island, evaluate, rng):
    trials = np.clip(island.keys + rng.normal(0, 0.1, island.keys.shape), 0, 1)
    return np.where((evaluate(trials) <= island.fitness)[:, None], trials, island.keys)


def by_diversity(report):
    return 0.5 - report.diversity / 3


def worst_first(island):
    return -island.objective


def a_blend(islands, solution, evaluate, rng):
    return min((blend(one.genomes[0], islands[0].genomes[0], rng) for one in islands), key=evaluate)


def all_blended(island, solution, rng):
    return [blend(genome, solution, rng) for genome in island.genomes]


EXAMPLES = {
    "ranking": worst_first,
    "competition": a_blend,
    "share": all_blended,
    "migrants": anyone,
    "replaces": only_if_better,
    "topology": one_pair,
    "mutation": shake,
    "crossover": blend,
    "optimiser": climb,
    "rate_rule": by_diversity,
}
EACH = pytest.mark.parametrize("name", OWN)


def solve(problem=SHOP, algorithm="im-static", **given):
    return imfea.solve(problem, algorithm, **{"migrants": "best"} | SMALL | given)


def course(run):
    return run.history.drop(columns="seconds").fillna(-1).to_dict("list")


def assert_true_fitnesses(run):
    problem = problem_of(run.instance)
    for genes, cost in zip(*(run.state[f"population/{k}"] for k in ("genes", "cost")), strict=True):
        solution = problem.solution(genes)
        assert not problem.faults(solution)
        assert solution.fitness == pytest.approx(run.instance.value(cost))


@EACH
@PROBLEMS
@pytest.mark.parametrize("algorithm", ["im-static", "fea"])
def test_it_acts_repeats_and_resumes(name, problem, algorithm, tmp_path):
    base = {"topology": "ring", "compete_every": 3}
    own = {name: EXAMPLES[name]}
    if (name, problem, algorithm) == ("share", FUNCTION, "im-static"):
        own["competition"] = a_blend  # the paper's needs terms
    whole = solve(problem, algorithm, workers=2, **base | own)
    assert course(whole) != course(solve(problem, algorithm, **base))
    assert_true_fitnesses(whole)
    assert whole.evaluations == whole.ledger.sum()

    imfea.save_run(
        solve(problem, algorithm, generations=4, workers=1, **base | own), tmp_path / "r"
    )
    saved = imfea.load_run(tmp_path / "r")
    assert getattr(saved.settings, name).__name__ == EXAMPLES[name].__name__
    with pytest.raises(InputError, match=f"pass it again.*{name}={EXAMPLES[name].__name__}"):
        imfea.resume(saved, instance=problem, generations=8)
    assert course(imfea.resume(saved, instance=problem, generations=8, **own)) == course(whole)


@pytest.mark.parametrize("name", [name for name in OWN if name != "optimiser"])
def test_it_can_join_in_mid_run_and_in_a_resumed_run(name):
    change = {4: {name: EXAMPLES[name]}}
    plain, changed = solve(), solve(at=change)
    assert course(plain)["mean"][:5] == course(changed)["mean"][:5]
    assert course(plain) != course(changed)
    resumed = imfea.resume(solve(generations=4), generations=8, at=change)
    assert course(resumed) == course(changed)
    assert (resumed.links(2) == plain.links(2)).all()


@pytest.mark.parametrize("name", [name for name in OWN if SETTINGS[name].by_island])
def test_islands_can_differ_in_it(name, tmp_path):
    calls = []

    def counted(*arguments):
        calls.append(1)
        return EXAMPLES[name](*arguments)

    default = SETTINGS[name].default
    run = solve(per_island={name: [counted, default, default]})
    assert len(calls) == {"optimiser": 8, "mutation": 8 * 3}[name]
    imfea.save_run(run, tmp_path / "r")
    again = {name: [counted, default, default]}
    assert imfea.resume(tmp_path / "r", generations=9, per_island=again).generations == 9


@pytest.mark.parametrize("own", [{"mutation": shake}, {"crossover": blend}])
def test_operators_serve_the_memetic_algorithm(own):
    run = solve(SHOP, "memetic", tabu_depth=3, stop_at_bound=False, **own)
    assert_true_fitnesses(run)


def test_a_mutation_that_does_nothing_is_no_mutation():
    for crossover in SETTINGS["crossover"].choices:
        still = solve(crossover=crossover, mutation=lambda genome, rng: genome)
        assert course(still) == course(solve(crossover=crossover, mutation_rate=0))


def test_a_copy_of_best_replaces_worst_matches_it_in_distribution():
    own = {
        "migrants": lambda island, count, rng: range(count),
        "replaces": lambda island, new, rng: range(len(island) - 1, -1, -1)[: len(new)],
    }

    def means(**given):
        runs = (solve(LANDSCAPE, seed=seed, trace=False, **given) for seed in range(150))
        return np.array([run.state["population/cost"].mean() for run in runs])

    def z_score(one, other):
        return abs(one.mean() - other.mean()) / np.sqrt((one.var() + other.var()) / len(one))

    built_in = means()
    assert z_score(built_in, means(**own)) < 2
    assert z_score(built_in, means(migrants=lambda island, k, rng: [len(island) - 1] * k)) > 3


def test_a_view_is_a_true_copy_best_first():
    seen = []

    def vandal(islands, rng):
        seen.extend((i.number, i.generation, i.fitness.copy(), i.diversity) for i in islands)
        for island in islands:
            assert list(map(LANDSCAPE.fitness, island.genomes)) == pytest.approx(island.fitness)
            island.fitness[:] = island.genomes[:] = island.keys[:] = -1
        return []

    run = solve(LANDSCAPE, topology=vandal)
    assert course(run)["mean"] == course(solve(LANDSCAPE, topology="none"))["mean"]
    history = run.island_history.set_index(["island", "generation"])
    for number, generation, fitness, diversity in seen:
        row = history.loc[number, generation]
        assert (fitness[0], diversity) == (row.best, row.diversity)
        assert list(fitness) == sorted(fitness)


def test_a_rate_rule_sees_diversity():
    reports = []
    run = solve(rate_rule=lambda report: reports.append(report) or 0.2)
    assert [one.diversity for one in reports] == list(run.island_history.diversity[3:])


def test_every_evaluation_is_counted_once():
    calls = []
    counting = imfea.Landscape.from_function(
        lambda x: calls.append(1) or float(x @ x), [(-1, 1)] * 3, compile=False
    )

    def with_a_stranger(island, evaluate, rng):
        keys = climb(island, evaluate, rng)
        keys[-1] = rng.random(3)
        return keys

    calls.clear()
    run = solve(counting, optimiser=with_a_stranger, workers=1)
    assert run.evaluations == 18 + 8 * 3 * (6 + 1)
    assert len(calls) == run.evaluations + 1  # and the check of the answer


def test_an_optimiser_cannot_make_a_run_endless():
    with pytest.raises(InputError, match="no new point"):
        imfea.solve(LANDSCAPE, "ga", optimiser=lambda island, *_: island.keys, evaluations=500)

    def greedy(island, evaluate, rng):
        while True:
            evaluate(rng.random(6))

    run = imfea.solve(LANDSCAPE, "ga", optimiser=greedy, time_limit=0.05)
    assert run.stop_reason == "time_limit"


@PROBLEMS
@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_an_optimiser_cannot_overspend_its_evaluations(problem, batch):
    def spendthrift(island, evaluate, rng):
        for _ in range(1000 // batch):
            evaluate(rng.random((batch, island.keys.shape[1])))
        return island.keys

    run = solve(problem, optimiser=spendthrift, evaluations=100)
    assert (run.stop_reason, run.evaluations, run.ledger.sum()) == ("evaluations", 118, 118)
    assert_true_fitnesses(run)


def test_an_optimiser_may_evaluate_on_threads():
    agreed = []

    def threaded(island, evaluate, rng):
        batches = rng.random((16, 50, island.keys.shape[1]))
        with ThreadPoolExecutor(4) as threads:
            together = list(threads.map(evaluate, batches))
        agreed.append(np.array_equal(together, list(map(evaluate, batches))))
        return island.keys

    run = imfea.solve(imfea.generate(100, 20), "ga", optimiser=threaded, generations=1)
    assert agreed == [True] and run.evaluations == run.settings.individuals + 2 * 16 * 50


def test_evaluate_serves_only_its_own_call():
    kept = []

    def hoarder(island, evaluate, rng):
        kept.append(evaluate)
        kept[0](island.keys)
        return island.keys

    with pytest.raises(InputError, match=r"hoarder, in generation 1 on island 2.*earlier call"):
        solve(optimiser=hoarder)


@pytest.mark.parametrize("misplaced", [{}, {"mutation": shake}, {"optimiser": climb}])
def test_resuming_says_where_each_function_goes(misplaced, tmp_path):
    mixed = {"optimiser": [climb, "genetic", "genetic"]}
    later = {2: {"mutation": shake, "migration_rate": 0.2}}
    imfea.save_run(solve(migrants=anyone, per_island=mixed, at=later), tmp_path / "r")
    run = imfea.load_run(tmp_path / "r")
    with pytest.raises(InputError) as caught:
        imfea.resume(run, **misplaced)
    advice = "imfea.resume" + str(caught.value).partition("imfea.resume")[2]
    assert eval(advice, globals() | {"run": run}).generations == 8


def test_changing_links_are_recorded_obeyed_and_paid_for():
    def relay(islands, rng):
        return [[(1, 3)], [(1, 2)], []][islands[0].generation % 3]

    run = solve(topology=relay, migration_rate=0.5, cores=2, latency=10, generations=9)
    assert [np.argwhere(run.links(at)).tolist() for at in range(4)] == [[], [[0, 1]], [], [[0, 2]]]
    assert not run.trace.migrants[~run.trace.links].any()
    assert run.clock().messages[-1] == 3  # islands 1 and 3 share a core
    assert run.clock(3).messages[-1] == 6
    limit = run.parallel_times()[7]
    timed = solve(topology=relay, migration_rate=0.5, cores=2, latency=10, parallel_time=limit)
    assert timed.generations == 7
    assert not solve(topology=relay, at={0: {"cut": (1, 2)}}).trace.links[:, 0, 1].any()


def test_no_two_calls_are_in_flight():
    inside, overlaps = threading.Lock(), []

    def slow(genome, rng):
        overlaps.append(not inside.acquire(blocking=False))
        time.sleep(0.0005)
        inside.release()
        return genome

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda seed: solve(mutation=slow, seed=seed), range(3)))
    assert len(overlaps) == 3 * 8 * 9 and not any(overlaps)


@pytest.mark.parametrize("name", [name for name in OWN if name != "rate_rule"])
def test_an_exception_keeps_the_students_traceback(name):
    def broken(*arguments):
        return 1 / 0

    wanted = rf"{name}=broken, in generation [01].*\(return 1 / 0\).*ZeroDivisionError.*Expected"
    with pytest.raises(InputError, match=wanted) as caught:
        solve(**{name: broken})
    assert traceback.extract_tb(caught.value.__cause__.__traceback__)[-1].name == "broken"


@pytest.mark.parametrize(
    ("problem", "given", "cause"),
    [
        (SHOP, {"mutation": lambda g, rng: (g.order * 0, g.machines)}, "job 0 appears 20 times"),
        (SHOP, {"mutation": lambda g, rng: (g.order, g.machines + 9)}, "can run only on"),
        (SHOP, {"mutation": lambda g, rng: (g.order[1:], g.machines)}, r"shape \(19,\)"),
        (SHOP, {"mutation": lambda g, rng: None}, "None is not a pair"),
        (LANDSCAPE, {"mutation": lambda g, rng: g + 99}, "variable 1 is .* outside"),
        (SHOP, {"migrants": lambda island, count, rng: [-1] * count}, "position -1"),
        (SHOP, {"topology": lambda islands, rng: [(0, 1)]}, "the islands are 1 to 3"),
        (SHOP, {"optimiser": lambda island, *_: island.keys[1:]}, "5 rows, for an island of 6"),
        (SHOP, {"optimiser": lambda island, f, rng: f(island.keys + 1)}, "keys are from 0 to 1"),
        (SHOP, {"mutation": lambda g, rng: deque([[1, 2], [1]])}, "is not a pair"),
        (SHOP, {"topology": lambda islands, rng: [deque([[1, 2], 1])]}, "is not a pair"),
        (imfea.read("onemax-8"), {"mutation": lambda g, rng: g / 2}, "not whole.*np.round"),
        (SHOP, {"crossover": blend, "crossover_rate": 0}, "never be called, as crossover_rate"),
        (SHOP, {"replaces": only_if_better, "migrants": "random"}, "give migrants='best'"),
        (SHOP, {"migrants": anyone, "topology": "none"}, "never be called, as .* no links"),
        (SHOP, {"mutation": shake, "optimiser": "swarm"}, "no island breeds"),
        (SHOP, {"topology": one_pair, "pooled": True}, "only one population"),
        (SHOP, {"factors": [[1], [2], [3, 4]]}, "nothing reads the islands' factors"),
        (SHOP, {"factors": [[1], [2], [3]], "compete": True}, "none has '4'"),
        (SHOP, {"factors": [[1], [2], [3, 4, 7]], "compete": True}, "'7', which is no machine"),
        (SHOP, {"factors": [[1, 2], [3, 4]]}, "2 lists, but there are 3 islands"),
    ],
)
def test_refusals_name_their_cause(problem, given, cause):
    with pytest.raises(InputError, match=cause):
        solve(problem, **given)


def test_a_setting_that_a_function_makes_idle_is_warned_of():
    with pytest.warns(InputWarning, match="mutation_rate has no effect"):
        solve(mutation=shake, mutation_rate=3)


@pytest.mark.parametrize("algorithm", ["imfea-static", "fea"])
@pytest.mark.parametrize("problem", [SHOP, imfea.read("sphere-4")])
def test_listed_factors_are_used(problem, algorithm):
    def run(**given):
        return course(imfea.solve(problem, algorithm, generations=6, **given))

    usual = run(islands=2, overlap=1)
    assert run(factors=[[1, 2, 3], [3, 4, 1]]) == run(factors=[[0, 1, 2], [2, 3, 0]]) == usual
    assert run(factors=[[1, 3], [2, 4]]) != usual


SCRAPS = st.one_of(st.none(), st.booleans(), st.integers(), st.integers(-1, 6), st.floats())
RUBBISH = st.recursive(
    SCRAPS | st.text(max_size=2),
    lambda inner: st.lists(inner, max_size=6) | st.tuples(inner, inner) | st.sets(SCRAPS),
    max_leaves=12,
)


def spoilt(answer, scrap, place):
    """A right answer, with one number in it replaced."""
    if isinstance(answer, np.ndarray):
        answer = answer.tolist()
    if not isinstance(answer, list | tuple) or not answer:
        return scrap
    parts, at = list(answer), place % len(answer)
    parts[at] = spoilt(parts[at], scrap, place // len(answer))
    return parts


@EACH
@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from([SHOP, LANDSCAPE]), RUBBISH, st.none() | st.integers(0, 999))
def test_rubbish_is_refused_or_harmless(name, problem, rubbish, place):
    def careless(*arguments):
        return rubbish if place is None else spoilt(EXAMPLES[name](*arguments), rubbish, place)

    try:
        assert_true_fitnesses(solve(problem, generations=2, trace=False, **{name: careless}))
    except InputError as error:
        assert f"{name}=careless" in str(error) and "generation" in str(error)
