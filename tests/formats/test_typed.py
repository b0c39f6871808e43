"""Files as people type them, and as Excel saves them outside Western Europe."""

import json
from pathlib import Path

import pytest

import imfea
from imfea import InputError
from tests.reference import optimum

TYPED = Path(__file__).parent / "typed"
EXPECTED = json.loads((TYPED / "expected.json").read_text(encoding="utf-8"))
WIDE = str.maketrans("0123456789", "０１２３４５６７８９")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_is_read_or_refused_as_expected(name):
    expected, content = EXPECTED[name], (TYPED / name).read_bytes()
    if "optimum" not in expected or name.endswith(".txt"):
        words = expected.get("refused_with_one_of") or expected["or_refused_with_one_of"]
        with pytest.raises(InputError, match="|".join(words)):
            imfea.parse(content)
        return
    shop = imfea.parse(content)
    for fact in ("jobs", "machines", "operations", "options", "total_duration"):
        assert shop.info()[fact] == expected[fact], fact
    assert optimum(shop) == expected["optimum"]
    if "first_machine" in expected:
        assert shop.table()["machine"][0] == expected["first_machine"]


def test_a_name_far_into_a_file_counts_for_its_encoding():
    rows = "".join(f"Job {job},1,Saw,3\n" for job in range(15_000))
    shop = imfea.parse(f"job,operation,machine,duration\n{rows}Tür,1,Säge,2\n".encode())
    assert shop.job_names[-1] == "Tür"


def with_column(steps, cells):
    rows = zip(("Frame", "Frame", "Wheel", "Bike"), steps, cells, strict=True)
    body = "".join(f'{job},{step},Saw,3,"{cell}"\n' for job, step, cell in rows)
    return f"job,operation,machine,duration,Czeka na\n{body}"


@pytest.mark.parametrize(
    ("steps", "cells"),
    [
        ("1234", ["", "1", "", "2,3"]),
        ("1234", ["0", "1", "0", "2 3"]),
        ("1234", ["", "", "", "3"]),
        ("1234", ["2", "4", "4", "-"]),
        ("1211", ["", "Frame-1", "", "Frame-2; Wheel-1"]),
        ("1211", ["", "", "", "Frame; Wheel"]),
        (["Cut", "Weld", "Lace", "Fit"], ["", "Cut", "", "Weld + Lace"]),
    ],
)
def test_precedences_are_known_by_what_they_hold(steps, cells):
    text = with_column(steps, cells)
    with pytest.raises(InputError, match=r"line \d: .*'Czeka na'.*precedences"):
        imfea.parse(text)
    assert imfea.parse(text, columns={"ignore": "Czeka na"}).operations == 4


@pytest.mark.parametrize(
    ("steps", "cells"),
    [
        ("1234", ["", "1", "", ""]),
        ("1234", ["", "1", "1", "1"]),
        ("1211", ["2", "", "1", "2"]),
        ("1234", ["urgent", "", "", "2"]),
    ],
)
def test_other_columns_are_still_ignored(steps, cells):
    assert "'Czeka na' is ignored" in " ".join(imfea.parse(with_column(steps, cells)).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "job,operation,machine,duration\nA,10,Saw,4.5\nA,2,Oven,13\nB,1,Oven,5",
        "Job,Step,Machine,Time\nA,Op 10,Saw,1h 30m\nA,Op 2,Oven,20 min",
        "job,route\nA,Saw(30) -> Oven(15)\nB,Oven(2) -> Saw(1)",
        ",Saw,Oven\nO11,3,4\nO12,-,2\nO21,5,-",
        "1 2 1.5\n2  2 1 30 2 45  1 2 15",
    ],
)
def test_full_width_digits_are_digits(text):
    assert imfea.parse(text.translate(WIDE)).runs_like(imfea.parse(text))


def test_a_name_keeps_its_full_width_digits():
    shop = imfea.parse("job,operation,machine,duration\nA,１,旋盤１,４")
    assert (shop.machine_names, shop.total_duration) == (("旋盤１",), 4)


@pytest.mark.parametrize("labels", [("O11", "O21"), ("J1O1", "J2O1"), ("O1.1", "O2.1")])
@pytest.mark.parametrize("title", ["", "operation"])
def test_labels_of_first_steps_make_no_flow_shop(labels, title):
    shop = imfea.parse("{},M1,M2\n{},7,9\n{},5,4".format(title, *labels))
    assert (shop.jobs, shop.operations, shop.options) == (2, 2, 4)


def test_labels_that_may_be_jobs_or_steps_get_a_question():
    with pytest.raises(InputError, match="--layout"):
        imfea.parse(",M1,M2\nA1-1,7,9\nA2-1,5,4")
    assert imfea.parse(",M1,M2\nJ1,7,9\nJ2,5,4").operations == 4


@pytest.mark.parametrize("header", ["2 jobs 2 machines", "Machines: 2, jobs: 2"])
def test_a_header_in_words_is_read_above_a_known_layout(header):
    body = "\n2 1 1 3 1 2 4\n1 2 1 5 2 6\n"
    assert imfea.parse(header + body).runs_like(imfea.parse("2 2" + body))
    with pytest.raises(InputError, match=r"^line 1 .* in words"):
        imfea.parse("2 Aufträge 2 Maschinen" + body)


@pytest.mark.parametrize("text", ["job,machine,time\nA,Saw,3", "1 1 1\n1 1 1 3", '{"A": [[0, 3]]}'])
def test_a_code_fence_is_no_part_of_the_shop(text):
    assert imfea.parse(f"```text\n{text}\n```\n").total_duration == 3
