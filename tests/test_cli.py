import json
import subprocess
import sys
from pkgutil import resolve_name

import pytest

import imfea
from imfea.cli import main
from imfea.cli.arguments import build_parser
from imfea.search.engine.compiled.cache import kernel_folder
from tests.reference import FIXTURES, INPUTS


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return call


def test_solve_prints_the_run_that_python_gives(cli):
    settings = [
        "--islands",
        3,
        "--migration-rate",
        0.2,
        "--topology",
        "ring",
        "--generations",
        9,
        "--seed",
        4,
    ]
    code, out, err = cli("solve", "print-shop", "--algorithm", "imfea-static", *settings, "--json")
    run = imfea.solve(
        imfea.read("print-shop"),
        "imfea-static",
        islands=3,
        migration_rate=0.2,
        topology="ring",
        generations=9,
        seed=4,
    )
    answer = json.loads(out)
    assert (code, err) == (0, "")
    assert answer["schedule"] == run.schedule.to_dict("records")
    assert answer.keys() >= {"makespan", "generations", "evaluations", "seconds", "stop_reason"}


def test_numeric_files_keep_their_machine_numbers(cli):
    answer = json.loads(
        cli("solve", INPUTS / "machines-from-zero.txt", "--generations", 2, "--json")[1]
    )
    assert (answer["algorithm"], answer["makespan"]) == ("memetic", 85)
    assert {row["machine"] for row in answer["schedule"]} == {0, 1, 2}
    assert min(row["job"] for row in answer["schedule"]) == 1


def test_info_warns_on_standard_error(cli):
    _, out, err = cli("info", INPUTS / "extra-column.csv", "--json")
    assert (
        json.loads(out).items()
        >= {"jobs": 3, "options": 13, "total_duration": 415, "best_known": None}.items()
    )
    assert "due date" in err


def test_generate_convert_solve_save_and_check(cli, tmp_path):
    shop, book, schedule = (tmp_path / name for name in ("shop.fjs", "shop.xlsx", "schedule.csv"))
    assert cli("generate", shop, "--jobs", 3)[0] == cli("convert", shop, book)[0] == 0
    saves = ["--save", schedule, "--save", tmp_path / "run.imfea", "--save", tmp_path / "run.html"]
    assert cli("solve", book, "--generations", 2, *saves)[0] == 0
    assert cli("check", book, schedule)[:2] == (
        0,
        f"feasible, makespan {imfea.load_run(tmp_path / 'run.imfea').makespan}\n",
    )
    schedule.write_text("\n".join(schedule.read_text().splitlines()[:-1]))
    code, out, _ = cli("check", book, schedule)
    assert code == 1 and "is missing" in out


def test_study_and_list(cli, tmp_path):
    assert cli("study", FIXTURES / "study-v1" / "spec.toml", "--out", tmp_path)[0] == 0
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 9
    assert "lumber-mill" in cli("list")[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "nowhere.fjs"], "nowhere.fjs"),
        (["solve", INPUTS / "cut-short.fjs"], "line 4"),
        (["solve", INPUTS], "no file"),
        (["solve", "bakery", "--islands", "many"], "islands"),
        (["solve", "bakery", "--algorithm", "best"], "algorithm"),
        (["solve", "bakery", "--save", "x.doc"], "--save"),
        (["solve", INPUTS / "long.csv", "--save", INPUTS / "long.csv"], "overwrite"),
        (["solve", FIXTURES / "run-v1.imfea"], "saved run"),
        (["paper", "--out", "unused"], "imfea fetch"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, arguments, words):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize(
    ("typed", "needless"),
    [
        ("--version", {"numpy"}),
        ("--help", {"numpy"}),
        ("info print-shop", {"pandas", "numba", "joblib", "tqdm"}),
        ("list", {"pandas", "numba", "joblib", "tqdm"}),
        ("solve --help", {"pandas", "altair", "streamlit", "imfea.study"}),
    ],
)
def test_a_command_imports_only_what_it_needs(typed, needless):
    command = [sys.executable, "-X", "importtime", "-m", "imfea", *typed.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "imfea.cli" in imported and not imported & needless


def test_each_command_has_its_function():
    for parser in build_parser()._subparsers._group_actions[0].choices.values():
        assert callable(resolve_name(parser.get_default("command")))


def test_a_shop_is_never_overwritten_under_another_spelling(cli, tmp_path):
    shop, link = tmp_path / "instances" / "myshop.csv", tmp_path / "link.csv"
    imfea.write(imfea.read("bakery"), shop)
    link.hardlink_to(shop)
    before = shop.read_bytes()
    for command in (["solve", "myshop", "--save"], ["convert", "myshop"], ["convert", shop]):
        for target in (shop, link):
            code, _, err = cli(*command, target)
            assert code == 2 and "overwrite" in err
    assert shop.read_bytes() == before


def test_an_unwritable_target_is_found_before_the_search(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(imfea, "solve", None, raising=False)
    code, _, err = cli("solve", "bakery", "--save", tmp_path / "file" / "s.csv")
    assert code == 2 and "cannot write" in err


@pytest.mark.skipif(sys.platform != "linux", reason="uses ulimit")
def test_a_report_that_cannot_be_made_costs_nothing_else(tmp_path):
    solve = "solve bakery --algorithm ga --save a.html --save b.csv"
    done = subprocess.run(
        f"ulimit -v 16000000; XDG_CACHE_HOME={tmp_path} NUMBA_CACHE_DIR={kernel_folder().parent} "
        f"{sys.executable} -m imfea {solve}",
        shell=True,
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "makespan" in done.stdout and (tmp_path / "b.csv").exists()
    assert (tmp_path / "a.html").exists() or "ulimit" in done.stderr


def test_an_infeasible_schedule_exits_1_though_nobody_reads(tmp_path):
    (tmp_path / "s.csv").write_text("job,operation,machine,start\n")
    command = [sys.executable, "-m", "imfea", "check", "factory-500", tmp_path / "s.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 1


@pytest.mark.parametrize("name", ["s.csv", "s.json", "s.xlsx", "s.imfea"])
def test_starting_from_a_file(cli, tmp_path, name):
    solve, path = ["solve", "medium-150", "--json", "--algorithm", "ga"], tmp_path / name
    first = json.loads(cli(*solve, "--save", path)[1])
    again = json.loads(cli(*solve, "--generations", 0, "--start-from", path)[1])
    assert again["makespan"] == first["makespan"]
    assert cli("solve", "bakery", "--start-from", path)[0] == 2


def test_what_matters_prints_what_python_finds_and_saves_its_chart(cli, tmp_path):
    options = ["--algorithm", "ga", "--evaluations", 400, "--seeds", 6, "--json"]
    code, out, _ = cli("what-matters", "bakery", *options, "--save", tmp_path / "curves.svg")
    found = imfea.what_matters("bakery", "ga", evaluations=400, seeds=6)
    assert code == 0 and json.loads(out)["best"] == found.best
    assert json.loads(out)["ranking"] == found.ranking.to_dict("records")
    assert "Mutation rate" in (tmp_path / "curves.svg").read_text(encoding="utf-8")
    assert cli("what-matters", "bakery", "--save", tmp_path / "curves.doc")[0] == 2


def test_resuming_a_finished_run_says_that_nothing_ran(cli, tmp_path):
    saved = tmp_path / "run.imfea"
    cli("solve", "print-shop", "--algorithm", "ga", "--generations", 2, "--save", saved)
    assert "already ended" in cli("solve", "--resume", saved)[2]
    assert not cli("solve", "--resume", saved, "--generations", 3)[2]
