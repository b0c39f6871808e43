"""A file whose name imfea chooses never replaces one of the user's."""

import pytest

import imfea
from imfea import InputError
from imfea.base.paths import PACKAGE
from imfea.cli import main, studies
from imfea.study.paper import summary


def study():
    plan = imfea.Plan([imfea.Variant("ga", "ga")], {"generations": 1}, seeds=2)
    return imfea.Study([imfea.read("bakery")], plan)


def test_a_table_of_the_users_is_kept(tmp_path):
    (table := tmp_path / "runs.csv").write_text("trial,km\n1,5\n")
    with pytest.raises(InputError, match=r"overwrite .*runs\.csv"):
        imfea.run_study(study(), tmp_path, workers=1)
    assert table.read_text() == "trial,km\n1,5\n" and not (tmp_path / "study.sqlite").exists()


def test_our_table_is_replaced_until_it_holds_notes(tmp_path):
    for _ in range(2):
        imfea.run_study(study(), tmp_path, workers=1)
    table = tmp_path / "runs.csv"
    table.write_text(noted := table.read_text().replace("\n", ",note\n"))
    with pytest.raises(InputError, match="overwrite"):
        imfea.run_study(study(), tmp_path, workers=1)
    assert table.read_text() == noted


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("runs.csv", []),
        ("summary.json", []),
        ("report.html", []),
        ("landscapes.json", ["--landscapes"]),
        ("parallel.json", ["--parallel"]),
    ],
)
def test_the_paper_stops_before_any_run(tmp_path, capsys, name, options):
    (out := tmp_path / "out").mkdir()
    (out / name).write_text("mine")
    assert main(["paper", "--quick", "--workers", "1", "--out", str(out), *options]) == 2
    assert "overwrite" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in out.iterdir()} == {name: "mine"}


def test_the_papers_own_files_are_known_again():
    from imfea.publishing.reports import paper_report

    stored = [path.read_bytes() for path in (PACKAGE / "study" / "paper").glob("*.json")]
    assert len(stored) == 3 and all(map(studies._is_summary, stored))
    assert studies._is_report(paper_report(summary.shipped_summary()).encode()[: 2**16])
