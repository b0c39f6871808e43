"""Lab 3: a tour of cities through keys, and an optimiser for it."""

from functools import wraps
from math import dist, isclose
from typing import Any

import numpy as np

from imfea.problems.landscape.landscape import Landscape
from imfea.runs.solve import solve
from imfea.search.methods.custom.island import Island
from imfea.study.design import TUNED
from imfea.teaching.labs.checking import (
    called,
    concludes,
    equal,
    fair_comparison,
    made_by,
    one_number,
    require,
)

CITIES = np.random.default_rng(30).uniform(0, 100, (30, 2)).round(1)
CITIES.flags.writeable = False


def _some_keys() -> np.ndarray:
    return np.random.default_rng(1).random((3, len(CITIES)))


def _legs(keys: np.ndarray) -> list[float]:
    """The way home comes first."""
    stops = [city for _, city in sorted(zip(keys, CITIES.tolist(), strict=True))]
    return [dist(stops[at - 1], stop) for at, stop in enumerate(stops)]


def tour_of(function: Any) -> None:
    for keys, tour in (([0.7, 0.1, 0.4], [1, 2, 0]), ([0.2, 0.9, 0.1, 0.5], [2, 0, 3, 1])):
        found = np.asarray(called(function, np.array(keys))).tolist()
        hint = "Return the cities' numbers, with the one that has the smallest key first."
        require(found == tour, f"For {keys} you return {found}, and not {tour}. {hint}")


def tour_length(function: Any) -> None:
    for keys in _some_keys():
        found, legs = one_number(called(function, keys.copy())), _legs(keys)
        require(not isclose(found, sum(legs[1:])), "Add the way from the last city to the first.")
        hint = "Add up the straight lines between each city of the tour and the next."
        equal(found, sum(legs), "For some keys", hint)


def problem(answer: Any) -> None:
    own = made_by("imfea.Landscape.from_function", Landscape, answer)
    require(own.size == len(CITIES), f"It needs one variable for each city, and has {own.size}.")
    require((own.bounds == (0, 1)).all(), "Each variable is a key, so its bounds are (0, 1).")
    is_length = all(isclose(own.fitness(keys), sum(_legs(keys))) for keys in _some_keys())
    require(is_length, "Its function must be the length of the tour.")


def reversed_stretch(function: Any) -> None:
    for keys, (start, stop) in zip(_some_keys(), ((2, 6), (0, 3), (20, 30)), strict=True):
        given = keys.copy()
        found = np.asarray(called(function, given, start, stop))
        require((given == keys).all(), "You changed the keys that you were given. Change a copy.")
        are_keys = found.shape == keys.shape and ((found >= 0) & (found <= 1)).all()
        require(are_keys, "Return keys from 0 to 1, one for each city, and not a tour.")
        old, new = np.argsort(keys).tolist(), np.argsort(found).tolist()
        right = old[:start] + old[start:stop][::-1] + old[stop:]
        require(
            new == right,
            f"With start={start} and stop={stop}, the tour\n{old} should become\n{right}, but "
            f"your keys give\n{new}. Reverse the keys of the cities at those stops.",
        )


def _is_reversal(old_keys: np.ndarray, new_keys: np.ndarray) -> bool:
    old, new = np.argsort(old_keys), np.argsort(new_keys)
    if not len(moved := np.flatnonzero(old != new)):
        return True
    stretch = slice(moved[0], moved[-1] + 1)
    return np.array_equal(old[stretch][::-1], new[stretch])


def optimiser(function: Any) -> None:
    tours = Landscape.from_function(lambda keys: sum(_legs(keys)), [(0, 1)] * len(CITIES))
    faults: list[str] = []

    require(callable(function), "Give the function itself, without brackets after its name.")

    @wraps(function)  # so that an error names the student's function
    def watched(island: Island, evaluate: Any, rng: np.random.Generator) -> Any:
        before, given = island.fitness.copy(), island.keys.copy()
        keys = function(island, evaluate, rng)
        if keys is None or keys is ...:
            faults.append("Your function returns nothing yet.")
            return given
        if np.shape(keys) != given.shape:
            return keys  # which the engine refuses, and says why
        if (np.sort(tours.fitnesses(keys)) > before + 1e-9).any():
            faults.append("An individual got worse. Keep a trial only if its tour is no longer.")
        elif not all(any(_is_reversal(old, new) for old in given) for new in keys):
            faults.append("A new tour is not an old one with one stretch reversed.")
        return keys

    small: dict[str, Any] = {"islands": 1, "population": 4, "progress": False}
    run = solve(tours, "ga", optimiser=watched, generations=300, **small)
    require(not faults, faults[0] if faults else "")
    first = run.history["best"].iloc[0]
    require(
        run.fitness < 0.6 * first,
        f"In 300 generations the best tour only goes from {first:.0f} to {run.fitness:.0f}. Draw "
        "a new stretch from `rng` for each individual, and return the trials that won.",
    )


def contest(answer: Any, conclusion: Any) -> None:
    comparison = fair_comparison(answer, 2_000)
    problem(comparison.study.instances[0])
    plan = comparison.study.plan
    won = ["mine" if callable(plan.trial(at).settings.optimiser) else "ga" for at in range(2)]
    require(set(won) == {"mine", "ga"}, "Exactly one of the variants must use your optimiser.")
    is_tuned = comparison.labels[won.index("ga")].startswith(TUNED)
    require(is_tuned, "Nobody chose that GA's settings. Compare with `tuned_ga`.")
    concludes(comparison, conclusion, dict(zip(comparison.labels, won, strict=True)))


CHECKS = (tour_of, tour_length, problem, reversed_stretch, optimiser, contest)
