"""A comparison's summary as a rounded table for a thesis, in LaTeX or Markdown."""

import math
import re

import pandas as pd

from imfea.base.words import number

_HEADINGS = {
    "no": "No.",
    "variant": "Variant",
    "runs": "Runs",
    "arrived": "Arrived",
    "per_arrival": "Per arrival",
    "at_equal_effort": "At equal effort",
    "mean": "Mean",
    "std": "SD",
    "best": "Best",
    "lowest": "Lowest",
    "q1": "Q1",
    "median": "Median",
    "q3": "Q3",
    "worst": "Worst",
    "highest": "Highest",
    "clearly_beats": "Clearly beats",
    "clearly_below": "Clearly below",
}
_WORDS = ("variant", "clearly_beats", "clearly_below")
_COUNTS = ("no", "runs", "arrived")
_MOST_DECIMALS = 4
KEY = (
    "SD is the standard deviation, and Q1 and Q3 are the quartiles. A difference is clear at "
    "p < 0.05, after Holm's correction."
)
EFFORT_KEY = "the means give the order and the clear differences. All else is at the end."
RACE_KEY = (
    "Per arrival is the cost of all runs, divided by how many reached the target. The columns "
    "from Mean to Worst are of only those that did."
)
_IN_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "–": "--",
}


def heading(column: str) -> str:
    return _HEADINGS.get(column, column.capitalize())


def _rounded(value: float, deviation: float) -> str:
    """To the second digit of the standard deviation, as later ones are only luck."""
    if math.isnan(value):
        return "–"
    if not 0 < deviation < math.inf or math.isinf(value):
        return number(value)
    decimals = 1 - math.floor(math.log10(deviation))
    if decimals <= _MOST_DECIMALS and abs(value) < 1e9:
        return f"{value:z.{max(decimals, 0)}f}"
    digits = decimals + 1 + math.floor(math.log10(abs(value) or deviation))
    return f"{value:z.{min(max(digits, 2), 17)}g}"


def _cells(summary: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Rows have the same decimals, unless their deviations are of very different sizes."""
    names = [name for name in _HEADINGS if name in summary]
    deviations = summary["std"].where(summary["std"] > 0)
    if deviations.max() < 100 * deviations.min():
        deviations[:] = deviations.min()
    rows = [
        [
            " ".join(str(row[name]).split())
            if name in (*_WORDS, *_COUNTS)
            else _rounded(row[name], deviation)
            for name in names
        ]
        for row, deviation in zip(summary.to_dict("records"), deviations, strict=True)
    ]
    return names, [[_HEADINGS[name] for name in names], *rows]


def _on_one_line(text: str) -> str:
    """Without control characters, at which LaTeX stops."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def _for_latex(text: str) -> str:
    return "".join(_IN_LATEX.get(sign, sign) for sign in _on_one_line(text))


def _for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", _on_one_line(text))


def latex(summary: pd.DataFrame, caption: str) -> str:
    """It needs no package."""
    names, cells = _cells(summary)
    heading, *rows = (" & ".join(map(_for_latex, row)) + r" \\" for row in cells)
    columns = "".join("l" if name in _WORDS else "r" for name in names)
    table = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", heading, r"\hline", *rows, r"\hline"]
    opening = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{_for_latex(f'{caption} {KEY}')}}}",
    ]
    return "\n".join([*opening, *table, r"\end{tabular}", r"\end{table}", ""])


def markdown(summary: pd.DataFrame, caption: str) -> str:
    names, cells = _cells(summary)
    heading, *rows = (f"| {' | '.join(map(_for_markdown, row))} |" for row in cells)
    rule = f"| {' | '.join('---' if name in _WORDS else '---:' for name in names)} |"
    return "\n".join([heading, rule, *rows, "", _for_markdown(f"{caption} {KEY}"), ""])
