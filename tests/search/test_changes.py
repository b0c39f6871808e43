"""Changes in mid-run, and islands that differ."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import imfea
from imfea import InputError, Settings
from imfea.search.engine.reproduction import reproduce
from imfea.search.methods import registry
from imfea.search.methods.migration.rates.static import Static
from imfea.search.methods.protocols import Optimiser
from imfea.search.settings.declared import SETTINGS

SHOP, TRAP = imfea.read("print-shop"), imfea.read("trap-60-k4")
CHANGES = [
    {"topology": "ring"},
    {"cut": [(1, 2), (1, 3)]},
    {"migration_rate": 0.6, "migrants": "random-copied", "replaces": "random"},
    {"migrants": "best"},
    {"rate_rule": "attraction"},
    {"mutation_rate": [0, 1, 2, 3, 4, 5], "tournament": 3},
    {"ranking": "load"},
    {"restart": [2, 5]},
]


def islands_of(run, until=None):
    table = run.island_history
    return table if until is None else table[table["generation"] <= until]


@pytest.mark.parametrize("instance", [SHOP, TRAP], ids=["shop", "landscape"])
@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_a_run_is_the_same_up_to_a_change_and_differs_after_it(instance, change):
    plain, changed = (
        imfea.solve(instance, "im-dynamic", generations=40, at=at, census=True)
        for at in ({}, {20: change})
    )
    pd.testing.assert_frame_equal(islands_of(plain, 20), islands_of(changed, 20))
    assert not islands_of(plain, 23).equals(islands_of(changed, 23))
    assert Settings(at=str(changed.settings.at)).at == changed.settings.at


@pytest.mark.parametrize("change", CHANGES[:-1], ids=str)
def test_a_change_before_the_first_generation_is_the_setting_itself(change):
    changed = imfea.solve(TRAP, "im-static", generations=15, at={0: change})
    stage = changed.settings.after(0).as_dict() | {"topology": changed.settings.links_after(0)}
    plain = imfea.solve(TRAP, "im-static", **stage)
    assert changed.history["mean"].tolist() == plain.history["mean"].tolist()


def test_links_are_cut_restored_and_reset():
    at = "5:cut=1-2;10:link=1-2,1-3;15:topology=none"
    run = imfea.solve(TRAP, islands=4, topology="ring", migration_rate=0.9, generations=20, at=at)

    def used(first, last):
        own = run.migrations[run.migrations["generation"].between(first, last)]
        return {tuple(sorted(pair)) for pair in own[["source", "target"]].to_numpy().tolist()}

    ring = {(1, 2), (2, 3), (3, 4), (1, 4)}
    assert [used(1, 5), used(6, 10), used(11, 15)] == [ring, ring - {(1, 2)}, ring | {(1, 3)}]
    assert used(16, 20) == set()


def test_a_restart_redraws_just_its_islands_and_keeps_the_best_so_far():
    steps = imfea.steps(TRAP, "im-static", generations=31, at={30: {"restart": [2]}})
    at = next(at for at, step in enumerate(steps) if step.phase == "change")
    before, after = steps[at - 1 : at + 1]
    redrawn = (before.population.genes != after.population.genes).any(axis=1)
    assert (redrawn == (before.population.island == 1)).all()
    assert after.best_cost == before.best_cost < after.mean_cost[1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"at": {5: {"islands": 3}}}, "generation 5: islands cannot change"),
        ({"at": {5: {"topolgy": "ring"}}}, "'topolgy' is no setting"),
        ({"at": {5: {"restart": [7]}}}, "from 1 to 6"),
        ({"at": {5: {"cut": [(2, 2)]}}}, "pairs of different islands"),
        ({"at": {5: {"migration_rate": 1}}}, "generation 5: migration_rate"),
        ({"at": {5: {"crossover": "relink"}}}, "crossover=relink"),
        ({"at": {-1: {"topology": "ring"}}}, "at must map generations"),
        ({"at": "ring"}, "at must map generations"),
        ({"per_island": {"mutation_rate": [1, 2]}}, "2 values of mutation_rate, but there are 6"),
        ({"per_island": {"seed": [1] * 6}}, "cannot differ in 'seed'"),
        ({"per_island": {"tabu_depth": [0, 0, 0, 0, 0, 9]}}, "tabu_depth=9"),
        ({"per_island": {"mutation_rate": 3}}, "must give lists"),
    ],
)
def test_what_cannot_be_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        imfea.solve(TRAP, **settings)


@pytest.mark.parametrize(
    ("name", "value"),
    [("mutation_rate", 0.5), ("tournament", 3), ("tabu_depth", 20), ("optimiser", "swarm")],
)
def test_a_sealed_island_runs_as_it_would_among_its_like(name, value):
    shared = {"islands": 2, "topology": "none", "generations": 8}
    plain, other = (imfea.solve(SHOP, "im-static", **shared, **one) for one in ({}, {name: value}))
    equal = imfea.solve(SHOP, "im-static", **shared, per_island={name: [value] * 2})
    mixed = imfea.solve(
        SHOP, "im-static", **shared, per_island={name: [SETTINGS[name].default, value]}
    )
    assert equal.settings == other.settings
    for island, like in enumerate((plain, other)):
        assert (mixed.trace.islands[:, island] == like.trace.islands[:, island]).all()


def test_a_migrant_from_a_genetic_island_flies_from_where_it_is():
    spread = {"optimiser": ["genetic", "swarm"]}
    steps = imfea.steps(imfea.read("sphere-3"), "im-static", islands=2, per_island=spread)
    for step in steps:
        flying = step.population.island == 1
        assert np.allclose(10.24 * step.swarm.best[flying] - 5.12, step.population.genes[flying])
    assert sum(step.migrants[0, 1] for step in steps) > 0


def test_mixed_and_changed_runs_are_the_same_on_any_number_of_workers():
    spread = {"optimiser": ["genetic", "swarm", "genetic"], "tabu_depth": [30, 0, 0]}
    settings = {"islands": 3, "per_island": spread, "at": "3:restart=1,2", "generations": 6}
    one, three = (
        imfea.solve(imfea.read("large-300"), "im-dynamic", workers=n, **settings) for n in (1, 3)
    )
    pd.testing.assert_frame_equal(one.island_history, three.island_history)


@pytest.mark.parametrize("copied", ["best", "random-copied"])
@pytest.mark.parametrize("replaced", ["worst", "random"])
def test_who_is_copied_and_who_is_replaced(copied, replaced):
    settings = {"migrants": copied, "replaces": replaced, "migration_rate": 0.2, "generations": 30}
    steps, sent, lost = imfea.steps(TRAP, "im-static", **settings), set(), set()
    for before, after in pairwise(steps):
        rows = np.flatnonzero(after.arrived_as_copy_of >= 0) if after.phase == "migrate" else []
        place = np.argsort(before.islands.ranking) % 20
        for row in rows:
            original = after.arrived_as_copy_of[row]
            assert (after.population.genes[row] == before.population.genes[original]).all()
            sent.add(place[original])
            lost.add(place[row])
    assert sent <= set(range(4)) if copied == "best" else sent == set(range(20))
    assert lost == set(range(16 if replaced == "worst" else 0, 20))


class Mutants(Optimiser):
    """Each island's worst becomes a mutant of its best."""

    def __init__(self, world, islands):
        self.islands = np.flatnonzero(islands)

    def advance(self, world):
        ranking, first, brood = world.islands.ranking, world.islands.first, world.brood
        for index, island in enumerate(self.islands, world.born):
            brood.child[index] = ranking[first[island + 1] - 1]
            brood.mother[index] = brood.father[index] = ranking[first[island]]
            brood.streams[index] = world.random_word(island)
        reproduce(world, len(self.islands))


