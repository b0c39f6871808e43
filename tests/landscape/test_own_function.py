import json
import math
import sys

import numba
import numpy as np
import pytest
from scipy.optimize import Bounds

import imfea
from imfea import InputError, Landscape
from imfea.charts.player.payload import payload
from imfea.runs.saved_run import parse_run, run_bytes
from imfea.search.landscapes.compiling import compiled as machine_code

PINNED = {
    "im-dynamic": [
        18.0,
        705,
        [1.3795250391028162, -2.9842676821724154, 1.5998442158306148, 1.09725958233183],
    ],
    "pso": [
        8.0,
        440,
        [-0.7591042853798129, 1.1028925380341263, 1.2217410566872218, 1.388771029853956],
    ],
    "fea": [
        0.0,
        1056,
        [0.9158594562097022, 1.0750737188172863, 1.0901190967269585, 1.1136247347862707],
    ],
    "osi": [
        0.0,
        1634,
        [0.843672610299059, 1.0483644478644791, 1.0056486757740046, 0.8869408396678722],
    ],
}
BOX = [(-5, 5), (0, 10), (100, 101)]


def bowl(x):
    return ((x - np.array([1.0, 2.0, 100.5])) ** 2).sum() - 7


def test_compiled_and_plain_calls_give_one_run_and_every_call_counts():
    calls = []
    compiled = Landscape.from_function(bowl, BOX)
    counted = Landscape.from_function(lambda x: calls.append(1) or bowl(x), BOX)
    assert machine_code(compiled) and not machine_code(counted)
    one, other = (imfea.solve(each, generations=60) for each in (compiled, counted))
    assert one.fitness == pytest.approx(other.fitness) == pytest.approx(-7, abs=0.01)
    assert len(calls) == other.evaluations + 1  # its answer is evaluated again


def test_bits_arrive_as_whole_numbers():
    weights = [3, -2, 5, -1]
    landscape = Landscape.from_function(
        lambda x: sum(w for w, b in zip(weights, x, strict=True) if b & 1), bits=4
    )
    run = imfea.solve(landscape, "ga", generations=3)
    assert (run.fitness, run.solution.tolist()) == (-3, [0, 1, 0, 1])
    again = parse_run(run_bytes(run))
    assert again.history.equals(run.history) and imfea.charts.population(again).to_dict()
    with pytest.raises(InputError, match="not saved"):
        imfea.solve(again.instance)


def test_a_compiled_function_follows_what_it_reads():
    def solved():
        return imfea.solve(landscape, generations=0).fitness

    floor = 1.0
    landscape = Landscape.from_function(lambda x: floor, bits=1)
    assert solved() == 1
    floor = 2.0
    assert solved() == 2


def late_failure(x):
    if abs(x[0] - 1) < 0.001:
        raise ValueError("too near")
    return abs(x[0] - 1)


@pytest.mark.parametrize(
    ("function", "compile", "words"),
    [
        (late_failure, True, r"raised ValueError\('too near'\) at x = "),
        (late_failure, False, r"raised ValueError\('too near'\) at x = "),
        (lambda x: x[3], True, "IndexError"),
        (lambda x: math.nan if x[0] > 4.5 else 0.0, True, "gave nan"),
        (lambda x: math.inf, False, "gave inf"),
        (lambda x: x, True, r"shape \(3,\)"),
        (lambda x: None, False, "one number"),
    ],
)
def test_a_failing_function_is_explained(function, compile, words):
    with pytest.raises(InputError, match=words):
        imfea.solve(Landscape.from_function(function, BOX, compile=compile))


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"bits": 0},
        {"bits": 2, "bounds": BOX},
        {"bounds": []},
        {"bounds": (0, 1)},
        {"bounds": [(1, 1)]},
        {"bounds": [(0, math.inf)]},
        {"bounds": "wide"},
        {"bounds": ([0, 0], [1, 5])},
        {"bounds": ([0, 0, 0], [1, 1, 1])},
        {"bounds": [(0.2, 0.8)], "integrality": True},
        {"bounds": BOX, "integrality": [True, False]},
        {"bits": 10**9},
    ],
)
def test_bad_bounds_are_refused(arguments):
    with pytest.raises(InputError):
        Landscape.from_function(bowl, **arguments)


@pytest.mark.parametrize(
    "bounds",
    [([-5, 5], [0, 10]), (np.array([-5, 0]), np.array([5, 10])), [np.array([0, 1]), [2, 3]]],
)
def test_two_pairs_that_may_be_lower_and_upper_are_read_as_in_scipy(bounds):
    landscape = Landscape.from_function(sum, bounds)
    assert landscape.bounds.tolist() == [list(pair) for pair in bounds]


def test_imfea_needs_terms():
    with pytest.raises(InputError, match="term for each variable"):
        imfea.solve(Landscape.from_function(bowl, BOX), "imfea-static")


def steps(x):
    """With plateaus, so that ties matter, and exact in any arithmetic."""
    return np.floor(4 * np.abs(x - 1)).sum(axis=0)


