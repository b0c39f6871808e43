"""Tables are read as they are written, and a guess needs evidence."""

import json
import re
import shlex
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imfea
from imfea import InputError
from imfea.base import limits
from imfea.formats.schedules import check_schedule
from imfea.formats.writer import WRITERS
from imfea.ui.instances.own_shop import editable, edited_copy
from tests.reference import FIXTURES, MISREAD, optimum

EXPECTED = json.loads((MISREAD / "expected.json").read_text(encoding="utf-8"))


def by_name(shop):
    names = list(map(str, shop.machine_names))
    return [
        [str(job), [{names[m]: float(d) for m, d in step.items()} for step in steps]]
        for job, steps in zip(shop.job_names, shop.to_jobs(), strict=True)
    ]


def names_of(shop):
    return list(map(str, shop.machine_names))


def advice_in(refusal):
    """Each option that can be typed as it stands."""
    found = re.findall(r"--([a-z]+) ('[^']*'|[^ )]+)", str(refusal.value))
    return [{name: shlex.split(value)[0]} for name, value in found if "<" not in value]


@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_are_easily_misread(name):
    expected, content = EXPECTED[name], (MISREAD / name).read_bytes()
    try:
        shop = imfea.parse(content)
        assert expected.get("warns_of", "").lower() in " ".join(shop.warnings).lower()
    except InputError:
        words = expected.get("refused_with_one_of") or expected["or_refused_with_one_of"]
        with pytest.raises(InputError, match="(?i)" + "|".join(words)) as refusal:
            imfea.parse(content)
        if "optimum" not in expected:
            return
        shop = imfea.parse(content, **advice_in(refusal)[0])
    for fact in ("jobs", "machines", "operations", "options", "total_duration"):
        assert shop.info()[fact] == expected[fact], fact
    assert optimum(shop) == expected["optimum"]
    assert expected.get("or_warns_of", "") in " ".join(shop.warnings)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_what_a_release_wrote_reads_the_same(release):
    archive, asked = zipfile.ZipFile(FIXTURES / f"tables-{release}.zip"), 0
    written = json.loads(archive.read("expected.json"))
    for name, expected in written.items():
        shop = imfea.parse(archive.read(name))
        if by_name(shop) != expected["jobs"]:  # a full matrix whose zeros could be marks
            assert release == "0.1.0" and "matrix" in name
            assert "--unusable none" in " ".join(shop.warnings)
            shop, asked = imfea.parse(archive.read(name), unusable="none"), asked + 1
        assert (by_name(shop), shop.fingerprint) == (expected["jobs"], expected["fingerprint"])
        checked = check_schedule(shop, archive.read(f"{name}.schedule.csv"))
        assert checked.feasible and checked.schedule.makespan == expected["makespan"], name
    assert len(written) > 100 > 20 * asked


AWKWARD = st.sampled_from(
    [
        *("Press (S)", "Press (M)", "Saw (min)", "Oven (h)", "Machine H", "Total", "Total refit"),
        *("Setup", "Due date", "machine", "duration", "job", "sequence", "Instance", "Yield %"),
        *("a", "A", "a,b", "a;b;c", "[1 2]", "M1(3)", "O11", "1", "007", "7", "x", "-", "#N/A"),
        *("# note", "=1+1", "合计", "time per piece", "quantity", '"quoted"'),
    ]
)
STEP_CODES = st.sampled_from([400, 120, 310, "Op 20", "Op 3", "1.5", "1.10", "-1", "Drill 8mm"])


@st.composite
def awkward_shops(draw):
    machines, jobs = (draw(st.lists(AWKWARD, min_size=1, max_size=3, unique=True)) for _ in "mj")
    times = st.sampled_from([0, 1, 2, 3, 1000, 9999, Decimal("1.125")])
    fewest = draw(st.sampled_from([1, len(machines)]))
    step = st.dictionaries(st.integers(0, len(machines) - 1), times, min_size=fewest)
    own = [draw(st.lists(step, min_size=1, max_size=3)) for _ in jobs]
    count = sum(map(len, own))
    steps = draw(st.none() | st.lists(AWKWARD | STEP_CODES, min_size=count, max_size=count))
    return imfea.Instance.from_jobs(own, machines, job_names=jobs, operation_names=steps)


@settings(max_examples=200)
@given(awkward_shops())
def test_any_shop_reads_back_from_every_table(shop):
    for format in ("csv", "csv-matrix", "xlsx", "xlsx-matrix"):
        again = imfea.parse(WRITERS[format].write(shop))
        assert (by_name(again), again.warnings) == (by_name(shop), ()), format
        assert again.runs_like(shop) and names_of(again) == names_of(shop), format
    for again in (imfea.from_table(shop.table()), edited_copy(shop, editable(shop))):
        assert (by_name(again), again.warnings) == (by_name(shop), ())
        assert again.runs_like(shop) and names_of(again) == names_of(shop)


