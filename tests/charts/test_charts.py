import json
from html import unescape

import pytest
import vl_convert

import imfea
from imfea import charts
from imfea.charts.player.payload import payload
from tests.reference import INPUTS


def drawn(chart):
    """Validates against Vega-Lite's schema, and renders with the real Vega."""
    svg = vl_convert.vegalite_to_svg(chart.to_dict())
    assert "NaN" not in svg
    return svg


@pytest.fixture(scope="module")
def run():
    return imfea.solve(
        imfea.read(INPUTS / "hostile-names.csv"), "imfea-dynamic", generations=12, census=True
    )


def test_the_gantt_chart_shows_the_schedule_with_names_as_text(run):
    chart = charts.gantt(run)
    columns = list(run.schedule.columns)
    assert [
        [bar[name] for name in columns] for bar in chart.datasets["bars"]
    ] == run.schedule.to_numpy().tolist()
    svg = drawn(chart)
    assert "<b>" not in svg
    assert all(f">{name}<" in unescape(svg) for name in ("=1+1", "<b>x</b>", "NA", "**saw**"))


def test_the_other_charts_show_the_trace(run):
    flows = charts.migration(run).datasets["flows"]
    assert sum(flow["migrants"] for flow in flows) == run.migrations["migrants"].sum()
    best = [
        row["value"]
        for row in charts.convergence(run).datasets["overall"]
        if row["series"] == "Best so far"
    ]
    assert best == run.history["best"].tolist()


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda run: charts.gantt(run, 3, solution="global"), "Island"),
        (lambda run: charts.convergence(run, "seconds", previous=run), "Previous run"),
        (lambda run: charts.island_trend(run, "diversity"), "Diversity"),
        (lambda run: charts.processing_times(run.instance), "Duration"),
        (charts.migration, "%"),
        (charts.factor_map, "Presse"),
        (charts.ancestry, "Fresh draws"),
        (charts.search_map, "Main direction"),
    ],
)
def test_every_run_chart_renders(run, make, text):
    assert text in drawn(make(run))


@pytest.mark.parametrize(
    "settings",
    [
        {"islands": 1},
        {"generations": 0},
        {"islands": 7, "topology": "torus"},
        {"islands": 11, "topology": "hypercube"},
        {"islands": 2, "topology": "star"},
    ],
)
def test_odd_runs_can_be_drawn_and_played(settings):
    run = imfea.solve(
        imfea.Instance.from_jobs([[{0: 0}]]),
        "imfea-static",
        census=True,
        **{"generations": 2} | settings,
    )
    for chart in (charts.gantt, charts.migration, charts.convergence):
        assert "<path" in drawn(chart(run))
    assert json.loads(json.dumps(payload(run), allow_nan=False))["best"][-1] == "0"


def test_study_charts_render():
    comparison = imfea.compare(
        ["bakery", "print-shop"], ["ga", "im-static"], seeds=3, generations=4
    )
    for chart in (charts.median_convergence, charts.distribution, charts.run_lengths):
        assert "im-static" in drawn(chart(comparison))
    for vary in ({"islands": [2, 10]}, {"islands": [2, 10], "topology": ["ring", "none"]}):
        assert "Islands" in drawn(
            charts.sweep(imfea.sweep("bakery", "im-static", vary, seeds=2, generations=3))
        )


def test_the_report_escapes_names(run):
    report = imfea.run_report(run)
    assert "<b>x</b>" not in report and "&lt;b&gt;x&lt;/b&gt;" in report
