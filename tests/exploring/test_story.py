import numpy as np
import pytest

import imfea
from imfea.charts.player.payload import payload
from imfea.exploring.headline import headline
from imfea.exploring.story import remedied, story, takeover
from imfea.search.settings.presets import presets_for
from imfea.teaching.introductions import does_something, introduction


def solve(algorithm, name="bicycle-works", **settings):
    return imfea.solve(imfea.read(name), algorithm, **settings)


def test_it_says_when_the_best_last_improved():
    run = solve("imfea-refined")
    best = run.history["best"]
    told = f"from {best[0]} to {best.min()}, and last improved in generation {best.idxmin()}."
    assert told in story(run)
    assert "No generation improved" in story(solve("ga", generations=0))


def test_separation_tells_sealed_from_mixing():
    sealed, mixing = solve("im-static", topology="none"), solve("im-static", migrants="best")
    assert "ended distinct" in story(sealed) and sealed.history["separation"].iloc[-1] > 0.25
    assert "never grew apart" in story(mixing)
    assert "islands" not in story(solve("ga"))


def test_it_says_when_distinct_islands_became_alike():
    opened = solve("im-static", topology="none", migrants="best", at="100:topology=full")
    last_distinct = opened.history.query("separation >= 0.25")["generation"].max()
    assert 100 <= last_distinct < 120
    assert f"were alike from generation {last_distinct + 1}." in story(opened)


def test_the_distance_between_two_islands_is_that_of_their_champions():
    trap, settings = imfea.read("trap-24-k4"), {"islands": 2, "generations": 3}
    last = imfea.steps(trap, "im-static", **settings)[-1]
    one, other = (last.population.genes[last.members(island)[0]] for island in range(2))
    between = imfea.solve(trap, "im-static", **settings).island_history["between"]
    assert between.tail(2).tolist() == pytest.approx([np.mean(one != other)] * 2)


def test_without_variation_the_best_founder_takes_over():
    run = solve("im-static", migrants="best", crossover_rate=0, mutation_rate=0, census=True)
    founder = run.island_history.query("generation == 0").set_index("island")["best"].idxmin()
    assert takeover(run).island == founder
    assert f"Island {founder}'s family took over" in story(run)


def test_it_names_the_island_that_swallowed_the_rest():
    run = solve("im-static", rate_rule=lambda island: 0.9 * (island.island == 4))
    assert "Island 4 swallowed" in story(run)
    assert "swallowed" not in story(solve("im-static")) + story(solve("ga"))


def test_partial_scores_are_blamed_only_when_the_remedy_helps():
    stalled = solve("imfea-static")
    cured = solve("imfea-static", generations=250, at="200:ranking=makespan")
    assert f"ranking by makespan reaches {cured.makespan} in 50 more" in story(stalled)
    assert not remedied(solve("imfea-refined"))
    # At its optimum, which no bound or catalogue knows.
    shop = imfea.Instance.from_jobs([[{0: 2, 1: 2}]] * 3)
    run = imfea.solve(shop, "imfea-static")
    assert run.makespan == 4 and not run.optimal
    assert "because" not in story(run)


@pytest.mark.parametrize("name", ["bakery", "trap-12-k4"])
@pytest.mark.parametrize("algorithm", imfea.PRESETS)
def test_the_words_say_only_what_the_run_does(name, algorithm):
    instance = imfea.read(name)
    if algorithm not in presets_for(instance.words.kind):
        return
    run = imfea.solve(instance, algorithm, generations=6, migration_rate=0.4, stop_at_bound=False)
    trace, said = run.trace, headline(instance, run.settings)
    migrated, rates_moved = trace.migrants.any(), np.ptp(trace.measure("rate")) > 0
    assert ("migrants" in said) == migrated
    assert ("islands (" in said) == (trace.islands.shape[1] > 1)
    assert ("global solution" in said) == (trace.global_row[-1] >= 0)
    assert ("swarm" in said) == (algorithm in ("pso", "osi"))
    assert ("jobs" in said, "fitness" in said) == (name == "bakery", name != "bakery")

    steps = imfea.steps(instance, algorithm, **run.settings.as_dict())
    told = [
        step for step in steps if does_something(run.settings, step) and step.phase != "compete"
    ]
    narrated = " ".join(introduction(run.settings, step) for step in told)
    rule = run.settings.method("rate_rule").sentence(instance.words)
    assert ("migrated" in narrated, rule in narrated) == (migrated, rates_moved)

    views = {slot["name"]: slot["views"][0] for slot in payload(run)["slots"]}
    convergence = views["convergence"]
    assert set(convergence["values"]["shown"]) == set(convergence["tables"]["overall"]["series"])
    assert ("Arrow" in views["migration"]["caption"]) == migrated
    assert ("global solution" in convergence["caption"]) == (trace.global_row[-1] >= 0)


def test_variety_is_the_distance_between_any_two_individuals():
    run = solve("im-static", "trap-60-k4", topology="none", generations=60, census=True)
    genes = run.trace.crowd.genes[-1]
    exact = (genes[:, None] != genes).mean() * 120 / 119
    assert run.trace.census.variety[-1] == pytest.approx(exact, rel=0.15)
    assert exact > 3 * run.trace.measure("diversity")[-1].mean()
