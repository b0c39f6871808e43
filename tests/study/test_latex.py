"""Every table compiles with pdfLaTeX, and stays on its page."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import imfea
from tests.study.test_many_instances import SHOPS, noisy, planted

NAMES = [
    "μ+λ with σ = 0.5, Ω ≥ Δ",
    "Tuned single population (1,024, mutation rate 0.5)",
    r"[50%] & $x_1$ | <b>*#{~^}\ " + "W" * 40,
    "Łódź, Müller's “ą” 工厂 ж",
    "im-static",
    "*ga",
]


@pytest.fixture(scope="module")
def tables():
    odd = [replace(SHOPS[0], name=f"{NAMES[at % 6]} {at}") for at in range(6)]
    many = [replace(SHOPS[0], name=f"shop_{at}") for at in range(60)]
    found = [
        planted(noisy([[350, 360]]), ["ga", "im-static"]),
        planted(1e4 * noisy([range(350, 380, 5)], 3), NAMES),
        planted(noisy([range(1350, 1380, 5)] * 6, 3), NAMES, odd),
        planted(noisy([[50, 60, 55, 52]] * 4), list(imfea.PRESETS)),
        planted(np.full((60, 2, 1), 9.0), shops=many),
        imfea.compare("sphere-3", seeds=2, evaluations=300, target=1, measure="evaluations"),
        imfea.sweep(
            "bakery",
            "im-static",
            {"islands": [2, 4], "topology": ["full", "none"]},
            seeds=2,
            generations=1,
        ),
    ]
    return [one.to_latex(name) for one in found for name in one.tables]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdfLaTeX")
@pytest.mark.parametrize("points", [10, 11, 12])
def test_no_table_overflows(tables, points, tmp_path):
    opening = rf"\documentclass[a4paper,{points}pt]{{report}}\begin{{document}}"
    text = "\n".join([opening, *(table + r"\clearpage" for table in tables), r"\end{document}"])
    (tmp_path / "thesis.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "thesis.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert not [
        line for line in done.stdout.splitlines() if "Overfull" in line or "too large" in line
    ]


def test_a_usual_table_is_in_one_piece(tables):
    assert tables[0].count(r"\begin{tabular}") == 1


def test_a_long_table_loses_no_row(tables):
    [long] = [one for one in tables if r"shop\_59" in one]
    assert all(long.count(rf"shop\_{at} &") == 1 for at in range(60))
    assert long.count(r"\begin{table}") == 2


def test_greek_and_accents_are_spelled_in_tex(tables):
    assert r"$\mu$+$\lambda$ with $\sigma$" in tables[1] and r"M\"{u}ller" in tables[1]