SEAM_CASES = {
    "ga": {},
    "im-dynamic": {"migrants": "best", "tournament": 2, "restart_after": 2},
    "im-attraction": {"population": 1, "restart_after": 3},
    "im-static": {"per_island": {"optimiser": ["genetic", "swarm"] * 3}, "at": "4:restart=1,2"},
    "pso": {"start_from": [[1, 1, 2, 2], [0, 0, 0, 0]]},
    "fea": {"topology": "ring", "compete_every": 2},
    "ccga": {"population": 1},
    "osi": {"compete_every": 2},
}


@pytest.mark.parametrize("algorithm", SEAM_CASES)
def test_batches_in_python_make_the_run_that_kernels_make(algorithm):
    ways = ({}, {"compile": False}, {"vectorized": True})
    landscapes = [Landscape.from_function(steps, [(-5, 5)] * 4, **how) for how in ways]
    assert machine_code(landscapes[0])
    first, *others = (
        imfea.solve(one, algorithm, generations=12, **SEAM_CASES[algorithm]) for one in landscapes
    )
    for run in others:
        assert run.evaluations == first.evaluations
        assert run.island_history.equals(first.island_history)
        assert np.array_equal(run.state["population/genes"], first.state["population/genes"])


@pytest.mark.parametrize(("case", "result"), PINNED.items())
@pytest.mark.parametrize("compile", [True, False])
def test_a_seed_gives_what_it_gave_in_0_2_0(case, result, compile):
    landscape = Landscape.from_function(steps, [(-50, 50)] * 4, compile=compile)
    run = imfea.solve(landscape, case, generations=10, seed=3)
    assert [run.fitness, run.evaluations, run.solution.tolist()] == result


@pytest.mark.parametrize("algorithm", ["im-static", "pso", "fea"])
@pytest.mark.parametrize("compile", [True, False])
def test_scipys_conventions(algorithm, compile):
    def distance(x, centre, floor):
        if x[0] % 1 or x[2] != 7 or not -2 <= x[0] <= 9:
            raise ValueError("not a point that was asked for")
        return ((x - centre) ** 2).sum() + floor

    landscape = Landscape.from_function(
        distance,
        Bounds([-2.5, 0, 7], [9.5, 1, 7]),
        args=(np.array([3.3, 0.5, 7.0]), 10.0),
        integrality=[True, False, False],
        compile=compile,
    )
    assert bool(machine_code(landscape)) == compile
    run = parse_run(run_bytes(imfea.solve(landscape, algorithm, generations=40, census=True)))
    assert run.solution == pytest.approx([3, 0.5, 7], abs=0.05)
    assert "NaN" not in json.dumps(payload(run))
    assert imfea.resume(run, instance=landscape, generations=41).generations == 41


def test_every_whole_number_is_as_likely():
    seen = []
    landscape = Landscape.from_function(lambda x: seen.append(x[0]) or 0, [(0, 2)], integrality=1)
    imfea.solve(landscape, islands=1, population=3000, generations=0)
    assert np.bincount(np.array(seen, int)) == pytest.approx([1000] * 3, rel=0.1)


@pytest.mark.parametrize("wrap", [lambda v: [v], lambda v: np.array([[v]]), np.float32, int])
def test_a_one_element_result_is_a_number(wrap):
    landscape = Landscape.from_function(lambda x: wrap(x.sum() + 2), bits=3, compile=False)
    assert imfea.solve(landscape, generations=1).fitness == 2


def test_a_vectorized_function_must_answer_for_each_point():
    landscape = Landscape.from_function(lambda x: x.sum(axis=1), BOX, vectorized=True)
    with pytest.raises(InputError, match="3 variables × 120 points"):
        imfea.solve(landscape)


def test_starting_from_points_deals_them_to_the_islands():
    landscape = Landscape.from_function(bowl, BOX)
    best, near = [1, 2, 100.5], [1, 2, 100]
    run = imfea.solve(landscape, start_from=np.array([near, best]), generations=0)
    assert run.island_history["best"][:2].tolist() == [-6.75, -7]
    for start in (best, run, [run.best, near]):
        assert imfea.solve(landscape, start_from=start, generations=0).fitness == -7
    with pytest.raises(InputError, match="variable 3 is 0"):
        imfea.solve(landscape, start_from=[1, 2, 0])


@pytest.mark.parametrize("name", ["bicycle-works", "rastrigin-6"])
def test_a_target_ends_the_run_in_the_generation_that_reaches_it(name):
    whole = imfea.solve(imfea.read(name), "im-static")
    step = whole.improvements[4]
    run = imfea.solve(imfea.read(name), "im-static", target=whole.instance.value(step.cost))
    assert (run.stop_reason, run.generations) == ("target", step.generation)
    assert imfea.solve(imfea.read(name), "im-static", target=-1).generations == 200
    assert imfea.resume(run, generations=200).fitness == whole.fitness


