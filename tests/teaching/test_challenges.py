"""Challenge files. benchmarks/challenges.py searches the shipped ones more widely."""

from dataclasses import replace

import numpy as np
import pytest

import imfea
from imfea.search.engine.wiring import search
from imfea.search.settings.declared import SETTINGS
from imfea.teaching.challenge_files import challenge_files, challenge_named, read_challenge
from imfea.teaching.lesson import lesson_files
from imfea.teaching.marking import FIRST_SEED
from tests.reference import FIXTURES

HOMEWORK = FIXTURES / "challenges-v1" / "homework.toml"
ANSWERS = {
    "deadline": {
        "islands": 16,
        "population": 20,
        "topology": "full",
        "migration_rate": 0.5,
        "migration_interval": 10,
    },
    "factors": {"islands": 15, "overlap": 0},
    "messages": {"topology": "full", "migration_interval": 30},
    "variety": {"islands": 16, "topology": "ring", "migration_interval": 5},
    "wrong-turn": {"topology": "one-way-ring", "migration_interval": 100},
}


def goals_met(challenge, changes, seeds=8):
    setup = challenge.start.with_changes(changes)
    assert not challenge.breaches(setup)
    problem = imfea.read(setup.instance)
    each = (replace(setup.settings(), seed=FIRST_SEED + at) for at in range(seeds))
    runs = [search(problem, setup.algorithm, one, resumable=False) for one in each]
    return challenge.goals_met(np.mean([run.fitness for run in runs]))


@pytest.mark.parametrize("name", challenge_files())
def test_a_shipped_challenge_can_be_won_but_not_from_the_start_or_at_an_end(name):
    challenge = challenge_named(name)
    assert goals_met(challenge, {}) == 0
    assert goals_met(challenge, ANSWERS[name], 20) == 3
    highest = {name: SETTINGS[name].offered[-1] for name in challenge.free if name != "topology"}
    assert goals_met(challenge, highest) < 3


def test_a_teachers_file_lies_beside_their_lessons(tmp_path, monkeypatch):
    monkeypatch.setenv("IMFEA_LESSONS", str(tmp_path))
    (tmp_path / "ours.toml").write_bytes(HOMEWORK.read_text().encode("utf-16"))
    ours = challenge_named("ours")
    assert ours.goals == (140, 132, 127) and "ours" not in lesson_files()
    assert (ours.start.settings().parallel_time, ours.start.settings().generations) == (3000, None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"islands"', '"ilands"', "ilands"),
        ('"islands"', '"parallel_time"', "parallel_time cannot be free"),
        ('"islands"', '"tabu_depth"', "tabu_depth cannot be free"),
        ("parallel_time = 3000", "islands = 2, topology = [[0, 1], [1, 0]]", "cannot be a list"),
        ("[140, 132, 127]", '["140"]', "goals must be"),
        ("any-machine", "no-such-shop", "no-such-shop"),
        ("parallel_time = 3000", "time_limit = 3", "cannot be limited by time"),
        ("title", "# title", "title is missing"),
        ("version = 1", "version = 2", "version"),
    ],
)
def test_a_mistake_names_its_file_and_its_cause(tmp_path, old, new, cause):
    (path := tmp_path / "ours.toml").write_text(HOMEWORK.read_text().replace(old, new))
    with pytest.raises(imfea.InputError, match=rf"ours\.toml: .*{cause}"):
        read_challenge(path)
