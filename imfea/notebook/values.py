"""What Jupyter shows for one of our objects as a cell's value: a few words and a picture."""

from functools import singledispatch
from typing import Any

from imfea import charts
from imfea.base.words import number
from imfea.charts.contour import ground_chart, is_plane
from imfea.notebook.stills import as_text, pictures, result_chart, without_formulas
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.shop.instance import Instance
from imfea.search.record.run import Run
from imfea.study.analysis.comparison import Comparison, Sweep
from imfea.study.matters.findings import Findings


@singledispatch
def html_of(value: Any) -> str:
    raise NotImplementedError


@html_of.register
def _run(run: Run) -> str:
    progress = [charts.convergence(run)] if run.recorded is not None else []
    return as_text(repr(run)) + pictures([*result_chart(run), *progress])


@html_of.register
def _shop(shop: Instance) -> str:
    return as_text(repr(shop)) + pictures([charts.processing_times(shop)])


@html_of.register
def _landscape(landscape: Landscape) -> str:
    """A function of the user's own may be costly, so it is never called for a picture."""
    is_drawn = landscape.function is None and is_plane(landscape)
    return as_text(repr(landscape)) + pictures([ground_chart(landscape)] if is_drawn else [])


def _folded(table: Any) -> str:
    rows = without_formulas(table.to_html(index=False, float_format=number))
    return f"<details><summary>Table</summary>{rows}</details>"


@html_of.register
def _comparison(comparison: Comparison) -> str:
    lines = "".join(as_text(line, "li") for line in comparison.findings)
    if comparison.finished.empty:
        return f"<ul>{lines}</ul>"
    several = comparison.several_instances
    drawn = pictures(
        [charts.distribution(comparison), *([charts.ranks(comparison)] if several else [])]
    )
    table = comparison.by_instance if several else comparison.shown_summary
    return f"<ul>{lines}</ul>{drawn}{_folded(table)}"


@html_of.register
def _sweep(sweep: Sweep) -> str:
    drawn = pictures([charts.sweep(sweep)] if len(sweep.finished) else [])
    return as_text(sweep.verdict) + drawn + _folded(sweep.summary)


@html_of.register
def _findings(findings: Findings) -> str:
    drawn = pictures([] if findings.ranking.empty else [charts.what_matters(findings)])
    return "".join(map(as_text, findings.sentences)) + drawn + _folded(findings.ranking)
