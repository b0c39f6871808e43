"""Each phase on an example worked by hand, and against plain Python on random shops."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import imfea
from imfea import Instance, Settings
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import settle
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.stop import MovingAverage
from imfea.search.methods.factors.circle import factors
from imfea.search.methods.migration.topology import TOPOLOGIES, adjacency
from imfea.search.methods.registry import attach_methods
from imfea.search.phases.adapt import adapt
from imfea.search.phases.compete import compete
from imfea.search.phases.migrate import migrate
from imfea.search.phases.optimise import optimise
from imfea.search.phases.share import share
from tests.reference import competition, end_times, respects_jobs, shops

# Options, named by job, step and machine. Island 0 owns machine x, and island 1 machine y.
SHOP = Instance.from_jobs([[{0: 2, 1: 4}, {1: 3}], [{0: 5, 1: 1}]])
A1X, A1Y, A2Y, B1X, B1Y = range(5)
INDIVIDUALS = [
    [B1X, A1X, A2Y],  # loads 7 and 3, makespan 10
    [A1X, B1Y, A2Y],  # 2 and 4, makespan 5
    [B1X, A1Y, A2Y],  # 5 and 7, makespan 7
    [A1Y, A2Y, B1Y],  # 0 and 8, makespan 8
    [A1X, B1X, A2Y],  # 7 and 3, makespan 7
    [A1X, A2Y, B1Y],  # 2 and 4, makespan 6
]


def world_of(individuals=INDIVIDUALS, **settings):
    sizes = {"islands": 2, "population": len(individuals) // 2, "overlap": 0, "ranking": "load"}
    world = attach_methods(Archipelago(SHOP, Settings(**sizes | settings)))
    for row, genes in enumerate(individuals):
        world.workspaces[0].genes[:] = genes
        settle(world.workspaces[0], world.population, world.islands, row, 0.0, False)
    world.changed()
    world.next_generation()
    return world


def test_islands_rank_by_their_own_machines_or_by_makespan():
    world = world_of()
    assert world.population.makespan.tolist() == [10, 5, 7, 8, 7, 6]
    assert world.ranked().ranking.tolist() == [1, 2, 0, 4, 5, 3]
    assert world.population.score.tolist() == [7, 2, 5, 8, 3, 4]
    assert world_of(ranking="makespan").ranked().ranking.tolist() == [1, 2, 0, 5, 4, 3]


def test_optimise_replaces_the_worse_half_with_children_of_the_better():
    world = world_of(crossover_rate=0, mutation_rate=0)
    optimise(world)
    genes = world.population.genes.tolist()
    assert [genes[row] for row in (1, 2, 4, 5)] == [INDIVIDUALS[row] for row in (1, 2, 4, 5)]
    assert genes[0] in INDIVIDUALS[1:3]
    assert genes[3] in INDIVIDUALS[4:6]
    assert world.evaluations == 2


def test_compete_takes_the_earliest_offer():
    # x offers A1 from #1 (load 2). On y, #4 (load 3) has nothing ready, so #5 offers B1.
    # Both can start at 0 and x wins the tie. Then y offers #4's A2 (at 2) and x #2's B1 (at 2).
    world = world_of()
    compete(world)
    assert world.contest.solution.genes[0].tolist() == [A1X, B1X, A2Y]
    assert world.contest.outcome.supplier.tolist() == [1, 2, 4]
    assert world.contest.outcome.island.tolist() == [0, 0, 1]
    assert (world.contest.solution.makespan[0], world.contest.fallbacks) == (7, 0)


def test_compete_falls_back_when_no_champion_offers_an_operation():
    # The champions #1 and #4 each put B1 on the other's machine. #1 has the better makespan.
    world = world_of(entrants="champions")
    compete(world)
    assert world.contest.solution.genes[0].tolist() == [A1X, A2Y, B1Y]
    assert world.contest.outcome.fallback.tolist() == [False, False, True]


def test_share_replaces_the_worst_and_redraws_the_second_worst():
    world = world_of()
    compete(world)
    share(world)
    genes = world.population.genes.tolist()
    assert genes[0] == genes[3] == [A1X, B1X, A2Y]
    assert world.brood.child[: world.born].tolist() == [2, 5]
    assert (genes[1], genes[4]) == (INDIVIDUALS[1], INDIVIDUALS[4])


def test_share_never_overwrites_a_lone_individual():
    world = world_of([INDIVIDUALS[0], INDIVIDUALS[3]])
    compete(world)
    share(world)
    assert world.population.genes.tolist() == [INDIVIDUALS[0], INDIVIDUALS[3]]


def test_migrants_move_until_three_are_left_and_are_scored_anew():
    world = world_of([INDIVIDUALS[0]] * 10)
    world.rates[:] = [0, 1]
    migrate(world)
    assert world.ranked().size.tolist() == [3, 7]
    assert world.migrants.tolist() == [[0, 2], [0, 0]]
    assert world.population.score[:3].tolist() == [3, 3, 7]


def test_the_best_are_copied_over_the_worst():
    world = world_of(migrants="best", migration_rate=0.9)
    migrate(world)
    assert world.population.genes.tolist() == [INDIVIDUALS[row] for row in (4, 1, 2, 1, 4, 5)]
    assert world.ranked().size.tolist() == [3, 3]


def test_the_share_of_migrants_is_the_rate_and_they_keep_to_links_and_intervals():
    run = imfea.solve(
        SHOP, "im-static", population=100, topology="ring", migration_interval=4, migration_rate=0.2
    )
    moves = run.migrations
    assert set((moves["source"] - moves["target"]) % 6) == {1, 5}
    assert set(moves["generation"] % 4) == {0}
    assert moves["migrants"].sum() / (50 * 600) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize(
    ("individuals", "before", "after"),
    [
        (INDIVIDUALS, [0.1, 0.1], [0.09, 0.11]),  # means 22/3 and 7
        (INDIVIDUALS, [0.01, 0.99], [0.01, 0.99]),
        (INDIVIDUALS[:3] * 2, [0.1, 0.3], [0.1, 0.3]),
    ],
)
def test_adapt(individuals, before, after):
    world = world_of(individuals, rate_rule="dynamic")
    world.rates[:] = before
    adapt(world)
    assert world.rates.tolist() == pytest.approx(after)


@pytest.mark.parametrize(("gains", "stop"), [([], 15), ([149], 15), ([150], 16), ([10] * 20, 21)])
def test_the_papers_stop_rule(gains, stop):
    rule = MovingAverage()
    worlds = (
        SimpleNamespace(
            problem=problem_of(SHOP),
            settings=Settings(),
            generation=n,
            best_cost=999 - sum(gains[:n]),
        )
        for n in range(99)
    )
    assert next(world.generation for world in worlds if rule(world)) == stop


def test_factors_by_hand():
    owned = [np.flatnonzero(row).tolist() for row in factors(3, 6, 1)]
    assert owned == [[0, 1, 2], [2, 3, 4], [0, 4, 5]]


@given(st.integers(1, 20), st.integers(1, 20), st.integers(0, 25))
def test_factors_cover_every_machine_with_proper_subsets(islands, machines, overlap):
    owns = factors(islands, machines, overlap)
    assert owns.any(axis=0).all() and owns.any(axis=1).all()
    assert (owns.all(axis=1) == (islands == 1 or machines == 1)).all()


@pytest.mark.parametrize("topology", sorted(TOPOLOGIES.keys() - {"none"}))
def test_topologies_connect_any_number_of_islands(topology):
    for islands in range(1, 30):
        links = adjacency(topology, islands)
        assert (links == links.T).all() or topology == "one-way-ring"
        assert not links.diagonal().any()
        assert np.linalg.matrix_power(links + np.eye(islands), islands).all()


@pytest.mark.parametrize(
    ("topology", "islands", "neighbours"),
    [
        ("ring", 5, [1, 4]),
        ("hypercube", 8, [1, 2, 4]),
        ("torus", 9, [1, 2, 3, 6]),
        ("star", 4, [1, 2, 3]),
        ("none", 3, []),
    ],
)
def test_neighbours_of_the_first_island(topology, islands, neighbours):
    assert np.flatnonzero(adjacency(topology, islands)[0]).tolist() == neighbours


@given(
    shops(jobs=5, steps=4),
    st.integers(1, 5),
    st.integers(1, 5),
    st.sampled_from(["all", "champions"]),
    st.sampled_from(["pox", "relink"]),
)
def test_every_phase_agrees_with_plain_python(instance, islands, population, entrants, crossover):
    for step in imfea.steps(
        instance,
        generations=2,
        islands=islands,
        population=population,
        entrants=entrants,
        crossover=crossover,
    ):
        for genes, makespan in zip(step.population.genes, step.population.makespan, strict=True):
            assert respects_jobs(instance, genes)
            assert makespan == max(end_times(instance, genes))
        if step.phase == "compete":
            champions = [step.members(island)[0] for island in range(islands)]
            expected = competition(
                step, champions if entrants == "champions" else range(islands * population)
            )
            assert (step.contest.solution.genes[0].tolist(), step.contest.fallbacks) == expected


@pytest.mark.parametrize(("size", "chance"), [(0, 1.0), (1, 0.5), (2, 0.75), (4, 0.9375)])
def test_a_tournament_sets_how_often_the_better_half_breeds(size, chance):
    settings = {"islands": 1, "population": 4000, "crossover_rate": 0, "mutation_rate": 0}
    before, after = imfea.steps(
        imfea.read("sphere-1"), "ga", generations=1, tournament=size, **settings
    )[:2]
    assert np.isin(after.brood.mother, before.members(0)[:2000]).mean() == pytest.approx(
        chance, abs=0.03
    )
    assert (
        after.population.genes[after.brood.child] == before.population.genes[after.brood.mother]
    ).all()


@pytest.mark.parametrize("flexibility", [2, 60])  # few options are marked in another way than many
def test_pox_takes_each_job_from_one_parent(flexibility):
    shop = imfea.generate(70, 60, operations_per_job=2, flexibility=flexibility, seed=1)
    settings = {"islands": 1, "population": 20, "crossover_rate": 1, "mutation_rate": 0}
    before, after = imfea.steps(shop, "ga", generations=1, **settings)[:2]
    job_of = shop.operation_job[shop.option_operation]
    for index in range(10):
        mother = before.population.genes[after.brood.mother[index]]
        father = before.population.genes[after.brood.father[index]]
        child = after.population.genes[after.brood.child[index]]
        moved = np.isin(job_of[mother], job_of[mother[child != mother]])
        kept_jobs = set(job_of[mother[~moved]])
        assert 0 < len(kept_jobs) < shop.jobs
        assert child[moved].tolist() == [one for one in father if job_of[one] not in kept_jobs]
