from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest
import streamlit as st
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

import imfea
from imfea.base.paths import APP_ROOT
from imfea.exploring import running, scenes
from imfea.teaching.challenge_files import OPENING
from imfea.ui.directory import PAGES
from imfea.ui.server import host, jobs
from imfea.ui.server.searching import OPENING_RUN
from tests.reference import INPUTS

REQUESTS = count(1)
SETUP = {"instance": "bicycle-works", "algorithm": "imfea-dynamic"}
BRIEF = {"generations": "10"}


@pytest.fixture(autouse=True)
def fresh_server(monkeypatch, one_core):
    st.cache_resource.clear()
    # AppTest cannot open a fold.
    monkeypatch.setattr(st, "expander", partial(st.expander, expanded=True))
    # Each AppTest would search all installed packages for components, and ours are in none.
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
    host.host.cache_clear()
    yield
    pool = jobs.pool()
    for job in pool._running + pool._waiting:  # or it would take a core from the next tests
        job.cancel.set()


def open_address(page=None, **query):
    """With no page and no query, this is Explore's opening."""
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.query_params.update(query)
    if page not in (None, "explore"):
        app.switch_page(f"pages/{page}.py")
    assert not app.run().exception
    return app


def open_app(page=None, **query):
    """On Explore it names a whole setup, so that the test does not depend on the opening."""
    return open_address(page, **query) if page else open_address(**SETUP | query)


def go(app, page):
    app.query_params.clear()  # as a browser does
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app


def finish(app, page):
    assert app.session_state[f"{page}_job"].done.wait(120)
    assert not app.run().exception
    return app


def labelled(widgets, label):
    return [widget for widget in widgets if widget.label == label]


def choose_lesson(app, name):
    app.query_params["lesson"] = name
    app.run()


def makespan(app):
    return int(app.metric[0].value.split()[0])


def text_of(*groups):
    return " ".join(element.value for group in groups for element in group)


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_with_content(page):
    app = open_app(page)
    assert not app.error
    assert text_of(app.markdown, app.caption)


def test_explore_opens_on_a_run_and_follows_its_sliders():
    app, shop = open_address(), imfea.read("bicycle-works")
    opening = partial(imfea.solve, shop, "im-ring", parallel_time=1000, seed=12)
    assert makespan(app) == opening().makespan
    assert makespan(open_address(seed="1")) == imfea.solve(shop, "imfea-dynamic").makespan
    app.slider(key="islands").set_value(3).run()
    assert makespan(app) == opening(islands=3).makespan
    assert makespan(open_address(**app.query_params)) == makespan(app)
    assert go(go(app, "glossary"), "explore").slider(key="islands").value == 3


def test_only_the_controls_that_apply_are_shown():
    wanted = {"population", "migration_rate", "overlap"}
    for algorithm, shown in (("ga", {"population"}), ("imfea-static", wanted)):
        assert {slider.key for slider in open_app(algorithm=algorithm).slider} & wanted == shown


def test_a_link_cannot_name_a_path():
    app = open_app(instance=str(INPUTS / "plain.fjs"), islands="0")
    assert len(app.warning) == 2
    assert app.selectbox(key="instance").value == "bicycle-works"


def test_the_hosts_limit_is_explained(monkeypatch):
    monkeypatch.setenv("IMFEA_MAX_GENES", "100")
    assert "for this server" in open_app().error[0].value


def test_a_long_run_can_be_stopped_and_improved(monkeypatch):
    monkeypatch.setattr(running, "IMPROVE_SECONDS", 0.3)
    app = open_app(generations="0", time_limit="500")
    app.session_state["explore_job"].done.wait(0.5)
    stopped = makespan(finish(click(app, "Stop"), "explore"))
    assert app.metric[-1].value == "Stopped on request"
    assert makespan(finish(click(app, "Improve this schedule"), "explore")) < stopped


def test_an_absent_instance_offers_its_download_and_survives_being_offline():
    app = click(open_app(instance="mk01"), "Download")
    assert "offline" in app.error[0].value


