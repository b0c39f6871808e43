"""The fixtures `study-v1-tabu-*` are one study, as each of those releases stored it."""

import shutil
import sqlite3
import warnings
from contextlib import closing

import pandas as pd
import pytest

import imfea
from imfea.base.errors import InputWarning
from imfea.cli import main
from imfea.study.running import search_versions, store
from tests.reference import FIXTURES

SPEC = FIXTURES / "study-v2" / "spec.toml"


def copy_of(name, tmp_path):
    return shutil.copytree(FIXTURES / name, tmp_path / name)


def forget_the_last_run(folder):
    with closing(sqlite3.connect(folder / store.FILE_NAME)) as database, database:
        database.execute("DELETE FROM runs WHERE trial = 3")


def test_loading_an_old_store_marks_its_rows_and_does_not_write(tmp_path):
    folder = copy_of("study-v1-tabu-0.1.0", tmp_path)
    before = (folder / store.FILE_NAME).read_bytes()
    with pytest.warns(InputWarning, match=r"2 run\(s\) of memetic .* cannot be told"):
        table = imfea.load_study(folder)
    assert table["search_version"].tolist() == [1, 1, 1, 1]
    assert (folder / store.FILE_NAME).read_bytes() == before


def test_resuming_keeps_marks_and_warns_of_the_old_rows(tmp_path, capsys):
    folder = copy_of("study-v1-tabu-0.1.0", tmp_path)
    old = pd.read_csv(folder / "runs.csv")
    forget_the_last_run(folder)
    with pytest.warns(InputWarning, match=r"1 run\(s\) of memetic"):
        table = imfea.run_study(SPEC, folder, workers=1)
    assert table["search_version"].tolist() == [1, 1, 1, 2]
    assert table["seconds"][:3].tolist() == pytest.approx(old["seconds"][:3].tolist())
    assert main(["study", str(SPEC), "--out", str(folder)]) == 0
    assert "another version of the search" in capsys.readouterr().err
    assert pd.read_csv(folder / "runs.csv")["search_version"].tolist() == [1, 1, 1, 2]


@pytest.mark.parametrize("name", ["study-v1-tabu-0.2.0", "study-v2"])
def test_rows_of_the_present_search_get_no_warning(tmp_path, name):
    folder = copy_of(name, tmp_path)
    with warnings.catch_warnings(action="error", category=InputWarning):
        table = imfea.load_study(folder)
        assert imfea.run_study(SPEC, folder, workers=1).equals(table)
    assert table["search_version"].tolist() == [1, 2, 1, 2]


@pytest.mark.parametrize(
    ("number", "affected"), [("CHANGES_TO_TABU_RUNS", 2), ("CHANGES_TO_EVERY_RUN", 4)]
)
def test_raising_one_number_outdates_the_runs_it_covers(monkeypatch, number, affected):
    monkeypatch.setattr(search_versions, number, getattr(search_versions, number) + 1)
    with pytest.warns(InputWarning, match=rf": {affected} run\(s\)"):
        imfea.load_study(FIXTURES / "study-v2")


def test_tabu_search_is_found_in_a_grid_whatever_the_algorithm():
    variants = [{"label": name, "algorithm": name, "settings": {}} for name in ("ga", "memetic")]
    description = {"variants": variants, "settings": {}, "grid": {"tabu_depth": [0, 5]}}
    found = search_versions.tabu_by_combination(description)
    assert [one.uses_tabu for one in found] == [False, False, True, True]
