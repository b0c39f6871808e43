"""Published pages in a real browser: from disk, and offline."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

import imfea
from imfea.teaching.challenge_files import OPENING
from tests.published import HOSTILE, publish_small_site, runs_in
from tests.reference import PLANNERS

LESSON = "lesson-1-critical-path.html"


def opening(**changes):
    settings = OPENING.settings().as_dict() | changes
    return imfea.solve(imfea.read(OPENING.instance), OPENING.algorithm, **settings)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        return publish_small_site(tmp_path_factory.mktemp("published"), patch)


def test_a_student_uses_the_site_from_disk(page, motion, site):
    requests = []
    page.on("request", lambda sent: requests.append(sent.url))
    page.goto((site / "index.html").as_uri())
    page.get_by_role("link", name="Start the course").click()
    page.get_by_label("On the critical path", exact=True).check()
    page.get_by_role("button", name="Show the experiment").click()
    page.reload()
    expect(
        page.get_by_text("As you predicted: On the critical path (60 runs").first
    ).to_be_visible()

    page.get_by_role("link", name="Next:").first.click()
    page.get_by_role("button", name="Show the experiment").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(HOSTILE)
    page.locator(".slot-migration").first.scroll_into_view_if_needed()
    expect(page.locator(".slot-migration svg").first).to_be_visible()
    assert page.evaluate("[window.HIT, document.images.length]") == [None, 0]

    page.get_by_role("link", name="Explore", exact=True).click()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    page.get_by_role("slider", name="Islands").press("ArrowLeft")
    page.reload()
    run = opening(islands=2)
    expect(page.locator(".readout")).to_contain_text(f"best {run.makespan}")
    expect(page.locator("#commands")).to_contain_text("--islands 2")
    expect(page.get_by_text("computed beforehand")).to_be_visible()

    page.set_viewport_size({"width": 390, "height": 844})
    for name in ("scene-1", "paper", "glossary", "lesson-1-critical-path"):
        page.goto((site / f"{name}.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert all(one.startswith(site.as_uri()) for one in requests)


def test_pages_follow_an_edited_address_and_say_what_they_lack(page, site):
    explore, lesson = (site / "explore.html").as_uri(), site / "lesson-1-critical-path.html"
    page.goto(f"{explore}#islands=2.0")
    expect(page.locator("#commands")).to_contain_text("--islands 2")
    expect(page.get_by_role("alert")).to_be_hidden()
    page.goto(f"{explore}#islands=7&seed=3")
    expect(page.get_by_role("alert")).to_contain_text("no run for islands=7, seed=3")
    page.get_by_role("slider", name="Islands").press("ArrowLeft")
    expect(page.get_by_role("alert")).to_be_hidden()

    page.goto(f"{lesson.as_uri()}#prediction=1&result=shown")
    expect(page.locator("#result")).to_be_visible()
    expect(page.get_by_role("radio").last).to_be_disabled()
    page.goto(f"{lesson.as_uri()}#")
    expect(page.locator("#result")).to_be_hidden()
    expect(page.locator(":checked")).to_have_count(0)


@pytest.fixture
def host(site):
    """Serves the site on loopback, under its `policy`."""

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            self.send_header("Content-Security-Policy", server.policy)
            self.send_header("Cache-Control", "no-store")
            super().end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        server.policy, server.url = "", f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_lesson_works_in_a_frame_that_allows_only_scripts(page, host):
    page.goto(f"{host.url}glossary.html")
    page.set_content(f'<iframe sandbox="allow-scripts" src="{LESSON}"></iframe>')
    frame = page.frame_locator("iframe")
    frame.get_by_label("On the critical path", exact=True).check()
    frame.get_by_role("button", name="Show the experiment").click()
    expect(frame.locator("#verdict")).to_be_visible()
    expect(frame.locator("#verdict")).to_contain_text("As you predicted")


def test_charts_are_the_same_where_eval_is_forbidden(page, host):
    drawn = []
    page.set_viewport_size({"width": 1366, "height": 6000})  # only charts in sight are drawn
    for allowed in ("'unsafe-eval'", ""):
        host.policy = f"script-src 'self' {allowed}"
        page.goto(f"{host.url}scene-1.html")
        expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "200")
        expect(page.locator(".slot:not(:has(svg))")).to_have_count(0)
        drawn.append(page.locator(".slot svg").all_text_contents())
    assert drawn[0] == drawn[1] and any(drawn[0])
    page.goto(f"{host.url}{LESSON}#result=shown")
    expect(page.locator("#result figure svg").first).to_be_visible()


def test_an_old_browser_is_told_so(page, site):
    page.add_init_script("delete window.DecompressionStream")
    for address in ("explore.html", "lesson-my%20%231.html#result=shown"):
        page.goto(f"{site.as_uri()}/{address}")
        expect(page.get_by_text("This browser is too old")).to_be_visible()


@pytest.mark.parametrize("first", ["", "prediction=2&"])
def test_a_prediction_made_after_the_result_earns_nothing(page, site, first):
    lesson, verdict = (site / LESSON).as_uri(), page.locator("#verdict")
    page.goto(f"{lesson}#{first}result=shown")
    expect(page.locator("[data-right]")).not_to_be_checked()
    page.goto(f"{lesson}#")
    page.locator("[data-right]").check()
    page.get_by_role("button", name="Show the experiment").click()
    for _ in range(2):
        expect(page.locator("[data-right]")).to_be_checked()
        expect(verdict).to_be_visible()
        expect(verdict).not_to_contain_text("As you predicted")
        page.reload()


def test_the_generation_and_view_outlast_a_slider_and_a_reload(page, site):
    page.goto((site / "explore.html").as_uri() + "#islands=6&budget=generations")
    expect(page.locator(".readout")).to_contain_text("Generation 200")
    page.get_by_label("Timeline").fill("5")
    at = int(page.locator(".imfea-player").get_attribute("data-generation"))
    page.get_by_label("Convergence view").select_option("By evaluations")
    page.get_by_role("slider", name="Islands").press("ArrowLeft")
    best = opening(islands=2, parallel_time=None, generations=200).history["best"]
    for _ in range(2):
        expect(page.locator(".readout")).to_have_text(f"Generation {at} of 200 · best {best[at]}")
        expect(page.get_by_label("Convergence view")).to_have_value("By evaluations")
        expect(page.get_by_role("alert")).to_be_hidden()
        page.reload()
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", str(at))
    page.get_by_role("button", name="Play", exact=True).press("ArrowRight")
    later = re.search(r"generation=(\d+)&view.convergence=By\+evaluations", page.url)
    assert 0 < at < int(later[1]) <= at + 3


def test_printing_draws_the_charts_out_of_sight(page, site):
    page.goto((site / "scene-1.html").as_uri())
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "200")
    expect(page.locator(".slot").last.locator("svg")).to_have_count(0)
    page.pdf()
    expect(page.locator(".slot:not(:has(svg))")).to_have_count(0)


def test_explore_exports_an_uploaded_shop_with_a_slider(page, url, tmp_path):
    page.goto(f"{url}/instances")
    page.get_by_role("tab", name="Upload").click()
    page.locator(".st-key-shop_upload input").set_input_files(PLANNERS / "script-name.csv")
    expect(page.get_by_text("Added script-name")).to_be_visible()
    page.get_by_role("button", name="Open in Explore").click()
    page.get_by_role("button", name="Pin this run").click()
    expect(page.locator(".slot-gantt")).to_have_count(2)
    page.get_by_role("button", name="Export").click()
    expect(page.get_by_text("will contain your data: script-name.csv")).to_be_visible()
    page.get_by_role("combobox", name="with sliders for").click()
    page.get_by_role("listbox").get_by_role("option", name="Islands", exact=True).click()
    page.get_by_role("combobox", name="with sliders for").press("Tab")
    page.get_by_role("button", name="Make the page: 6 runs").click()
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("button", name="Page (HTML").click(timeout=60_000)
    download.value.save_as(saved := tmp_path / "one.html")
    assert len(runs_in(saved)) == 6

    page.context.set_offline(True)
    page.goto(f"{saved.as_uri()}#islands=4")
    expect(page.locator(".slot-gantt svg")).to_have_count(2)
    expect(page.locator("#commands")).to_contain_text("--islands 4")
    assert page.evaluate("window.HIT") is None
    with page.expect_download() as download:
        page.get_by_role("link", name="script-name.csv").click()
    download.value.save_as(shop := tmp_path / "shop.csv")
    assert imfea.read(shop).fingerprint == imfea.read(PLANNERS / "script-name.csv").fingerprint
