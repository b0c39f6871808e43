import os
import threading
import warnings

import pytest

import imfea
from imfea.base.errors import InputWarning
from imfea.cli import main


def killed_at(generation, path):
    def kill(live):
        if live.generation == generation:
            raise SystemExit

    with pytest.raises(SystemExit):
        options = {"checkpoint": path, "checkpoint_every": 0, "on_generation": kill}
        imfea.solve(imfea.read("print-shop"), "ga", generations=9, **options)
    return path.read_bytes()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_each_unfinished_run_is_kept_when_its_command_is_repeated(tmp_path, capsys):
    path = tmp_path / "run.imfea"
    first = killed_at(5, path)
    with pytest.warns(InputWarning, match=r"kept as .*run\.unfinished-1\.imfea"):
        second = killed_at(2, path)
    command = ["solve", "print-shop", "--algorithm=ga", "--generations=1", f"--checkpoint={path}"]
    for _ in range(2):  # a finished run needs no copy
        assert main(command) == 0
    assert capsys.readouterr().err.count("run.unfinished-2.imfea") == 1
    copies = sorted(tmp_path.glob("*unfinished*"))
    assert [copy.read_bytes() for copy in copies] == [first, second]
    assert imfea.resume(copies[0]).generations == 9


def test_resuming_makes_a_copy_only_of_another_run(tmp_path):
    own, other, cancel = tmp_path / "own.imfea", tmp_path / "other.imfea", threading.Event()
    killed_at(5, own)
    cancel.set()
    imfea.solve(imfea.read("print-shop"), "ga", cancel=cancel, checkpoint=other)
    with pytest.warns(InputWarning, match="unfinished"):
        imfea.resume(own, checkpoint=other)
    with warnings.catch_warnings(action="error", category=InputWarning):
        imfea.resume(own, checkpoint=own)
    assert names_in(tmp_path) == ["other.imfea", "other.unfinished-1.imfea", "own.imfea"]


def test_the_drafts_of_a_killed_write_are_removed_by_the_next(tmp_path):
    others = [".other.imfea.0123abcd.part", ".saved.imfea.89abcdef.part", "run.imfea.part"]
    for name in (".run.imfea.0123abcd.part", ".saved.imfea.0123abcd.part", *others):
        (tmp_path / name).touch()
    os.utime(tmp_path / ".saved.imfea.0123abcd.part", (0, 0))
    run = imfea.solve(imfea.read("bakery"), "ga", generations=1, checkpoint=tmp_path / "run.imfea")
    imfea.save_run(run, tmp_path / "saved.imfea")  # spares what another process may be writing
    assert names_in(tmp_path) == sorted([*others, "run.imfea", "saved.imfea"])
