"""Shops as planners keep them."""

import io
import json
import re
import shlex
import zipfile

import openpyxl
import pytest

import imfea
from imfea import InputError
from imfea.cli import main
from tests.reference import FIXTURES, PLANNERS, optimum

EXPECTED = json.loads((PLANNERS / "expected.json").read_text(encoding="utf-8"))
SETTLED_BY = {
    "several-instances.txt": {"instance": "first"},
    "extra-column.csv": {"columns": "ignore=Setup (min)"},
}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_is_read_or_refused_as_expected(name):
    expected, content = EXPECTED[name], (PLANNERS / name).read_bytes()
    if name in SETTLED_BY or "optimum" not in expected:
        words = expected.get("refused_with_one_of") or expected["or_refused_with_one_of"]
        with pytest.raises(InputError, match="|".join(words)) as refusal:
            imfea.parse(content)
        if name not in SETTLED_BY:
            return
        assert all(
            f"--{k} " in str(refusal.value) and v in str(refusal.value)
            for k, v in SETTLED_BY[name].items()
        )
    shop = imfea.parse(content, **SETTLED_BY.get(name, {}))
    for fact in ("jobs", "machines", "operations", "options", "total_duration"):
        assert shop.info()[fact] == expected[fact], fact
    assert optimum(shop) == expected["optimum"]
    assert name in SETTLED_BY or expected.get("warns_of", "") in " ".join(shop.warnings)
    assert shop.operation_names[0] == expected.get("first_operation", shop.operation_names[0])


ROUTES = {"A": "M1:7 M2:4", "B": "M2:6 M1:3"}
CHOICES = {"A": "M1:7|M2:9 M2:4", "B": "M1:3"}
FLOW = {"A": "M1:7 M2:4 M3:5", "B": "M1:6 M2:3 M3:8"}


def routes(shop):
    """With jobs as A and B, and machines as M1 and so on, whatever the file calls them."""
    return {
        chr(65 + job): " ".join(
            "|".join(f"M{m + 1}:{d:g}" for m, d in step.items()) for step in steps
        )
        for job, steps in enumerate(shop.to_jobs())
    }


