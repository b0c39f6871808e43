"""`imfea report` on stored studies."""

import shutil

import pytest

import imfea
from imfea.charts import export
from imfea.cli import main
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.stored import Stored
from tests.reference import FIXTURES

RELEASED = sorted(path.parent.name for path in FIXTURES.glob("*/study.sqlite"))
SIZES = [imfea.Variant(f"of {k}", "ga", {"islands": 1, "population": k}) for k in (8, 32)]


@pytest.fixture
def undrawn(monkeypatch):
    for kind in export.FORMATS:
        monkeypatch.setitem(export.FORMATS, kind, lambda spec: repr(spec["title"]).encode())


def stored(folder, names=("bakery",), variants=SIZES, **plan):
    study = imfea.Study(list(map(imfea.read, names)), imfea.Plan(variants, **{"seeds": 3} | plan))
    return study, imfea.run_study(study, folder, workers=1)


def reported(folder):
    assert main(["report", str(folder)]) == 0
    return (folder / "report" / "report.md").read_text(encoding="utf-8")


def test_it_says_what_the_comparison_says_and_draws_it(tmp_path, capsys):
    study, runs = stored(
        tmp_path, ["bakery", "print-shop"], settings={"generations": 9}, details=True
    )
    text, live = reported(tmp_path), Comparison(study, runs)
    assert live.verdicts[0].startswith("At equal") and live.to_markdown() in text
    assert "\n".join(live.verdicts) in capsys.readouterr().out
    assert (tmp_path / "report" / "by_instance.tex").read_text(encoding="utf-8") == live.to_latex()
    for name in ("ranks", "distribution", "median_convergence"):
        assert (tmp_path / "report" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert b"Seeds 1" in (tmp_path / "report" / f"{name}.svg").read_bytes()


@pytest.mark.parametrize("name", RELEASED)
def test_a_folder_of_any_release_is_reported_and_unchanged(name, tmp_path, undrawn):
    folder = shutil.copytree(FIXTURES / name, tmp_path / name)
    text = reported(folder)
    assert (
        all(label in text for label in Stored.read(folder).runs["variant"]) and "| Mean |" in text
    )
    assert (folder / "study.sqlite").read_bytes() == (FIXTURES / name / "study.sqlite").read_bytes()


def test_without_curves_it_says_that_the_effort_differs(tmp_path, undrawn):
    stored(tmp_path, settings={"generations": 9})
    assert "The effort is not equal: of 32 had" in (text := reported(tmp_path))
    assert "no curves were kept" in text


def the_best(island, count, rng):
    return range(count)


def last_gain(run):
    return run.improvements[-1].generation


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"grid": {"migrants": ["random", the_best]}, "measures": [last_gain]}, r"the\_best"),
        ({"settings": {"migrants": the_best, "at": "2:topology=ring"}}, "after generation 2"),
        ({"grid": {"islands": [2, 4]}, "independent_seeds": True}, "in 3 seeds"),
        ({"grid": {"islands": [2, 4], "overlap": [0, 1], "tournament": [2]}}, "| Overlap |"),
        ({"grid": {"islands": [2, 4]}, "settings": {"total_population": 24}}, "held at 24"),
        ({"settings": {"parallel_time": 200}}, "Latency"),
    ],
)
def test_grids_and_functions_that_are_not_at_hand(plan, words, tmp_path, undrawn):
    variants = [imfea.Variant(name, name) for name in ("im-static", "im-dynamic")]
    settings = {"generations": 3} | plan.get("settings", {})
    stored(tmp_path, variants=variants, **plan | {"settings": settings})
    assert words in reported(tmp_path)


def test_each_part_of_a_grid_has_its_own_runs(tmp_path):
    _, runs = stored(tmp_path, grid={"tournament": [1, 2, 3]}, settings={"generations": 2})
    found = Stored.read(tmp_path)
    for part in (found.comparison(1), *found.sweeps()):
        for row in part.runs.itertuples():
            settings = part.study.plan.trial(row.trial).settings
            assert (settings.tournament, settings.population, settings.seed) == (
                row.tournament,
                row.population,
                row.seed,
            )
    assert len(found.comparison(1).runs) == len(runs) / 3


@pytest.mark.parametrize("has_report", [False, True])
def test_a_users_file_is_never_replaced(has_report, tmp_path, undrawn, capsys):
    stored(tmp_path, settings={"generations": 2})
    if has_report:
        assert reported(tmp_path) == reported(tmp_path)
    (out := tmp_path / "report").mkdir(exist_ok=True)
    with (out / "summary.tex").open("a") as file:
        file.write("% my own")
    before = {path: path.read_bytes() for path in out.iterdir()}
    assert main(["report", str(tmp_path)]) == 2 and "summary.tex" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in out.iterdir()} == before
