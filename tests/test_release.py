import json

import pytest

import imfea
from tests import released
from tests.reference import FIXTURES

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FIXTURES.glob("release-*.json"))
}
RESULTS = [(name, case) for name, release in RELEASES.items() for case in release["results"]]
BY_INSTANCE = {("solve", "algorithm")}  # defaults that are the same on a shop only


@pytest.mark.parametrize(("release", "case"), RESULTS)
def test_a_seed_gives_what_it_gave_in_the_release(release, case):
    assert released.seeded_result(*case.split()) == RELEASES[release]["results"][case]


@pytest.mark.parametrize("name", RELEASES)
def test_released_names_arguments_and_flags_are_still_there(name):
    now, release = released.interface(), RELEASES[name]
    assert release["names"].keys() - now["names"].keys() == set()
    for name, old in release["names"].items():
        new = now["names"][name]
        positional = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
        assert [one[0] for one in new[: len(positional)]] == [one[0] for one in positional], name
        kept = [one for one in old if one[2] is not None and (name, one[0]) not in BY_INSTANCE]
        assert all(one in new for one in kept), name
        added = [one for one in new if one[0] not in {one[0] for one in old}]
        assert all(one[2] is not None or one[1].startswith("VAR") for one in added), name
    for command, flags in release["flags"].items():
        assert set(flags) <= set(now["flags"][command])


def test_a_shop_is_still_solved_by_the_memetic_algorithm():
    assert imfea.solve(imfea.read("bakery"), generations=0).algorithm == "memetic"
