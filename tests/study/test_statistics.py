import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import imfea
from imfea.study.analysis import statistics
from imfea.study.analysis.comparison import unfairness
from imfea.study.analysis.verdicts import differences, differences_table


def runs_of(instance="shop", **makespans):
    rows = [
        (instance, label, seed, value, None)
        for label, values in makespans.items()
        for seed, value in enumerate(values)
    ]
    return pd.DataFrame(rows, columns=["instance", "variant", "seed", "makespan", "best_known"])


def test_welch_is_scipys():
    one, other = np.array([3.0, 5, 9, 4]), np.array([8.0, 9, 11, 10, 9.5])
    expected = stats.ttest_ind(one, other, equal_var=False)
    assert statistics.welch(one, other)[1:] == pytest.approx(
        (*expected.confidence_interval(), expected.pvalue)
    )


def test_by_hand():
    assert statistics.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
    assert statistics.chance_lower(np.array([1, 3]), np.array([2, 3])) == 2.5 / 4
    assert statistics.signed_rank(np.array([1.0, 2, 3, 4, 5, 0])) == 2 / 32


@pytest.mark.parametrize(
    ("a", "b", "sentence"),
    [
        ([99, 101] * 15, [89, 91] * 15, "B is 10.0% shorter than A (95% interval 9.5–10.5)."),
        ([99, 101] * 15, [101, 99] * 15, "A and B show no clear difference in 30 seeds."),
        ([5] * 30, [5] * 30, "A and B gave the same result in 30 seeds."),
        ([0] * 3, [0] * 3, "A and B gave the same result in 3 seeds."),
        ([10] * 30, [9] * 30, "B is 10.0% shorter than A, alike in all 30 seeds."),
        ([10], [9], "B and A cannot be told apart: one seed is too few."),
    ],
)
def test_verdicts(a, b, sentence):
    found = differences(runs_of(A=a, B=b))
    assert found[0].sentence() == sentence
    assert not differences_table(found).isna().any(axis=None)


def test_across_instances_the_instance_is_the_unit():
    # Many seeds on a large shop must not outvote a small shop that disagrees.
    runs = pd.concat(
        [runs_of("large", A=[1100] * 50, B=[1000] * 50), runs_of("small", A=[10] * 50, B=[11] * 50)]
    )
    [found] = differences(runs)
    assert (found.units, found.unit, found.clear) == (2, "instance", False)
    assert found.percent.value == pytest.approx(0)


@pytest.mark.parametrize(
    ("other", "budget", "words"),
    [
        ({}, {"evaluations": 500}, None),
        ({"population": 5}, {"generations": 5}, "populations differ"),
        ({"generations": 9}, {"generations": 5}, "different stop rules"),
        ({"at": "5:topology=ring"}, {"generations": 5}, "before the change"),
        ({"tabu_depth": 9}, {"evaluations": 500}, "equal time"),
        ({"tabu_depth": 9}, {"time_limit": 1}, None),
    ],
)
def test_unfair_setups(other, budget, words):
    found = unfairness(
        imfea.Plan([imfea.Variant("A", "ga"), imfea.Variant("B", "im-static", other)], budget)
    )
    assert [words in warning for warning in found] == [True] * bool(words)


def test_compare_and_sweep_report_the_runs_that_solve_makes():
    shop = imfea.read("print-shop")
    alone = [imfea.solve(shop, "ga", generations=9, seed=seed).makespan for seed in (1, 2, 3)]
    comparison = imfea.compare(shop, ["ga", "imfea-static"], seeds=3, generations=9)
    assert comparison.runs.query("variant == 'ga'")["makespan"].tolist() == alone
    assert comparison.curves().query("variant == 'ga'")["median"].iloc[-1] == np.median(alone)
    assert comparison.best_solutions(shop)["ga"].makespan == min(alone)
    swept = imfea.sweep(shop, "ga", {"islands": np.array([2, 6])}, seeds=3, generations=9)
    assert swept.summary["mean"].iloc[1] == pytest.approx(np.mean(alone))


@pytest.mark.parametrize("gaps", [[1] * 5, [1, 1, -1, 2, 2, 2, -3], [2, 2, 0, -2, 5, 5, 5, 5]])
def test_the_rank_test_is_exact_with_ties(gaps):
    kept = np.array([gap for gap in gaps if gap], float)
    ranks = pd.Series(kept).abs().rank().to_numpy()
    sums = [abs(ranks @ signs) for signs in itertools.product((-1, 1), repeat=len(kept))]
    exact = np.mean(np.array(sums) >= abs(ranks @ np.sign(kept)))
    assert statistics.signed_rank(np.array(gaps, float)) == pytest.approx(exact)


def test_a_sweep_says_which_values_are_clearly_better():
    def verdict(vary):
        return imfea.sweep("bicycle-works", "im-static", vary, seeds=8, generations=30).verdict

    assert verdict({"population": [2, 40]}).endswith(
        "times the evaluations of 2: the value 40 gave the lowest makespan, "
        "and is clearly better than 2."
    )
    assert verdict({"overlap": [1, 2]}).startswith("Overlap changed nothing. The runs at 1 and 2")
    assert "too few" in verdict({"overlap": [1]})


@pytest.mark.parametrize("scale", [1e-300, 1e-25, 1.0, 1e100, 1e307])
@pytest.mark.filterwarnings("error")
def test_a_verdict_does_not_depend_on_the_scale(scale):
    low, high = np.linspace(1, 2, 20), np.linspace(3, 9, 20)
    runs = runs_of(A=scale * low, B=scale * high).rename(columns={"makespan": "value"})
    [found] = differences(runs, "value")
    assert found.rank_p == 2 / 2**20
    assert found.welch_p == pytest.approx(stats.ttest_ind(low, high, equal_var=False).pvalue)
    assert found.amount.value / scale == pytest.approx(4.5)
    assert "4.5" in (sentence := found.sentence(relative=False)) and len(sentence) < 80


def test_a_notebook_tells_tiny_means_apart():
    comparison = imfea.compare("sphere-2", ["ga", "pso"], seeds=3, islands=2, population=20)
    assert f"{comparison.summary['mean'][0]:.4g}" in comparison._repr_html_()


def test_a_sweep_over_islands_holds_the_total_or_says_that_it_differs():
    def swept(**more):
        return imfea.sweep(
            "bakery", "im-static", {"islands": [1, 8]}, seeds=3, generations=2, **more
        )

    assert "differs too, from 20 to 160" in swept().verdict
    held = swept(total_population=120)
    assert set(held.runs["population"]) == {120, 15} and "differs" not in held.verdict
