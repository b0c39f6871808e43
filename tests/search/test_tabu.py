import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea.search.shops.layout import Scratch, shop_of
from imfea.search.shops.relinking import relink
from imfea.search.shops.tabu.graph import load_graph
from imfea.search.shops.tabu.memory import begin_search
from imfea.search.shops.tabu.moves import NEVER
from imfea.search.shops.tabu.search import TabuSearch, advance
from imfea.search.shops.variation import draw_at_random
from tests.reference import end_times, optimum, respects_jobs, shops


def drawn(instance, seed):
    scratch = Scratch.empty(instance)
    scratch.stream[0] = seed
    draw_at_random(shop_of(instance), scratch)
    return scratch


def assert_consistent(instance, shop, graph):
    """An order that agrees with every job and every machine proves that there is no cycle."""
    count, order = instance.operations, graph.order
    genes = graph.option[order]
    assert respects_jobs(instance, genes)
    assert graph.position[order].tolist() == list(range(count))
    for machine in range(instance.machines):
        own = order[instance.option_machine[genes] == machine].tolist()
        first = shop.first_slot[machine]
        assert graph.sequences[first : first + graph.length[machine]].tolist() == own
        port = count + instance.jobs + machine
        assert graph.after.machine[own].tolist() == [*own, port][1:]
        assert graph.before.machine[own].tolist() == [port, *own][:-1]
        assert graph.load[machine] == graph.ticks[own].sum()
    assert graph.before.reach[:count].tolist() == list(end_times(instance, genes))
    assert graph.after.reach[:count].tolist() == list(end_times(instance, genes[::-1]))


@settings(max_examples=200)
@given(
    st.one_of(shops(jobs=7, steps=5), shops(jobs=7, steps=5, durations=(0, 0, 0, 1))),
    st.integers(0, 999),
)
def test_every_move_keeps_the_graph_acyclic_and_its_times_exact(instance, seed):
    search, scratch = TabuSearch(instance), drawn(instance, seed)
    load_graph(search.shop, search.graph, scratch.genes)
    begin_search(search.memory, scratch.stream)
    search.record.makespan[0] = NEVER
    for move in range(40):
        advance(
            search.shop,
            search.graph,
            search.memory,
            search.record,
            scratch,
            search.all_machines,
            move,
            move + 1,
            -1,
        )
        assert_consistent(instance, search.shop, search.graph)
    assert search.record.makespan[0] == max(end_times(instance, search.record.genes))


@given(shops(jobs=3))
def test_brute_force_optima_are_found(instance):
    assert imfea.solve(instance, generations=3, trace=False).makespan == optimum(instance)


def test_a_confined_search_moves_nothing_on_other_machines():
    instance = imfea.read("rigid-8x8")
    scratch, own = drawn(instance, 1), np.arange(8) < 4
    before = scratch.genes.copy()
    TabuSearch(instance).improve(scratch, 300, -1, own, lambda: False)
    for machine in range(4, 8):
        orders = [
            genes[instance.option_machine[genes] == machine].tolist()
            for genes in (before, scratch.genes)
        ]
        assert orders[0] == orders[1]
    assert max(end_times(instance, scratch.genes)) < max(end_times(instance, before))


@given(shops(jobs=5, steps=4), st.floats(0, 1), st.booleans())
def test_relinking_keeps_what_the_parents_share(instance, step, locally):
    mother, father, scratch = drawn(instance, 1).genes, drawn(instance, 2).genes, drawn(instance, 3)
    relink(shop_of(instance), mother, father, scratch, step, locally)
    assert set(scratch.genes) <= set(mother) | set(father)
    precedes = [
        place[:, None] < place for place in map(np.argsort, (mother, father, scratch.genes))
    ]
    assert precedes[2][precedes[0] & precedes[1]].all()


def test_it_reaches_proven_optima_and_stops_at_the_bound():
    for name in ("print-shop", "rigid-8x8", "any-machine"):
        assert imfea.solve(imfea.read(name), generations=60).gap == 0
    run = imfea.solve(imfea.Instance.from_jobs([[{0: 2, 1: 2}]] * 6), generations=99)
    assert (run.makespan, run.stop_reason, run.optimal) == (6, "optimal", True)


def test_improving_continues_from_a_run():
    instance = imfea.read("medium-150")
    good = imfea.solve(instance, generations=5)
    assert imfea.solve(instance, "ga", generations=0, start_from=good).makespan == good.makespan
    assert (
        imfea.solve(instance, generations=1, tabu_depth=5, start_from=good).makespan
        <= good.makespan
    )
