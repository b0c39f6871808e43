import io
import json
import random
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import imfea
from imfea import InputError, InputWarning
from imfea.base import limits
from imfea.formats.workbook import is_workbook
from imfea.formats.writer import WRITERS
from tests.reference import INPUTS, PLANNERS, assert_feasible, optimum, shops

EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))
HEADER = "job,operation,machine,duration\n"


@pytest.mark.parametrize("name", [name for name in EXPECTED if "optimum" in EXPECTED[name]])
def test_files_as_people_have_them(name):
    expected, instance = EXPECTED[name], imfea.parse((INPUTS / name).read_bytes())
    for fact in ("jobs", "machines", "operations", "options", "total_duration"):
        assert instance.info()[fact] == expected[fact]
    run = imfea.solve(instance, generations=3)
    assert_feasible(run)
    assert run.makespan == optimum(instance) == expected["optimum"]
    assert len(instance.warnings) == ("warns_of" in expected)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "optimum" not in EXPECTED[name]])
def test_files_that_must_be_refused(name):
    with pytest.raises(InputError) as refusal:
        imfea.parse((INPUTS / name).read_bytes())
    assert any(words in str(refusal.value) for words in EXPECTED[name]["refused_with_one_of"])


def test_an_ignored_column_is_named():
    with pytest.warns(InputWarning, match="due date"):
        imfea.read(INPUTS / "extra-column.csv")
    matrix = imfea.parse("job,step,Saw,Due date\nA,1,3,40\n")
    assert matrix.machine_names == ("Saw",)
    assert "Due date" in matrix.warnings[0]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(encoding, separator):
    text = (INPUTS / "long.csv").read_text(encoding="utf-8").replace(",", separator)
    assert (
        imfea.parse(text.encode(encoding)).table().equals(imfea.read(INPUTS / "long.csv").table())
    )


def test_names_ignore_case_and_spaces_and_steps_go_by_number():
    shop = imfea.parse(HEADER + "A,Op 10,Saw,1\n a ,op 9, SAW ,2\n,,Mill,3\n")
    assert shop.table().to_numpy().tolist() == [
        ["A", "op 9", "Mill", 3],
        ["A", "op 9", "Saw", 2],
        ["A", "Op 10", "Saw", 1],
    ]


def test_unicode_forms_are_one_name_and_lookalikes_get_a_warning():
    shop = imfea.parse(HEADER + "A,1,Säge,1\nA,2,Sa\u0308ge,1\nA,3,Säge.,1\n")
    assert shop.machine_names == ("Säge", "Säge.")
    assert "two different machines" in shop.warnings[0]


def test_decimals_are_exact():
    shop = imfea.parse(HEADER + "A,1,Saw,0.1\nA,2,Saw,0.2\n")
    assert imfea.solve(shop, "ga", generations=1).makespan == 0.3


def fjsplib(precedences, **more):
    operations = [
        {"operation": n, "option": 0, "machine": n % 2, "duration": n + 1} for n in range(3)
    ]
    links = [{"before": a, "after": b, "job": 0} for a, b in precedences]
    return json.dumps({"operations": operations, "precedences": links, **more})


def test_fjsplib_follows_the_precedences_not_the_numbers():
    assert imfea.parse(fjsplib([(2, 0)])).to_jobs() == [[{1: 2}], [{0: 3}, {0: 1}]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (fjsplib([(0, 2), (1, 2)]), r"precedences\[1\].*assembly"),
        (fjsplib([(0, 1), (1, 0)]), "cycle"),
        (fjsplib([], setup_times=[[1]]), "setup"),
        ('{"operations": [\n', "line 2"),
        (HEADER + "A,1,Saw,3,5\n", "line 2.*beyond the last column"),
        (HEADER + "A,1,Saw\n", "line 2.*duration"),
        (HEADER + 'A,1,Saw,"1,250"\n', "line 2.*could be 1250"),
        (HEADER + "A,1,Saw,0.1234567\n", "line 2.*6 decimals"),
        (HEADER + "A,1,Saw,1\nA,paint,Saw,1\n", "order of the steps"),
        ("job,step,machine,time,setup\nA,1,Saw,3,2\n", "line 2.*setup"),
        ("job,step,machine,time,predecessors\nA,1,Saw,3,B\n", "line 2.*precedences"),
        ("job,step,Saw,Mill\nA,1,3\n", "line 2.*cut short"),
        ("job,step,Saw,Mill\nA,1,-,-\n", "line 2.*no machine"),
        ("job,step,machine\nA,1,Saw\n", "no column for the duration"),
        ("2 2\n0 4 1 6\n1 5\n", "line 3.*job 2"),
        (HEADER + "A,#REF!,Saw,1\n", "line 2.*spreadsheet error"),
        ((HEADER + "Tür,1,Säge,1\n").encode() + b"T\xfcr,2,Saw,1\n", "line 3.*UTF-8"),
        ("1 2\n1 1 0 5\n", "--format"),
        ("1 1\n1 2 1 5 1 6\n", "listed twice"),
        ("1 1\n200000 1 1 5\n", "limit"),
        (f"1 1\n2 1 1 {10**15} 1 1 {10**15}\n", "too large"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00\x01\x00", "neither text nor"),
    ],
)
def test_a_different_problem_is_never_solved_in_silence(content, words):
    with pytest.raises(InputError, match=words):
        imfea.parse(content)


