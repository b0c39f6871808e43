"""The app in a real browser, use case by use case."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import imfea
from tests.reference import FIXTURES, INPUTS, PLANNERS
from tests.ui.gestures import address, click_link
from tests.ui.test_wandering import Visitor


def shown_makespan(page, makespan):
    expect(page.locator(".readout")).to_contain_text(f"best {makespan}")


def test_a_deep_link_is_the_first_request_to_a_fresh_server(page, url):
    page.goto(f"{url}/glossary")
    expect(page.get_by_role("heading", name="Glossary")).to_be_visible()
    expect(page.get_by_role("link", name="Inside a generation")).to_be_visible()


def test_moving_a_slider_and_playing_a_run(page, url):
    shop, player = imfea.read("bicycle-works"), page.locator(".imfea-player")
    page.goto(address(url))
    expect(player).to_have_attribute("data-generation", "40")

    page.get_by_role("slider", name="Islands").press("ArrowRight")
    run = imfea.solve(shop, "imfea-rare", islands=7, generations=40)
    expect(page.locator(".slot-convergence")).to_contain_text("Previous run")
    shown_makespan(page, run.makespan)
    assert "islands=7" in page.url
    expect(page.locator(".luck")).to_contain_text("the previous")
    expect(page.locator(".slot-convergence .mark-area path")).to_have_count(2)

    bars = page.locator(".slot-gantt .mark-rect.role-mark")
    final, drawing = bars.inner_html(), page.locator(".slot-gantt svg").element_handle()
    page.get_by_label("Timeline").fill("0")
    expect(player).to_have_attribute("data-generation", "0")
    shown_makespan(page, run.history["best"][0])
    assert bars.inner_html() != final
    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_function("document.querySelector('.imfea-player').dataset.generation > 5")
    page.get_by_role("button", name="Pause").click()
    assert drawing.evaluate("svg => svg.isConnected"), "the chart was drawn anew, which flickers"


def test_playback_goes_on_in_the_next_run(page, url):
    player = page.locator(".imfea-player")
    page.goto(address(url, generations=200))
    expect(player).to_have_attribute("data-generation", "200")
    page.get_by_role("button", name="Play", exact=True).click()
    page.get_by_role("slider", name="Islands").press("ArrowRight")
    expect(player).to_have_attribute("data-ran", re.compile('"islands":7'))
    reached = int(player.get_attribute("data-generation"))
    page.wait_for_function(
        f"document.querySelector('.imfea-player').dataset.generation > {reached + 10}"
    )
    page.get_by_role("button", name="Pause").click()


def test_selecting_an_island_and_exporting(page, url):
    page.goto(address(url, algorithm="imfea-dynamic", census="true", generations=20))
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "20")
    page.locator(".slot-migration svg text", has_text="3").filter(has_not_text="%").click()
    expect(page.get_by_label("Schedule view")).to_have_value("Island 3's best")
    page.get_by_role("button", name="Export").click()
    page.get_by_label("Chart to save").select_option("Ancestry")
    for kind, mark in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Picture ({kind})").click()
        assert download.value.path().read_bytes().startswith(mark)


def test_a_picture_stands_alone_with_both_runs(page, url):
    pinned = {"pin.instance": "bicycle-works", "pin.algorithm": "ga", "pin.generations": 30}
    page.goto(address(url, algorithm="im-static", topology="ring", generations=20, **pinned))
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "30")
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Picture (SVG)").click()
    words = " ".join(ElementTree.parse(download.value.path()).getroot().itertext())
    for wanted in (
        "bicycle-works · GA",
        "bicycle-works · IM, static",
        "Topology: Ring",
        "Lower is better",
        "Tandem",
    ):
        assert wanted in words


def test_the_first_screen_plays_and_has_at_most_thirty_controls(page, motion, url):
    page.goto(url)
    page.wait_for_function("document.querySelector('.imfea-player')?.dataset.generation > 2")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    boxes = {}
    for name in ("gantt", "migration", "convergence"):
        expect(page.locator(f".slot-{name} svg")).to_be_in_viewport(ratio=0.99)
        boxes[name] = page.locator(f".slot-{name} svg").bounding_box()
    area = {name: box["width"] * box["height"] for name, box in boxes.items()}
    assert area["migration"] >= area["gantt"]
    expect(page.get_by_text("of 3 goals")).to_be_visible()  # until then, scoring has a Stop
    page.mouse.move(1300, 700)  # over the sidebar, it would bring up the button that folds it
    expect(page.get_by_role("button", name="Collapse sidebar")).to_be_hidden()
    # Help icons aside, the arrow that is part of a select box, and the link for keyboards.
    controls = page.evaluate(
        """() => [...document.querySelectorAll('a, button, input, select, summary')].filter(
            one => one.checkVisibility({ visibilityProperty: true })
                && one.getBoundingClientRect().top < innerHeight
                && !/^(Help|Open$)/.test(one.ariaLabel ?? '')
                && !/^Skip to/.test(one.textContent)).length"""
    )
    assert 20 < controls <= 30
    assert page.get_by_test_id("stTopNavLink").count() <= 6

    page.get_by_role("slider", name="Islands").press("ArrowRight")
    expect(page.locator(".imfea-player")).to_have_attribute("data-ran", re.compile('"islands":7'))
    expect(page.get_by_role("button", name="Pause")).to_be_visible()  # it plays from the start
    assert re.match(r"Time \d{1,3} of 1,0", page.locator(".readout").inner_text())


@pytest.mark.parametrize(
    ("path", "button", "label"),
    [
        ("compare?instance=bakery&generations=20&seeds=2", None, "Makespan"),
        ("sweep?instance=bakery&generations=20&seeds=2", None, "Islands"),
        ("lessons?lesson=1-critical-path", "Run the experiment", "Makespan saved"),
        ("paper", None, "Generations to stop"),
        ("instances", None, "Duration"),
    ],
)
def test_the_other_pages_draw_their_charts_without_leaving_the_server(
    page, url, path, button, label
):
    elsewhere = []
    page.on(
        "request",
        lambda sent: (
            sent.url.startswith("http")
            and not sent.url.startswith(url)
            and elsewhere.append(sent.url)
        ),
    )
    page.goto(f"{url}/{path}")
    if button:
        page.get_by_role("button", name=button).click()
    expect(page.locator("svg.marks", has_text=label).first).to_be_visible()
    assert elsewhere == []


def test_uploading_a_shop_and_downloading_its_schedule(page, url):
    page.goto(f"{url}/instances")
    page.get_by_role("tab", name="Upload").click()
    page.locator(".st-key-shop_upload input").set_input_files(INPUTS / "hostile-names.csv")
    expect(page.get_by_text("Added hostile-names")).to_be_visible()
    expect(page.get_by_text("3 jobs, 3 machines")).to_be_visible()
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".slot-gantt")).to_contain_text("<b>x</b>")
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Schedule (Excel)").click()
    assert (
        str(imfea.check(imfea.read(INPUTS / "hostile-names.csv"), download.value.path()))
        == "feasible, makespan 85"
    )


def test_reopening_a_saved_run(page, url):
    page.goto(address(url))
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "40")
    page.get_by_text("More settings").click()
    page.locator(".st-key-saved_run input").set_input_files(FIXTURES / "run-v1.imfea")
    expect(page.locator(".readout")).to_have_text("Generation 6 of 6 · best 85")


def test_the_report_plays_offline(page, tmp_path):
    run = imfea.solve(imfea.read("bakery"), "imfea-static", generations=4)
    (tmp_path / "report.html").write_text(imfea.run_report(run), encoding="utf-8")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_label("Timeline").fill("2")
    page.get_by_role("button", name="Step forward").click()
    expect(page.locator(".imfea-player")).to_have_attribute("data-generation", "3")
    expect(page.locator(".slot-gantt")).to_contain_text("Deck oven")


@pytest.mark.parametrize("name", ["script-name.csv", "proto.csv"])
def test_names_are_only_text_in_saved_charts_and_reports(page, tmp_path, name):
    run = imfea.solve(imfea.read(PLANNERS / name), "imfea-static", generations=2)
    layered = imfea.charts.processing_times(run.instance).facet(row="job")
    assert "</script><script>window" not in layered.to_html()
    (tmp_path / "chart.html").write_text(imfea.charts.gantt(run).to_html(inline=True), "utf-8")
    (tmp_path / "report.html").write_text(imfea.run_report(run), "utf-8")
    page.goto((tmp_path / "chart.html").as_uri())
    expect(page.locator("#vis .marks")).to_be_visible()
    assert page.evaluate("window.HIT") is None
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".slot-gantt .mark-rect.role-mark path")).to_have_count(
        run.instance.operations
    )


def test_a_phone_names_the_shop_and_the_algorithm(page, url):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(url)
    expect(page.get_by_text("bicycle-works · Simple islands")).to_be_in_viewport()
    expect(page.get_by_test_id("stExpandSidebarButton")).to_be_in_viewport()
    page.get_by_role("link", name="Start the course").click()
    page.get_by_role("button", name="Start:").click()
    expect(page.get_by_role("heading", name="One population or many")).to_be_in_viewport()


def test_assigning_roles_to_unknown_headers_and_solving(page, url, tmp_path):
    (path := tmp_path / "odd.csv").write_text(
        "Wat,Hoe,Waar,Lang\nA,2,Mill,4\nA,1,Saw,7\nB,1,Saw,5\n"
    )
    page.goto(f"{url}/instances")
    page.get_by_role("tab", name="Upload").click()
    page.locator(".st-key-shop_upload input").set_input_files(path)
    expect(page.get_by_text("the headers are 'Wat', 'Hoe', 'Waar', 'Lang'")).to_be_visible()
    for title, role in (("Waar", "Machine(s)"), ("Lang", "Duration(s)"), ("Hoe", "Operation")):
        page.get_by_role("combobox", name=f"Role of {title}").click()
        page.get_by_role("option", name=role).click()
        Visitor(page, 0).settle()
    expect(page.get_by_text("A: Saw (7) → Mill (4)")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="The clean file").click()
    assert download.value.path().read_text().startswith("job,operation,machine,duration\nA,1,Saw,7")
    page.get_by_role("button", name="Open in Explore").click()
    shown_makespan(page, 12)


def test_cutting_a_link_and_restarting_an_island_from_the_frame_on_show(page, motion, url):
    player, graph = page.locator(".imfea-player"), page.locator(".slot-migration svg")
    page.goto(address(url, algorithm="im-static", topology="ring", generations=16))
    expect(player).to_have_attribute("data-generation", "16")
    page.get_by_label("Timeline").fill("5")
    page.get_by_role("button", name="Change from here").click()
    expect(page.get_by_text("Changing from generation 5")).to_be_visible()
    click_link(graph)
    expect(page.get_by_text("After generation 5 · Cut 1–2")).to_be_visible()
    expect(page.locator(".slot-convergence")).to_contain_text("Without the change")
    expect(player).to_have_attribute("data-generation", "16")  # it played on by itself
    expect(graph.locator("line[stroke-dasharray='3,5']")).to_have_count(1)
    graph.locator("text", has_text="4").click()
    expect(page.get_by_text("After generation 5 · Restart island 4")).to_be_visible()
    page.get_by_role("button", name="Remove: After generation 5 · Cut").click()
    expect(page.locator(".changes span")).to_have_count(1)
    shop, ring = imfea.read("bicycle-works"), {"topology": "ring", "generations": 16}
    run = imfea.solve(shop, "im-static", **ring, at={5: {"restart": 4}})
    assert run.makespan != imfea.solve(shop, "im-static", **ring).makespan
    shown_makespan(page, run.makespan)
