import json
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
import vl_convert

import imfea
from imfea import charts
from imfea.charts import contour, palette, trends
from imfea.charts.player.payload import Replay, payload
from imfea.charts.text import abbreviations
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
    assert json.loads(json.dumps(payload(run), allow_nan=False))["columns"][0]["best"][-1] == "0"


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


def slots(algorithm, **settings):
    run = imfea.solve(imfea.read("bakery"), algorithm, generations=20, **settings)
    return {slot["name"] for slot in payload(run)["slots"]}


def test_panels_that_say_nothing_are_left_out():
    always = {"gantt", "migration", "convergence", "diversity", "cores"}
    assert slots("ga") == always
    assert slots("im-static", topology="none") == always | {"separation"}
    assert slots("imfea-dynamic") == always | {"separation", "size", "rate", "factors", "score"}


def test_runs_side_by_side_share_their_timeline_and_axes():
    shop = imfea.read("bicycle-works")
    runs = {n: imfea.solve(shop, "im-static", generations=n, seed=n) for n in (5, 12)}
    both = Replay(runs).payload()
    assert both["columns"][0]["generations"] == [*range(6), *[5] * 7]
    for name, axes in (("gantt", ["horizon"]), ("convergence", ["last", "results"])):
        one, other = (slot["views"][0]["values"] for slot in both["slots"] if slot["name"] == name)
        assert all(one[axis] == other[axis] for axis in axes)


def test_jobs_and_islands_can_be_told_apart():
    names = ["Track", "Trail", "Tandem", "Order 101", "Order 102", "1234", "1235"]
    assert abbreviations(names) == ["Track", "Trail", "Ta…", "O…01", "O…02", "1234", "1235"]
    assert len(set(palette.island_colours(16))) == 16


def test_sixteen_islands_have_one_legend_that_names_the_winner():
    copies = {"migrants": "best", "crossover_rate": 0, "mutation_rate": 0, "census": True}
    for seed in range(1, 4):
        run = imfea.solve(
            imfea.read("flow-line"), "im-static", islands=16, generations=40, seed=seed, **copies
        )
        winner = run.trace.census.ancestry[-1].mean(axis=0).argmax() + 1
        assert f">Island {winner}<" in drawn(charts.ancestry(run))
    assert drawn(charts.search_map(run)).count('aria-roledescription="legend"') == 1


def test_a_rate_axis_repeats_no_label():
    run = imfea.solve(imfea.read("bakery"), "im-static", migration_rate=0.01, generations=3)
    labels = re.findall(r">([\d.]+%)<", drawn(charts.island_trend(run, "rate")))
    assert len(set(labels)) == len(labels) > 1


def test_an_islands_area_is_its_size():
    run = imfea.solve(imfea.read("bicycle-works"), "im-dynamic")
    nodes = charts.migration(run).datasets["nodes"]
    shares = [node["rim"] ** 2 / node["size"] for node in nodes]
    assert min(node["size"] for node in nodes) <= 5 and max(shares) == pytest.approx(
        min(shares), rel=0.02
    )


def test_an_ancestry_lists_only_what_it_draws():
    svg = drawn(
        charts.ancestry(imfea.solve(imfea.read("bakery"), "im-static", census=True, generations=5))
    )
    assert "Island 1" in svg and ">Global solution<" not in svg and ">Fresh draws<" not in svg


def test_level_stretches_are_drawn_by_their_ends_and_never_ahead_of_time():
    run = imfea.solve(imfea.read("bakery"), "im-static", generations=60)
    rows = pd.DataFrame(trends.convergence_panel(run, range(61), "generation").tables["islands"])
    assert len(rows) < 61 * 6 / 2
    for (island, now), best in run.island_history.set_index(["island", "generation"])[
        "best"
    ].items():
        line = rows[(rows["island"] == island) & (rows["generation"] <= now)]
        assert line["x"].max() >= now
        assert np.interp(now, line["x"].clip(upper=now), line["value"]) == best


def test_the_map_numbers_each_island_at_its_best():
    places = np.array([[0.0, 0], [9, 9], [5, 5], [0.1, 0]])
    labels = contour._labels(places, np.array([0, 0, 1, 2]), np.array([10, 10]))
    assert (labels["islands"], labels["x"].tolist()) == (["1,3", "2"], [0, 5])
