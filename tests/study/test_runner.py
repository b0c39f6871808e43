import pickle
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pandas as pd
import pytest

import imfea
from imfea import InputError, Plan, Study, Variant
from imfea.study.running import store
from imfea.study.running.batch import Batch
from imfea.study.running.runner import Where, stream, table_of
from imfea.study.spec import read_study, study_toml
from imfea.workers import processes
from tests.reference import FIXTURES, INPUTS


def study_of(seeds=3, instances=("bakery", "medium-150"), generations=5):
    variants = [
        Variant("=A'); DROP TABLE runs;--", "ga"),
        Variant("B", "imfea-dynamic", {"overlap": 2}),
    ]
    return Study(
        [imfea.read(name) for name in instances],
        Plan(variants, {"generations": generations}, {"islands": [2, 3]}, seeds),
    )


def assert_same_rows(one, other):
    pd.testing.assert_frame_equal(one.drop(columns="seconds"), other.drop(columns="seconds"))


def stored_rows(folder):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{folder / store.FILE_NAME}?mode=ro", uri=True)) as database,
    ):
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def test_every_combination_runs_once_and_is_stored(tmp_path):
    table = imfea.run_study(study_of(), tmp_path)
    assert (
        len(table.drop_duplicates(["instance", "variant", "islands", "seed"])) == len(table) == 24
    )
    assert_same_rows(table, imfea.run_study(study_of(), workers=1))
    assert pd.read_csv(tmp_path / "runs.csv")["variant"][0].startswith("'=A")


def test_a_folder_of_another_study_is_refused_and_left_alone(tmp_path):
    table = imfea.run_study(study_of(), tmp_path)
    with pytest.raises(InputError, match=r"different study.*settings"):
        imfea.run_study(study_of(generations=6), tmp_path)
    assert imfea.load_study(tmp_path).equals(table)


def test_a_failed_run_does_not_sink_the_rest():
    variants = [
        Variant("good", "ga"),
        Variant("bad", "im-static", {"rate_rule": lambda report: 1 / 0}),
    ]
    with pytest.warns(UserWarning, match="2 of 4 runs failed: ZeroDivisionError"):
        table = imfea.run_study(
            Study([imfea.read("bakery")], Plan(variants, {"generations": 2}, seeds=2))
        )
    assert table["makespan"].notna().tolist() == [True, False, True, False]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_it_resumes_after_being_stopped(tmp_path, how):
    study = study_of(seeds=150, generations=20)
    (tmp_path / "spec.toml").write_text(study_toml(study))
    command = [
        sys.executable,
        "-m",
        "imfea",
        "study",
        tmp_path / "spec.toml",
        "--out",
        tmp_path,
        "--workers",
        "1",
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not stored_rows(tmp_path) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(getattr(signal, how))
        assert "Traceback" not in process.stderr.read()
    kept = imfea.load_study(tmp_path)
    assert 0 < len(kept) < len(study)
    resumed = imfea.run_study(study, tmp_path)
    assert resumed["seconds"][kept["trial"]].tolist() == kept["seconds"].tolist()
    assert_same_rows(resumed, imfea.run_study(study))


def test_it_resumes_after_a_full_disk(tmp_path, monkeypatch):
    study, connect = study_of(seeds=60), sqlite3.connect

    def cramped(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 9")
        return database

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        with pytest.raises(InputError, match="disk is full"):
            imfea.run_study(study, tmp_path, workers=1)
    assert 0 < stored_rows(tmp_path) < len(study)
    assert_same_rows(imfea.run_study(study, tmp_path), imfea.run_study(study))


def test_a_study_survives_toml_with_its_own_instances(tmp_path):
    study = study_of(instances=["bakery", INPUTS / "excel-europe.csv"])
    (tmp_path / "spec.toml").write_text(study_toml(study))
    assert read_study(tmp_path / "spec.toml").description() == study.description()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("version = 3", "newer imfea"),
        ("sedes = 2", "unknown key 'sedes'"),
        ("seeds = 'many'", "seeds must be a whole number"),
        ("grid = { islands = [0] }", "variant 'ga': islands"),
        ("grid = { islands = 3 }", "grid.islands"),
        ("seeds = ", "line 3"),
    ],
)
def test_bad_specifications(tmp_path, line, words):
    (tmp_path / "spec.toml").write_text(f"instances = ['bakery']\nalgorithms = ['ga']\n{line}\n")
    with pytest.raises(InputError, match=words):
        read_study(tmp_path / "spec.toml")


def test_version_1_opens_and_newer_or_damaged_stores_are_refused(tmp_path):
    folder = shutil.copytree(FIXTURES / "study-v1", tmp_path / "study")
    table = imfea.load_study(folder)
    assert table["makespan"].tolist() == pd.read_csv(folder / "runs.csv")["makespan"].tolist()
    assert imfea.run_study(folder / "spec.toml", folder).equals(table)
    with closing(sqlite3.connect(folder / store.FILE_NAME)) as database:
        database.execute(f"PRAGMA user_version = {store.VERSION + 1}")
    with pytest.raises(InputError, match="newer imfea"):
        imfea.load_study(folder)
    (folder / store.FILE_NAME).write_text("something else entirely" * 9)
    with pytest.raises(InputError, match="damaged"):
        imfea.load_study(folder)


def test_a_watched_study_starts_here_and_helpers_give_the_same_rows(monkeypatch):
    study, here, run = study_of(seeds=30, generations=40), [], Batch.run

    def waiting_for_the_helper(batch, cancelled):
        processes._kept.submit(int).result()
        here.extend(batch.trials)
        return run(batch, cancelled)

    monkeypatch.setattr(Batch, "run", waiting_for_the_helper)
    rows = [row for more in stream(study, Where(2, None, True, takes_part=True)) for row in more]
    assert rows[0][0] == 0 and 0 < len(here) < len(study)
    assert_same_rows(table_of(study, rows), imfea.run_study(study, workers=1))


def test_a_study_runs_here_while_another_has_the_processes(monkeypatch):
    monkeypatch.setattr(processes.LocalExecutor, "submit", None)  # a call would fail
    with processes.borrowed(2):
        rows = [row for more in stream(study_of(1), Where(2, processes=True)) for row in more]
    assert len(rows) == len(study_of(1))


def test_a_worker_runs_a_batch_without_importing_pandas():
    study = imfea.Study([imfea.read("bakery")], imfea.Plan([imfea.Variant("", "ga")], seeds=1))
    batch = Batch(study.instances[0], study.plan, [0], None)
    script = (
        "import pickle, sys; [row] = pickle.load(sys.stdin.buffer).run().rows; "
        "print(row[-2], 'pandas' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(batch))
    assert printed.split() == [b"None", b"False"]
