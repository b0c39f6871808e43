import itertools

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.presets import settings_for
from imfea.study.analysis.growth import crossing, growth_of, recurrence

SPHERE, ONEMAX = imfea.read("sphere-5"), imfea.read("onemax-60")
COPYING = {"islands": 16, "population": 16, "crossover_rate": 0, "mutation_rate": 0}
RARELY = {"migrant_count": 4, "migration_interval": 10}


def test_the_recurrence_by_hand():
    halves = recurrence(settings_for("ga", **COPYING), 1 / 256, 99)
    assert (256 * halves).tolist() == [1, 2, 4, 8, 16, 32, 64, 128, 256]
    pairs = recurrence(settings_for("ga", tournament=2, **COPYING), 0.25, 2)
    assert pairs[1] == 0.25 + (1 - 0.75**2) / 2
    assert pairs[2] == pytest.approx(pairs[1] + (1 - (1 - pairs[1]) ** 2) / 2)


@pytest.mark.parametrize("tournament", [0, 2, 4])
def test_one_population_follows_the_recurrence(tournament):
    """From wherever a run is, its next share is the recurrence's on average."""
    errors = []
    for seed in range(30):
        run = imfea.solve(SPHERE, "ga", tournament=tournament, generations=12, seed=seed, **COPYING)
        shares = run.history["best_share"].tolist()
        assert shares[0] == 1 / 256
        errors += [
            after - recurrence(run.settings, before, 1)[1]
            for before, after in itertools.pairwise(shares)
            if before < 1
        ]
    assert abs(np.mean(errors)) < 3 * np.std(errors) / len(errors) ** 0.5


@pytest.mark.parametrize(
    ("topology", "diameter"), [("one-way-ring", 15), ("ring", 8), ("torus", 4), ("hypercube", 4)]
)
def test_islands_take_diameter_times_interval_and_a_few(topology, diameter):
    variants = ["ga", {"algorithm": "im-classic", "label": "islands", "topology": topology}]
    chosen = COPYING | RARELY | {"generations": 200}
    result = imfea.compare(SPHERE, variants, seeds=11, measure="takeover_time", **chosen)
    times = result.finished.query("variant == 'islands'")["takeover_time"]
    assert result.growths["islands"].crossing == 10 * diameter <= times.min()
    assert times.median() <= 10 * diameter + 6
    curve = result.growths["islands"].curve
    assert curve.loc[curve["median"] == 1, "generation"].min() == times.median()
    assert "diameter × interval" in imfea.charts.takeover(result).to_json(ensure_ascii=False)


@pytest.mark.parametrize(
    ("algorithm", "changes"),
    [
        ("ga", {"mutation_rate": 1}),
        ("ga", {"crossover_rate": 0.5}),
        ("ga", {"at": {5: {"mutation_rate": 1}}}),
        ("ga", {"mutation": lambda genome, rng: genome, "mutation_rate": None}),
        ("pso", {}),
        ("cellular", {}),
        ("im-static", {}),
        ("im-classic", {"topology": "none"}),
        ("im-classic", {"topology": "full"}),
        ("im-classic", {"topology": "random"}),
        ("im-classic", {"compete": True}),
    ],
)
def test_no_theory_is_drawn_where_its_assumptions_fail(algorithm, changes):
    run = imfea.solve(SPHERE, algorithm, **COPYING | {"generations": 10} | changes)
    growth = growth_of(run)
    assert growth.recurrence is None and growth.crossing is None
    drawn = imfea.charts.takeover(run).to_json()
    assert "Theory" not in drawn and "No formula applies" in drawn


def test_several_equally_good_founders_break_the_islands_formula():
    settings = settings_for("im-classic", **COPYING)
    assert crossing(settings, 1 / 256) == 15 * 20 and crossing(settings, 2 / 256) is None


def test_success_and_evaluations_to_a_target():
    variants = [
        {"algorithm": "im-classic", "label": "slow", "mutation_rate": 4.0},
        {"algorithm": "im-classic", "label": "quick", "mutation_rate": 1.0},
    ]
    chosen = {"seeds": 12, "target": 0, "evaluations": 5000}
    success = imfea.compare(ONEMAX, variants, measure="success", **chosen)
    by_variant = success.runs.groupby("variant")
    solved = by_variant["fitness"].agg(lambda results: (results == 0).mean())
    assert solved["quick"] > solved["slow"]
    assert success.summary.set_index("variant")["mean"].to_dict() == solved.to_dict()
    assert success.summary["variant"][0] == "quick"
    assert success.verdicts[0].startswith("quick is") and "higher than slow" in success.verdicts[0]

    race = imfea.compare(ONEMAX, variants, measure="evaluations", **chosen)
    assert race.labels == ["slow", "quick"]
    per_arrival = by_variant["evaluations"].sum()["quick"] / (12 * solved["quick"])
    assert race.summary.iloc[0][["variant", "per_arrival"]].tolist() == [
        "quick",
        pytest.approx(per_arrival),
    ]
    assert imfea.charts.distribution(race).to_dict()

    sizes = {"mutation_rate": [1.0, 4.0]}
    swept = imfea.sweep(ONEMAX, "im-classic", sizes, measure="success", **chosen)
    assert "the value 1 gave the highest share" in swept.verdict
    with pytest.raises(InputError, match="success needs a target"):
        imfea.compare(ONEMAX, variants, measure="success")


def test_slow_runs_are_not_all_made_again_and_the_chart_says_so(monkeypatch):
    monkeypatch.setattr("imfea.study.analysis.growth.estimated_seconds", lambda *_: 2.0)
    result = imfea.compare("sphere-5", ["ga", "im-classic"], generations=3, seeds=4, workers=1)
    assert [one.runs for one in result.growths.values()] == [2, 2]
    assert "each variant's first 2." in imfea.charts.takeover(result).title.text[0]


@pytest.mark.parametrize("migrants", [2, 4])
@pytest.mark.parametrize("islands", [5, 9, 16])
@pytest.mark.parametrize("topology", SETTINGS["topology"].choices)
def test_wherever_the_line_is_drawn_no_run_is_sooner_and_most_are_on_time(
    topology, islands, migrants
):
    chosen = COPYING | {"topology": topology, "islands": islands, "migration_interval": 10}
    chosen["migrant_count"] = migrants
    line = crossing(settings_for("im-classic", **chosen), 1 / (16 * islands))
    if topology == "star" or (topology, islands) == ("hypercube", 9):
        assert line is None
    if (topology, islands, migrants) == ("ring", 16, 2):
        assert line is None
    if line is not None:
        chosen["generations"] = line + 9
        runs = (imfea.solve(SPHERE, "im-classic", seed=seed, **chosen) for seed in range(21))
        shares = np.array([run.trace.best_share for run in runs])
        assert (shares[:, line - 1] < 1).all() and np.median(shares[:, -1]) == 1