def test_an_edited_table_keeps_its_order_and_one_spelling():
    shop = imfea.Instance.from_jobs([[{0: 5}, {1: 6}]], ["Saw", "Oven"], operation_names=[40, 12])
    for machine in ("Saw", "saw"):
        table = editable(shop)
        table.loc[2] = ["1", "31", machine, 7.0, 3]
        assert by_name(edited_copy(shop, table)) == [["1", [{"Saw": 5}, {"Oven": 6}, {"Saw": 7}]]]
    table.loc[2] = ["1", "31", "Saw", 7.0, None]
    with pytest.raises(InputError, match="row 3: the sequence number is missing"):
        edited_copy(shop, table)


def test_a_table_is_not_written_if_two_jobs_would_become_one():
    shop = imfea.Instance.from_jobs([[{0: 1}], [{0: 2}]], job_names=["A", " A"])
    with pytest.raises(InputError, match="2 have the name 'A'"):
        WRITERS["csv"].write(shop)


@pytest.mark.parametrize(
    ("text", "total", "warning"),
    [
        ("Job,Op,Press (M),Press (S)\nA,1,4,\nA,2,,3\nA,3,3,3", 13, ""),
        ("Job,Op,Saw (min),Oven (h)\nA,1,4,\nA,2,6,1", 70, "converted"),
        ("# imfea: exact\njob,operation,Saw (min),Oven (h)\nA,1,4,\nA,2,6,1", 11, ""),
        ("job,operation,Saw,Oven\nA,1,0,0\nA,2,6,0", 6, "no time"),
        ("job,operation,Saw,Oven\nA,1,4,1\nA,2,6,2\nTotal,1,10,3", 26, ""),
        ("Job,Saw,Oven\nA,4,2\nB,6,1\nTotal refit,5,5", 23, "flow shop"),
        ("Job,Saw,Oven\nA,4,2\nB,6,1\nTotal time,10,3", 13, "totals"),
        ("Job,Op,Saw,Oven,Yield %\nA,1,4,,98\nA,2,6,3,97", 13, "Yield"),
        ("Job,Qty,Op,Machine,Time (min/pc)\nA,10,1,Saw,2\n,,2,Oven,0.5", 25, "per piece"),
        ("工件,数量,工序,设备,单件工时\nA,10,1,Saw,2", 20, "per piece"),
        ("Job,Op,Machine,Duration,Unit time,Qty\nA,1,Saw,25,2,10", 25, "Qty"),
        ("Job,Op,Machine,Minutes each\nA,1,Saw,2", 2, "no quantity"),
        ("Job,Saw,Mill,Drawing\nA,5,7,401233\nB,9,4,401877", 803135, "'Drawing' is unlike"),
        ("Job,Saw,Mill\nA,5,12\nB,11,14\nCapacity,480,480", 42, "totals"),
        ("Job,Op,Machine,Scrap qty,Unit time\nA,10,Saw,0,2", 2, "no quantity"),
        ("Auftrag;Vorgang;Maschine;Dauer;ZE\nA;1;S;1;STD\nA;2;M;45;MIN", 105, "converted"),
        ("job,operation,Yield\nA,Cut,7", 7, "taken as a machine"),
        ("Job,Sequence,Op,Machine,Time\nA,2,1,Saw,2\nA,1,2,Saw,3", 5, "another order"),
    ],
)
def test_a_guess_needs_evidence(text, total, warning):
    shop = imfea.parse(text)
    assert shop.total_duration == total
    assert warning in " ".join(shop.warnings) if warning else not shop.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Machine_1,Machine_2,Machine_3\n3,6,2\n3,1,4\n5,2,7",
        "job_id,processing_time\nA,4\nA,6\nB,3",
        "job,operation,duration\nA,1,4\nA,2,6\nB,1,3\nB,2,2",
        "Job,Op,Machine,Qty,Pieces per hour\nA,10,Saw,50,20\nA,20,Saw,50,30\nB,10,Mill,20,40",
        "Job,Op,M1,M2,Min\nA,1,5,3,3\nA,2,4,6,4",
        "id,job,machine\n1,A,Saw\n2,A,Oven\n3,B,Saw",
        "job,step,Cell,Takes\nA,1,1,2\nA,2,2,1\nB,1,2,2\nB,2,1,1",
    ],
)
def test_advice_names_no_column_that_the_cells_do_not_single_out(text):
    with pytest.raises(InputError, match=r"the headers are .*=<title or #number>") as refusal:
        imfea.parse(text)
    assert not re.search("job|machine|duration", str(advice_in(refusal)))


def test_the_lines_of_an_order_are_not_taken_for_alternatives():
    text = "Order,Line,Op,Machine,Time\nA,1,10,S,5\nA,1,20,M,2\nA,2,10,M,4\nA,2,20,S,3"
    with pytest.raises(InputError, match="'Line' may tell jobs apart") as refusal:
        imfea.parse(text)
    assert imfea.parse(text, **advice_in(refusal)[0]).job_names == ("A 1", "A 2")


@pytest.mark.parametrize("row", ["job,machine,time\nJ,Saw,1", "job,Saw,Oven,Press\nJ{},1,2,3"])
def test_a_table_past_the_limit_is_refused_before_its_end(row, monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", 100)
    header, line = row.split("\n")
    with pytest.raises(InputError, match=r"too many operations by line [0-9]{2,3}:"):
        imfea.parse("\n".join([header, *map(line.format, range(5000))]))
