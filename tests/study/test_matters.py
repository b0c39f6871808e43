import numpy as np
import pandas as pd
import pytest

import imfea
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import applies
from imfea.search.settings.presets import presets_for
from imfea.study.design import TUNED
from imfea.study.matters.best import COMBINED, use_the_best
from imfea.study.matters.findings import Findings
from imfea.study.matters.race import Race
from imfea.study.matters.survey import PRESENT, VARIED, Survey

SHOP, LANDSCAPE = imfea.read("bicycle-works"), imfea.read("rastrigin-30")


def invented(study, result):
    """A study's rows, with `result(settings)` in place of each run."""
    plan = study.plan
    trials = [plan.trial(at) for at in range(len(plan.variants))]
    rows = [
        (at, trial.variant.label, plan.first_seed + repeat, result(trial.settings))
        for repeat in range(plan.seeds)
        for at, trial in enumerate(trials)
    ]
    table = pd.DataFrame(rows, columns=["trial", "variant", "seed", study.objective])
    table = table.assign(stop_reason="evaluations")
    return table.assign(error=None, instance=study.instances[0].name, evaluations=1, generations=1)


@pytest.mark.parametrize(
    ("instance", "algorithm"),
    [(one, name) for one in (SHOP, LANDSCAPE) for name in presets_for(one.words.kind)],
    ids=lambda one: getattr(one, "name", one),
)
def test_each_change_is_of_one_setting_that_applies_at_an_equal_effort(instance, algorithm):
    survey = Survey(instance, algorithm)
    plan, present = survey.study.plan, survey.present
    assert len(survey.study) <= 1600 and not present.generations
    for at, change in enumerate(survey.changes, 1):
        settings = plan.trial(at).settings
        differing = {k for k in SETTINGS if getattr(settings, k) != getattr(present, k)}
        assert applies(change.setting, present, instance.words)
        if change.setting == "islands":
            assert abs(settings.individuals - present.individuals) <= settings.islands / 2
            differing -= {"population"}
        assert differing == {change.setting}
        assert present.time_limit or not settings.uncounted_work


def test_every_setting_of_the_search_can_be_varied():
    left_out = SETTINGS.keys() - VARIED
    assert {
        SETTINGS[name].group
        for name in left_out - {"generations", "seed", "at", "per_island", "paced", "share"}
    } == {
        "More stop rules",
        "Parallel time (a model)",
    }


def test_where_nothing_matters_a_gain_is_named_in_under_one_trial_in_twenty():
    """Real results of one setup, dealt at random to all the changes."""
    pool = [
        imfea.solve(LANDSCAPE, seed=seed, generations=8, trace=False).fitness for seed in range(300)
    ]
    survey, rng = Survey(LANDSCAPE, "im-static", seeds=20), np.random.default_rng(1)
    rows = invented(survey.study, lambda _: 0.0)
    trials = [rows.assign(fitness=rng.choice(pool, len(rows))) for _ in range(100)]
    assert sum(bool(Findings(survey, runs).gains) for runs in trials) <= 5


def test_planted_effects_are_ranked_and_named():
    rng = np.random.default_rng(1)

    def result(settings):
        return (
            300
            - 20 * (settings.starts == "load-aware")
            + 9 * (settings.tournament == 1)
            + rng.normal(0, 3)
        )

    survey = Survey(SHOP, "im-static", {"evaluations": 12_000})
    findings = Findings(survey, invented(survey.study, result))
    assert findings.ranking["setting"][:2].tolist() == ["starts", "tournament"]
    assert findings.ranking["spread"][:2].tolist() == pytest.approx([20, 9], abs=2.5)
    assert findings.ranking["clear"].tolist() == [True, True] + [False] * (
        len(findings.ranking) - 2
    )
    assert "falls with “Starting schedules” (Load-aware" in findings.verdict
    assert "some values of “Tournament size” are clearly worse" in findings.verdict
    assert list(findings.top_two) == ["starts", "tournament"]
    assert Findings(survey, findings.runs[:200]).verdict.startswith("So far, in 200 of")


def test_gains_that_undo_each_other_are_not_combined_and_no_seed_is_used_twice():
    rng, used = np.random.default_rng(1), []

    def result(settings):
        one, other = settings.starts == "load-aware", settings.tournament == 4
        return 300 - 20 * one - 10 * other + 40 * (one and other) + rng.normal(0, 3)

    def run(study):
        used.append(range(study.plan.first_seed, study.plan.first_seed + study.plan.seeds))
        return invented(study, result)

    survey = Survey(SHOP, "im-static", {"evaluations": 12_000})
    findings = Findings(survey, run(survey.study))
    assert len(findings.gains) == 2
    best = use_the_best(findings, run).settings
    assert (best["evaluations"], best["starts"]) == (12_000, "load-aware")
    assert best.get("tournament") != 4
    assert len(set().union(*used)) == sum(map(len, used))

    def now_worse(study):
        return invented(study, lambda one: rng.normal(300 + 9 * (one.starts != "random"), 3))

    assert use_the_best(findings, now_worse).settings == {"evaluations": 12_000}


