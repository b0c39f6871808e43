"""A study's answers as rounded tables, for a screen or a thesis."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from imfea.base.words import number
from imfea.study.analysis.rounding import beside_spread

_HEADINGS = {
    "no": "No.",
    "variant": "Variant",
    "against": "Against",
    "runs": "Runs",
    "arrived": "Arrived",
    "per_arrival": "Per arrival",
    "at_equal_effort": "At equal effort",
    "mean": "Mean",
    "low": "95% from",
    "high": "95% to",
    "std": "SD",
    "best": "Best",
    "lowest": "Lowest",
    "q1": "Q1",
    "median": "Median",
    "q3": "Q3",
    "worst": "Worst",
    "highest": "Highest",
    "mean_rank": "Mean rank",
    "wins": "Wins",
    "ties": "Ties",
    "losses": "Losses",
    "clearly_beats": "Clearly beats",
    "clearly_below": "Clearly below",
}
_WORDS = ("variant", "against", "clearly_beats", "clearly_below")
_COUNTS = ("no", "runs", "arrived", "wins", "ties", "losses")
_AS_RANKS = 0.1  # a spread that gives two decimals
MARK = "†"
CLEAR_KEY = "A difference is clear at p < 0.05, after Holm's correction."
KEY = f"SD is the standard deviation, and Q1 and Q3 are the quartiles. {CLEAR_KEY}"
EFFORT_KEY = "the means give the order and the clear differences. All else is at the end."
RACE_KEY = (
    "Per arrival is the cost of all runs, divided by how many reached the target. The columns "
    "from Mean to Worst are of only those that did."
)


class Cell(NamedTuple):
    text: str
    is_bold: bool = False


class Table(NamedTuple):
    title: str
    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    texts: Collection[int]  # the columns that hold words
    keys: int  # how many of the first columns name a row

    @property
    def columns(self) -> list[tuple[str, list[Cell]]]:
        return [(one, [row[at] for row in self.rows]) for at, one in enumerate(self.headings)]


def on_one_line(text: str) -> str:
    """Without control characters, at which LaTeX stops."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def _shared_spread(deviations: pd.Series) -> pd.Series:
    """Numbers have the same decimals, unless their deviations are of very different sizes."""
    deviations = deviations.where(deviations > 0)
    if deviations.max() < 100 * deviations.min():
        deviations[:] = deviations.min()
    return deviations


def of_frame(frame: pd.DataFrame, title: str, caption: str) -> Table:
    """The columns that have a heading here. Numbers are rounded by `std`."""

    def cell(name: str, value: float, deviation: float) -> Cell:
        if name in (*_WORDS, *_COUNTS):
            return Cell(on_one_line(str(value)))
        return Cell(beside_spread(value, _AS_RANKS if name == "mean_rank" else deviation))

    names = [name for name in _HEADINGS if name in frame]
    deviations = _shared_spread(frame.get("std", pd.Series(math.nan, frame.index)))
    rows = [
        [cell(name, row[name], deviation) for name in names]
        for row, deviation in zip(frame.to_dict("records"), deviations, strict=True)
    ]
    texts = [at for at, name in enumerate(names) if name in _WORDS]
    keys = len({"no", "variant", "against"}.intersection(names))
    return Table(title, caption, [_HEADINGS[name] for name in names], rows, texts, keys)


def of_instances(by_instance: pd.DataFrame, labels: list[str], title: str, caption: str) -> Table:
    """A row for each instance, and a column for each variant."""
    has_best = bool(by_instance["best_known"].notna().any())
    rows = []
    for name, own in by_instance.groupby("instance", sort=False):
        cells = {}
        for one, spread in zip(own.to_dict("records"), _shared_spread(own["std"]), strict=True):
            shown = [one["mean"], *([] if math.isnan(one["std"] + one["mean"]) else [one["std"]])]
            text = " ± ".join(beside_spread(value, spread) for value in shown)
            cells[one["variant"]] = Cell(text + MARK * one["clearly_worse"], one["leads"])
        best = own["best_known"].iloc[0]
        known = [Cell("–" if math.isnan(best) else number(best))] * has_best
        rows.append([Cell(str(name)), *known, *(cells.get(label, Cell("–")) for label in labels)])
    return Table(title, caption, ["Instance", *["Best known"] * has_best, *labels], rows, [0], 1)


def of_grid(points: pd.DataFrame, means: pd.DataFrame, title: str, caption: str) -> Table:
    """`points` has a column of text for each setting, under its title."""
    margins = _shared_spread(means["high"] / 2 - means["low"] / 2)
    names = ["mean", "low", "high"]
    rows = [
        [*map(Cell, point), *(Cell(beside_spread(value, margin)) for value in values)]
        for point, values, margin in zip(
            points.to_numpy(), means[names].to_numpy(float), margins, strict=True
        )
    ]
    headings, count = [*points.columns, *map(_HEADINGS.__getitem__, names)], points.shape[1]
    return Table(title, caption, headings, rows, range(count), min(count, 2))


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", on_one_line(text))


def markdown(table: Table) -> str:
    def line(cells: list[Cell]) -> str:
        texts = (f"{'**' * k.is_bold}{for_markdown(k.text)}{'**' * k.is_bold}" for k in cells)
        return f"| {' | '.join(texts)} |"

    sides = (Cell("---" if at in table.texts else "---:") for at in range(len(table.headings)))
    lines = map(line, [list(map(Cell, table.headings)), list(sides), *table.rows])
    return "\n".join([*lines, "", for_markdown(f"{table.title}. {table.caption}"), ""])
