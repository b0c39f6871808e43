"""The answers for each instance, and for instances in general."""

import numpy as np
import pandas as pd
import pytest

import imfea
from imfea import charts
from imfea.charts.rank_chart import alike_groups
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.ranking import fewest_instances
from imfea.study.analysis.rounding import rounded, with_interval
from tests.charts.test_charts import drawn

SHOPS = [imfea.generate(jobs=2, machines=2, seed=seed) for seed in range(14)]


def planted(values, labels="ABCDEF", shops=SHOPS):
    """From makespans, as instance × variant × seed."""
    count, variants, seeds = np.shape(values)
    plan = imfea.Plan(
        [imfea.Variant(labels[k], "ga", {"tournament": k + 1}) for k in range(variants)],
        {"evaluations": 500},
        seeds=seeds,
    )
    rows = [
        (shops[shop].name, labels[variant], seed + 1, float(values[shop][variant][seed]))
        for shop, seed, variant in np.ndindex(count, seeds, variants)
    ]
    runs = pd.DataFrame(rows, columns=["instance", "variant", "seed", "makespan"])
    alike = {"generations": 5, "evaluations": 500, "seconds": 0.1, "stop_reason": "evaluations"}
    runs = runs.assign(trial=runs.index, best_known=np.nan, error=None, **alike)
    return Comparison(imfea.Study(shops[:count], plan), runs)


def noisy(means, seeds=10, seed=1):
    return np.random.default_rng(seed).normal(
        np.array(means)[..., None], 1, (*np.shape(means), seeds)
    )


def test_four_clear_wins_are_counted_and_are_too_few_to_carry_over():
    found = planted(noisy([[50, 60], [100, 120], [500, 510], [20, 30]]))
    assert found.verdicts[0].startswith("A is clearly better than B on 4 of 4 shops.")
    assert (
        "other shops cannot be said from only 4" in found.verdicts[1]
        and "least 6" in found.verdicts[1]
    )
    assert not found.tests["clear"].any() and alike_groups(found.ranks) == [(0, 1)]
    row = found.by_instance.set_index(["instance", "variant"]).loc[SHOPS[1].name, "B"]
    own = found.runs.query(f"instance == '{SHOPS[1].name}' and variant == 'B'")["makespan"]
    assert row[["best", "mean", "std"]].tolist() == pytest.approx(
        [own.min(), own.mean(), own.std()]
    )
    assert found.by_instance["clearly_worse"].tolist() == [False, True] * 4


def test_wins_ties_and_losses_agree_with_the_table():
    found = planted(noisy([[50, 60], [50, 60], [70, 60], [60, 60]]))
    assert found.wins.to_numpy().tolist() == [["A", "B", 2, 1, 1]]
    assert "on 2 of 4 shops, and clearly worse on 1." in found.verdicts[0]
    assert found.to_markdown().split("\n\n")[0].count("†") == 3


