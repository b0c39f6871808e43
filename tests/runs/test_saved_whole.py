"""What is saved opens, and a file that lost a part does not."""

import io
import json
import zipfile

import pytest

import imfea
from imfea import InputError
from imfea.base import limits
from imfea.runs import saved_run
from imfea.runs.saved_run import parse_run, run_bytes
from imfea.search.settings.presets import PRESETS
from tests.reference import FIXTURES

SMALL = {"generations": 6, "islands": 4, "population": 4, "census": True}
RUNS = [("bakery", name, {}) for name in PRESETS] + [
    ("bakery", "im-classic", {"topology": "random", "migration_interval": 2}),
    ("bakery", "imfea-static", {"competition": "sequences", "rate_rule": "attraction"}),
    ("bakery", "im-static", {"at": {3: {"rate_rule": "attraction"}}}),
    ("bakery", "imfea-static", {"competition": "sequences", "generations": 0}),
    ("sphere-2", "fea", {"islands": 2}),
]
SINCE_VERSION_5 = ("trace/score.npy", "trace/fallback.npy")


def rewritten(content, lost=None, version=None):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        members = {name: source.read(name) for name in source.namelist() if name != lost}
    if version:
        members = {name: one for name, one in members.items() if name not in SINCE_VERSION_5}
        header = json.loads(members["run.json"]) | {"version": version}
        del header["arrays"]
        members["run.json"] = json.dumps(header)
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name, member in members.items():
            target.writestr(name, member)
    return changed.getvalue()


def unnoticed_losses(content):
    parse_run(content)
    found = []
    for name in zipfile.ZipFile(io.BytesIO(content)).namelist():
        try:
            parse_run(rewritten(content, name))
            found.append(name.removesuffix(".npy"))
        except InputError as error:
            assert "damaged" in str(error)
    return found


@pytest.mark.parametrize(("instance", "algorithm", "settings"), RUNS)
def test_any_lost_array_is_noticed(instance, algorithm, settings):
    content = run_bytes(imfea.solve(imfea.read(instance), algorithm, **SMALL | settings))
    assert unnoticed_losses(content) == []
    # Version 4 had no list of its arrays.
    assert unnoticed_losses(rewritten(content, version=4)) == []


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("run-v*.imfea")), ids=lambda path: path.stem)
def test_stored_runs_notice_losses_and_can_be_saved_again(path):
    # Version 3 was also written without a ledger, so its loss cannot be known.
    unknowable = ["ledger"] * (path.stem == "run-v3-time-factors")
    assert unnoticed_losses(path.read_bytes()) == unknowable
    run = imfea.load_run(path)
    assert parse_run(run_bytes(run)).history.equals(run.history)
    if path.stem != "run-v4":  # it lacks best_share, which every run of release 0.4.0 has
        assert parse_run(rewritten(run_bytes(run), version=4)).history.equals(run.history)


def test_version_5_opens_whole():
    run = imfea.load_run(FIXTURES / "run-v5.imfea")
    assert (run.generations, run.trace.links.shape, len(run.link_gaps)) == (6, (7, 4, 4), 3)
    scored = imfea.load_run(FIXTURES / "run-v5-scores.imfea")
    assert scored.island_history["score"].notna().all() and scored.settings.share.name == "keep"
    assert scored.global_schedule()["fallback"].sum() == scored.trace.fallbacks[-1] > 0


@pytest.mark.parametrize("packing", [20, 1])
def test_a_run_past_the_usual_limit_opens_and_resumes(tmp_path, monkeypatch, packing):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    monkeypatch.setattr(saved_run, "_MOST_PACKING", packing)
    path = tmp_path / "run.imfea"
    run = imfea.solve(imfea.read("bakery"), "im-static", checkpoint=path, **SMALL)
    assert imfea.load_run(path).history.equals(run.history)
    assert imfea.resume(path, generations=8).generations == 8
    assert (
        imfea.solve(imfea.read("bakery"), start_from=path, generations=1).makespan <= run.makespan
    )
    with pytest.raises(InputError, match=r"too large.*load_run"):
        parse_run(path.read_bytes())


def test_a_small_file_that_unpacks_hugely_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "run.imfea", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run.json", " " * 10**6)
    with pytest.raises(InputError, match="too large"):
        imfea.load_run(tmp_path / "run.imfea")
