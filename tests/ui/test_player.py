"""The player in a bare page, whose host is the test."""

import json
from dataclasses import replace
from functools import cache

import pytest
from playwright.sync_api import expect

import imfea
from imfea.charts.graph import ARRIVED
from imfea.charts.player import assets
from imfea.charts.staging import replay_of
from imfea.exploring.running import Ran, ran_for
from imfea.exploring.setup import Setup
from imfea.workers.vega import vega_script
from tests.ui.gestures import click_link

RING = Setup("bakery", "im-static", {"topology": "ring", "generations": 40}, census=True)
BAND = {"x": [0, 40], "value": [85, 84], "high": [95, 90], "previous": [False, False]}
VERDICT = {
    "state": "done",
    "text": "Not luck. " + "This setup is better than the previous. " * 9,
    "key": "Bands: the middle half of 20 runs.",
    "bands": {"generation": BAND},
}
HOST = """
window.player = new Player(document.querySelector("main"));
window.heard = [];
player.onRequest = (request) => heard.push(request);
player.onWish = () => {};
document.addEventListener("keydown", ({ key }) => heard.push(key));
"""


@cache
def ran(**changes):
    return ran_for(imfea.read("bakery"), replace(RING, changes={**RING.changes, **changes}))


def payload_of(now=None, before=None, **looks):
    return replay_of(now or ran(), before, **looks).payload()


def send(page, run, luck=None, changing_from=None):
    sent = {"id": run["id"], "run": run, "views": [], "luck": luck, "changingFrom": changing_from}
    page.evaluate("text => player.receive(JSON.parse(text))", json.dumps(sent))


@pytest.fixture
def page(page):
    page.set_content('<!doctype html><input type="range" aria-label="Control"><main></main>')
    page.add_style_tag(content=assets.style())
    page.add_script_tag(content=f"{vega_script()}(() => {{{assets.script()}{HOST}}})()")
    return page


def generation(page):
    return int(page.locator(".readout").inner_text().split()[1])


def picture(page, chart):
    """Its words, its number of bands, and how far its text reaches beyond the right edge."""
    page.get_by_text("Options").click()
    page.get_by_label("Chart to save").select_option(chart)
    with page.expect_download() as download:
        page.get_by_role("button", name="Picture (SVG)").click()
    page.get_by_text("Options").click()
    return page.evaluate(
        """text => {
            const box = document.body.appendChild(document.createElement("div"));
            box.innerHTML = text;
            const lines = [...box.querySelectorAll("text")];
            const right = (one) => one.getBoundingClientRect().right;
            const found = {
                words: lines.map((one) => one.textContent).join(" "),
                bands: box.querySelectorAll(".mark-area path[d]").length,
                shape: box.firstChild.width.baseVal.value / box.firstChild.height.baseVal.value,
                overflow: Math.max(...lines.map(right)) - right(box.firstChild),
            };
            box.remove();
            return found;
        }""",
        download.value.path().read_text("utf-8"),
    )


def test_a_picture_describes_the_previous_run_and_holds_the_whole_verdict(page):
    before = ran(topology="none")
    send(page, payload_of(ran(), before), VERDICT | {"text": VERDICT["text"] + "w" * 200})
    found = picture(page, "Schedule")
    assert found["overflow"] < 0 and VERDICT["text"] in found["words"]
    previous = found["words"].partition("Previous run: bakery · IM, static")[2]
    assert "Topology: None" in previous and f"ended at {before.run.makespan}." in previous


def test_a_picture_explains_bands_only_where_it_has_them(page):
    send(page, payload_of(ran(), ran(topology="none")), VERDICT)
    expect(page.locator(".luck span")).to_have_text(VERDICT["text"])
    for view, chart, bands in (
        ("By generation", "Convergence", 1),
        ("By generation", "Schedule", 0),
        ("By evaluations", "Convergence", 0),
    ):
        page.get_by_label("Convergence view").select_option(view)
        found = picture(page, chart)
        assert found["bands"] == found["words"].count(VERDICT["key"]) == bands


def test_details_show_when_they_are_asked_for(page):
    send(page, payload_of())
    gantt, separation = page.locator(".slot-gantt"), page.locator(".slot-separation")
    expect(gantt).to_contain_text("Machine")
    assert "lower bound" not in gantt.inner_text() and "critical" not in gantt.inner_text()
    expect(separation).to_be_hidden()
    page.get_by_text("Options").click()
    page.get_by_label("Show the critical path and lower bound").check()
    page.get_by_label("Show how separate the islands are").check()
    expect(gantt).to_contain_text("lower bound")
    expect(gantt).to_contain_text("Outlined: the critical path")
    expect(separation).to_be_visible()


