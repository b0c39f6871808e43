import numpy as np
import pytest

import imfea
from imfea import InputError, Plan, Study, Variant
from imfea.study.analysis import rival

RING = {"algorithm": "im-static", "label": "ring", "topology": "ring", "migration_interval": 5}


def test_the_rival_is_tuned_on_other_seeds_at_the_same_budget():
    plan = Plan([Variant("islands", "im-static")], {"generations": 10, "topology": "ring"}, seeds=5)
    tables = []

    def run(study):
        tables.append(imfea.run_study(study))
        return tables[-1]

    study = rival.with_tuned_rival(Study([imfea.read("sphere-6")], plan), run)
    _, heats, final = tables
    assert len({*heats["seed"], *final["seed"], 1, 2, 3, 4, 5}) == 3 + 10 + 5
    assert set(heats["population"]) == {4, 16, 64}
    assert study.plan.variants[-1].label == final.groupby("variant")["fitness"].mean().idxmin()
    spent = imfea.run_study(study).groupby("variant")["evaluations"].mean()
    assert spent.tolist() == pytest.approx([720, 720], rel=0.05)


def test_a_large_enough_population_beats_the_islands_on_a_trap():
    rare = {
        "algorithm": "im-static",
        "topology": "ring",
        "migration_rate": 0.01,
        "mutation_rate": 1,
    }
    found = imfea.compare(
        "trap-24-k4", [rare | {"population": 4}], evaluations=2500, seeds=12, tuned_rival=True
    )
    assert found.verdicts[0].startswith(rival.TUNED) and found.differences[0].clear
    assert not found.warnings
    with pytest.raises(InputError, match="at a budget"):
        imfea.compare("bakery", ["im-static"], paper_stop=True, tuned_rival=True)


def test_a_speed_up_counts_the_runs_that_miss():
    shop, shared = imfea.read("bicycle-works"), {"target": 345, "evaluations": 4000, "latency": 20}
    race = imfea.compare(shop, [RING], measure="parallel_time", seeds=8, **shared)
    own = {k: v for k, v in RING.items() if k != "label"}
    rings, alone = (
        [imfea.solve(shop, seed=seed, **shared, **how) for seed in range(1, 9)]
        for how in (own, {"algorithm": "ga"})
    )
    hits, rival_hits = (sum(run.makespan <= 345 for run in runs) for runs in (rings, alone))
    assert 0 < hits < 8
    row = race.speed_ups().query("variant == 'ring' and cores == 4").iloc[0]
    assert row["missed"] == 1 - hits / 8
    assert row["speed_up"] == pytest.approx(
        sum(run.evaluations for run in alone)
        / rival_hits
        / (sum(run.parallel_time(4) for run in rings) / hits)
    )
    assert "missed the target" in race.verdicts[-1]
    assert "missed" in imfea.charts.speed_up(race).to_json()
    assert np.isfinite(race.curves()["x"]).all() and imfea.charts.median_convergence(race).to_dict()


def test_parallel_time_is_a_measure_and_a_budget_of_a_sweep():
    swept = imfea.sweep(
        "bakery", "ga", {"cores": [1, 4]}, measure="parallel_time", generations=2, seeds=2
    )
    assert swept.summary["mean"].tolist() == [240, 60 + 3 * 50]
    budgets = imfea.sweep("bakery", "ga", {"parallel_time": [100, 300]}, seeds=2).runs
    assert budgets.groupby("parallel_time_limit")["generations"].max().tolist() == [1, 5]


def test_the_rival_starts_alike_and_spends_what_fea_spends():
    found = imfea.compare(
        "bakery", ["fea"], tuned_rival=True, seeds=2, generations=10, starts="load-aware"
    )
    fea, tuned = found.runs.groupby("variant", sort=False)["evaluations"].first()
    assert tuned >= fea and found.study.plan.trial(1).settings.starts == "load-aware"


def test_a_race_is_judged_by_each_variants_own_runs():
    race = {"measure": "parallel_time", "target": 0, "seeds": 10, "evaluations": 1500}
    tiny = {
        "algorithm": "ga",
        "islands": 1,
        "population": 4,
        "mutation_rate": 0.01,
        "label": "tiny",
    }
    two, three = (imfea.compare("lolz-16-k4", [RING, "ga", *more], **race) for more in ([], [tiny]))
    assert two.differences[0].amount[:3] == pytest.approx(three.differences[0].amount[:3])
    times = two.speed_ups().query("cores == 16")["time"]
    assert sorted(times) == pytest.approx(two.summary["per_arrival"].tolist())
    hopeless = imfea.sweep("lolz-16-k4", "ga", {"latency": [0, 9]}, **race | {"target": -1})
    assert "no run reached" in hopeless.verdict and imfea.charts.sweep(hopeless).to_dict()
    with pytest.raises(InputError, match="budget of evaluations"):
        imfea.compare("lolz-16-k4", [RING], parallel_time=700, **race).speed_ups()


def test_no_rival_is_too_large_for_a_budget_of_parallel_time():
    plan = Plan([Variant("a", "im-static")], {"parallel_time": 100, "cores": 8})
    tried = rival.first_round(Study([imfea.read("bakery")], plan)).plan.variants
    assert {one.settings["population"] for one in tried} == {4, 16, 64}