def test_stepping_goes_through_every_phase_and_back():
    app, seen = open_app("inside", step="0"), []
    for _ in range(11):
        seen.append(text_of(click(app, "Next").info, app.warning))
    assert "worse half dies" in seen[0] and "Operation 1 of 7" in seen[1] and "completes" in seen[7]
    assert (
        "drawn afresh" in seen[8] and "migrated" in seen[9] and "mean over all islands" in seen[10]
    )
    assert text_of(click(app, "Back").info) == seen[9]


def test_a_lesson_checks_the_prediction_and_leads_to_compare():
    app = open_app("lessons", lesson="1-critical-path")
    app.radio(key="prediction_1-critical-path").set_value("On the critical path")
    finish(click(app, "Run the experiment"), "lesson_1-critical-path")
    assert "As you predicted" in app.success[0].value
    choose_lesson(app, "4-takeover")
    finish(click(app, "Run the experiment"), "lesson_4-takeover")
    choose_lesson(app, "1-critical-path")
    assert "As you predicted" in app.success[0].value
    choose_lesson(app, "4-takeover")
    assert click(app, "Open in Compare").selectbox(key="compare_measure").value == "takeover_time"


def test_a_lesson_opens_the_very_run_that_it_shows():
    app = open_app("lessons")
    choose_lesson(app, "8-local-search")
    finish(click(app, "Run the experiment"), "lesson_8-local-search")
    shown = app.session_state["lesson_8-local-search_job"].result.presentation.experiment.typical[0]
    finish(click(app, f"Explore: {shown.label}"), "explore")
    assert app.session_state["explore_job"].result.run is shown.run


def test_a_changed_setting_is_on_show_until_it_is_undone():
    app = open_app(algorithm="im-static", crossover_rate="0")
    app.selectbox(key="algorithm").set_value("imfea-dynamic").run()
    click(app, "Crossover rate: 0")
    assert makespan(app) == imfea.solve(imfea.read("bicycle-works"), "imfea-dynamic").makespan


def test_the_address_reproduces_an_improved_schedule(monkeypatch):
    monkeypatch.setattr("imfea.exploring.running.IMPROVE_SECONDS", 0.05)
    app = finish(click(open_app(instance="large-300"), "Improve this schedule"), "explore")
    assert "Showing the memetic algorithm" in text_of(app.markdown)
    again = finish(open_address(**app.query_params), "explore")
    runs = [one.session_state["explore_job"].result.run for one in (app, again)]
    assert runs[0].algorithm == "memetic" and runs[0].schedule.equals(runs[1].schedule)


def test_a_pasted_shop_is_private_and_an_error_loses_nothing():
    app, text = (
        open_app("instances"),
        (INPUTS / "word-for-duration.csv").read_text(encoding="utf-8"),
    )
    app.text_area(key="pasted").set_value(text)
    assert "soon" in click(app, "Add this shop").error[0].value
    app.text_area(key="pasted").set_value(app.text_area(key="pasted").value.replace("soon", "45"))
    assert makespan(click(click(app, "Add this shop"), "Open in Explore")) == 85
    assert "no instance 'pasted'" in open_app(instance="pasted").warning[0].value


def test_a_landscape_has_sliders_for_size_and_coupling_and_only_its_own_settings():
    app = open_app(algorithm="memetic", starts="random", time_limit="0.1")
    app.selectbox(key="instance").set_value("rastrigin-30").run()
    app.select_slider(key="coupling").set_value(5).run()
    app.select_slider(key="size").set_value(12).run()
    assert (app.query_params["instance"], app.metric[0].label) == ("rastrigin-12-k6", "Fitness")
    assert not app.error and not labelled(app.select_slider, "Tabu search depth")
    assert "cannot apply" in open_app(instance="trap-8-k4", algorithm="memetic").warning[0].value
    assert "divide N" in open_app(instance="trap-9-k4").warning[0].value
    go(app, "compare").number_input(key="compare_seeds").set_value(3).run()
    assert "fitness" in finish(click(app, "Run the comparison"), "compare").subheader[0].value


def test_the_shipped_opening_is_the_live_run():
    shipped = imfea.load_run(OPENING_RUN)
    live = imfea.solve(shipped.instance, OPENING.algorithm, parallel_time=1000, seed=12)
    assert shipped.instance.fingerprint == imfea.read(OPENING.instance).fingerprint
    assert shipped.settings == live.settings == OPENING.settings()
    for name, array in vars(live.trace).items():
        if name not in ("seconds", "residents"):
            assert np.array_equal(array, getattr(shipped.trace, name)), name
    for name, array in vars(live.trace.residents).items():
        assert np.allclose(array, getattr(shipped.trace.residents, name)), name


