import math

import numpy as np
import pytest

import imfea
from imfea import InputError, Landscape
from imfea.runs.saved_run import parse_run, run_bytes
from imfea.search.landscapes.own_function import OwnFunction

BOX = [(-5, 5), (0, 10), (100, 101)]


def bowl(x):
    return ((x - np.array([1.0, 2.0, 100.5])) ** 2).sum() - 7


def test_compiled_and_plain_calls_give_one_run_and_every_call_counts():
    calls = []
    compiled = Landscape.from_function(bowl, BOX)
    counted = Landscape.from_function(lambda x: calls.append(1) or bowl(x), BOX)
    assert (OwnFunction(compiled).compiled, OwnFunction(counted).compiled) == (True, False)
    one, other = (imfea.solve(each, generations=60) for each in (compiled, counted))
    assert one.fitness == pytest.approx(other.fitness) == pytest.approx(-7, abs=0.01)
    assert len(calls) == other.evaluations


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
        {"bits": 10**9},
    ],
)
def test_bad_bounds_are_refused(arguments):
    with pytest.raises(InputError):
        Landscape.from_function(bowl, **arguments)


def test_imfea_needs_terms():
    with pytest.raises(InputError, match="term for each variable"):
        imfea.solve(Landscape.from_function(bowl, BOX), "imfea-static")
