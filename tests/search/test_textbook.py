"""The one-way ring, counted migrants, the random topology and the cellular model."""

from collections import Counter

import numpy as np
import pytest

import imfea
from imfea import InputError, InputWarning
from imfea.search.methods.migration.topology import adjacency

SPHERE = imfea.read("sphere-5")
COPIES_ONLY = {"crossover_rate": 0, "mutation_rate": 0}


def test_the_best_two_replace_the_next_islands_worst_every_twenty_generations():
    steps = imfea.steps(SPHERE, "im-classic", generations=40)
    moves = [at for at, step in enumerate(steps) if step.phase == "migrate" and step.migrants.any()]
    assert [steps[at].generation for at in moves] == [20, 40]
    before, after = steps[moves[0] - 1], steps[moves[0]]
    for island in range(6):
        own, sent = (
            sorted(before.population.cost[before.members(k % 6)]) for k in (island, island - 1)
        )
        assert sorted(after.population.cost[after.members(island)]) == sorted(own[:-2] + sent[:2])


@pytest.mark.parametrize("migrants", ["random", "best", "random-copied"])
def test_a_count_is_exact_for_every_policy(migrants):
    run = imfea.solve(
        SPHERE,
        "im-classic",
        migrants=migrants,
        migrant_count=3,
        migration_interval=1,
        generations=9,
    )
    assert (run.trace.migrants[1:] == 3 * np.roll(np.eye(6), 1, axis=1)).all()
    assert (run.island_history["size"] == 20).all()


def test_a_count_and_a_rate_never_clash_in_silence():
    with pytest.warns(InputWarning, match="migration_rate has no effect"):
        imfea.solve(SPHERE, "im-classic", migration_rate=0.3, generations=1)
    with pytest.warns(InputWarning, match="cut to half of an island, which is 10"):
        imfea.solve(SPHERE, "im-classic", migrant_count=15, generations=1)
    with pytest.raises(InputError, match="migrant_count takes their place"):
        imfea.solve(SPHERE, "im-dynamic", migrant_count=2)


def test_the_random_topology_draws_every_one_way_ring_equally_often():
    run = imfea.solve(SPHERE, "im-static", islands=4, topology="random", generations=600)
    links = run.trace.links[1:]
    assert (links.sum(axis=1) == 1).all() and (links.sum(axis=2) == 1).all()
    drawn = Counter(map(tuple, links.argmax(axis=2).tolist()))
    assert len(drawn) == 6 and min(drawn.values()) > 70  # 3! rings, 100 times each
    assert not run.trace.migrants[~run.trace.links].any()


def test_a_restored_link_keeps_its_direction():
    at = {1: {"cut": (1, 2)}, 2: {"link": [(2, 1), (1, 4)]}}
    run = imfea.solve(SPHERE, "im-classic", at=at, generations=3)
    ring, added = adjacency("one-way-ring", 6), run.links(3) & ~run.links(1)
    assert run.links(2).sum() == 5 and (run.links(3) >= ring).all()
    assert np.argwhere(added).tolist() == [[0, 3], [3, 0]]


@pytest.mark.parametrize("cells", [1, 2, 7, 16, 23])
@pytest.mark.parametrize("lattice", ["grid", "ring"])
def test_cells_mate_with_all_their_neighbours_and_nobody_else(cells, lattice):
    given = {"population": cells, "lattice": lattice, "tournament": 1, "generations": 80}
    steps = [step for step in imfea.steps(SPHERE, "cellular", **given) if step.phase == "optimise"]
    met = np.zeros((cells, cells), bool)
    for step in steps:
        met[step.brood.father, step.brood.mother] = True
    wanted = adjacency({"grid": "torus", "ring": "ring"}[lattice], cells) | np.eye(
        cells, dtype=bool
    )
    assert (met == wanted).all()
    assert (np.diff([step.population.cost for step in steps], axis=0) <= 0).all()


def plain_takeover(side, rng):
    """Tournaments of 2 among a cell and its four neighbours, where only the best's copies count."""
    held, generations = np.zeros((side, side), bool), 0
    held[0, 0] = True
    while not held.all():
        near = held + sum(1 * np.roll(held, way, axis) for way in (-1, 1) for axis in (0, 1))
        held |= rng.random(held.shape) < 1 - (1 - near / 5) ** 2
        generations += 1
    return generations


def test_cellular_takeover_matches_plain_numpy():
    def takeover(seed):
        run = imfea.solve(
            SPHERE, "cellular", population=256, generations=40, seed=seed, **COPIES_ONLY
        )
        return int((run.history.best_share < 1).sum())

    rng = np.random.default_rng(1)
    expected = np.mean([plain_takeover(16, rng) for _ in range(200)])
    assert np.mean([takeover(seed) for seed in range(30)]) == pytest.approx(expected, abs=1)


def test_the_largest_grid_keeps_every_cell_in_its_place():
    run = imfea.solve(SPHERE, "cellular", population=64 * 64, generations=3)
    assert (run.trace.residents.cost[-1] == run.state["population/cost"]).all()


def test_best_share_counts_those_as_good_as_the_best():
    given = {"generations": 45, **COPIES_ONLY}
    ends = [s for s in imfea.steps(SPHERE, "im-classic", **given) if s.phase in ("found", "adapt")]
    expected = [np.mean(step.population.cost == step.best_cost) for step in ends]
    assert list(imfea.solve(SPHERE, "im-classic", **given).history.best_share) == expected
    assert expected[0] == 1 / 120 and expected[19] == 1 / 6
