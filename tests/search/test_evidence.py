"""Scores, the cause of the stall, the fallback's places and the origins of the best solution."""

import numpy as np
import pytest

import imfea
from imfea.search.record import stall
from imfea.search.settings.presets import presets_for
from tests.reference import FIXTURES

SHOP, TRAP = imfea.read("bicycle-works"), imfea.read("trap-60-k4")


def test_the_score_is_what_each_champion_is_ranked_by():
    last = imfea.steps(SHOP, "imfea-static", generations=3)[-1]
    loads = last.population.terms * last.islands.owns[last.population.island]
    lowest = [loads[last.members(island)].sum(axis=1).min() for island in range(6)]
    history = imfea.solve(SHOP, "imfea-static", generations=3).island_history
    assert history["score"].tail(6).tolist() == lowest
    plain = imfea.solve(SHOP, "im-classic", generations=30).island_history
    assert (plain["score"] == plain["best"]).all()


def test_an_old_run_has_no_scores_even_when_it_is_resumed():
    old = imfea.load_run(FIXTURES / "run-v3-time-factors.imfea")
    resumed = imfea.resume(old, generations=old.generations + 6)
    assert "score" not in resumed.island_history and "fallback" not in resumed.global_schedule()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bicycle-works", stall.PUSHES_WORK),
        ("medium-150", stall.PUSHES_WORK),
        ("rigid-8x8", stall.TIES),
        ("rastrigin-12-k3", stall.IGNORES_THE_REST),
    ],
)
def test_the_cause_of_the_stall_is_the_runs_own(name, cause):
    run = imfea.solve(imfea.read(name), "imfea-static", generations=40)
    assert stall.stall_cause(run).cause == cause
    assert stall.stall_cause(imfea.solve(run.instance, "imfea-refined", generations=1)) is None


def test_the_fallback_is_marked_where_no_owner_uses_the_machine():
    shop, settings = imfea.read("medium-150"), {"generations": 6, "entrants": "champions"}
    run = imfea.solve(shop, "imfea-static", **settings)
    assert run.trace.fallback.sum(axis=1)[1:].tolist() == run.trace.fallbacks[1:].tolist()
    step = [one for one in imfea.steps(shop, "imfea-static", **settings) if one.contest][-1]
    placed = shop.option_operation[step.contest.solution.genes[0]]
    marked = np.flatnonzero(run.global_schedule()["fallback"])
    assert len(marked) and set(marked) == set(placed[step.contest.outcome.fallback])


@pytest.mark.parametrize("instance", [SHOP, TRAP], ids=["shop", "landscape"])
def test_with_sealed_islands_everything_comes_from_one(instance):
    run = imfea.solve(instance, "im-static", topology="none", generations=30)
    origins, bests = run.origins(), run.island_history.query(f"best == {run.fitness}")
    assert set(origins["island"]) == {bests["island"].iloc[0]} and not origins["crossings"].any()
    assert origins["generation"].between(0, run.improvements[-1].generation).all()
    assert run.origins_in_words().endswith("holds choices from 1 of 6 islands.")


def test_two_islands_that_each_find_half():
    """Island 1 finds the first bit in generation 2, island 2 the second in 3. They meet after 4."""

    def optimiser(island, evaluate, rng):
        keys = island.keys
        if island.generation == island.number + 1:
            keys[:, island.number - 1] = 0.123
        return keys

    def combine(islands, solution, evaluate, rng):
        return [islands[0].genomes[0][0], islands[1].genomes[0][1]]

    near = imfea.Landscape.from_function(
        lambda x: float(abs(x - 0.123).sum()), [(0, 1)] * 2, compile=False
    )
    how = {"islands": 2, "population": 1, "topology": "none", "compete_every": 4, "generations": 5}
    run = imfea.solve(near, "im-static", optimiser=optimiser, competition=combine, **how)
    assert run.origins()[["island", "generation"]].to_numpy().tolist() == [[1, 2], [2, 3]]


@pytest.mark.parametrize("algorithm", presets_for("landscape"))
def test_a_value_first_appears_where_and_when_its_origin_says(algorithm):
    """Real values hardly ever arise twice, so a search through all the steps is the reference."""
    sphere, how = imfea.read("sphere-8"), {"generations": 12, "population": 6}
    steps, run = imfea.steps(sphere, algorithm, **how), imfea.solve(sphere, algorithm, **how)
    origins = run.origins()
    for variable, value in enumerate(run.solution):
        step = next(one for one in steps if (one.population.genes[:, variable] == value).any())
        homes = step.population.island[step.population.genes[:, variable] == value] + 1
        assert origins["generation"][variable] == step.generation
        assert origins["island"][variable] in homes


def test_on_a_one_way_ring_crossings_follow_the_distance():
    run = imfea.solve(TRAP, "im-classic", migration_interval=5, generations=80)
    origins = run.origins()
    assert origins["island"].nunique() > 1
    assert ((origins["island"] + origins["crossings"]) % 6).nunique() == 1


def test_on_a_trap_whole_blocks_arrive_from_different_islands():
    blocks = imfea.solve(TRAP, "im-ring").origins()["island"].to_numpy().reshape(-1, 4)
    whole = blocks[(blocks == blocks[:, :1]).all(axis=1)]
    assert len(whole) > len(blocks) / 2 and len(set(whole[:, 0])) > 2


def test_a_saved_run_and_a_tabu_search_have_origins(tmp_path):
    run = imfea.solve(SHOP, "memetic", generations=2, tabu_depth=5)
    imfea.save_run(run, tmp_path / "run.imfea")
    assert imfea.load_run(tmp_path / "run.imfea").origins().equals(run.origins())


def test_origins_are_refused_by_cause(tmp_path):
    def saved(run):
        imfea.save_run(run, tmp_path / "run.imfea")
        return imfea.load_run(tmp_path / "run.imfea")

    good = imfea.solve(SHOP, "ga", generations=30)
    continued = imfea.solve(SHOP, "ga", generations=1, start_from=good.best)
    own = imfea.solve(SHOP, "ga", generations=1, mutation=lambda genome, rng: genome)
    assert not good.why_no_origins and "given solutions" in continued.why_no_origins
    for run, cause in ((saved(own), "not saved"), (saved(continued), "another result")):
        with pytest.raises(imfea.InputError, match=cause):
            run.origins()
