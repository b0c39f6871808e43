"""Whatever imfea writes gives the same run again, so machines keep their places."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea import InputError
from imfea.base import limits
from imfea.formats import library
from imfea.formats.writer import WRITERS
from imfea.publishing.command import own_files
from imfea.study.spec import read_study, study_toml
from tests.reference import FIXTURES

DOOR = imfea.Instance.from_jobs(
    [[{1: 30, 3: 45}, {2: 15}], [{3: 5}]],
    ["Spare lathe", "Saw", "Press, big", "Drill"],
    job_names=["Door", "Lid"],
    name="door",
)


@st.composite
def shops(draw):
    machines = draw(st.permutations(["Saw", "Drill", "M10", "M2", 7]))[: draw(st.integers(1, 5))]
    most = draw(st.sampled_from([1, 3]))
    places = st.integers(0, len(machines) - 1)
    step = st.dictionaries(places, st.integers(0, 4), min_size=1, max_size=most)
    jobs = st.lists(st.lists(step, min_size=1, max_size=3), min_size=1, max_size=3)
    return imfea.Instance.from_jobs(draw(jobs), machines)


@settings(max_examples=60)
@given(shops())
def test_every_format_keeps_the_order_of_machines_and_the_unused_ones(shop):
    for format, writer in WRITERS.items():
        if format != "jobshop" or shop.options == shop.operations:
            again = imfea.parse(writer.write(shop))
            assert (again.to_jobs(), again.machines) == (shop.to_jobs(), shop.machines), format
            assert again.is_same_as(shop) or writer.suffix not in (".csv", ".xlsx"), format


def test_a_seed_gives_the_same_run_from_the_written_table(tmp_path):
    shop = imfea.read("bicycle-works")
    imfea.write(shop, tmp_path / "b.csv")
    first, again = (
        imfea.solve(one, generations=5) for one in (shop, imfea.read(tmp_path / "b.csv"))
    )
    assert first.schedule.equals(again.schedule)


def test_a_stored_list_of_machines_survives_sorting_and_editing():
    text = (FIXTURES / "table-with-machines.csv").read_text(encoding="utf-8")
    header, *rows = text.splitlines()
    assert imfea.parse(text).is_same_as(DOOR)
    assert imfea.parse("\n".join([header, *rows[:4], *rows[:3:-1]])).is_same_as(DOOR)
    edited = imfea.parse(text.replace(",Saw,", ",Axe,"))
    assert edited.machine_names == ("Spare lathe", "Press, big", "Drill", "Axe")
    assert imfea.parse("\n".join([header, *rows[:4]])).machine_names[0] == "Drill"


def test_a_library_name_stands_only_for_the_very_same_shop(tmp_path):
    bakery = imfea.read("bakery")
    renamed = replace(bakery, machine_names=bakery.machine_names[::-1])
    roomier = replace(bakery, machine_names=(*bakery.machine_names, "Spare"))
    for shop in (bakery, renamed, roomier, DOOR):
        study = imfea.Study([shop], imfea.Plan([imfea.Variant("ga", "ga")]))
        (tmp_path / "study.toml").write_text(study_toml(study), encoding="utf-8")
        assert read_study(tmp_path / "study.toml").instances[0].is_same_as(shop)
        assert library.holds(shop) == (not own_files([shop])) == (shop is bakery)


def test_a_control_character_is_left_out_of_a_table():
    shop = replace(DOOR, job_names=("Do\x01or", "Lid"))
    assert imfea.parse(WRITERS["csv"].write(shop)).is_same_as(DOOR)


def test_a_file_too_large_to_read_back_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="read back"):
        imfea.write(DOOR, tmp_path / "door.json")
    assert not (tmp_path / "door.json").exists()