def test_the_format_settles_an_ambiguous_file():
    assert imfea.parse("1 2\n1 1 0 5\n", format="fjs").to_jobs() == [[{0: 5}]]
    assert imfea.parse("1 2\n1 1 0 5\n", format="jobshop").to_jobs() == [[{1: 1}, {0: 5}]]


def test_size_limits(monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked workbook"):
        imfea.parse(packed.getvalue())
    monkeypatch.setattr(limits, "OPERATIONS", 100)
    for count in (101, 500):
        with pytest.raises(InputError, match="too many operations by line"):
            imfea.parse(HEADER + "".join(f"J{n},1,Saw,1\n" for n in range(count)))
    with pytest.raises(InputError, match="bytes in the file"):
        imfea.parse(bytes(limits.FILE_BYTES + 1))


def test_a_formula_without_a_value_is_not_taken_for_a_blank():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(["job", "step", "Saw", "Mill"])
    workbook.active.append(["A", 1, 3, "=C2*2"])
    workbook.save(content)
    with pytest.raises(InputError, match=r"row 2.*formula"):
        imfea.parse(content.getvalue())


@given(
    shops(durations=(0, 1, 7, Decimal("2.5"), Decimal("1.125"), 10**10)),
    st.sampled_from(sorted(WRITERS.keys() - {"jobshop"})),
)
def test_round_trips(instance, format):
    assert imfea.parse(WRITERS[format].write(instance)).fingerprint == instance.fingerprint


def test_job_shop_round_trip():
    shop = imfea.read("rigid-8x8")
    assert imfea.parse(WRITERS["jobshop"].write(shop)).fingerprint == shop.fingerprint


@pytest.mark.parametrize("format", ["csv", "csv-matrix", "xlsx", "xlsx-matrix"])
def test_names_stay_text(format):
    names = ("=1+1", "<b>x</b>", "NA", "'=quoted", "-2", "007", "@a, b", "Tür")
    shop = imfea.Instance.from_jobs([[{0: 1}]] * len(names), ["+saw"], job_names=names)
    content = WRITERS[format].write(shop)
    again = imfea.parse(content)
    assert (again.job_names, again.machine_names) == (names, ("+saw",))
    if is_workbook(content):
        sheet = openpyxl.load_workbook(io.BytesIO(content)).active
        assert {cell.data_type for cell in sheet["A"]} == {"s"}
    else:
        assert b"\n'=1+1," in content


def test_every_input_gives_an_instance_or_our_own_error():
    draw = random.Random(1)
    samples = [path.read_bytes() for path in sorted([*INPUTS.iterdir(), *PLANNERS.iterdir()])] + [
        fjsplib([(0, 1)]).encode()
    ] * 5
    pieces = [
        *(b"0 1 -1 , ; \" ' . # { [ ] null 1e99 9999999999999999999999 job nan".split()),
        b"\n",
        b" ",
        b"\0",
        b"\xff",
        "²".encode(),
    ]
    outcomes = set()
    for _ in range(4000):
        content = bytearray(draw.choice(samples))
        for _ in range(draw.randint(1, 3)):
            at = draw.randint(0, len(content))
            content[at : at + draw.choice((0, 1, 1, 5, 40))] = draw.choice([b"", *pieces])
        try:
            instance = imfea.parse(bytes(content))
        except InputError:
            outcomes.add("refused")
        else:
            assert 0 <= instance.lower_bound <= instance.total_duration
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_the_library_lists_the_users_folder(tmp_path):
    (tmp_path / "instances" / "week").mkdir(parents=True)
    (tmp_path / "instances" / "week" / "mine.fjs").write_bytes((INPUTS / "plain.fjs").read_bytes())
    assert imfea.read("mine").operations == 7
    with pytest.raises(InputError, match="imfea fetch brandimarte"):
        imfea.read("mk01")
    with pytest.raises(InputError, match="did you mean bakery"):
        imfea.read("bakrey")
