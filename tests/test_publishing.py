import base64
import re
import shlex
import shutil

import pytest

import imfea
from imfea.charts.player.packed import pack
from imfea.charts.staging import replay_of
from imfea.cli import main
from imfea.exploring.running import Ran
from imfea.exploring.setup import Setup
from imfea.exploring.story import story
from imfea.publishing.folder import MANIFEST, write_site
from imfea.publishing.packing import FRAMES, ISLAND_ROWS
from imfea.publishing.rendering import render
from tests.published import runs_in
from tests.reference import FIXTURES, INPUTS

ADDRESS = "/?instance=print-shop&algorithm=im-static&generations=30"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def publish(tmp_path, *arguments):
    assert main(["publish", *arguments, "--out", "one.html"]) == 0
    return runs_in(tmp_path / "one.html")


def test_a_published_run_is_the_live_one(tmp_path):
    runs = publish(tmp_path, ADDRESS, "--vary", "islands=3,6", "--vary", "migration_rate=0.1,0.5")
    positions = [(islands, rate) for islands in (3, 6) for rate in (0.1, 0.5)]
    for published, (islands, rate) in zip(runs, positions, strict=True):
        settings = {"generations": 30, "islands": islands, "migration_rate": rate}
        run = imfea.solve(imfea.read("print-shop"), "im-static", **settings)
        live = replay_of(Ran(Setup("print-shop", "im-static", settings), run), None, frames=FRAMES)
        assert published["player"]["columns"][0]["best"] == list(map(str, run.history["best"]))
        assert published["story"] == story(run)
        # Seconds are the only thing that differs between two runs.
        charts = [
            [
                view
                for slot in one["slots"]
                for view in slot["views"]
                if view["label"] != "By time (s)"
            ]
            for one in (published["player"], live.payload(island_rows=ISLAND_ROWS))
        ]
        assert pack(charts[0]) == pack(charts[1])


@pytest.mark.parametrize(
    "address",
    [
        f"{ADDRESS}&at=10:topology=ring&pin.instance=bakery&pin.algorithm=ga&pin.seed=4",
        "/?instance=rastrigin-6&algorithm=im-dynamic&islands=2&per_island=mutation_rate=1,3",
        "/?instance=trap-12-k4&algorithm=osi&generations=0&evaluations=500",
        f"/?instance={INPUTS / 'hostile-names.csv'}&generations=5",
    ],
)
def test_the_commands_repeat_the_runs(tmp_path, address):
    [published] = publish(tmp_path, address)
    shutil.copy(INPUTS / "hostile-names.csv", tmp_path)
    for command, column in zip(published["commands"], published["player"]["columns"], strict=True):
        assert main([*shlex.split(command)[1:], "--save", "again.imfea"]) == 0
        run = imfea.load_run(tmp_path / "again.imfea")
        best = run.history.set_index("generation")["best"]
        assert column["best"] == [run.instance.show(best[at]) for at in column["generations"]]


def test_two_shops_of_one_name_get_a_file_each(tmp_path):
    for duration in (3, 7):
        (tmp_path / str(duration)).mkdir()
        table = f"job,operation,machine,duration\nA,1,Saw,{duration}\nB,1,Saw,1\n"
        (tmp_path / str(duration) / "flow.csv").write_text(table)
    [published] = publish(
        tmp_path, "/?instance=3/flow.csv&algorithm=ga&pin.instance=7/flow.csv&pin.algorithm=ga"
    )
    page = (tmp_path / "one.html").read_text("utf-8")
    files = dict(re.findall(r'download="([^"]+)" href="data:text/csv;base64,([^"]+)"', page))
    shops = [
        imfea.parse(base64.b64decode(files[shlex.split(one)[2]])) for one in published["commands"]
    ]
    assert [imfea.solve(shop, "ga", generations=1).makespan for shop in shops] == [8, 4]


def test_a_slider_without_effect_stays_out_of_the_command(tmp_path):
    _, single = publish(tmp_path, ADDRESS, "--vary=algorithm=im-static,ga", "--vary=topology=ring")[
        1:
    ]
    assert single["commands"] == ["imfea solve print-shop --algorithm ga --generations 30"]
    assert single["idle"] == ["topology"]


def test_a_position_that_loses_a_change_says_so(tmp_path):
    runs = publish(tmp_path, f"{ADDRESS}&islands=4&at=10:restart=4", "--vary", "islands=2,4,5")
    assert ["left out" in one["story"] for one in runs] == [True, False, False]