def test_a_pinned_pair_fits_a_slide_and_has_a_key_for_its_marks(page):
    changed = RING.with_change_at(5, "cut", [(1, 2)]).with_change_at(20, "restart", [3])
    send(page, payload_of(ran_for(imfea.read("bakery"), changed), ran(), pinned=True))
    found = picture(page, "The first charts")
    assert found["shape"] == pytest.approx(16 / 9)
    assert found["words"].count("a cut link") == 1 and "just restarted" not in found["words"]


def test_a_picture_says_what_a_run_was_improved_from(page):
    first = ran(generations=1).run
    better = imfea.solve(first.instance, "memetic", generations=2)
    send(page, payload_of(Ran(replace(RING, improve=1), better, first.fitness)))
    words = picture(page, "Schedule")["words"]
    origin = words.partition(f"Improved from makespan {first.makespan}, the result of IM, static")
    assert "Topology: Ring" in origin[2] and "Previous run" not in words


def test_the_reason_for_no_verdict_is_shown_without_a_button(page):
    send(page, payload_of(), {"state": "none", "text": "These runs cannot be repeated."})
    expect(page.locator(".luck")).to_have_text(
        "These runs cannot be repeated.", use_inner_text=True
    )


def test_a_scrub_after_a_control_outlasts_partial_runs_and_one_before_it_does_not(page):
    control, timeline = page.get_by_label("Control"), page.get_by_label("Timeline")
    send(page, payload_of())
    control.click()
    timeline.fill("25")
    page.mouse.click(900, 3)  # on no control
    for length, wanted in ((10, 10), (30, 25), (40, 25)):
        send(page, payload_of(ran(generations=length)) | {"plays": length == 40})
        assert generation(page) == wanted
    send(page, payload_of(frames=11))  # every fourth generation
    assert generation(page) == 24
    send(page, payload_of(frames=4))  # 0, 14, 28 and 40
    assert generation(page) == 28
    control.press("ArrowRight")
    send(page, payload_of(ran(generations=30)))
    assert generation(page) == 30
    timeline.fill("5")
    timeline.fill("30")  # the end of a growing run
    send(page, payload_of())
    assert generation(page) == 40


def test_the_cores_chart_stays_in_view_when_it_moves_to_the_front(page):
    send(page, payload_of())
    page.locator(".slot-cores").scroll_into_view_if_needed()
    send(page, payload_of(ran(cores=4)))
    expect(page.locator(".slot-cores.first svg")).to_be_in_viewport(ratio=0.99, timeout=5000)

    page.evaluate("scrollTo(0, 0)")
    for run in (ran(), ran(cores=4)):
        send(page, payload_of(run))
        assert page.evaluate("scrollY") == 0


def test_a_click_on_the_graph_means_the_generation_that_is_being_changed(page):
    run = payload_of() | {"offers": {"atEnd": True, "remedy": "Remedy"}}
    send(page, run, changing_from=10)
    page.get_by_label("Timeline").fill("25")
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "25")
    graph = page.locator(".slot-migration svg")
    click_link(graph)
    graph.locator("text", has_text="4").filter(has_not_text="%").click()
    for name in ("Change from here", "Remedy"):
        page.get_by_role("button", name=name).click()
    heard = [(one["kind"], one["generation"]) for one in page.evaluate("heard")]
    assert heard == [("toggle", 10), ("toggle", 10), ("begin", 25), ("remedy", 25)]


def test_views_are_found_whatever_their_labels(page):
    run = payload_of()
    for slot in run["slots"]:
        for at, view in enumerate(slot["views"]):
            view["label"] = f"Vue {at}"
    send(page, run, VERDICT)
    expect(page.locator(".slot-convergence .mark-area path[d]")).to_have_count(1, timeout=5000)
    page.get_by_text("Options").click()
    for island, label in (("Island 3", "Vue 3"), ("All islands", "Vue 0")):
        page.get_by_label("Highlight an island").select_option(island)
        assert page.get_by_label("Schedule view").input_value() == label


