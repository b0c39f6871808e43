"""The archipelago must be honest: its dots, colours and separation against the true individuals."""

from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
import vl_convert
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr

import imfea
from imfea import charts
from imfea.charts.graph import archipelago_panel
from imfea.charts.islands.colours import LEVELS, Colouring
from imfea.search.record.residents import MIGRATED, MOST_RESIDENTS, SHARED
from imfea.search.settings.presets import presets_for

FIXTURES = Path(__file__).parents[1] / "fixtures"
# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def seen(codes, sight):
    """As CIELAB, which shares nothing with the space that made the colours."""
    rgb = np.stack([codes // LEVELS**2, codes // LEVELS % LEVELS, codes % LEVELS], -1) / (
        LEVELS - 1
    )
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
    x, y, z = np.cbrt((linear @ np.transpose(SIGHTS[sight])).clip(0.01, 1) @ np.transpose(to_xyz)).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def watched(name, algorithm, generations, **settings):
    """The run, and its true individuals (island by island, best first) at those generations."""
    kept = {}

    def look(live):
        if live.generation in generations:
            world = live._world
            rows = world.ranked().ranking
            solutions = [world.problem.solution(one) for one in world.population.genes[rows]]
            kept[live.generation] = world.population.island[rows], solutions

    settings |= {"generations": max(generations), "on_generation": look}
    return imfea.solve(imfea.read(name), algorithm, **settings), kept


def machine_links(schedule):
    links = set()
    for machine in set(schedule.machine.tolist()):
        operations = np.flatnonzero(schedule.machine == machine)
        order = operations[schedule.start[operations].argsort()].tolist()
        links |= {(machine, *pair) for pair in pairwise([-1, *order])}
    return links


def squared_distances(solutions):
    if hasattr(solutions[0], "values"):
        return pdist([one.values for one in solutions], "sqeuclidean")
    return np.array([len(a - b) for a, b in combinations(map(machine_links, solutions), 2)])


def agreement(name, seed=1):
    """By sight: the rank correlations of colour distance with true distance."""
    run, kept = watched(name, "im-static", (60, 140, 200), seed=seed, **RARE)
    sketches = run.trace.residents.sketch[:, :-1]
    colouring, found = Colouring(sketches), {sight: [] for sight in SIGHTS}
    for generation, (_, solutions) in kept.items():
        codes, true = colouring.codes(sketches[generation]), squared_distances(solutions)
        for sight in SIGHTS:
            found[sight].append(spearmanr(pdist(seen(codes, sight)), true).statistic)
    return found


RARE = {"topology": "ring", "migration_interval": 50}


@pytest.mark.parametrize("name", ["bicycle-works", "rastrigin-30", "trap-60-k4"])
def test_colour_distance_follows_true_distance_for_every_sight(name):
    for sight, correlations in agreement(name).items():
        assert np.mean(correlations) > (0.55 if sight == "usual" else 0.45), sight


@pytest.mark.parametrize(("name", "error"), [("bicycle-works", 0.05), ("rastrigin-30", 1e-6)])
@pytest.mark.parametrize("topology", ["none", "full"])
def test_separation_matches_a_sum_over_all_pairs(name, error, topology):
    run, kept = watched(name, "im-static", (0, 30), topology=topology)
    for generation, (islands, solutions) in kept.items():
        distances, together = squared_distances(solutions), pdist(islands[:, None]) == 0
        expected = max(1 - distances[together].mean() / distances.mean(), 0)
        assert run.trace.separation[generation] == pytest.approx(expected, abs=error)


def table(panel, name, frame):
    moving = panel.moving[name]
    return {k: np.asarray(v) for k, v in moving.table(moving.key_at[frame]).items()}


@pytest.mark.parametrize("migrants", ["random", "best"])
def test_travellers_are_the_migrants_that_the_run_counted(migrants):
    run = imfea.solve(
        imfea.read("bicycle-works"), "im-static", generations=50, migrants=migrants, **RARE
    )
    panel = archipelago_panel(run)
    assert not len(table(panel, "travellers", 49)["island"])
    travellers, counted = table(panel, "travellers", 50), np.zeros((6, 6), int)
    np.add.at(counted, (travellers["start"] - 1, travellers["island"] - 1), 1)
    assert counted.any()
    assert (counted == run.trace.migrants[50]).all()
    assert (travellers["event"] == MIGRATED).all()


def test_the_global_solution_is_handed_to_every_island_in_its_own_colour():
    run = imfea.solve(
        imfea.read("bicycle-works"), "imfea-refined", generations=5, compete_every=5, **RARE
    )
    panel = archipelago_panel(run)
    travellers, star = table(panel, "travellers", 5), table(panel, "global", 5)
    assert travellers["island"].tolist() == [1, 2, 3, 4, 5, 6]
    assert (travellers["event"] == SHARED).all()
    assert (travellers["colour"] == star["colour"]).all()
    assert table(panel, "parts", 5)["share"].sum() == pytest.approx(1, abs=0.03)


def test_a_thinned_run_shows_what_happened_between_its_frames(monkeypatch):
    monkeypatch.setattr("imfea.search.record.recorder.MOST_FRAMES", 10)
    events = {"migration_interval": 13, "compete_every": 9, "at": "20:compete_every=15"}
    run = imfea.solve(imfea.read("bakery"), "imfea-static", generations=40, **events)
    panel, generations = archipelago_panel(run), run.trace.generation.tolist()
    assert generations == [0, 8, 16, 24, 32, 40]
    assembled = [len(table(panel, "parts", frame)["start"]) > 0 for frame in range(6)]
    assert assembled == [False, False, True, True, True, False]  # in 9, 18 and 30
    arrows = [table(panel, "flows", frame)["migrants"].sum() for frame in range(6)]
    assert np.flatnonzero(arrows).tolist() == [2, 4, 5]  # in 13, 26 and 39
    assert sum(arrows) == run.trace.migrants_so_far[-1].sum()


def test_a_restarted_island_is_marked_and_all_its_dots_are_new():
    run = imfea.solve(
        imfea.read("bicycle-works"), "im-static", generations=9, topology="none", at="5:restart=2"
    )
    panel = archipelago_panel(run)
    assert table(panel, "nodes", 6)["restarted"].tolist() == [0, 1, 0, 0, 0, 0]
    assert table(panel, "travellers", 6)["island"].tolist() == [2] * 20


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        (name, algorithm)
        for name, kind in (("bicycle-works", "shop"), ("rastrigin-30", "landscape"))
        for algorithm in presets_for(kind)
    ],
)
def test_every_algorithm_shows_everyone_with_the_best_in_the_middle(name, algorithm):
    run = imfea.solve(imfea.read(name), algorithm, generations=5)
    panel = archipelago_panel(run)
    dots, travellers = table(panel, "dots", -1), table(panel, "travellers", -1)
    everyone = {key: np.concatenate([dots[key], travellers[key]]) for key in dots}
    assert len(everyone["island"]) == min(run.settings.individuals, MOST_RESIDENTS)
    for island in set(everyone["island"]):
        own = everyone["island"] == island
        assert (np.diff(everyone["result"][own][everyone["rank"][own].argsort()]) >= 0).all()


def test_a_large_population_is_sampled_and_says_so():
    run = imfea.solve(
        imfea.read("bicycle-works"), "im-static", islands=100, population=30, generations=2
    )
    assert "A sample: 1,000 of 3,000." in archipelago_panel(run).caption
    assert "100" in vl_convert.vegalite_to_svg(charts.archipelago(run).to_dict())


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_saved_run_gets_the_plain_graph(version):
    run = imfea.load_run(FIXTURES / f"run-v{version}.imfea")
    assert "dots" not in archipelago_panel(run).moving
    assert "A disc is an island" in vl_convert.vegalite_to_svg(charts.archipelago(run).to_dict())
