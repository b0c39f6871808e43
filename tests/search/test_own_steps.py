"""IM-FEA's ranking, competition and share as users' functions."""

import numpy as np
import pytest

import imfea
from imfea.teaching import narration
from imfea.teaching.introductions import introduction

SHOP, TRAP = imfea.read("print-shop"), imfea.read("trap-24-k4")
PLAIN = imfea.Landscape.from_function(lambda x: float(x @ x), [(-1, 1)] * 6, compile=False)
SMALL = {"islands": 3, "population": 6, "generations": 8}
both_kinds = pytest.mark.parametrize("instance", [SHOP, TRAP], ids=["shop", "landscape"])


def own_load(island):
    return island.terms[:, island.factor].sum(axis=1)


def restless(island):
    return island.objective.argsort().argsort() * (-1) ** island.generation


def lowest_terms(islands, solution, evaluate, rng):
    genome = islands[0].genomes[0]
    for variable in range(len(genome)):
        bids = [
            (one.terms[at, variable], one.genomes[at][variable])
            for one in islands
            if variable in one.factor
            for at in range(len(one))
        ]
        genome[variable] = min(bids)[1]
    return genome


def best_champion(islands, solution, evaluate, rng):
    champions = [island.genomes[0] for island in islands]
    return min(champions + ([] if solution is None else [solution]), key=evaluate)


def over_the_worst(island, solution, rng):
    return [*island.genomes[:-1], solution]


def papers_share(island, solution, rng):
    genomes = island.genomes
    genomes[-1], genomes[-2] = solution, rng.integers(2, size=len(solution))
    return genomes


OWN = {"ranking": restless, "competition": best_champion, "share": over_the_worst}


def same(one, other):
    genes = (run.state["population/genes"] for run in (one, other))
    return np.array_equal(*genes) and one.evaluations == other.evaluations


@both_kinds
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"migrants": "best", "migration_rate": 0.4, "spacing": 0.3},
        {"population": 1},
        {"optimiser": "cellular"},
        {"optimiser": "swarm"},
        {"competition": "offers", "compete_every": 3},
        {
            "optimiser": lambda island, evaluate, rng: sorted(
                [*island.keys, rng.random(island.keys.shape[1])], key=evaluate
            )[:-1]
        },
        {
            "migrants": "best",
            "replaces": lambda island, new, rng: [
                len(island) - 1 if one < island.fitness[1] else None for one in new.fitness
            ],
        },
    ],
)
def test_the_papers_ranking_as_a_function_gives_the_built_in_run(instance, more):
    built_in, own = (
        imfea.solve(instance, "imfea-static", **SMALL | more, ranking=ranking)
        for ranking in ("load", own_load)
    )
    assert same(built_in, own) and own.island_history.equals(built_in.island_history)


def test_the_papers_share_as_a_function_replaces_the_same_individuals():
    built_in, own = (
        imfea.steps(TRAP, "imfea-static", generations=1, share=share)[3]
        for share in ("standard", papers_share)
    )
    assert own.phase == "share" and set(own.brood.child) == set(built_in.brood.child)
    kept = np.delete(np.arange(120), built_in.brood.child)
    assert np.array_equal(own.population.genes[kept], built_in.population.genes[kept])
    assert own.population.cost.tolist() == list(map(TRAP.fitness, own.population.genes))


def test_the_papers_competition_as_a_function_gives_the_built_in_solution():
    sphere = imfea.read("sphere-8")
    built_in, own = (
        imfea.solve(sphere, "imfea-static", generations=1, competition=one)
        for one in ("assemble", lowest_terms)
    )
    assert own.global_schedule().equals(built_in.global_schedule())
    assert own.evaluations == built_in.evaluations


def test_every_call_of_the_objective_is_counted():
    calls = []
    counted = imfea.Landscape.from_function(
        lambda x: calls.append(1) or float(x @ x), PLAIN.bounds, compile=False
    )
    seen = []
    watch = lambda live: seen.append(len(calls) - live.evaluations)  # noqa: E731
    run = imfea.solve(counted, "im-static", **SMALL, **OWN, on_generation=watch, workers=1)
    assert run.settings.compete and len(set(seen)) == 1
    assert run.ledger[1:, -1].tolist() == [3] + [4] * 7
    assert run.parallel_time(cores=1) == run.evaluations


