"""The published FEA, swarms, attraction and whole sequences: by hand, and by their properties."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import imfea
from imfea import InputError, Instance, Landscape, Settings
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import settle
from imfea.search.methods.factors.offers import ACCEPTED, REJECTED, SAME, Offers
from imfea.search.methods.registry import attach_methods
from imfea.search.phases.adapt import adapt
from imfea.search.phases.compete import compete
from imfea.search.phases.share import share
from imfea.search.settings.presets import settings_for
from imfea.search.shops import grafting
from imfea.search.shops.layout import Scratch, shop_of
from tests.reference import cost_of, landscapes, shops
from tests.search.test_phases import A1X, A1Y, A2Y, B1X, B1Y, SHOP, world_of


def filled(instance, settings, individuals):
    world = attach_methods(Archipelago(instance, settings))
    for row, genes in enumerate(individuals):
        world.workspaces[0].genes[:] = genes
        settle(world.workspaces[0], world.population, world.islands, row, 0.0, False)
    world.changed()
    return world


def test_offers_are_kept_only_if_the_whole_improves():
    # Each island would gain by moving its own variable, but the two moves together overshoot.
    landscape = Landscape.from_function(lambda x: abs(x[0] + x[1] - 3), [(0, 9)] * 2, compile=False)
    settings = settings_for("ccga", islands=2, population=2)
    world = filled(landscape, settings, [[0, 0], [2, 9], [9, 2], [9, 8]])
    world.contest = Offers(world.problem, world)
    world.cooperation.before_sharing(world)
    assert world.population.genes.tolist() == [[0, 0], [2, 0], [0, 2], [0, 8]]
    assert world.evaluations == 3

    world.population.genes[2] = [0, 2.5]
    world.islands.streams[-1] = 1
    compete(world)
    assert world.contest.offers[:, 2].tolist() == [ACCEPTED, REJECTED]
    assert world.contest.costs[1] == 1.5
    assert world.contest.solution.genes[0].tolist() in ([2, 0], [0, 2.5])
    assert world.evaluations == 5

    share(world)
    solution = world.contest.solution.genes[0]
    assert (world.population.genes[:2, 1] == solution[1]).all()
    assert (world.population.genes[2:, 0] == solution[0]).all()
    assert (world.population.genes[world.given_global] == solution).all()


def test_an_offer_of_the_present_values_is_not_evaluated():
    settings = settings_for("fea", islands=2, population=1, overlap=0)
    world = filled(imfea.read("trap-2-k1"), settings, [[1, 0], [0, 1]])
    world.contest = Offers(world.problem, world)
    world.cooperation.before_sharing(world)
    compete(world)
    assert sorted(world.contest.offers.tolist()) == [[0, 0, SAME], [1, 1, ACCEPTED]]
    assert (world.contest.suppliers.tolist(), world.contest.solution.cost[0]) == ([0, 1], 0)


@pytest.mark.parametrize(
    ("kept", "in_base_places", "expected"),
    [
        ([0, 0, 1], False, [B1X, A1X, A2Y]),
        ([0, 0, 1], True, [A1X, A2Y, B1X]),
        ([1, 1, 0], False, [B1Y, A1Y, A2Y]),
        ([1, 0, 0], False, [A1Y, A2Y, B1Y]),  # A2 would come first, so job A swaps its places
    ],
)
def test_grafting_a_schedule(kept, in_base_places, expected):
    scratch, base = Scratch.empty(SHOP), np.array([A1X, A2Y, B1Y], np.uint32)
    scratch.genes[:] = [B1X, A1Y, A2Y]
    grafting.graft(shop_of(SHOP), base, np.array(kept, bool), in_base_places, scratch)
    assert scratch.genes.tolist() == expected


def test_random_keys_by_hand():
    scratch, keys = Scratch.empty(SHOP), np.zeros(6)
    grafting.from_keys(shop_of(SHOP), np.array([0.9, 0.1, 0.5, 1.0, 0.3, 0.49]), scratch)
    assert scratch.genes.tolist() == [A1Y, B1X, A2Y]
    grafting.to_keys(shop_of(SHOP), scratch.genes, keys)
    assert keys == pytest.approx([1 / 6, 5 / 6, 3 / 6, 0.75, 0.5, 0.25])


@given(
    shops() | landscapes(),
    st.sampled_from(["fea", "ccga", "osi"]),
    st.sampled_from(["machines", "jobs", "time"]),
    st.sampled_from(["variable", "factor"]),
    st.sampled_from(["none", "ring"]),
)
def test_individuals_stay_in_context_and_the_global_solution_never_worsens(
    instance, algorithm, factors, offers, topology
):
    settings = {"islands": 3, "population": 4, "compete_every": 2, "migration_rate": 0.5}
    settings |= {"factors": factors} if isinstance(instance, Instance) else {}
    costs = []
    for step in imfea.steps(
        instance, algorithm, generations=6, offers=offers, topology=topology, **settings
    ):
        if step.contest:
            costs.append(step.contest.solution.cost[0])
            assert costs[-1] == cost_of(instance, step.contest.solution.genes[0])
        choices = np.sort if isinstance(instance, Instance) else np.asarray
        others = ~step.context.holds[step.population.island]
        assert np.isclose(choices(step.population.genes), choices(step.context.genes))[others].all()
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("algorithm", ["fea", "ccga", "pso", "osi", "im-attraction"])
def test_every_evaluation_is_counted(algorithm):
    calls = []
    landscape = Landscape.from_function(lambda x: calls.append(1) or (x @ x), [(-1, 1)] * 7)
    run = imfea.solve(
        landscape, algorithm, islands=3, population=5, topology="ring", generations=12
    )
    assert run.evaluations == len(calls) - 1  # the last call checks the answer


def uniforms(state):
    """SplitMix64, from its paper."""
    while True:
        state = bits = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield ((bits ^ bits >> 31) >> 11) / 2**53


def test_a_swarm_step_is_the_textbook_update():
    landscape, free_flights = imfea.read("sphere-3"), 0
    steps = imfea.steps(
        landscape, "pso", population=8, inertia=0.5, own_pull=1.2, swarm_pull=0.9, generations=3
    )
    before, after = steps[-4], steps[-3]
    leader = before.swarm.best[before.population.cost.argmin()]
    for row in range(8):
        random = uniforms(int(after.brood.streams[row, 0]))
        for key, (x, v, own) in enumerate(
            zip(*(part[row] for part in before.swarm[:3]), strict=True)
        ):
            v = 0.5 * v + 1.2 * next(random) * (own - x) + 0.9 * next(random) * (leader[key] - x)
            if abs(v) <= 0.5 and 0 <= x + v <= 1:
                free_flights += 1
                assert (
                    after.swarm.velocity[row, key],
                    after.swarm.position[row, key],
                ) == pytest.approx((v, x + v))
        reached = landscape.fitness(10.24 * after.swarm.position[row] - 5.12)
        assert after.population.cost[row] == pytest.approx(
            min(reached, before.population.cost[row])
        )
    assert free_flights > 18


def test_attraction_by_hand():
    world = attach_methods(
        Archipelago(SHOP, Settings(islands=3, population=2, rate_rule="attraction"))
    )
    # Rows: children of immigrants from islands 0, 1 and 2, and then of natives.
    world.rate_rule.children = np.array([[0, 2, 2], [2, 0, 0], [0, 2, 0], [4, 4, 4]])
    world.rate_rule.improved = np.array([[0, 2, 0], [1, 0, 0], [0, 0, 0], [0, 2, 1]])
    adapt(world)  # 0→1 scores 1.5, 0→2 0.25, 1→0 0.5 and 2→1 0.5; their mean is 0.69
    assert np.allclose(
        world.rate_rule.link_rates, [[0.1, 0.11, 0.09], [0.09, 0.1, 0.1], [0.1, 0.09, 0.1]]
    )
    assert world.rates == pytest.approx([0.095, 0.1, 0.095])


def test_a_child_counts_for_its_mothers_origin():
    world = world_of(rate_rule="attraction")  # makespans 10, 5, 7 and 8, 7, 6
    world.brood.child[:2], world.brood.mother[:2] = [0, 3], [1, 4]
    world.rate_rule.origin[[0, 1]] = 1
    world.rate_rule.tally(world.population, world.brood, 2, np.array([0, 11, 0, 0, 8, 0]))
    assert world.rate_rule.children.tolist() == [[0, 0], [1, 0], [0, 1]]
    assert world.rate_rule.improved.tolist() == [[0, 0], [1, 0], [0, 0]]
    assert world.rate_rule.origin[:2].tolist() == [-1, 1]


def test_migrants_follow_the_rates_of_their_links():
    run = imfea.solve(imfea.read("sphere-30"), "im-attraction", population=60, generations=150)
    links = ~np.eye(6, dtype=bool)
    senders = run.trace.measure("size")[:-1, :, None]
    expected = (run.trace.link_rates[:-1] * senders / 5).sum(axis=0)[links]
    assert np.ptp(run.trace.link_rates[-1][links]) > 0.1
    assert np.corrcoef(expected, run.trace.migrants_so_far[-1][links])[0, 1] > 0.9


@pytest.mark.parametrize(
    ("individuals", "conflicts", "genes"),
    [
        ([[A1X, B1Y, A2Y]] * 2, [0, 0, 0], [A1X, B1Y, A2Y]),
        ([[A1X, B1X, A2Y], [A1Y, A2Y, B1Y]], [2, 0, 0], [A1X, A2Y, B1Y]),
        ([[A1Y, A2Y, B1Y], [A1X, B1X, A2Y]], [0, 2, 0], [A1X, A2Y, B1X]),
    ],
)
def test_whole_sequences_by_hand(individuals, conflicts, genes):
    world = world_of(individuals, compete=True, competition="sequences")
    compete(world)
    assert (world.contest.conflicts.tolist(), world.contest.solution.genes[0].tolist()) == (
        conflicts,
        genes,
    )


def test_crossed_sequences_deadlock():
    # Job A goes from x to y, and job B from y to x. x wants B first, and y wants A first.
    shop = Instance.from_jobs([[{0: 1}, {1: 1}], [{1: 1}, {0: 1}]])
    settings = Settings(islands=2, population=1, overlap=0, compete=True, competition="sequences")
    world = filled(shop, settings, [[2, 3, 0, 1], [0, 1, 2, 3]])
    compete(world)
    assert world.contest.conflicts.tolist() == [0, 0, 1]
    assert world.contest.solution.genes[0].tolist() == [2, 3, 0, 1]


def test_the_papers_rule_can_wait_for_a_feasible_global_solution():
    def solved(name, **more):
        return imfea.solve(
            imfea.read(name), "imfea-static", competition="sequences", paper_stop=True, **more
        )

    assert solved("large-300").trace.conflicts[-1].any()
    waiting = solved("large-300", wait_for_feasible=True)
    assert (waiting.stop_reason, waiting.generations) == ("generations", 200)
    met = solved("rigid-8x8", wait_for_feasible=True)
    assert met.stop_reason == "paper" and not met.trace.conflicts[-1].any()


@pytest.mark.parametrize(
    ("name", "algorithm", "settings", "words"),
    [
        ("bakery", "imfea-static", {"factors": "time"}, "needs the published FEA"),
        ("bakery", "pso", {"tabu_depth": 5}, "no island breeds any"),
        ("sphere-3", "fea", {"factors": "jobs"}, "factors=jobs"),
        ("sphere-3", "imfea-static", {"competition": "sequences"}, "competition=sequences"),
    ],
)
def test_what_cannot_be_combined_is_refused(name, algorithm, settings, words):
    with pytest.raises(InputError, match=words):
        imfea.solve(imfea.read(name), algorithm, **settings)
