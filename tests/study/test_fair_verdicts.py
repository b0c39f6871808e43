import pandas as pd
import pytest

import imfea
from imfea import Plan, Study, Variant
from imfea.study.analysis import rival
from imfea.study.analysis.comparison import Comparison, Sweep
from imfea.study.paper import summary
from imfea.study.spec import read_study, study_toml

QUICK = {"seeds": 3, "generations": 8, "workers": 1}
RACE = {"measure": "parallel_time", "seeds": 2, "evaluations": 300, "workers": 1}


@pytest.mark.parametrize(
    ("name", "values", "shared"),
    [
        ("migration_rate", [0.5, 0.7, 0.9], {"migrants": "best"}),
        ("topology", ["ring", "full"], {"islands": 3}),
        ("migration_interval", [20, 100], {}),
        ("migration_interval", [20, 100], {"generations": None, "evaluations": 500}),
    ],
)
def test_identical_runs_get_a_reason_and_no_test(name, values, shared):
    swept = imfea.sweep("print-shop", "im-static", {name: values}, **QUICK | shared)
    variants = [{"algorithm": "im-static", "label": str(one), name: one} for one in values]
    compared = imfea.compare("print-shop", variants, **QUICK | shared)
    reason = compared.identical[0].reason
    for verdict in (swept.verdict, *compared.verdicts):
        assert "identical" in verdict and reason in verdict and "clear" not in verdict


def test_a_sweep_names_the_values_that_are_alike():
    grid = {"migration_interval": [1, 20, 100]}
    verdict = imfea.sweep("print-shop", "im-static", grid, **QUICK).verdict
    assert "The runs at 20 and 100 were identical" in verdict and "nothing." not in verdict[:40]


def test_reaching_one_optimum_is_not_being_identical():
    easy = QUICK | {"generations": 30, "population": 100}
    verdict = imfea.sweep("trap-8-k4", "ga", {"mutation_rate": [1, 2]}, **easy).verdict
    assert verdict == "Mutation rate: every value gave the same fitness in 3 seeds."


def made_up(study, results, times=None):
    """`results` has a list of each seed's result for each instance and combination."""
    plan, rows = study.plan, []
    for number in range(len(study)):
        at, within = divmod(number, len(plan))
        seed, combination = divmod(within, plan.combinations)
        trial = plan.trial(within)
        row = {"trial": number, "instance": study.instances[at].name, "seed": seed}
        row |= {"variant": trial.variant.label, "makespan": results[at][combination][seed]}
        row |= {"parallel_time": times[combination] + seed if times else 0, **trial.point}
        rows.append(row)
    same = dict.fromkeys(["generations", "evaluations", "seconds", "islands", "population"], 1)
    return pd.DataFrame(rows).assign(error=None, best_known=None, stop_reason="generations", **same)


def test_too_few_seeds_is_not_no_difference():
    shops, results = [imfea.read("bakery")], [[[4] * 5, [0] * 5]]
    swept = Study(shops, Plan([Variant("ga", "ga")], grid={"mutation_rate": [1, 2]}, seeds=5))
    compared = Study(shops, Plan([Variant("A", "ga"), Variant("B", "im-static")], seeds=5))
    for verdict in (
        Sweep(swept, made_up(swept, results)).verdict,
        *Comparison(compared, made_up(compared, results)).verdicts,
    ):
        assert "in each of 5 seeds, but that is too few" in verdict and "no clear" not in verdict


def race_of(results):
    variants = [Variant("A", "ga"), Variant("B", "im-static")]
    plan = Plan(variants, {"target": 5}, seeds=len(results[0][0]), measures=["parallel_time"])
    study = Study([imfea.read(name) for name in ("bakery", "print-shop")[: len(results)]], plan)
    return Comparison(study, made_up(study, results, times=[10, 100]))


def test_failing_on_one_instance_does_not_win_a_race():
    race = race_of([[[5, 5], [5, 5]], [[9, 9], [5, 5]]])
    assert race.summary["variant"].tolist() == ["B", "A"] and not race.differences
    assert race.verdicts[0].startswith("A never reached the target on print-shop")


def test_a_race_names_the_only_arrival_and_shows_real_times():
    race = race_of([[[9] * 10, [5] + [9] * 9]])
    assert race.verdicts[0] == "Only B reached the target, in 1 of 10 runs."
    first = race.summary.iloc[0]
    assert first[["mean", "median", "best", "worst"]].tolist() == [100] * 4
    assert first["per_arrival"] == pytest.approx(sum(range(100, 110)))
    dots = imfea.charts.distribution(race).layer[0].data
    assert sorted(dots["value"]) == [*range(10, 20), *range(100, 110)]


def test_the_lower_bound_is_not_a_lower_target():
    race = imfea.compare("trap-8-k4", ["im-static"], target=-1, stop_at_bound=True, **RACE)
    assert "optimal" in set(race.runs["stop_reason"])
    assert race.verdicts == ["No run reached the target."]


@pytest.mark.parametrize(
    ("own", "optimisers"),
    [
        ({"optimiser": "swarm"}, ["swarm"]),
        ({"per_island": "optimiser=genetic,swarm"}, ["genetic", "swarm"]),
    ],
)
def test_islands_race_one_population_of_their_own_kind(own, optimisers):
    islands = {"algorithm": "im-static", "islands": 2, "inertia": 0.5, **own}
    plan = imfea.compare("sphere-2", [islands], target=1, **RACE).study.plan
    added = [plan.trial(at).settings for at in range(1, len(plan.variants))]
    assert [(one.optimiser, one.island_count) for one in added] == [(o, 1) for o in optimisers]
    assert added[-1].inertia == 0.5


@pytest.mark.parametrize(
    "own", [{"per_island": "optimiser=genetic,swarm"}, {"restart_after": 1}, {"population": 1}]
)
def test_the_rival_gets_what_was_spent_and_is_exported(own, tmp_path):
    islands = {"algorithm": "im-static", "islands": 2, **own}
    found = imfea.compare("sphere-2", [islands], tuned_rival=True, **QUICK)
    spent = found.runs.query("variant == 'im-static'")["evaluations"].max()
    tuned = found.study.plan.trial(1)
    assert tuned.variant.label.startswith(rival.TUNED) and tuned.settings.evaluations == spent
    (tmp_path / "study.toml").write_text(study_toml(found.study), encoding="utf-8")
    again = read_study(tmp_path / "study.toml").plan
    assert all(again.trial(at).settings == found.study.plan.trial(at).settings for at in (0, 1))


def test_no_diversity_is_called_best():
    more = QUICK | {"measure": "diversity", "seeds": 6}
    verdict = imfea.sweep("print-shop", "ga", {"mutation_rate": [0, 20]}, **more).verdict
    assert "gave the lowest mean diversity" in verdict
    compared = repr(imfea.compare("print-shop", ["ga", "im-static"], **more))
    assert not any(word in verdict + compared for word in ("best", "better", "worse"))


def test_a_small_experiment_says_so():
    full = summary.shipped_summary()
    assert "too small" not in summary.scope(full)
    assert "too small to confirm" in summary.scope(full | {"instances": 12})


def test_identical_runs_are_called_so_where_the_settings_do_not_tell_why():
    found = imfea.sweep("sphere-5", "imfea-static", {"overlap": [5, 8]}, seeds=6, generations=10)
    assert "identical" in found.verdict and "Overlap never came into play" in found.verdict