@pytest.mark.parametrize(
    ("text", "shop"),
    [
        ("Job,Machine 1,Time 1,Machine 2,Time 2\nA,1,7,2,4\nB,2,6,1,3", ROUTES),
        ("job,machine,time,machine,time\nA,1,7,2,4\nB,2,6,1,3", ROUTES),
        ('Job,Op1,Op2\nA,"(0, 7)","(1, 4)"\nB,"(1, 6)","(0, 3)"', ROUTES),
        ("Job;Op 1;Op 2\nA;M1(7)/M2(9);M2(4)\nB;M1(3);", CHOICES),
        ('job,operations\nA,"[(0, 7), (1, 4)]"\nB,"[(1, 6), (0, 3)]"', ROUTES),
        ("Job;Route\nA;M1:7|M2:9 -> M2:4\nB;M1:3", CHOICES),
        ("Job;Route\nA;M1(7)-M2(4)\nB;M2(6)-M1(3)", ROUTES),
        ("Job;Route;Times\nA;M1-M2;7,4\nB;M2-M1;6,3", ROUTES),
        ("Job;Sequence;Times\nA;M1>M2;7,4\nB;M2>M1;6,3", ROUTES),
        ("Job;Step;Options\nA;1;M1:7, M2:9\nA;2;M2:4\nB;1;M1:3", CHOICES),
        (
            "Job;Op;Machine;Time;Alt machine;Alt time\nA;1;M1;7;M2;9\nA;2;M2;4;;\nB;1;M1;3;;",
            CHOICES,
        ),
        (
            "job,op,machine,time\nA,1,M1,7\nA,1,M2,9\nA,2,M1,0\nA,2,M2,4\nB,1,M1,3\nB,1,M2,0",
            CHOICES,
        ),
        ("Job,Operation,Machines,\n,,M1,M2\nA,1,7,9\n,2,-,4\nB,1,3,-", CHOICES),
        ('Operation,M1,M2\n"O1,1",7,9\n"O1,2",-1,4\n"O2,1",3,-1', CHOICES),
        (",O11,O12,O21\nM1,7,-,3\nM2,9,4,-", CHOICES),
        ("job,op,M1,M2\nA,,,\n,1,7,9\n,2,,4\nB,,,\n,1,3,\nTimes are in minutes,,,", CHOICES),
        ("工件,工序,可选机器,加工时间\nJ1,O11,M1、M2,7、9\nJ1,O12,M2,4\nJ2,O21,M1,3", CHOICES),
        (
            "Auftrag;Arbeitsgang;Arbeitsplatz;Dauer "
            "[min]\nA;10;M1;7\nA;20;M2;4\nB;10;M2;6\nB;20;M1;3",
            ROUTES,
        ),
        ("Trabajo,Operación,Máquina,Tiempo de proceso\nA,1,1,7\nA,2,2,4\nB,1,2,6\nB,2,1,3", ROUTES),
        ("Tarefa,Operação,Máquina,Duração\nA,1,1,7\nA,2,2,4\nB,1,2,6\nB,2,1,3", ROUTES),
        ("N° OF;Opération;Poste de charge;Durée\nA;1;1;7\nA;2;2;4\nB;1;2;6\nB;2;1;3", ROUTES),
        ("job machine duration\nA 1 7\nA 2 4\nB 2 6\nB 1 3", ROUTES),
        (",job_id,machine_id,processing_time\n0,0,0,7\n1,0,1,4\n2,1,1,6\n3,1,0,3", ROUTES),
        ("job,order,machine,time\nA,2,M2,4\nA,1,M1,7\nB,1,M2,6\nB,2,M1,3", ROUTES),
        ("job,task,machine,time,predecessor\nA,a,1,7,\nA,b,2,4,a\nB,c,2,6,\nB,d,1,3,c", ROUTES),
        ("job,op,machine,time\nA,1,M1,7 min\nA,2,M2,0:04\nB,1,M2,0.1h\nB,2,M1,0:03:00", ROUTES),
        ("job,op,time,M1,M2\nA,1,7,x,\nA,2,4,,x\nB,1,6,,x\nB,2,3,x,", ROUTES),
        ("Times\n7,4\n6,3\n\nMachines\n1,2\n2,1", ROUTES),
        ("Job,Op1,Op2,,Job,M1,M2\nA,M1,M2,,A,7,4\nB,M2,M1,,B,3,6", ROUTES),
        ("Machine,J1,J2\nM1,7,6\nM2,4,3\nM3,5,8", FLOW),
        (",M1,M2,M3\n1,7,4,5\n2,6,3,8", FLOW),
        (
            "number of jobs, number of machines, seed :\n2 3 1 0 0\nprocessing times :\n7 6\n4 "
            "3\n5 8",
            FLOW,
        ),
        ("2 3\n7 4 5\n6 3 8", FLOW),
        ('Job,Machine Sequence,Times\n1,"[1, 2]","[7, 4]"\n2,"[2, 1]","[6, 3]"', ROUTES),
        ("2 2 13\n0 7 1 4\n1 6 0 3", ROUTES),
        ("job,op,Cut,Finish\nA,1,7,9\nA,2,,4\nB,1,3,", CHOICES),
        ("job,op,Unit 1,Unit 2\nA,1,7,9\nA,2,,4\nB,1,3,", CHOICES),
        ("job,op,X,Y,Z\nA,1,2,5,4\nA,2,4,1,7", {"A": "M1:2|M2:5|M3:4 M1:4|M2:1|M3:7"}),
        ("2 2\n7 4\n6 3\n1 2\n2 1", ROUTES),
        ("2,2,,\n0,7,1,4\n1,6,0,3", ROUTES),
        ("2 2\n0 7 1 4 0 2 -1 -1\n1 6 -1 -1", {"A": "M1:7 M2:4 M1:2", "B": "M2:6"}),
        ("2 2\n0 7 1 4 0 2\n1 6", {"A": "M1:7 M2:4 M1:2", "B": "M2:6"}),
        (
            '{"duration_matrix": [[7, 4], [3]], "machines_matrix": [[[0, 1], [1]], [[0]]]}',
            CHOICES | {"A": "M1:7|M2:7 M2:4"},
        ),
        ("[[[0, 7], [1, 4]], [[1, 6], [0, 3]]]", ROUTES),
        ('{"jobs": [[{"M1": 7, "M2": 9}, {"M2": 4}], [{"M1": 3}]]}', CHOICES),
        (
            '[{"job": 1, "machine": 1, "time": 7}, {"job": 1, "machine": 2, "time": 4}]',
            {"A": "M1:7 M2:4"},
        ),
        (
            '{"jobs": [{"id": 5, "tasks": [{"machine": 0, "duration": 7}]}]}',
            {"A": "M1:7"},
        ),
    ],
)
def test_layouts(text, shop):
    assert routes(imfea.parse(text)) == shop