@pytest.mark.parametrize("title", scenes.SCENES)
def test_a_scene_is_one_click_and_has_an_address(title):
    app = finish(open_app(**BRIEF).selectbox(key="scene").set_value(title).run(), "explore")
    assert scenes.SCENES[title].point[:20] in text_of(app.markdown)
    again = open_address(**app.query_params).session_state["exploration"]
    assert (again.setup, again.pinned) == scenes.SCENES[title][2:4]
    assert not app.error and not app.warning


def test_a_stall_is_explained_and_its_remedy_helps():
    app = open_app(algorithm="imfea-static")
    assert "It stalled because" in text_of(app.markdown)
    stalled = makespan(app)
    assert makespan(ask_player(app, "remedy", 200)) < stalled
    assert (app.query_params["at"], app.query_params["generations"]) == (
        "200:ranking=makespan",
        "400",
    )
    assert "It stalled because" not in text_of(app.markdown)


def ask_player(app, kind, generation, **more):
    request = {"kind": kind, "generation": generation, "number": next(REQUESTS), **more}
    app.session_state["player"] = {"requests": [request]}
    assert not app.run().exception
    return app


def test_a_change_from_here_keeps_the_past_and_is_compared_with_the_run_without_it():
    app = ask_player(open_app(algorithm="im-static", topology="none"), "begin", 60)
    assert app.slider(key="islands").disabled
    labelled(app.selectbox, "Topology")[0].set_value("ring").run()
    labelled(app.slider, "Migration rate")[0].set_value(0.5).run()
    shown = app.session_state["explore_job"].result
    assert shown.run.settings.at == {60: {"topology": "ring", "migration_rate": 0.5}}
    assert shown.before.run.settings.at == {}
    assert np.array_equal(shown.run.trace.islands[:61], shown.before.run.trace.islands[:61])
    assert "without the change" in luck(app)
    again = open_address(**app.query_params)
    assert makespan(again) == makespan(app) and "without the change" in luck(again)
    ask_player(app, "remove", 60, name="migration_rate")
    assert app.query_params["at"] == "60:topology=ring" and not app.slider(key="islands").disabled


def test_a_timed_run_becomes_a_counted_one_before_it_is_changed():
    app = finish(open_app(algorithm="im-static", generations="0", time_limit="0.05"), "explore")
    finish(ask_player(app, "toggle", 3, islands=[2]), "explore")
    shown = app.session_state["explore_job"].result
    assert shown.run.settings.time_limit is None and shown.run.settings.at == {3: {"restart": (2,)}}
    assert np.array_equal(shown.run.trace.islands[:4], shown.before.run.trace.islands[:4])


def test_one_control_spreads_a_setting_and_follows_the_number_of_islands():
    app = open_app(algorithm="im-dynamic")
    app.selectbox(key="per_island").set_value("mutation_rate").run()
    assert app.query_params["per_island"] == "mutation_rate=0.1,0.3,1,3,8,20"
    assert not labelled(app.slider, "Mutation rate")
    app.slider(key="islands").set_value(2).run()
    assert app.query_params["per_island"] == "mutation_rate=0.1,20"
    labelled(app.text_input, "Mutation rate, island by island")[0].set_value("1, 2, 3").run()
    assert "3 values" in app.toast[0].value and app.query_params["per_island"].endswith("0.1,20")
    assert "6 islands" in open_app(per_island="mutation_rate=1,2").warning[0].value


def test_stepping_through_a_change_on_islands_that_differ():
    changes = "0:restart=2;0:migrants=random-copied"
    app = open_app("inside", per_island="optimiser=genetic,swarm,genetic", at=changes)
    seen = " ".join(text_of(click(app, "Next").info) for _ in range(12))
    for words in ("Restart island 2", "On a GA island", "copies of random individuals"):
        assert words in seen


def wish(app, **wished):
    """As the player does."""
    run = finish(app, "explore").session_state["explore_job"].result.replay.id
    app.session_state["player"] = {"wish": {"id": run, "views": [], **wished}}
    assert not app.run().exception
    return app


