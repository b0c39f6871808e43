import json
import subprocess
import sys
import time
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.cli import main
from imfea.search.record import recorder
from imfea.search.settings.declared import SETTINGS, STOP_RULES
from imfea.search.settings.presets import settings_for
from tests.reference import FIXTURES

MIXED = {"per_island": {"optimiser": ["genetic", "swarm"] * 3}}
CHANGED = {"at": "4:rate_rule=attraction;9:restart=2;9:migrants=best;12:rate_rule=dynamic"}
CASES = [
    *((name, {}) for name in imfea.PRESETS if name != "memetic"),
    ("im-dynamic", MIXED),
    ("imfea-static", {"compete_every": 4, "tournament": 2, "restart_after": 2}),
    ("im-static", CHANGED),
]


def assert_same(one, other):
    """Every array of two records, but the clock's."""
    for field in fields(one):
        own, theirs = getattr(one, field.name), getattr(other, field.name)
        if is_dataclass(own):
            assert_same(own, theirs)
        elif field.name != "seconds":
            assert np.array_equal(own, theirs), field.name


def assert_goes_on_like(stored, whole):
    """A run that was saved without its residents, shares or scores goes on without them."""
    expected = replace(whole.trace, residents=stored.trace.residents and whole.trace.residents)
    lacking = [k for k in ("best_share", "score", "fallback") if getattr(stored.trace, k) is None]
    expected = replace(expected, **dict.fromkeys(lacking))
    assert_same(imfea.resume(stored, generations=whole.generations).trace, expected)


def assert_resumes(instance, algorithm, path, stops=(9, 20), **settings):
    first = imfea.solve(instance, algorithm, generations=stops[0], **settings)
    whole = imfea.solve(instance, algorithm, generations=stops[1], **settings)
    imfea.save_run(first, path)
    for source in (first, path):
        resumed = imfea.resume(source, generations=stops[1])
        assert_same(resumed.trace, whole.trace)
        assert resumed.summary() | {"seconds": 0} == whole.summary() | {"seconds": 0}
        assert (resumed.settings, resumed.global_leads) == (whole.settings, whole.global_leads)


@pytest.mark.parametrize("name", ["print-shop", "rastrigin-6"])
@pytest.mark.parametrize(("algorithm", "settings"), CASES, ids=str)
def test_a_resumed_run_equals_an_unbroken_one(name, algorithm, settings, tmp_path):
    assert_resumes(imfea.read(name), algorithm, tmp_path / "run.imfea", census=True, **settings)


def every_choice():
    """Stop rules have tests of their own."""
    for name, setting in SETTINGS.items():
        values = [False, True] if setting.is_switch else [*setting.choices, *setting.named]
        yield from ({name: value} for value in values if name not in STOP_RULES)


@pytest.mark.parametrize("name", ["print-shop", "rastrigin-6"])
@pytest.mark.parametrize("algorithm", imfea.PRESETS)
def test_every_choice_resumes_from_a_file_and_can_be_given_again(name, algorithm, tmp_path):
    instance, path, resumed_choices = imfea.read(name), tmp_path / "run.imfea", 0
    small = {"islands": 4, "population": 3, "spacing": 0.0, "stop_at_bound": False, "workers": 1}

    def save(live):
        if live.generation == 3:
            imfea.save_run(live.snapshot(), path)

    preset = settings_for(algorithm)
    if preset.uses_tabu:
        small["tabu_depth"] = 5
    for choice in ({}, *every_choice()):
        if choice and choice.items() <= preset.as_dict().items():
            continue
        given = small | choice
        path.unlink(missing_ok=True)
        try:
            whole = imfea.solve(instance, algorithm, generations=6, on_generation=save, **given)
        except InputError:  # not every choice suits every preset and problem
            continue
        resumed = imfea.resume(path, **given)
        assert resumed.summary() | {"seconds": 0} == whole.summary() | {"seconds": 0}, choice
        assert_same(resumed.trace, whole.trace)
        resumed_choices += 1
    assert resumed_choices or preset.foreign_to(instance.words.kind)


def test_time_factors_resume_from_a_checkpoint_of_release_0_3():
    stored = imfea.load_run(FIXTURES / "run-v3-time-factors.imfea")
    whole = imfea.solve(stored.instance, "fea", **stored.settings.as_dict() | {"generations": 12})
    assert_goes_on_like(stored, whole)


def test_a_runs_own_changes_can_be_given_again(tmp_path):
    shop, path = imfea.read("print-shop"), tmp_path / "run.imfea"
    at = "2:cut=2-1;3:restart=2;3:mutation_rate=1,2,3,4,5,6;4:topology=complete;8:restart=1"
    imfea.solve(shop, "im-static", generations=6, at=at, checkpoint=path)
    whole = imfea.solve(shop, "im-static", generations=12, at=at)
    for again in (at, whole.settings.at, "3:restart=2"):
        assert_same(imfea.resume(path, generations=12, at=again).trace, whole.trace)
    for other in ("3:restart=1", "4:topology=ring", {3: {"rate_rule": lambda report: 0.5}}):
        with pytest.raises(InputError, match="is at 6 already"):
            imfea.resume(path, generations=12, at=other)