@pytest.mark.parametrize("options", [{}, {"fits": True, "offersPictures": False}])
def test_options_say_whether_it_fits_the_window_and_offers_pictures(page, options):
    send(page, payload_of() | options)
    page.evaluate(
        """() => new Promise((resolve) => {
            const menu = document.querySelector(".options");
            menu.addEventListener("toggle", resolve);
            menu.open = true;
        })"""
    )
    assert page.get_by_label("Chart to save").count() == (0 if options else 1)
    assert bool(page.evaluate("player.root.style.getPropertyValue('--room')")) == bool(options)


def test_arrow_keys_step_the_timeline_and_do_not_reach_the_host(page):
    send(page, payload_of())
    page.locator(".slot-gantt strong").click()
    for key, wanted in (("ArrowLeft", 39), ("ArrowLeft", 38), ("ArrowRight", 39)):
        page.keyboard.press(key)
        assert generation(page) == wanted
    page.get_by_label("Timeline").press("ArrowLeft")
    page.get_by_label("Convergence view").press("ArrowLeft")
    assert generation(page) == 38 and page.evaluate("heard") == []
    page.get_by_label("Control").press("ArrowLeft")
    assert generation(page) == 38 and page.evaluate("heard") == ["ArrowLeft"]


RARELY = {"migration_interval": 15, "migration_rate": 0.3}
WATCH = """async () => {
    const seen = [];
    player.timeline.play();
    while (player.timeline.frame < 16) {
        await new Promise(requestAnimationFrame);
        const { view } = player.slots.get("migration 0").chart;
        if (player.timeline.frame === 15) seen.push(view.signal("elapsed"));
    }
    return seen;
}"""


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_migrants_travel_in_playback_unless_motion_is_reduced(page, motion):
    page.emulate_media(reduced_motion=motion)
    send(page, payload_of(ran(**RARELY), opens_at=14))
    seen = page.evaluate(WATCH)
    assert seen[-1] == ARRIVED and (min(seen) < ARRIVED) == (motion != "reduce")
    page.get_by_label("Timeline").fill("15")
    assert page.evaluate("player.moment(0).elapsed") is None
    stays = page.evaluate("[14, 16, 20, 24].map((frame) => player.timeline.stay(frame))")
    assert stays[1] > stays[2] > stays[3] == stays[0]


@pytest.mark.parametrize("ending", ["a gesture", "a new run", "reduced motion"])
def test_a_greeting_plays_once_until(page, motion, ending):
    def greet():
        page.evaluate("run => player.load(run)", payload_of() | {"greets": True})
        return page.evaluate("Boolean(player.timeline.playing)")

    if ending == "reduced motion":
        page.emulate_media(reduced_motion="reduce")
    else:
        assert greet() and generation(page) < 40
    if ending == "a gesture":
        page.locator(".slot-gantt strong").click()
        assert not page.evaluate("Boolean(player.timeline.playing)")
        page.get_by_label("Control").click()
    assert not greet() and generation(page) == 40


def test_a_dot_has_a_tooltip_and_chooses_its_island_in_the_font_of_the_page(page):
    page.add_style_tag(content="main { font-family: monospace }")
    send(page, payload_of(ran_for(imfea.read("bakery"), replace(RING, census=False))))
    x, y = page.evaluate(
        """() => {
            const isIt = ({ __data__: { datum } }) => datum.island === 2 && datum.rank === 0;
            const marks = [...document.querySelectorAll(".slot-migration .mark-symbol path")];
            const { x, y, width, height } = marks.find(isIt).getBoundingClientRect();
            return [x + width / 2, y + height / 2];
        }"""
    )
    page.mouse.move(x, y)
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Makespan")
    page.mouse.click(x, y)
    expect(page.get_by_label("Schedule view")).to_have_value("Island 2's best")
    expect(page.locator(".slot-gantt text").first).to_have_attribute("font-family", "monospace")


def test_one_population_is_not_called_islands(page):
    title = page.locator(".slot-migration header strong")
    send(page, payload_of())
    expect(title).to_have_text("Islands")
    send(page, payload_of(ran_for(imfea.read("bakery"), Setup("bakery", "ga", {"generations": 5}))))
    expect(title).to_have_text("One population")


def test_on_a_phone_the_buttons_of_the_timeline_share_a_row(page):
    page.set_viewport_size({"width": 370, "height": 800})
    send(page, payload_of() | {"offers": {"atEnd": True}})
    page.evaluate("player.timeline.seek(3)")
    change, options = page.get_by_text("Change from here"), page.get_by_text("Options")
    assert change.bounding_box()["y"] == options.bounding_box()["y"]