def test_a_pinned_run_is_on_the_same_instance_unless_it_names_one(tmp_path):
    [published] = publish(tmp_path, f"{ADDRESS}&pin.algorithm=ga")
    assert [shlex.split(one)[2] for one in published["commands"]] == ["print-shop"] * 2


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["/?islands=0"], "in the address"),
        (["--vary", "generations=0,5"], "cannot switch generations off"),
        (["/compare"], "an address of Explore"),
        (["--vary", "island"], "no setting 'island'"),
        (["--vary", "islands", "--vary", "islands"], "twice"),
        (["/?algorithm=ga", "--vary", "migration_rate"], "makes no difference"),
        (
            [f"--vary={name}={','.join(map(str, range(2, 52)))}" for name in ("seed", "islands")],
            "2,000",
        ),
        (["/?generations=90000&population=900", "--vary", "islands"], "seconds of runs"),
    ],
)
def test_a_wrong_or_oversized_grid_is_refused(tmp_path, capsys, arguments, said):
    assert main(["publish", *arguments, "--out", "one.html"]) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "one.html").exists()


@pytest.mark.parametrize("out", ["mine", "mine/index.html"])
def test_what_was_not_published_is_not_overwritten(tmp_path, capsys, out):
    (tmp_path / "mine").mkdir()
    (page := tmp_path / "mine" / "index.html").write_text("my course")
    assert main(["publish", "--out", out]) == 2
    assert "not a published" in capsys.readouterr().err
    assert list(page.parent.iterdir()) == [page] and page.read_text() == "my course"


def test_a_stored_site_is_replaced_and_a_teachers_own_files_stay(tmp_path):
    site = shutil.copytree(FIXTURES / "site-v1", tmp_path / "site")
    (site / "runs").mkdir()
    for name in ("index.html", "runs/0123456789abcdef.js", "CNAME"):
        (site / name).write_text("old")
    write_site(site, {"index.html": b"new"})
    left = {path.name: path.read_text() for path in site.rglob("*") if path.is_file()}
    assert left.pop(MANIFEST) and left == {"index.html": "new", "CNAME": "old"}
    with pytest.raises(imfea.InputError, match="CNAME was not published"):
        write_site(site, {"CNAME": b"new"})


def test_killed_writes_neither_block_a_site_nor_stay_in_it(tmp_path):
    (site := tmp_path / "site").mkdir()
    for name in (f".{MANIFEST}.0123abcd.part", f".{'0' * 32}.part"):
        (site / name).touch()
    write_site(site, {"runs/old.js": b"old"})
    for name in ("runs/.old.js.0123abcd.part", ".index.html.0123abcd.part", "mine.part"):
        (site / name).touch()
    write_site(site, {"index.html": b"new"})
    left = {path.name for path in site.rglob("*") if path.is_file()}
    assert left == {MANIFEST, "index.html", "mine.part"}


def test_commands_use_only_what_every_shell_reads_alike(tmp_path):
    [run] = publish(tmp_path, f"{ADDRESS}&at=5:restart=1,2;9:topology=ring&time_limit=9")
    assert run["timed"]
    assert run["commands"] == [
        "imfea solve print-shop --algorithm im-static --generations 30 --time-limit 9.0 "
        '--at "5:restart=1,2;9:topology=ring"'
    ]


def test_only_the_chosen_lessons_are_published_and_no_link_is_broken(tmp_path):
    site = tmp_path / "some"
    assert main(["publish", "--lessons", "hitchhiking, 1-critical-path", "--out", str(site)]) == 0
    pages = {"index", "glossary", "lesson-hitchhiking", "lesson-1-critical-path"}
    assert {page.stem for page in site.glob("*.html")} == pages
    for page in site.glob("*.html"):
        assert set(re.findall(r'href="([^":]*)\.html"', page.read_text("utf-8"))) <= pages


@pytest.mark.parametrize(
    ("lessons", "out", "said"),
    [
        ("swarm,swam", "site", "there is no lesson 'swam'; there are 1-critical-path"),
        (",", "site", "at least one lesson"),
        ("swarm", "one.html", "must be a folder"),
    ],
)
def test_a_wrong_choice_of_lessons_writes_nothing(tmp_path, capsys, lessons, out, said):
    assert main(["publish", "--lessons", lessons, "--out", str(tmp_path / out)]) != 0
    assert said in capsys.readouterr().err and not (tmp_path / out).exists()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("So $x^2$.", "<msup><mi>x</mi><mn>2</mn></msup>"),
        (r"$$\frac{a}{b} < \alpha$$", "</mfrac><mo>&lt;</mo><mi>α</mi>"),
        ("It costs $5 and $6, or $5-$6.", "It costs $5 and $6, or $5-$6."),
        ("`$x$`", "<code>$x$</code>"),
        ("$x^$", "<code>x^</code>"),
        (r"$\text{<b>}$", "<mtext>&lt;b&gt;</mtext>"),
        (r"$\href{elsewhere}{b}$", "<mrow><mrow><mrow><mi>b</mi>"),
    ],
)
def test_formulas_are_mathml_and_all_else_stays_text(text, shown):
    assert shown in render("glossary.html", title="", text=text).decode()