def luck(app, how="begin"):
    assert wish(app, luck=how).session_state["luck_job"].done.wait(120)
    return app.session_state["luck_job"].result["text"]


def test_the_luck_verdict_is_that_of_a_comparison():
    app = open_app(algorithm="imfea-static")
    app.selectbox(key="algorithm").set_value("more").run()
    app.selectbox(key="algorithm--1").set_value("imfea-refined").run()
    both = imfea.compare(
        "bicycle-works", ["imfea-refined", "imfea-static"], seeds=20, generations=200
    )
    figures = (
        both.verdicts[0]
        .replace("imfea-refined", "this setup")
        .replace("imfea-static", "the previous")
    )
    assert luck(app).startswith(f"Not luck. In makespan, averaged over 20 seeds, {figures}")
    assert "budgets" not in luck(app)
    assert "the same, so it was luck" in luck(app.number_input(key="seed").set_value(2).run())
    verdict = luck(app.slider(key="islands").set_value(3).run())
    assert "at equal evaluations" in verdict and verdict.endswith("Islands: 6.")


def test_for_longer_runs_luck_is_a_button(monkeypatch):
    monkeypatch.setattr("imfea.exploring.luck.UNASKED_SECONDS", 0)
    app = open_app(**BRIEF).slider(key="islands").set_value(3).run()
    assert "luck_job" not in wish(app, luck="begin").session_state
    assert "in 20 seeds" in luck(app, "ask")


def test_a_pinned_run_stays_while_the_other_changes():
    app = click(open_app(algorithm="im-static", islands="4"), "Pin this run")
    app.slider(key="islands").set_value(9).run()
    for one in (app, open_address(**app.query_params)):
        shown = one.session_state["explore_job"].result
        assert [run.settings.islands for run in shown.replay.runs] == [4, 9]
    assert "pin.islands" not in click(app, "Unpin").query_params


def test_the_luck_verdict_says_when_time_limits_differ():
    app = open_app(algorithm="ga", generations="0", time_limit="0.01")
    assert "2.0 times the time" in luck(app.number_input(key="time_limit").set_value(0.02).run())


def test_luck_is_judged_on_a_renamed_copy_of_a_shop():
    app = open_app(algorithm="ga", instance="bakery", generations="10")
    first = luck(app.slider(key="population").set_value(5).run())
    app.session_state["own_instances"] = {"copy": replace(imfea.read("bakery"), name="copy")}
    app.run().selectbox(key="instance").set_value("copy").run()
    assert first and "the previous" in luck(app.slider(key="population").set_value(6).run())


def test_cores_and_latency_need_no_new_run():
    app = finish(open_app(algorithm="ga", generations="0", time_limit="0.05"), "explore")
    first = app.session_state["explore_job"].result.run
    finish(app.select_slider(key="cores").set_value(4).run(), "explore")
    shown = app.session_state["explore_job"].result
    assert shown.run.trace is first.trace and shown.run.parallel_time() == first.parallel_time(4)
    assert shown.replay.names[0] == "cores"
    assert "parallel time" in shown.replay.payload()["slots"][1]["views"][0]["label"]


def shown(app):
    return finish(app, "explore").session_state["explore_job"].result


def test_visitors_share_a_run_unless_it_is_timed_or_of_an_upload():
    assert shown(open_app(seed="5")).run is shown(open_app(seed="5")).run
    timed = {"algorithm": "ga", "time_limit": "0.01"}
    assert shown(open_app(**timed)).run is not shown(open_app(**timed)).run

    def with_upload(name):
        app = open_app(**BRIEF)
        app.session_state["own_instances"] = {"mine": replace(imfea.read(name), name="mine")}
        return shown(app.run().selectbox(key="instance").set_value("mine").run()).run

    first, same, other = map(with_upload, ("bakery", "bakery", "print-shop"))
    assert first is not same
    assert other.instance.fingerprint == imfea.read("print-shop").fingerprint


def test_visitors_share_a_lesson():
    def result(name="1-critical-path"):
        choose_lesson(app := open_app("lessons"), name)
        finish(click(app, "Run the experiment"), f"lesson_{name}")
        return app.session_state[f"lesson_{name}_job"].result

    assert result() is result()