def test_a_seeded_noisy_function_repeats_and_is_warned_of():
    def noisy(x):
        return (x * x).sum() + np.random.normal()

    results = []
    for _ in range(2):
        np.random.seed(1)
        with pytest.warns(imfea.InputWarning, match="noisy or has changed"):
            results.append(imfea.solve(Landscape.from_function(noisy, BOX), generations=3).fitness)
    assert results[0] == results[1]


@pytest.mark.parametrize("penalty", [1e100, sys.float_info.max])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_huge_penalty_saves_draws_and_compares(penalty):
    landscape = Landscape.from_function(
        lambda x: penalty if x[0] < 4.9 else x[1], BOX, compile=False
    )
    run = parse_run(run_bytes(imfea.solve(landscape, "im-dynamic", generations=5)))
    assert np.isfinite(run.history["mean"]).all()
    json.dumps(payload(run), allow_nan=False)
    comparison = imfea.compare(
        landscape, ["ga", "pso"], seeds=8, evaluations=40, islands=2, population=20, workers=1
    )
    assert np.isfinite(comparison.summary[["mean", "median"]]).all(axis=None)
    assert comparison.runs["fitness"].max() == penalty and len(repr(comparison)) < 500


def test_code_that_reaches_python_or_draws_numbers_is_not_put_in_a_kernel():
    def through_python(x):
        with numba.objmode(total="float64"):
            total = math.fsum(x)
        return total

    for function in (through_python, lambda x: x[0] + 0 * np.random.random()):
        assert not machine_code(Landscape.from_function(numba.njit(function), BOX))
    assert machine_code(Landscape.from_function(numba.njit(bowl), BOX))


def test_a_function_that_fails_only_compiled_is_asked_in_python():
    def guarded(x):
        try:
            return math.sqrt(abs(x[0]) - 0.1) + x[1]
        except Exception:
            return 100.0

    ways = [Landscape.from_function(guarded, BOX, compile=compile) for compile in (True, False)]
    assert machine_code(ways[0])
    assert len({imfea.solve(one, generations=20).fitness for one in ways}) == 1


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_result_is_no_answer(vectorized):
    landscape = Landscape.from_function(lambda x: np.ma.sqrt(x[:1])[0], BOX, vectorized=vectorized)
    with pytest.raises(InputError, match="gave nan"):
        imfea.solve(landscape)


@pytest.mark.parametrize(
    ("function", "args", "expected"),
    [
        (lambda x: x[0], None, 1),
        (lambda x, a=5: a * x[0], None, 5),
        (lambda x, a: x[0] + (a is None), None, 2),
        (lambda x, a, b: a * x[0] + b, np.array([2, 3]), 5),
        (lambda x, a, b=0: a * x[0] + b, np.array([2, 3]), 5),
        (lambda x, weights: weights @ x, np.array([2, 3]), 32),
        (lambda x, a: a * x[0], 7, 7),
        (lambda x, *rest: len(rest), np.ones(3), 3),
    ],
)
@pytest.mark.filterwarnings("error")
def test_args_are_read_as_the_function_can_take_them(function, args, expected):
    assert Landscape.from_function(function, [(0, 10)] * 2, args=args).fitness([1, 10]) == expected


def doubling(x, wanted):
    """Python's integers never overflow, and numba's do."""
    leading = 0
    while leading < len(x) and x[leading] == wanted[leading]:
        leading += 1
    return -float(2**leading)


def test_code_that_overflows_at_a_corner_is_not_compiled():
    assert machine_code(Landscape.from_function(doubling, bits=60, args=(np.ones(60),)))
    assert not machine_code(Landscape.from_function(doubling, bits=80, args=(np.ones(80),)))


def test_a_run_whose_code_overflows_beside_its_answer_is_repeated_in_python():
    wanted = np.random.default_rng(1).integers(2, size=66)
    near = np.where(np.arange(66) == 62, 1 - wanted, wanted)
    landscape = Landscape.from_function(doubling, bits=66, args=(wanted,))
    assert machine_code(landscape)
    with pytest.warns(imfea.InputWarning, match="repeated in Python"):
        run = imfea.solve(landscape, "ga", start_from=near, generations=60)
    assert run.fitness == -(2.0**66)


def test_a_function_that_changes_during_the_run_is_warned_of():
    floor = np.zeros(1)
    landscape = Landscape.from_function(lambda x: floor[0] + x[0], BOX)
    with pytest.warns(imfea.InputWarning, match="noisy or has changed"):
        imfea.solve(landscape, generations=2, on_generation=lambda live: floor.fill(9))


@pytest.mark.parametrize("how", [{}, {"compile": False}, {"vectorized": True}])
def test_a_repair_in_place_is_warned_of(how):
    def repairing(x):
        x[0] = 20
        return x[1]

    with pytest.warns(imfea.InputWarning, match="changes x in place"):
        run = imfea.solve(Landscape.from_function(repairing, BOX, **how), generations=2)
    assert run.solution[0] <= 5 and run.fitness == run.solution[1]