def test_the_race_finds_gains_that_show_only_beside_another():
    rng = np.random.default_rng(1)

    def result(one):
        beside = 20 + 6 * one.compete + 6 * (one.crossover == "relink")
        return rng.normal(300 - beside * (one.starts == "load-aware"), 3)

    survey = Survey(SHOP, "im-static", {"evaluations": 12_000}, 10)
    findings = Findings(survey, invented(survey.study, result))
    assert [one.change.setting for one in findings.gains] == ["starts"]
    values = use_the_best(findings, lambda study: invented(study, result)).values
    assert (
        values.items() >= {"starts": "load-aware", "compete": True, "crossover": "relink"}.items()
    )


def test_a_winner_that_is_only_a_little_luckier_changes_nothing(monkeypatch):
    def results(study, shift):
        runs = invented(study, lambda _: 300.0)
        return runs.assign(makespan=300 + runs["seed"] % 5 - shift * (runs["variant"] != PRESENT))

    monkeypatch.setattr("imfea.study.matters.survey.VARIED", ("starts", "compete"))
    survey = Survey(SHOP, "im-static", {"evaluations": 12_000}, 10)
    findings = Findings(survey, results(survey.study, 0.3))
    lucky = use_the_best(findings, lambda study: results(study, 0.3))
    assert lucky.tried and not lucky.values
    assert use_the_best(findings, lambda study: results(study, 9)).values


@pytest.mark.parametrize(
    "budget", [{"evaluations": 3000}, {"parallel_time": 800, "cores": 4}, {"generations": 30}]
)
def test_a_race_keeps_the_budget_and_changes_only_varied_settings(budget, monkeypatch):
    varied = ("islands", "population", "migration_rate", "topology")
    monkeypatch.setattr("imfea.study.matters.survey.VARIED", varied)
    survey, rng, differing = Survey(SHOP, "im-static", budget, 3), np.random.default_rng(1), set()

    def result(one):
        differing.update(k for k in SETTINGS if getattr(one, k) != getattr(survey.present, k))
        return rng.normal(300, 3)

    Race(Findings(survey, invented(survey.study, result)), lambda s: invented(s, result)).winner()
    assert differing - {"seed"} == set(varied)


def test_the_best_is_better_on_other_seeds():
    found = imfea.what_matters(SHOP, "im-static", evaluations=1000, seeds=10, workers=1)
    assert found.ranking["spread"].is_monotonic_decreasing
    assert found.best["starts"] == "load-aware"
    assert found.check.comparison.labels[:2] == [COMBINED, PRESENT]
    assert found.check.comparison.labels[2].startswith(TUNED)
    before, after = (
        np.mean([imfea.solve(SHOP, "im-static", seed=500 + n, **chosen).makespan for n in range(8)])
        for chosen in ({"evaluations": 1000}, found.best)
    )
    assert after < 0.97 * before


def test_one_very_bad_value_does_not_flatten_the_other_curves():
    rng, survey = np.random.default_rng(1), Survey(SHOP, "im-static", seeds=10)
    runs = invented(survey.study, lambda one: rng.normal(900 if one.ranking == "load" else 300, 3))
    spec = imfea.charts.what_matters(Findings(survey, runs)).to_dict()
    low, high = spec["spec"]["layer"][0]["encoding"]["y"]["scale"]["domain"]
    [points] = spec["datasets"].values()
    assert 285 < low < high < 315
    assert [one["setting"] for one in points if one["is_off_the_scale"]] == ["ranking"]


def test_a_setting_that_did_nothing_gets_no_statistical_verdict():
    found = imfea.what_matters(LANDSCAPE, "ga", evaluations=1000, seeds=3)
    assert found.verdict.endswith("; “Restart after” left every result the same.")


def test_on_a_logarithmic_scale_the_largest_ratio_comes_first():
    rng, survey = np.random.default_rng(1), Survey(LANDSCAPE, "im-static", seeds=10)

    def result(settings):
        return rng.uniform(1, 2) * (1e-4 if settings.compete else 5 if settings.pooled else 1)

    findings = Findings(survey, invented(survey.study, result))
    [points] = imfea.charts.what_matters(findings).to_dict()["datasets"].values()
    assert findings.ranking["setting"][0] == "pooled"
    assert {one["setting"] for one in points if one["rank"] == 0} == {"compete"}
    stopped = Findings(survey, findings.runs[: 3 * len(survey.study.plan.variants)])
    assert "3 seeds are too few" in stopped.verdict and "3 of 10 seeds so far" in stopped.method
