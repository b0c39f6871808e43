"""Pictures agree with the run, with their keys, and with the pictures beside them."""

import numpy as np
import pytest

import imfea
from imfea import charts
from imfea.charts import palette
from imfea.charts.pictures import ORIGINS
from imfea.charts.player.payload import Replay
from tests.charts.test_charts import drawn
from tests.charts.test_public_charts import texts

SHOP = imfea.read("bicycle-works")


def ring(**settings):
    return imfea.solve(SHOP, "im-ring", **{"generations": 30} | settings)


def views(replay, name, **options):
    return [slot["views"] for slot in replay.payload(**options)["slots"] if slot["name"] == name]


def key(chart):
    return " ".join(texts(drawn(chart)))


def test_every_preset_has_a_colour_of_its_own():
    assert len({palette.ALGORITHMS[name] for name in imfea.PRESETS}) == len(imfea.PRESETS)


def test_the_gantt_chart_cuts_no_name_and_has_details_by_default():
    run = ring()
    plain, usual = key(charts.gantt(run, details=False)), key(charts.gantt(run))
    assert "…" not in usual
    assert all(words in usual and words not in plain for words in ("lower bound", "critical path"))


def test_the_score_improves_while_the_makespan_gets_worse():
    run = imfea.solve(SHOP, "imfea-static", generations=60)
    chart = charts.island_trend(run, "score")
    first, *_, last = chart.datasets["overall"]
    islands = run.island_history.query("generation == 60")
    assert last["value"] == pytest.approx(islands["score"].mean(), abs=0.01)
    mean = np.average(islands["mean"], weights=islands["size"])
    assert last["result"] == pytest.approx(mean, abs=0.01)
    assert last["value"] < first["value"] and last["result"] > first["result"]
    assert "Mean makespan" in key(chart)


def test_the_fallback_is_credited_to_no_island():
    run = imfea.solve(SHOP, "imfea-static", generations=60)
    gaps = run.global_schedule()["fallback"]
    chart = charts.gantt(run, solution="global")
    assert [bar["fallback"] for bar in chart.datasets["bars"]] == gaps.tolist()
    assert drawn(chart).count(f'fill="{palette.FALLBACK}"') == gaps.sum() > 0


@pytest.mark.parametrize(("name", "table"), [("bicycle-works", "bars"), ("trap-60-k4", "choices")])
def test_origins_are_found_only_on_request(name, table):
    run = imfea.solve(imfea.read(name), "im-ring", generations=30)
    replay = Replay({"": run})

    def labels(**options):
        return [view["label"] for view in replay.payload(**options)["slots"][0]["views"]]

    assert ORIGINS in labels(whole=False) and ORIGINS not in labels()
    assert "_origins" not in vars(run)
    assert ORIGINS in labels(costly="made")
    assert replay.view(0, 0, ORIGINS)["caption"].startswith(run.origins_in_words())
    rows = charts.origins(run).datasets[table]
    assert [row["island"] for row in rows] == run.origins()["island"].tolist()


def test_the_view_says_why_there_are_no_origins():
    run = ring(start_from=ring().best)
    assert run.why_no_origins in Replay({"": run}).view(0, 0, ORIGINS)["caption"]


def test_one_change_after_another_keeps_the_colours_of_the_past():
    def past(run, previous):
        [[view, *_]] = views(Replay({"": run}, previous), "migration")
        return [table["colour"] for table in view["moving"]["dots"]["tables"][:10]]

    first, cut = ring(), {10: {"topology": "none"}}
    second, third = ring(at=cut), ring(at=cut | {20: {"restart": [1, 2, 3]}})
    assert past(first, None) == past(second, first) == past(third, second)
    assert past(first, None) != past(ring(at=cut), None)


def test_an_individual_has_one_colour_on_the_map_and_on_its_island():
    run = imfea.solve(imfea.read("peaks-2"), "im-static", topology="none", generations=5)
    on_map, on_islands = (
        sorted((row["island"], row["colour"]) for row in chart(run).datasets[table])
        for chart, table in ((charts.population, "points"), (charts.archipelago, "dots"))
    )
    assert on_map == on_islands


def test_a_still_has_a_key_only_for_its_marks():
    run = ring(migration_interval=10, at={12: {"cut": [(1, 2)]}, 22: {"restart": [3]}})
    marks = ("Arrows", "a cut link", "just restarted")
    for generation, wanted in ((5, []), (10, marks[:1]), (15, marks[1:2]), (23, marks[1:])):
        words = key(charts.archipelago(run, generation))
        assert [mark for mark in marks if mark in words] == list(wanted)


def test_cores_side_by_side_show_the_same_time_and_idle_ones_share_a_row():
    one = imfea.solve(SHOP, "ga", generations=90, cores=16)
    replay = Replay({"one": one, "ring": ring(islands=5, cores=16)}, axis="parallel_time")
    [left], [right] = views(replay, "cores")
    pages = [view["moving"]["page"] for view in (left, right)]
    assert len({tuple(page["tables"][page["index"][-1]]["begin"]) for page in pages}) == 1
    assert right["values"]["rows"] == ["1", "2", "3", "4", "5", "6–16"]
    assert " 0%" not in left["caption"]


def test_a_thinned_replay_keeps_the_first_generations_and_names_cells():
    sphere, size = imfea.read("sphere-30"), {"islands": 16, "population": 16, "generations": 170}
    runs = {name: imfea.solve(sphere, name, **size) for name in ("im-classic", "cellular")}
    sent = Replay(runs, most_frames=50, only=["migration"]).payload(whole=False)
    assert sent["generations"][:10] == list(range(10))
    assert [slot["title"] for slot in sent["slots"]] == ["Islands", "Cells on a grid"]
