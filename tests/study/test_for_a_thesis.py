import re

import numpy as np
import pytest
from markdown_it import MarkdownIt

import imfea
from imfea.charts import export
from imfea.charts.figure import Figure
from imfea.study.analysis.comparison import Comparison, Sweep
from tests.charts.test_charts import drawn

ODD = r"50% & $x_1$ | <b>*#{~^}\ [a](b)"


@pytest.fixture(scope="module")
def comparison():
    variants = [
        {"algorithm": "ga", "label": ODD, "starts": "load-aware"},
        {"algorithm": "ga", "label": "plain"},
        {"algorithm": "im-static", "label": "islands"},
    ]
    return imfea.compare("bicycle-works", variants, seeds=8, evaluations=600)


def test_the_summary_has_spreads_and_clear_differences(comparison):
    row = comparison.summary.set_index("variant").loc["plain"]
    own = comparison.runs.query("variant == 'plain'")["makespan"]
    assert row["std"] == pytest.approx(np.std(own, ddof=1))
    assert [row["q1"], row["q3"]] == np.percentile(own, (25, 75)).tolist()
    assert [set(one) for one in comparison.summary["clearly_beats"]] == [
        {"plain", "islands"},
        set(),
        set(),
    ]


def test_markdown_keeps_a_name_as_text(comparison):
    html = MarkdownIt("commonmark").enable("table").render(comparison.to_markdown())
    first_row = re.findall(r"<td[^>]*>(.*?)</td>", html)[:11]
    assert first_row[1] == ODD.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    assert float(first_row[3]) == pytest.approx(comparison.summary["mean"][0], abs=0.5)
    assert len(first_row[3]) <= 5 and first_row[-1] == "2, 3"
    assert "On bicycle-works. Budget of a run: 600 evaluations. Seeds 1 to 8." in html


def test_latex_escapes_a_name(comparison):
    row, *_ = [line for line in comparison.to_latex().splitlines() if line.startswith("1 &")]
    assert (
        r"50\% \& \$x\_1\$ \textbar{} \textless{}b\textgreater{}*\#\{\textasciitilde{}"
        r"\textasciicircum{}\}\textbackslash{} [a](b)"
    ) in row.replace(r"\hspace{0pt}", "")


@pytest.mark.parametrize(
    ("effect", "said", "together"),
    [
        (lambda a, b: 0 * a, "Neither", False),
        (lambda a, b: 5 * b, "“Tournament size” matters: it moves the mean fitness by", False),
        (lambda a, b: 9 * a + 2 * b, "“Mutation rate” matters most.", False),
        (lambda a, b: 5 * (a - 2) * (b - 2), "Neither", True),
    ],
)
def test_a_sweep_of_two_says_which_matters(effect, said, together):
    grid = {"mutation_rate": [1.0, 2.0, 3.0], "tournament": [1, 2, 3]}
    real = imfea.sweep("sphere-3", "ga", grid, seeds=10, generations=1)
    runs, noise = real.runs, np.random.default_rng(1).normal(50, 1, 90)
    planted = runs.assign(fitness=noise + effect(runs["mutation_rate"], runs["tournament"]))
    verdict = Sweep(real.study, planted).verdict
    assert verdict.startswith(said) and ("act together" in verdict) == together
    if "most" in said:
        assert (
            "lowest mean is at “Mutation rate” 1 with “Tournament size” 1; every other" in verdict
        )


@pytest.mark.parametrize(("offset", "scale"), [(1, 1e-7), (1e10, 1), (0, 1e300), (-1e-3, 1e-12)])
def test_a_table_keeps_the_digits_that_tell_results_apart(comparison, offset, scale):
    runs = comparison.runs.assign(makespan=offset + scale * comparison.runs["makespan"])
    scaled = Comparison(comparison.study, runs)
    row, *_ = [line for line in scaled.to_latex().splitlines() if line.startswith("1 &")]
    mean, deviation = scaled.summary.loc[0, ["mean", "std"]]
    assert abs(float(row.split(" & ")[3]) - mean) <= deviation / 20


