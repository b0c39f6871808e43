import numpy as np
import pytest

import imfea
from imfea.teaching.story import stalled_on_partial_scores, story, takeover


def solve(algorithm, name="bicycle-works", **settings):
    return imfea.solve(imfea.read(name), algorithm, **settings)


def test_it_says_when_the_best_last_improved():
    run = solve("imfea-refined")
    best = run.history["best"]
    told = f"from {best[0]} to {best.min()}, and last improved in generation {best.idxmin()}."
    assert told in story(run)
    assert "No generation improved" in story(solve("ga", generations=0))


def test_the_distance_between_islands_tells_sealed_from_mixing():
    sealed, mixing = solve("im-static", topology="none"), solve("im-static", migrants="best")
    assert sealed.trace.between[-1].mean() > 2 * mixing.trace.between[-1].mean()
    assert "stayed unlike" in story(sealed) and "stayed unlike" not in story(mixing)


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


def test_only_partial_scores_that_do_not_add_up_are_blamed_for_a_stall():
    assert "It stalled because" in story(solve("imfea-static"))
    assert not stalled_on_partial_scores(solve("imfea-refined"))
    assert not stalled_on_partial_scores(solve("imfea-static", "trap-60-k4", generations=600))
