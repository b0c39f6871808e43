"""Guessed encodings, total rows, prose, and files too large or too deep to read."""

import json
import os
from pathlib import Path

import pytest

import imfea
from imfea import InputError
from imfea.base import limits, paths
from imfea.base.errors import InputWarning
from imfea.formats import json_files
from imfea.formats.schedules import check_schedule
from imfea.study.spec import read_study
from imfea.teaching.lesson import BUILT_IN_LESSONS, read_lesson

HEADER = "job,operation,machine,duration\n"
SCHEDULE = "note,job,operation,machine,start,end\n,Door,1,Saw,0,3\n,Total,1,Saw,3,7\n"
STUDY = 'instances = ["bakery"]\nalgorithms = ["ga"]\n'


def shop_of(first_job="Door"):
    return imfea.Instance.from_jobs([[{0: 3}], [{0: 4}]], ["Saw"], job_names=[first_job, "Total"])


@pytest.mark.parametrize(
    ("name", "encoding"), [("Piła", "cp1250"), ("Säge", "cp1252"), ("Ťuk", "cp1250")]
)
def test_a_guessed_encoding_is_warned_of_and_a_known_one_is_not(name, encoding):
    text = f"{HEADER}Door,1,{name},3\n"
    assert "encoding" in imfea.parse(text.encode(encoding)).warnings[0]
    for shop in (imfea.parse(text.encode(encoding), encoding=encoding), imfea.parse(text)):
        assert (shop.machine_names, shop.warnings) == ((name,), ())


def test_schedules_studies_and_lessons_warn_of_their_encoding(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(SCHEDULE.replace("Door", "Tür").encode("cp1252"))
    with pytest.warns(InputWarning, match="encoding is guessed"):
        assert imfea.check(shop_of("Tür"), path).schedule.makespan == 7
    path.write_bytes(f"# Tür\n{STUDY}".encode("cp1252"))
    with pytest.warns(InputWarning, match="encoding is guessed"):
        read_study(path)
    lesson = (BUILT_IN_LESSONS / "8-local-search.toml").read_text(encoding="utf-8")
    path.write_bytes(f"# Tür\n{lesson}".encode("cp1252", "replace"))
    with pytest.warns(InputWarning, match="encoding is guessed"):
        assert "encoding" in read_lesson(path).warnings[0]


@pytest.mark.parametrize(
    "row",
    [",Total,,,,7", "Summe,,,,,7", ",Door,Subtotal,,,3", ",,,,Makespan:,7", ",合计,2,,3,10"],
)
def test_a_total_row_is_no_fault_beside_a_job_called_total(row):
    result = check_schedule(shop_of(), f"{SCHEDULE}{row}\n".encode())
    assert str(result) == "feasible, makespan 7"
    assert "1 row(s) of totals" in result.warnings[0]


@pytest.mark.parametrize("row", [",Total,2,Saw,7,9", ",Total,2,,,", ",Sum,1,Saw,7,9", ",Lid,,,,7"])
def test_a_wrong_operation_is_not_taken_for_a_total(row):
    assert "has no job" in check_schedule(shop_of(), f"{SCHEDULE}{row}\n".encode()).faults[0]


@pytest.mark.parametrize("read", [read_study, read_lesson])
@pytest.mark.parametrize("depth", [40, 5000])
@pytest.mark.parametrize(
    "nest",
    [
        lambda depth: "seeds = " + "[" * depth + "]" * depth,
        lambda depth: "seeds = " + "{a = " * depth + "1" + "}" * depth,
        lambda depth: "seeds" + ".a" * depth + " = 1",
        lambda depth: "[settings" + ' . "a"' * depth + "]",
    ],
)
def test_deep_toml_is_refused(tmp_path, read, depth, nest):
    (tmp_path / "deep.toml").write_text(nest(depth))
    with pytest.raises(InputError, match="nested too deeply"):
        read(tmp_path / "deep.toml")


def records(count, *machines):
    return [
        {"job": "A", "operation": step, "machine": machine, "duration": 2}
        for step in range(count)
        for machine in machines
    ]


JSON_LAYOUTS = {
    "matrices": lambda n: {"machines_matrix": [[0]] * n, "duration_matrix": [[2]] * n},
    "pairs": lambda n: [[[0, 2]] * n],
    "alternatives": lambda n: {"jobs": [[[[0, 2], [1, 3]]]] * n},
    "steps": lambda n: {"jobs": [{"name": "A", "steps": [{"machine": 0, "duration": 2}] * n}]},
    "routes": lambda n: [{"job": "A", "route": list(range(n)), "durations": [2] * n}],
    "records": lambda n: records(n, "Saw", "Mill"),
    "bare records": lambda n: [{"job": "A", "machine": f"M{at}", "time": 2} for at in range(n)],
}


@pytest.mark.parametrize("layout", JSON_LAYOUTS.values(), ids=JSON_LAYOUTS)
def test_json_past_the_limit_is_refused_before_it_becomes_a_table(monkeypatch, layout):
    monkeypatch.setattr(limits, "OPERATIONS", 6)
    assert imfea.parse(json.dumps(layout(6))).operations == 6
    monkeypatch.delattr(json_files, "_table")
    with pytest.raises(InputError, match="too many operations"):
        imfea.parse(json.dumps(layout(7)))


FIRST, SECOND = "2 2\n0 7 1 4\n1 6 0 3\n", "2 2\n0 1 1 2\n1 3 0 5\n"


@pytest.mark.parametrize(
    "prose",
    [
        "Number of jobs and machines come first",
        "Each has a line with the\n number of jobs and the number of machines, and a line per job.",
        "Each\ninstance follows.",
        "Number of jobs and machines come first, as in\n10 10",
    ],
)
def test_prose_is_not_an_instance(prose):
    first = f"{prose}\n +++++\n instance aa1\n +++++\n A 2x2 instance\n{FIRST}"
    both = f"{first} +++++\n instance aa2\n Number of jobs, machines\n{SECOND} +++++\n END OF DATA"
    shop = imfea.parse(both, instance="1")
    assert shop.reading.instances == ["aa1", "aa2"]
    assert shop.option_ticks.tolist() == imfea.parse(first).option_ticks.tolist() == [7, 4, 6, 3]
    assert imfea.parse(both, instance="aa2").option_ticks.tolist() == [1, 2, 3, 5]


def test_prose_does_not_shift_the_numbers_of_unnamed_instances():
    heading = "Nb of jobs, Nb of Machines\n"
    text = f"Number of jobs and machines come first\n{heading}{FIRST}{heading}{SECOND}"
    shop = imfea.parse(text, instance="2")
    assert (shop.reading.instances, shop.option_ticks.tolist()) == (["1", "2"], [1, 2, 3, 5])


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    paths.require_writable(tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())
    attempts = []

    def refuse(path, *_, **__):
        attempts.append(Path(path).parent)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(InputError, match="Permission denied"):
            paths.require_writable(tmp_path / "out.csv")
    assert attempts == [tmp_path]
