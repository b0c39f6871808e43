import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea.charts.gantt_chart import windows_panel
from imfea.search.shops.layout import shop_of
from imfea.search.shops.starts.balancing import balanced_options
from imfea.search.shops.starts.deadlines import order_by_deadline
from imfea.search.shops.starts.dispatching import DEADLINE, RULES, refine
from imfea.search.shops.starts.passes import Floor, dispatch, fill_gaps
from imfea.search.shops.tabu.sweep import WindowSearch
from tests.reference import assert_feasible, end_times, respects_jobs, shops
from tests.search.test_tabu import drawn

ANY_SHOP = st.one_of(shops(jobs=7, steps=5), shops(jobs=7, steps=5, durations=(0, 0, 0, 1)))


def never():
    return False


def length(instance, genes):
    return max(end_times(instance, genes))


def sweep(instance, scratch, begin, end, width, depth=30, backwards=False):
    search, genes = WindowSearch(instance), scratch.genes.copy()
    borders = search.borders(genes[:begin], genes[end:])
    search.improve(genes[begin:end], borders, scratch, width, depth, never, backwards=backwards)
    return genes, search.sweep


@settings(max_examples=200)
@given(ANY_SHOP, st.integers(0, 999), st.integers(1, 12), st.booleans(), st.data())
def test_a_sweep_never_lengthens_a_schedule_or_leaves_its_stretch(
    shop, seed, width, backwards, data
):
    scratch, begin = drawn(shop, seed), data.draw(st.integers(0, shop.operations - 1))
    end = data.draw(st.integers(begin + 1, shop.operations))
    genes, _ = sweep(shop, scratch, begin, end, width, backwards=backwards)
    outside = np.r_[:begin, end : shop.operations]
    assert respects_jobs(shop, genes) and (genes[outside] == scratch.genes[outside]).all()
    assert length(shop, genes) <= length(shop, scratch.genes)


@given(ANY_SHOP, st.integers(0, 999), st.data())
def test_a_windows_value_is_the_longest_path_through_it(shop, seed, data):
    begin = data.draw(st.integers(0, shop.operations - 1))
    end = data.draw(st.integers(begin + 1, shop.operations))
    genes, state = sweep(shop, drawn(shop, seed), begin, end, end - begin)
    inside = shop.option_operation[genes[begin:end]]
    heads, tails = (np.array(end_times(shop, order))[inside] for order in (genes, genes[::-1]))
    assert state.record.makespan[0] == (heads + tails - shop.option_ticks[genes[begin:end]]).max()


def test_a_move_at_the_very_start_of_a_path_is_found():
    """On machine 0, A waits for its release at 5 while B could run. Swapping them saves 3."""
    shop = imfea.Instance.from_jobs([[{1: 5}, {0: 2}], [{0: 3}]])
    scratch = drawn(shop, 1)
    scratch.genes[:] = [0, 1, 2]
    assert length(shop, sweep(shop, scratch, 1, 3, 2)[0]) == 7


@given(ANY_SHOP, st.integers(0, 999), st.sampled_from([DEADLINE, *RULES]))
def test_a_refined_start_is_valid_and_no_worse(shop, seed, rule):
    scratch = drawn(shop, seed)
    before = length(shop, scratch.genes)
    refine(shop, scratch, rule, 3, never)
    assert respects_jobs(shop, scratch.genes) and length(shop, scratch.genes) <= before


@pytest.mark.parametrize(
    ("one_pass", "ends"),
    [
        (fill_gaps, [5, 7, 3]),
        (lambda *a: dispatch(*a, 0.0), [5, 7, 3]),
        (lambda *a: dispatch(*a, 9.0), [5, 7, 10]),
    ],
)
def test_passes_by_hand(one_pass, ends):
    """B fits before A on machine 0, unless the machine is patient enough to wait for A."""
    shop = imfea.Instance.from_jobs([[{0: 0}, {1: 5}, {0: 2}], [{2: 0}, {0: 3}]])
    scratch, floor = drawn(shop, 1), Floor.empty(shop)
    scratch.genes[:] = floor.priority[:] = range(5)
    one_pass(shop_of(shop), floor, scratch)
    assert (-scratch.keys[[1, 2, 4]]).tolist() == ends


def without_slack(machines=6, slices=40):
    """Cut from a schedule in which no job and no machine ever waits."""
    draw, jobs = np.random.default_rng(3), [[] for _ in range(machines)]
    for ticks in draw.integers(1, 99, slices).tolist():
        for job, machine in zip(jobs, draw.permutation(machines).tolist(), strict=True):
            job.append({machine: ticks})
    return imfea.Instance.from_jobs(jobs)


def test_a_deadline_finds_the_order_of_a_shop_without_slack():
    shop = without_slack()
    genes = order_by_deadline(shop, np.arange(shop.operations, dtype=np.uint32), never)
    assert length(shop, genes) == shop.total_duration / shop.machines


def test_prices_move_work_off_a_machine_that_all_prefer():
    shop = imfea.Instance.from_jobs([[{0: 10, 1: 10 + job}] for job in range(1, 21)])
    options = balanced_options(shop, never)
    loads = np.bincount(shop.option_machine[options], shop.option_ticks[options])
    assert loads.max() == 120  # the 8 quickest on machine 1 take 116, and 9 would take 135


@pytest.mark.parametrize("flexibility", [1, 2])
def test_windows_help_a_large_shop_alike_on_any_number_of_workers(flexibility):
    shop = imfea.generate(40, 25, flexibility=flexibility, durations=(0, 99))
    one, two = (imfea.solve(shop, generations=3, workers=workers) for workers in (1, 2))
    assert_feasible(one)
    assert one.schedule.equals(two.schedule) and one.tabu_moves == two.tabu_moves
    assert one.makespan < imfea.solve(shop, generations=3, windows=False).makespan


def test_time_is_a_better_factor_than_machines_and_the_chart_shows_its_windows():
    brief = {"population": 2, "compete_every": 1, "tabu_depth": 200, "generations": 40}
    machines, time = (
        imfea.solve(imfea.read("large-300"), "fea", factors=kind, **brief)
        for kind in ("machines", "time")
    )
    assert time.makespan < machines.makespan
    tables = windows_panel(time).chart(1).datasets
    assert [window["island"] for window in tables["windows"]] == [1, 2, 3, 4, 5, 6]
    assert tables["windows"][0]["start"] == 0 and any(bar["marked"] for bar in tables["bars"])