def test_a_caption_tells_of_failed_runs_and_of_a_race(comparison):
    runs = comparison.runs.assign(error=["it failed"] * 3 + [None] * 21)
    assert Comparison(comparison.study, runs).caption.endswith("failed: 3 of 24 runs.")
    race = imfea.compare("sphere-3", seeds=2, evaluations=300, target=1, measure="evaluations")
    assert "of only those that did" in race.to_markdown()
    assert "of only those" not in comparison.to_markdown()


def test_a_control_character_reaches_no_export():
    variants = [{"algorithm": "ga", "label": "a\x01b"}, "im-static"]
    odd = imfea.compare("sphere-3", variants, seeds=2, generations=1)
    assert "1 & a b &" in odd.to_latex().replace("2 & a", "1 & a")
    picture = export.exported(Figure.of(imfea.charts.distribution(odd)), "c\x00d", "svg")
    assert "a␁b" in picture.decode() and "c␀d" in picture.decode()


def test_every_cell_is_drawn_and_opens_however_its_values_were_written():
    grid = {"mutation_rate": [1, 2], "topology": ["ring", "complete"]}
    found = imfea.sweep("sphere-3", "im-static", grid, seeds=2, generations=1)
    spec = imfea.charts.sweep(found).to_dict()
    [cells], axes = spec["datasets"].values(), spec["layer"][0]["encoding"]
    assert {one["mutation_rate"] for one in cells} == set(axes["x"]["scale"]["domain"])
    assert {one["topology"] for one in cells} == set(axes["y"]["scale"]["domain"])
    points = {tuple(found.point(one).values()) for one in cells}
    assert points == {(1, "ring"), (2, "ring"), (1, "full"), (2, "full")}


def test_a_sweep_of_two_names_its_values_and_does_not_rank_without_them():
    grid = {"mutation_rate": [1.0, 1.0000001], "pooled": [False, True]}
    real = imfea.sweep("sphere-3", "ga", grid, seeds=5, generations=1)
    runs = real.runs.assign(fitness=np.random.default_rng(1).normal(50, 1, 20))
    verdict = Sweep(real.study, runs.assign(fitness=runs["fitness"] - 9 * runs["pooled"])).verdict
    assert verdict.startswith("“One pooled population” matters") and "” Yes;" in verdict
    failed = runs.assign(error=np.where(runs["pooled"], "it failed", None))
    assert Sweep(real.study, failed).verdict.startswith("Some cells have no result")


def test_a_sweep_names_its_setup_its_values_and_its_identical_cells():
    grid = {"islands": [1, 4], "topology": ["full", "none"]}
    found = imfea.sweep("bakery", "im-static", grid, seeds=1, generations=1, starts="load-aware")
    assert found.caption.endswith(
        "1 generation. Seed 1. Algorithm: IM, static. Starting schedules: Load-aware."
    )
    assert (
        "at “1 with Fully connected” and “1 with None (isolated)” were identical" in found.verdict
    )
    assert ">Fully connected<" in drawn(imfea.charts.sweep(found))


def test_a_heat_map_tells_means_apart_that_lie_far_from_zero():
    real = imfea.sweep("sphere-3", "ga", {"tournament": [1, 2], "population": [4, 6]}, seeds=2)
    runs = real.runs.assign(fitness=-100 + real.runs["tournament"] / 1000)
    picture = drawn(imfea.charts.sweep(Sweep(real.study, runs)))
    assert "99.999<" in picture and "99.998<" in picture


def test_the_ga_is_one_population_in_a_spreadsheet(comparison):
    sizes = comparison.plain_runs.groupby("variant")[["islands", "population"]].first()
    assert sizes.loc[["plain", "islands"]].to_numpy().tolist() == [[1, 120], [6, 20]]