class Rotation:
    """Everyone moves on to the next island."""

    def __init__(self, world):
        self.count = len(world.rates)

    def send(self, world):
        world.arrived_from[:] = homes = world.population.island
        np.add.at(world.migrants, (homes, (homes + 1) % self.count), 1)
        homes[:] = (homes + 1) % self.count


class Halving(Static):
    def adapt(self, world):
        world.rates /= 2


def test_a_method_is_added_by_a_class_a_table_entry_and_a_choice(monkeypatch):
    added = {
        "optimiser": (registry.OPTIMISERS, Mutants),
        "migrants": (registry.MIGRATION_POLICIES, Rotation),
        "rate_rule": (registry.RATE_RULES, Halving),
    }
    for setting, (table, variant) in added.items():
        monkeypatch.setitem(table, "mine", variant)
        described = type(SETTINGS[setting].own)("Mine", "it does as it likes")
        monkeypatch.setitem(SETTINGS[setting].methods, "mine", described)
        monkeypatch.setitem(SETTINGS[setting].choices, "mine", described.title)
    run = imfea.solve(TRAP, generations=50, **dict.fromkeys(added, "mine"))
    assert run.evaluations == 120 + 6 * 50
    assert run.fitness < run.history["best"][0]
    assert (run.history["migrants"][1:] == 120).all()
    assert run.island_history["rate"][6 * 2] == 0.025
