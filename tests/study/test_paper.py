import itertools

import numpy as np
import pandas as pd
import pytest

import imfea
from imfea.publishing.reports import paper_report
from imfea.search.settings.presets import PAPER_ALGORITHMS
from imfea.study.paper import experiment, summary
from imfea.study.paper.claims import judge
from imfea.study.paper.conduct import conduct
from imfea.study.running.runner import Where


def test_claims_are_judged_from_the_numbers():
    """Made-up runs in which IM-FEA stops sooner but ends worse, and nothing else matters."""
    names = ["instance", "variant", *experiment.SMALL_GRID]
    runs = pd.DataFrame(
        itertools.product(range(20), PAPER_ALGORITHMS, *experiment.SMALL_GRID.values()),
        columns=names,
    )
    factored, noise = (
        runs["variant"].str.startswith("imfea"),
        np.random.default_rng(1).normal(size=(2, len(runs))),
    )
    runs = runs.assign(
        generations=20 - 3 * factored + noise[0],
        normalised=1.5 + 0.2 * factored + 0.05 * noise[1],
        global_leads=1,
    )
    verdicts = [claim["verdict"] for claim in judge(runs)]
    assert verdicts == ["holds"] * 3 + ["does not hold"] + ["unclear"] * 4 + ["does not hold"]
    assert judge(runs, fixed_budget=True)[1]["verdict"] == "not applicable"
    assert "holds" in verdicts
    assert "holds" not in [claim["verdict"] for claim in judge(runs, too_small=True)]


def test_the_grid_is_the_papers_and_no_two_settings_share_a_seed():
    plan = experiment.studies([imfea.read("bakery")])[experiment.MAIN].plan
    assert len(plan) * 357 == 1_071_000
    assert len({plan.trial(number).settings.seed for number in range(0, len(plan), 5)}) == 600
    assert len(experiment.studies(experiment.built_in_instances(), full_grid=False)["main"]) >= 2000


def test_missing_sets_say_how_to_get_them():
    with pytest.raises(imfea.InputError, match="imfea fetch"):
        experiment.public_instances()


def test_a_small_experiment_gives_a_self_contained_report(tmp_path):
    studies = experiment.studies(
        [imfea.read("bakery"), imfea.read("print-shop")], full_grid=False, seeds=1
    )
    results = conduct(studies, tmp_path, "a test", Where(processes=True), lambda *_: None)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert results["runs"] == len(runs) == 160
    mean = next(
        row["mean"] for row in results["algorithms"]["generations"] if row["variant"] == "ga"
    )
    assert mean == pytest.approx(runs.query("algorithm == 'ga'")["generations"].mean(), abs=1e-4)
    report = paper_report(results)
    assert "<svg" in report and "C9." in report and "chosen knowing" in report
    assert "src=" not in report and "<link" not in report


def test_the_shipped_summary_is_the_full_experiment():
    results = summary.shipped_summary()
    assert (results["version"], results["runs"], results["instances"], results["failed"]) == (
        1,
        1_071_000,
        357,
        0,
    )
