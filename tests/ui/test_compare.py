"""The Compare page, in both its modes."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import imfea
from imfea.exploring.rows import Runner
from tests.ui.gestures import click_mark
from tests.ui.test_pages import (  # noqa: F401
    click,
    finish,
    fresh_server,
    go,
    labelled,
    makespan,
    open_address,
    open_app,
    text_of,
)


def test_compare_gives_a_verdict_and_opens_a_run():
    app = click(open_app("compare", seeds="1"), "The paper's five")
    app.number_input(key="compare_seeds").set_value(4).run()
    finish(click(app, "Run the comparison"), "compare")
    assert text_of(app.markdown).count("\n- ") == 3
    runs = app.session_state["compare_job"].result.table()
    assert (
        makespan(click(app, "Open in Explore")) == runs.query("algorithm == 'ga'")["makespan"].min()
    )


def test_compare_keeps_the_total_population_equal_unless_told_not_to():
    app = open_app("compare", seeds="2")
    app.slider(key="variant_1_islands").set_value(3).run()
    assert (labelled(app.slider, "Population per island")[1].value, len(app.warning)) == (40, 0)
    assert (
        "populations differ"
        in app.toggle(key="equal_population").set_value(False).run().warning[0].value
    )


def test_a_sweep_runs_every_cell():
    app = open_app("sweep")
    app.number_input(key="sweep_seeds").set_value(2)
    app.selectbox(key="sweep_second").set_value("overlap").run()
    finish(click(app, "Run the sweep"), "sweep")
    assert len(app.session_state["sweep_job"].result.rows) == 6 * 4 * 2
    assert len(labelled(app.selectbox, "Look at one run")[0].options) == 6 * 4


def test_a_sweep_holds_the_total_population_and_explores_budget():
    app = go(open_app(instance="trap-60-k4", algorithm="im-static", generations="40"), "sweep")
    runs = finish(app, "sweep").session_state["sweep_job"].result.table()
    assert set(runs["islands"] * runs["population"]) == {120}
    assert runs.query("islands == 1")["generations"].unique().tolist() == [40]
    assert not app.warning


@pytest.mark.parametrize(
    ("page", "query"),
    [
        (
            "compare",
            {
                "a.algorithm": "ga",
                "b.algorithm": "im-static",
                "b.topology": "ring",
                "measure": "diversity",
            },
        ),
        (
            "sweep",
            {"algorithm": "im-static", "topology": "ring", "vary.migration_rate": "0.05,0.5"},
        ),
    ],
)
def test_a_study_opens_on_the_result_of_its_address(page, query):
    query |= {"instance": "bakery", "seeds": "3", "generations": "7"}
    app = open_app(page, **query)
    runs = finish(app, page).session_state[f"{page}_job"].result.table()
    assert (len(runs), set(runs["generations"]), set(runs["instance"])) == (6, {7}, {"bakery"})
    assert query.items() <= app.query_params.items()
    assert "Verdict" in text_of(app.markdown, app.subheader)
    app.query_params.update({"seeds": "0", "nonsense": "1"})
    assert text_of(app.run().warning).count("link was ignored") == 2


def test_compare_races_to_a_target_and_adds_a_tuned_rival():
    app = open_app("glossary").switch_page("pages/compare.py")
    app.query_params.clear()
    app.query_params.update(
        {
            "instance": "bakery",
            "seeds": "4",
            "evaluations": "600",
            "measure": "parallel_time",
            "target": "90",
            "cores": "4",
        }
    )
    finish(app.run(), "compare")
    assert "Speed-up to the target (a model)" in text_of(app.markdown)
    finish(click(app, "Add a tuned single population"), "compare")
    labels = app.session_state["compare_job"].result.table()["variant"].unique()
    assert labels[2].startswith("One population") and labels[3].startswith("Tuned")
    assert app.query_params["tuned_rival"] == "true" and not app.info and not app.warning


def test_what_applies_in_a_study_follows_the_studys_budget():
    def opened(page, **query):
        return finish(open_app(page, **query, instance="bakery", seeds="1"), page)

    rare = {"algorithm": "im-static", "migration_interval": "250", "vary.migration_rate": "0.1"}
    assert not opened("sweep", generations="300", **rare).warning
    assert "no difference" in opened("sweep", generations="20", **rare).warning[0].value
    both = {"a.algorithm": "im-static", "a.migration_interval": "250", "b.algorithm": "ga"}
    assert labelled(opened("compare", generations="300", **both).slider, "Migration rate")


def test_a_long_comparison_stops_at_once(page, url):
    page.goto(f"{url}/compare?instance=bicycle-works&seeds=200&evaluations=20000")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped after")).to_be_visible()


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_any_cell_of_a_sweep_opens_in_explore(page, url):
    grid = "vary.mutation_rate=1,4&vary.tournament=2,8"
    page.goto(f"{url}/compare?instance=bicycle-works&algorithm=ga&seeds=3&evaluations=500&{grid}")
    expect(page.locator(".st-key-verdict")).to_contain_text("Mutation rate")
    cells = page.locator(".imfea-clickable .mark-rect.role-mark path")
    expect(cells).to_have_count(4)
    click_mark(cells.and_(page.locator("[aria-label*='rate: 4'][aria-label*='size: 2']")))
    run = imfea.solve(
        imfea.read("bicycle-works"), "ga", evaluations=500, mutation_rate=4, tournament=2
    )
    expect(page.locator(".readout")).to_contain_text(f"best {run.makespan}")
    assert "mutation_rate=4" in page.url and "tournament=2" in page.url


def test_every_chart_of_compare_exports_with_its_caption(page, url):
    variants = "a.algorithm=ga&b.algorithm=im-static"
    page.goto(f"{url}/compare?instance=bicycle-works&seeds=3&evaluations=500&{variants}")
    expect(page.get_by_role("button", name="All runs (CSV)")).to_be_visible()
    pictures = page.get_by_role("button", name="SVG")
    expect(pictures).to_have_count(4)  # convergence, results, and the best of each variant
    for button in pictures.all():
        words = " ".join(ElementTree.fromstring(downloaded(page, button)).itertext())
        assert all(one in words for one in ("bicycle-works", "500 evaluations", "Seeds 1 to 3"))
    assert downloaded(page, page.get_by_role("button", name="PDF").first).startswith(b"%PDF")
    assert rb"\begin{tabular}" in downloaded(page, page.get_by_role("button", name="LaTeX"))


def test_a_question_is_one_click_and_answers_for_each_shop():
    app = open_app("compare", instance="bakery", seeds="1", generations="1")
    app.pills(key="compare_question").set_value("Which IM-FEA wins on many shops?").run()
    assert "of 6 shops" in text_of(finish(app, "compare").markdown) and len(app.table) == 3


def test_choosing_the_share_of_successes_proposes_a_target():
    app = open_app("compare", instance="bakery", seeds="3", evaluations="300")
    app.selectbox(key="compare_measure").set_value("success").run()
    runs = finish(click(app, "Run the comparison"), "compare").session_state["compare_job"]
    assert runs.result.table()["success"].any() and "target" in app.query_params


def test_stop_during_the_tuning_is_no_error(monkeypatch):
    def stopped(runner, found, job, *_, **__):
        job.cancel.set()
        return found

    monkeypatch.setattr(Runner, "fill", stopped)
    app = finish(open_app("compare", instance="bakery", seeds="2", tuned_rival="true"), "compare")
    assert not app.error and "Stopped before" in text_of(app.warning)


def test_both_modes_start_from_explores_opening():
    app = go(open_address(), "compare")
    explored = app.session_state["exploration"].setup.settings()
    app.number_input(key="compare_seeds").set_value(2).run()
    contest = finish(click(app, "Start from Explore"), "compare").session_state["compare_job"]
    assert contest.result.complete
    assert contest.result.study.plan.trial(0).settings == replace(explored, seed=1)
    sweep = finish(go(app, "sweep"), "sweep").session_state["sweep_job"].result
    assert sweep.complete and set(sweep.table()["stop_reason"]) == {"parallel_time"}