def test_a_competition_cannot_overrun_the_budget():
    def endless(islands, solution, evaluate, rng):
        while True:
            evaluate(islands[0].genomes[0])

    run = imfea.solve(SHOP, "im-static", competition=endless, evaluations=300)
    assert 300 <= run.evaluations < 450


@pytest.mark.parametrize(
    ("instance", "algorithm", "given"),
    [
        (SHOP, "im-static", OWN),
        (TRAP, "im-classic", OWN | {"compete_every": 3}),
        (PLAIN, "pso", OWN),
        (SHOP, "im-static", {"at": {5: {"competition": best_champion}}}),
        (TRAP, "fea", {"share": over_the_worst, "compete_every": 2}),
        (SHOP, "imfea-static", {"at": {3: OWN, 6: {"ranking": "load"}}}),
    ],
)
def test_a_saved_run_resumes_to_the_same_end(instance, algorithm, given, tmp_path):
    whole = imfea.solve(instance, algorithm, **SMALL, **given, census=True)
    assert same(whole, imfea.solve(instance, algorithm, **SMALL, **given, trace=False))
    half = imfea.solve(instance, algorithm, **SMALL | {"generations": 4}, **given)
    imfea.save_run(half, tmp_path / "half.imfea")
    resumed = imfea.resume(tmp_path / "half.imfea", instance=instance, generations=8, **given)
    assert same(whole, resumed) and resumed.island_history.equals(whole.island_history)
    assert resumed.global_schedule().equals(whole.global_schedule())
    assert len(whole.origins()) == instance.size


@both_kinds
def test_an_island_tells_the_truth(instance):
    def checking(island):
        assert island.objective.tolist() == list(map(instance.fitness, island.genomes))
        seen.append(island.terms)
        return island.objective

    seen = []
    for algorithm in ("im-static", "imfea-refined"):  # only the second keeps terms
        imfea.solve(instance, algorithm, ranking=checking, islands=1, generations=0)
    assert np.allclose(seen[0], seen[-1])


def test_steps_are_told_and_charts_are_drawn():
    steps = imfea.steps(SHOP, "im-static", islands=2, population=4, generations=1, **OWN)
    compete, share = steps[2:4]
    assert "over_the_worst" in introduction(share.settings, share)
    assert {one.text for one in narration.remarks(compete, share)[1].values()} == {
        "global solution"
    }
    run = imfea.solve(SHOP, "im-static", **SMALL, **OWN, census=True)
    for name in ("archipelago", "ancestry", "convergence", "factor_map", "cores", "migration"):
        assert getattr(imfea.charts, name)(run).to_dict(validate=False)


def test_variants_with_these_functions_can_be_compared():
    variants = ["im-static", {"algorithm": "im-static", **OWN}]
    runs = imfea.compare(SHOP, variants, seeds=2, evaluations=300, workers=1).runs
    assert runs["error"].isna().all() and runs["variant"].nunique() == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"ranking": lambda island: 1}, "shape (), for an island of 6"),
        ({"ranking": lambda island: island.objective * np.nan}, "holds nan"),
        ({"competition": lambda *_: None}, "None is not a pair"),
        ({"competition": lambda i, s, evaluate, r: evaluate(s)}, "wrong genome for evaluate"),
        ({"share": lambda island, solution, rng: [solution]}, "length 1, for an island of 6"),
        ({"share": lambda island, *_: [1] * len(island)}, "at position 0"),
        ({"competition": "offers", "at": {2: {"share": over_the_worst}}}, "offers cannot begin"),
    ],
)
def test_a_wrong_answer_is_named(given, words):
    with pytest.raises(imfea.InputError) as refusal:
        imfea.solve(SHOP, "im-static", **SMALL, **given)
    assert words in str(refusal.value)


def test_a_genome_has_a_fitness_outside_a_run():
    shop = imfea.Instance.from_jobs([[{0: 2.5}, {1: 1}], [{0: 1, 1: 4}]])
    assert shop.fitness(([0, 1, 0], [0, 1, 0])) == 3.5
    assert shop.fitness(imfea.Genome([0, 0, 1], [0, 1, 1])) == 7.5
    with pytest.raises(imfea.InputError, match="job 1 appears 2 times"):
        shop.fitness(([1, 1, 0], [0, 1, 0]))