def test_with_tabu_search_windows_and_whole_sequences(tmp_path):
    path, shop = tmp_path / "run.imfea", imfea.generate(27, 27, flexibility=1)
    brief = {"spacing": 0.0, "tabu_depth": 30, "islands": 2, "population": 2}
    assert_resumes(shop, "memetic", path, (1, 3), **brief)
    assert_resumes(
        imfea.read("bakery"), "imfea-static", path, competition="sequences", compete_every=4
    )


def test_a_thinned_trace_goes_on_alike(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_FRAMES", 40)
    assert_resumes(imfea.read("trap-12-k4"), "im-dynamic", tmp_path / "run.imfea", (101, 333))


def test_the_papers_stop_rule_and_a_rule_of_your_own_remember(tmp_path):
    def rule(report):
        return 0.5 if report.best < report.previous_best else 0.05

    landscape, path = imfea.read("rastrigin-30"), tmp_path / "run.imfea"
    whole = imfea.solve(landscape, paper_stop=True, rate_rule=rule)
    imfea.save_run(imfea.solve(landscape, generations=whole.generations - 3, rate_rule=rule), path)
    with pytest.raises(InputError, match="custom rate rule"):
        imfea.resume(path, paper_stop=True)
    assert_same(imfea.resume(path, paper_stop=True, rate_rule=rule).trace, whole.trace)


@pytest.mark.parametrize("algorithm", ["im-static", "fea"])
def test_a_change_can_be_added_on_resuming(algorithm):
    shop, at = imfea.read("print-shop"), {7: {"ranking": "load", "topology": "star"}}
    resumed = imfea.resume(imfea.solve(shop, algorithm, generations=7), generations=15, at=at)
    assert_same(resumed.trace, imfea.solve(shop, algorithm, generations=15, at=at).trace)


def test_a_cut_added_on_resuming_joins_the_stored_one():
    run = imfea.solve(imfea.read("bakery"), "im-static", generations=6, at="8:cut=1-2")
    assert "before the change after generation 8" in repr(run)
    assert str(imfea.resume(run, generations=9, at="8:cut=3-4").settings.at) == "8:cut=1-2,3-4"


def test_a_checkpoint_overwrites_only_a_saved_run(tmp_path):
    (mine := tmp_path / "mine.csv").write_text("job,machine")
    with pytest.raises(InputError, match="not a saved run"):
        imfea.solve(imfea.read("bakery"), "ga", checkpoint=mine)
    for _ in range(2):
        imfea.solve(imfea.read("bakery"), "ga", generations=2, checkpoint=tmp_path / "run")
    assert imfea.load_run(tmp_path / "run").generations == 2


def test_what_cannot_be_resumed_says_why():
    run = imfea.solve(imfea.read("bakery"), "ga", generations=10)
    refused = {
        "has had 10 generations": {"generations": 5},
        "keeps the run's mutation_rate": {"mutation_rate": 5},
        "is at 10 already": {"at": "3:mutation_rate=1"},
        "another problem": {"instance": imfea.read("print-shop")},
    }
    for words, given in refused.items():
        with pytest.raises(InputError, match=words):
            imfea.resume(run, **given)
    for version, release in (("v1", "0.1.0"), ("v2", "0.2.0")):
        with pytest.raises(InputError, match=f"imfea {release[:2]}.*did not keep the population"):
            imfea.resume(FIXTURES / f"run-{version}.imfea", generations=10**3)
    damaged = {**run.state, "population/island": run.state["population/island"] + 9}
    with pytest.raises(InputError, match="damaged"):
        imfea.resume(replace(run, state=damaged), generations=20)


@pytest.mark.parametrize("version", [3, 4])
def test_a_stored_run_resumes(version):
    stored = imfea.load_run(FIXTURES / f"run-v{version}.imfea")
    whole = imfea.solve(
        stored.instance, stored.algorithm, **stored.settings.as_dict() | {"generations": 12}
    )
    assert_goes_on_like(stored, whole)


def test_a_killed_run_goes_on_from_its_checkpoint(tmp_path, capsys):
    path, landscape = tmp_path / "run.imfea", imfea.read("nk-20-k2")
    imfea.solve(landscape, generations=1)  # compiles
    options = ["--generations", "100000000", "--checkpoint", path, "--checkpoint-every", "0.01"]
    with subprocess.Popen([sys.executable, "-m", "imfea", "solve", "nk-20-k2", *options]) as child:
        while child.poll() is None and not (path.exists() and imfea.load_run(path).generations):
            time.sleep(0.05)
        child.kill()
    total = imfea.load_run(path).generations + 5
    assert main(["solve", "--resume", str(path), "--generations", str(total), "--json"]) == 0
    printed, whole = json.loads(capsys.readouterr().out), imfea.solve(landscape, generations=total)
    assert (printed["solution"], printed["evaluations"]) == (
        whole.best.as_json(),
        whole.evaluations,
    )