def test_demsars_example():
    """Four classifiers on 14 data sets, from Demšar (2006), as SciPy's tests give them."""
    thousandths = [
        [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
        [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
        [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975.1, 946],
        [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
    ]
    found = planted(2000 - np.array(thousandths).T[..., None])  # as lower is better here
    assert found.ranking.friedman_p == pytest.approx(0.0167215803)
    ranks = found.ranks.set_index("variant")["mean_rank"]
    assert ranks[list("ABCD")].tolist() == pytest.approx([3.143, 2.0, 2.893, 1.964], abs=5e-4)


def test_one_outlier_does_not_turn_the_ranks():
    found = planted(np.array([[100, 101 + at] for at in range(13)] + [[900, 100]])[..., None])
    assert found.summary["variant"][0] == "B" and found.ranks["clearly_beats"][0] == ("B",)
    assert "A ranks first, at 1.07 on average, and is clearly better than B" in found.in_general


@pytest.mark.parametrize("variants", [2, 3, 4])
def test_enough_instances_are_just_enough(variants):
    def is_clear(count):
        means = [[100 + (10 + at) * k for k in range(variants)] for at in range(count)]
        return planted(np.array(means)[..., None]).tests["clear"].any()

    assert is_clear(needed := fewest_instances(variants)) and not is_clear(needed - 1)


def false_winners(repeats):
    """The shares of studies of three equal variants with a winner on some shop, and in general."""
    studies = (planted(noisy([[100] * 3] * 8, 5, seed)) for seed in range(repeats))
    found = [(k.wins[["wins", "losses"]].any(axis=None), k.tests["clear"].any()) for k in studies]
    return np.mean(found, axis=0)


def test_equal_variants_seldom_get_a_winner():
    assert (false_winners(20) <= 0.15).all()


def test_every_answer_is_at_equal_effort():
    variants = [
        {"algorithm": "ga", "label": f"of {k}", "islands": 1, "population": k} for k in (8, 64)
    ]
    with pytest.warns(UserWarning):
        found = imfea.compare(["bicycle-works", "print-shop"], variants, seeds=8, generations=40)
    assert found.verdicts[0].startswith("At equal evaluations")
    assert (found.ranks["variant"][0], found.ranking.leader) == ("of 8", "of 64")
    assert set(found.by_instance.query("leads")["variant"]) == {"of 8"}
    assert found.wins["variant"][0] == "of 8" and "At equal evaluations" in found.to_markdown()


def test_a_shop_beside_a_landscape_has_the_rows_that_it_has_alone():
    given = {"variants": ["ga", "im-static"], "seeds": 3, "evaluations": 2000, "workers": 1}
    mixed = imfea.compare(["print-shop", "sphere-10"], **given)
    means = imfea.compare("print-shop", **given).runs.groupby("variant")["makespan"].mean()
    rows = mixed.by_instance.query("instance == 'print-shop'").set_index("variant")
    assert rows["mean"].to_dict() == pytest.approx(means.to_dict())
    assert "of 2 instances" in mixed.verdicts[0]


def test_a_race_that_one_variant_never_ends_ranks_it_last():
    variants = ["ga", {"algorithm": "ga", "label": "brief", "evaluations": 1}]
    with pytest.warns(UserWarning):
        found = imfea.compare(
            ["sphere-3", "sphere-4"],
            variants,
            seeds=3,
            measure="evaluations",
            target=0.1,
            evaluations=6000,
        )
    assert found.ranks.to_numpy()[:, :2].tolist() == [["ga", 1], ["brief", 2]]
    assert "nan" not in found.to_latex() + " ".join(found.verdicts)
    assert found.verdicts[0].startswith("Only ga reached") and not found.wins["ties"].any()


@pytest.mark.parametrize("done", [1, 2, 7, 8])
def test_a_study_that_was_stopped_has_its_tables_and_ranks(done):
    whole = planted(noisy([[50, 60, 70]] * 3, 2))
    found = Comparison(whole.study, whole.runs[:done])
    texts = [*found.verdicts, *map(found.to_latex, found.tables)]
    assert "nan" not in " ".join(texts) and f"Stopped after {done} of 18" in texts[-1]
    assert "Mean rank" in drawn(charts.ranks(found))


def test_charts_have_a_panel_for_each_instance_and_pages():
    found = planted(noisy([[50, 60]] * 8, 2))
    picture = drawn(charts.distribution(found, page=2))
    assert [shop.name in picture for shop in SHOPS[:8]] == [False] * 6 + [True] * 2
    with pytest.raises(imfea.InputError, match="from 1 to 2"):
        charts.distribution(found, page=3)


def test_numbers_are_rounded_for_a_reader():
    assert with_interval(0.461, 0.42, 0.502) == ("0.46", "0.42–0.50")
    assert with_interval(1104.2, 950.1, 1258.3) == ("1,104", "950–1,258")
    assert with_interval(2.0, 0.004, 3.996) == ("2.000", "0.004–3.996")
    assert list(map(rounded, (1104.2, 0.04612, 20.0))) == ["1,104", "0.0461", "20"]
