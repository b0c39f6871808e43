import json

import pytest

import imfea
from imfea.search.settings.presets import settings_for
from imfea.search.settings.resting import rests
from tests import released
from tests.reference import FIXTURES

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FIXTURES.glob("release-*.json"))
}


def has_changed_on_purpose(name, algorithm):
    """The published FEA with idle settings of migration has a later search version."""
    return rests(settings_for(algorithm, **released.settings_of(name)))


RESULTS = [
    (name, case)
    for name, release in RELEASES.items()
    for case in release["results"]
    if not has_changed_on_purpose(*case.split())
]
DOCUMENTED = json.loads((FIXTURES / "documented-0.4.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("release", "case"), RESULTS)
def test_a_seed_gives_what_it_gave_in_the_release(release, case):
    name, algorithm = case.split()
    assert released.seeded_result(name, algorithm) == RELEASES[release]["results"][case]


def test_documented_names_and_arguments_are_still_there():
    for name, new in released.arguments_by_name(DOCUMENTED["names"]).items():
        old = DOCUMENTED["names"][name]
        positional = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
        assert [one[0] for one in new[: len(positional)]] == [one[0] for one in positional], name
        assert all(one in new for one in old if one[2] is not None), name
        added = [one for one in new if one[0] not in {one[0] for one in old}]
        assert not old or all(one[2] is not None or one[1].startswith("VAR") for one in added), name


def test_released_flags_are_still_there():
    now = released.flags_by_command()
    for command, flags in DOCUMENTED["flags"].items():
        assert set(flags) <= set(now[command])


def test_a_shop_is_still_solved_by_the_memetic_algorithm():
    assert imfea.solve(imfea.read("bakery"), generations=0).algorithm == "memetic"
