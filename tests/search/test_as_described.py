"""A run is the one that its settings describe, and its past stays as it was watched."""

import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.base.errors import InputWarning
from imfea.exploring.running import ran_for
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.search.engine.wiring import search
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies
from imfea.search.settings.presets import PRESETS, presets_for, settings_for

SHOP, SPHERE = imfea.read("bicycle-works"), imfea.read("sphere-4")


def others(name, settings):
    one, value = SETTINGS[name], getattr(settings, name)
    values = [not value] if one.is_switch else list(one.choices or one.sweep or one.offered[:1])
    values = [other for other in values if other != value]
    return values if one.choices else values[:1] + values[1:][-1:]


def small(algorithm):
    depth = {"tabu_depth": 5} if settings_for(algorithm).uses_tabu else {}
    return {"population": 6, "generations": 12, **depth}


def runs_with(instance, algorithm, changes):
    for change in changes:
        with suppress(InputError):
            settings = settings_for(algorithm, **small(algorithm) | change)
            yield change, search(instance, algorithm, settings, trace=True)


def course(run, generations):
    """The best and the mean of every island, up to that generation."""
    past = run.trace.generation <= generations
    # A mean is summed in the order of the ranking, and so rounded.
    return [run.trace.measure(name)[past].round(6).tolist() for name in ("best", "mean")]


@pytest.mark.parametrize(
    "corner", [{}, {"topology": "none"}, {"topology": "ring", "population": 3}]
)
@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_setting_that_does_not_apply_changes_nothing(algorithm, corner):
    for instance in (SHOP, SPHERE)[: 1 + (algorithm in presets_for("landscape"))]:
        settings = settings_for(algorithm, **small(algorithm) | corner)
        plain = search(instance, algorithm, settings, trace=True)
        idle = [name for name in SETTINGS if not applies(name, settings, instance.words)]
        changes = [corner | {name: value} for name in idle for value in others(name, settings)]
        for change, run in runs_with(instance, algorithm, changes):
            assert (run.evaluations, run.fitness) == (plain.evaluations, plain.fitness), change
            assert course(run, 12) == course(plain, 12), change


@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_change_leaves_the_past_alone(algorithm):
    [(_, plain)] = runs_with(SHOP, algorithm, [{}])
    names = [name for name, one in SETTINGS.items() if one.mid_run]
    changes = [{"at": {6: {k: value}}} for k in names for value in others(k, plain.settings)]
    for change, run in runs_with(SHOP, algorithm, changes):
        assert course(run, 6) == course(plain, 6), change


@pytest.mark.parametrize("algorithm", PRESETS)
@pytest.mark.parametrize(
    "budget",
    [
        {"generations": 12},
        {"generations": 0, "time_limit": 0.005},
        {"generations": 0, "evaluations": 200},
        {"generations": 0, "patience": 8},
    ],
)
def test_a_longer_budget_leaves_the_past_alone(algorithm, budget, monkeypatch):
    monkeypatch.setattr("imfea.search.engine.state._GRACE_SECONDS", 600)  # for a busy machine
    given = small(algorithm) | {"spacing": 0.6, "time_limit": 0, "stop_at_bound": False} | budget
    session = Session(Setup(SHOP.name, algorithm, given))
    for rate in (0.5, 0.2):
        shown = ran_for(SHOP, session.setup)
        session.change_from(shown.run.generations, shown)
        past = session.changing_from
        session.choose("crossover_rate", rate)
        linked, problems = Setup.read_query(session.setup.to_query())
        assert not problems and course(ran_for(SHOP, linked).run, past) == course(shown.run, past)
    session.choose_for_whole_run("generations", 20)
    assert not session.setup.settings().paced


@pytest.mark.parametrize("name", ["crossover", "mutation", "topology"])
def test_none_is_refused_with_the_way_to_say_off(name):
    none, run = {name: None}, imfea.solve(SPHERE, generations=1)
    for attempt in (
        lambda: imfea.solve(SPHERE, **none),
        lambda: imfea.solve(SPHERE, at={1: none}),
        lambda: imfea.resume(run, **none),
        lambda: imfea.steps(SPHERE, **none),
        lambda: imfea.compare(SPHERE, ["ga", "im-static"], **none),
        lambda: imfea.compare(SPHERE, ["ga", {"algorithm": "im-static"} | none]),
        lambda: imfea.sweep(SPHERE, "im-static", {"islands": [2]}, **none),
        lambda: imfea.sweep(SPHERE, "im-static", {name: [None]}),
        lambda: imfea.what_matters(SPHERE, **none),
        lambda: imfea.explore(SPHERE, **none),
    ):
        with pytest.raises(InputError, match=f"for no {name}, give {SETTINGS[name].off}"):
            attempt()


def unchanged(genome, rng):
    return genome


@pytest.mark.parametrize(
    "given",
    [
        {"mutation": unchanged, "at": {1: {"mutation_rate": 3}}},
        {"mutation": unchanged, "per_island": {"mutation_rate": [1, 3]}},
        {"at": {1: {"mutation": unchanged, "mutation_rate": [1, 3]}}},
    ],
)
def test_a_rate_that_a_function_ignores_is_warned_of(given):
    with pytest.warns(InputWarning, match="mutation_rate has no effect, as mutation=unchanged"):
        imfea.solve(SPHERE, islands=2, generations=2, **given)


def test_swapped_functions_do_not_resume(tmp_path):
    def first(island, count, rng):
        return [0] * count

    def second(island, count, rng):
        return [1] * count

    run = imfea.solve(SPHERE, migrants=first, at={2: {"migrants": second}}, generations=3)
    imfea.save_run(run, tmp_path / "run.imfea")
    for source in (run, tmp_path / "run.imfea"):
        with pytest.raises(InputError, match="used second for migrants at generation 2"):
            imfea.resume(source, migrants=second, at={2: {"migrants": first}}, generations=5)
        again = imfea.resume(source, migrants=first, at={2: {"migrants": second}}, generations=5)
        assert again.generations == 5


@pytest.mark.parametrize("instance", [SHOP, SPHERE])
@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"crossover": lambda mother, father, rng: (mother, father)}, "one child, not 2"),
        ({"mutation": lambda genome, rng: (genome,)}, "not a tuple or a list of one"),
    ],
)
def test_a_wrong_shape_is_named(instance, given, words):
    with pytest.raises(InputError, match=f"has the shape .*{words}") as caught:
        imfea.solve(instance, "ga", generations=1, **given)
    assert "np.clip" not in str(caught.value)


def test_an_error_inside_numpy_is_placed_in_the_users_line():
    def too_many(genome, rng):
        return rng.choice(2, 5, replace=False)

    line = too_many.__code__.co_firstlineno + 1
    with pytest.raises(InputError, match=rf"in line {line} \(return rng.choice"):
        imfea.solve(SPHERE, mutation=too_many, generations=1)


def test_an_optimisers_memory_follows_the_islands_size():
    own = {"optimiser": lambda island, evaluate, rng: rng.random(np.shape(island.keys))}
    imfea.solve(SPHERE, "ga", generations=1, trace=False, **own)
    tracemalloc.start()
    imfea.solve(SPHERE, "ga", islands=1, population=4000, generations=1, trace=False, **own)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # a square of distances takes 128 MB
