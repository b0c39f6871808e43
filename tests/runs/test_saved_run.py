import io
import json
import random
import zipfile

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.charts.player.payload import payload
from imfea.runs.saved_run import parse_run, run_bytes
from tests.reference import FIXTURES, INPUTS, assert_feasible

SAVED = (FIXTURES / "run-v1.imfea").read_bytes()


def with_member(name, change):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAVED)) as source, zipfile.ZipFile(content, "w") as target:
        for member in source.namelist():
            target.writestr(
                member, change(source.read(member)) if member == name else source.read(member)
            )
    return content.getvalue()


def changed_array(change):
    def rewrite(content):
        np.save(changed := io.BytesIO(), change(np.load(io.BytesIO(content))))
        return changed.getvalue()

    return rewrite


@pytest.mark.parametrize(
    "source", ["bakery", INPUTS / "excel-europe.csv", INPUTS / "machines-from-zero.txt"]
)
@pytest.mark.parametrize("algorithm", ["ga", "imfea-dynamic"])
def test_a_run_comes_back_whole(tmp_path, source, algorithm):
    run = imfea.solve(imfea.read(source), algorithm, generations=9, census=algorithm != "ga")
    imfea.save_run(run, tmp_path / "run.imfea")
    again = imfea.load_run(tmp_path / "run.imfea")
    assert (again.summary(), again.settings) == (run.summary(), run.settings)
    assert again.schedule.equals(run.schedule)
    assert payload(again)["slots"] == payload(run)["slots"]


def test_a_custom_rule_and_topology_are_saved_without_code():
    run = imfea.solve(
        imfea.read("bakery"),
        "im-static",
        islands=2,
        topology=[[0, 1], [0, 0]],
        rate_rule=lambda _: 0.4,
        generations=3,
    )
    again = parse_run(run_bytes(run))
    assert again.settings.topology == run.settings.topology
    assert again.island_history.equals(run.island_history)


def test_version_1_opens():
    run = parse_run(SAVED)
    assert_feasible(run)
    assert (run.instance.job_names, run.generations, len(run.history)) == (
        ("=1+1", "<b>x</b>", "NA"),
        6,
        7,
    )
    assert (run.makespan, run.trace.census.ancestry.shape) == (85, (7, 3, 5))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SAVED[:500], "damaged"),
        (b"job,operation", "not a saved run"),
        (
            with_member("run.json", lambda text: json.dumps(json.loads(text) | {"version": 99})),
            "newer imfea",
        ),
        (
            with_member("trace/schedules.npy", changed_array(lambda genes: genes + 999)),
            "out of range",
        ),
        (with_member("trace/schedules.npy", changed_array(lambda genes: genes[:, ::-1])), "order"),
        (with_member("best/start.npy", changed_array(lambda start: start - 1)), "infeasible"),
        (
            with_member("best/start.npy", changed_array(lambda start: start.astype(object))),
            "damaged",
        ),
    ],
    ids=range(7),
)
def test_damaged_and_newer_files(content, words):
    with pytest.raises(InputError, match=words):
        parse_run(content)


def test_a_flipped_byte_never_changes_a_run_in_silence():
    draw, original = random.Random(1), parse_run(SAVED)
    for _ in range(300):
        content = bytearray(SAVED)
        content[draw.randrange(len(content))] ^= 0xFF
        try:
            run = parse_run(bytes(content))
        except InputError:
            continue
        assert run.schedule.equals(original.schedule) and run.history.equals(original.history)
        assert run.trace.census is not None


def test_version_2_opens_whole():
    shop, trap = (imfea.load_run(FIXTURES / f"run-v2{end}.imfea") for end in ("", "-landscape"))
    assert (shop.makespan, shop.history["claimed_never"].sum()) == (8, 18)
    assert shop.trace.link_rates.shape == (7, 2, 2) and shop.trace.between.shape == (7, 2)
    assert (trap.fitness, trap.history["offers_rejected"].max()) == (2.0, 1)
    assert trap.trace.crowd.genes.shape == (7, 6, 8) and trap.trace.census is not None