@pytest.mark.parametrize(
    "text",
    [
        "Los-Kennung,Wann,Wo,Wie lang\nA,1,M1,7\nA,2,M2,4\nB,1,M2,6\nB,2,M1,3",
        "instance,job,machine,time\na,A,1,7\na,A,2,4\na,B,2,6\na,B,1,3\nb,A,1,9",
        "1,1,1,7\n1,2,2,4\n2,1,2,6\n2,2,1,3",
        "job,step,Cell,Takes\nA,1,1,7\nA,2,2,4\nB,1,2,6\nB,2,1,3",
        "job,step,Cell,Takes\nA,1,M1,7\nA,2,M2,4\nB,1,M2,6\nB,2,M1,3",
        'job,machines,times\nA,"1,2","7,4"\nB,"2,1","6,3"',
        "job,op,machine,time\nA,1,M1,0:07\nA,2,M2,4\nB,1,M2,6\nB,2,M1,3",
    ],
)
def test_a_refusal_gives_the_option_that_settles_it(text, tmp_path, capsys):
    (path := tmp_path / "shop.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        imfea.read(path)
    option = shlex.split(re.search(r"--[a-z]+ ('[^']*'|[^ )]+)", str(refusal.value))[0])
    assert main(["convert", str(path), str(tmp_path / "clean.csv"), *option]) == 0
    assert routes(imfea.read(tmp_path / "clean.csv")) == ROUTES


def test_the_reading_is_shown_and_can_be_changed(capsys, tmp_path):
    assert main(["info", str(PLANNERS / "hidden-sheet.xlsx"), "--sheet", "Week 1", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["total_duration"], facts["reading"]["sheet"]) == (5, "Week 1")
    main(["info", str(PLANNERS / "matrix-id-columns.csv")])
    assert "Order → order, Saw → times" in capsys.readouterr().out
    assert imfea.parse((PLANNERS / "matrix-zero.csv").read_bytes(), unusable="none").options == 21
    assert imfea.parse(
        "job,op,machine,time\nA,1,Piła,3".encode("cp1250"), encoding="cp1250"
    ).machine_names == ("Piła",)
    with pytest.raises(InputError, match="sheet does not apply"):
        imfea.read("bakery", sheet="Week 1")


@pytest.mark.filterwarnings("ignore::imfea.InputWarning")
def test_a_study_file_takes_the_same_choices():
    runs = imfea.run_study(FIXTURES / "study-v2.toml")
    assert runs[["instance", "makespan"]].to_numpy().tolist() == [["hidden-sheet", 5], ["own", 11]]


def sheet_of(rows):
    content = io.BytesIO()
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(content)
    return content.getvalue()


def test_a_workbooks_errors_are_no_blanks_but_empty_text_is():
    rows = [[], [None, "job", "op", "M1", "M2"], [None, "A", 1, 3, "#REF!"]]
    with pytest.raises(InputError, match="row 3: #REF!"):
        imfea.parse(sheet_of(rows))
    rows[2][4] = '=IF(1,"",2)'
    packed, saved = zipfile.ZipFile(io.BytesIO(sheet_of(rows))), io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name in packed.namelist():
            archive.writestr(name, packed.read(name).replace(b'r="E3"', b'r="E3" t="str"'))
    assert imfea.parse(saved.getvalue()).options == 1


def test_a_far_corner_is_refused_before_it_fills_the_memory():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(content)
    with pytest.raises(InputError, match="too many cells"):
        imfea.parse(content.getvalue())


def test_an_opendocument_sheet():
    rows = "".join(
        "<table:table-row>"
        + "".join(
            f'<table:table-cell office:value-type="string" office:string-value="{cell}"/>'
            for cell in row.split()
        )
        + "</table:table-row>"
        for row in ("job op machine time", "A 1 M1 7")
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    assert routes(imfea.parse(content.getvalue())) == {"A": "M1:7"}


def test_a_sheet_of_machines_is_joined_with_a_sheet_of_times():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    sheets = {"machine": ["A 1 M1", "A 2 M2"], "time": ["A 2 4", "A 1 7"]}
    for last, rows in sheets.items():
        sheet = workbook.create_sheet(last)
        for row in (f"job step {last}", *rows):
            sheet.append(row.split())
    workbook.save(content)
    assert routes(imfea.parse(content.getvalue())) == {"A": "M1:7 M2:4"}
