"""Each scene's point, in the very run that it shows."""

import numpy as np
import pytest

import imfea
from imfea.charts import core_chart
from imfea.charts.staging import replay_of
from imfea.exploring.running import Ran
from imfea.exploring.scenes import SCENES
from imfea.problems.landscape.families import FAMILIES, bowls
from imfea.search.record.residents import FAMILY
from imfea.search.record.takeover import takeover
from imfea.search.settings.presets import PAPER_ALGORITHMS
from imfea.teaching.challenge_files import OPENING
from imfea.teaching.lesson import lesson_files


def runs_of(title):
    scene = SCENES[title]
    return [
        imfea.solve(
            imfea.read(one.instance), one.algorithm, census=one.census, **one.settings().as_dict()
        )
        for one in filter(None, (scene.setup, scene.pinned))
    ]


@pytest.mark.parametrize("title", [title for title in SCENES if title != "Memetic solver"])
def test_it_opens_on_its_chart_and_frame_and_has_a_lesson(title):
    scene, (run, *pinned) = SCENES[title], runs_of(title)
    beside = Ran(scene.pinned, pinned[0]) if pinned else None
    replay = replay_of(Ran(scene.setup, run), beside, pinned=bool(pinned))
    assert replay.generations[replay.opening] == (scene.opens_at or run.generations), title
    assert tuple(replay.names[: len(scene.leading)]) == scene.leading
    assert scene.lesson in lesson_files()


def test_islands_that_seldom_meet_part_and_are_invaded():
    shop = imfea.read("bicycle-works")
    runs = [imfea.solve(shop, "imfea-rare", seed=seed) for seed in range(1, 6)]
    assert min(run.trace.separation.mean() for run in runs) > 0.25
    run, first_contact = runs[0], 30
    separation, residents = run.trace.separation, run.trace.residents
    assert separation[0] < 0.05 and min(separation[first_contact - 1], separation[-1]) > 0.3
    of_immigrants = residents.origin[:, :, FAMILY] >= 0
    invaded = [
        any(
            flags[islands == island].mean() > 0.9
            for flags, islands in zip(of_immigrants, residents.island, strict=True)
        )
        for island in range(run.settings.islands)
    ]
    assert 2 <= sum(invaded) < len(invaded)  # some are taken over, and some resist


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_nothing_of_the_opening_stays_in_the_papers_algorithms(algorithm):
    changes = OPENING.with_change("algorithm", algorithm).changes
    assert changes.keys() == {"generations", "parallel_time", "seed"}


def test_sealed_or_a_ring():
    ring, sealed = (run.trace.separation for run in runs_of("Sealed or a ring"))
    assert sealed[-1] > 0.5 and ring.max() < 0.25


def bowls_held(run, generation):
    """By each island, the one that most of its individuals are in; 0 is the deepest."""
    crowd, at = run.trace.crowd, run.trace.frame_at(generation)
    floors, widths, centres = np.hsplit(bowls(2), [1, 2])
    nearest = (floors + ((crowd.genes[at, :, None] - centres) / widths) ** 2).sum(axis=2).argmin(1)
    return {np.bincount(nearest[crowd.island[at] == island]).argmax() for island in range(6)}


def test_islands_on_different_peaks():
    [run] = runs_of("Islands on different peaks")
    assert len(bowls_held(run, 35)) >= 3 and bowls_held(run, 80) == {0}
    others = [
        imfea.solve(run.instance, run.algorithm, **run.settings.as_dict() | {"seed": seed})
        for seed in range(101, 121)
    ]
    assert np.median([len(bowls_held(one, 35)) for one in others]) >= 3
    assert np.mean([bowls_held(one, 80) == {0} for one in others]) > 0.5


def test_the_papers_islands_are_hardly_distinct():
    papers, rare = (run.trace.separation for run in runs_of("Are the paper's islands distinct?"))
    assert papers.max() < 0.15 and rare[55] > 0.4 and rare.mean() > 0.25


def test_opening_the_links():
    best = runs_of("Opening the links")[0].history["best"]
    assert best[60] == best[100] > best[120]


def test_islands_share_a_traps_blocks():
    [run] = runs_of("Islands share a trap's blocks")
    crowd = run.trace.crowd
    solved = crowd.genes.reshape(*crowd.island.shape, 15, 4).all(axis=3)
    at = run.trace.frame_at(55)
    leaders = np.searchsorted(crowd.island[at], range(6))
    assert len(np.unique(solved[at, leaders], axis=0)) > 3
    assert 0 < run.fitness < run.history["best"][at]
    assert (~solved[-1].any(axis=0)).sum() == run.fitness


def test_takeover():
    assert takeover(runs_of("Takeover")[0]).generation > 5


def test_sixteen_cores():
    ring, one = map(core_chart.shares, runs_of("Sixteen cores"))
    assert one["Exchanging"] > 0.5 and ring["Working"] > 0.5


def test_islands_that_differ():
    assert runs_of("Islands that differ")[0].trace.measure("size")[-1, -1] <= 5


def test_a_wrong_turn():
    [run] = runs_of("A wrong turn")
    before, after = (
        FAMILIES["lolz"].progress(run.trace.crowd.genes[run.trace.frame_at(at), ::2], 16)[1][:, 0]
        for at in (399, 400)
    )
    assert (before & ~after).any()


def test_the_papers_imfea():
    best = runs_of("The paper's IM-FEA")[0].history["best"]
    assert best[0] > best[15] == best[200]


def test_time_windows():
    by_time, by_machines = runs_of("Time windows")
    # The scene shows two runs. The third is the one that docs/teaching.md speaks of.
    tuned = {"islands": 1, "population": 16, "mutation_rate": 2, "tabu_depth": 200}
    rival = imfea.solve(by_time.instance, "ga", evaluations=by_time.evaluations, **tuned)
    assert rival.makespan < by_time.makespan < by_machines.makespan
