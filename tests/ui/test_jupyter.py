import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import imfea
from imfea.charts.pictures import ORIGINS
from tests.ui.gestures import click_link
from tests.ui.jupyter import jupyter_lab, keep_offline, write_notebook

pytestmark = pytest.mark.usefixtures("one_core")

CELLS = (
    'import imfea\nimfea.explore("bicycle-works", "im-static", topology="ring", generations=60, '
    "rate_rule=lambda island: island.rate)",
    'imfea.play(imfea.solve(imfea.read("bakery"), "im-static", generations=30))',
)
# What Jupyter's own script does where it can be downloaded: it draws the widgets' last state.
ONLINE = """document.body.insertAdjacentHTML("beforeend", `<div class="imfea-explorer">Islands
<style>.${document.querySelector(".imfea-saved").classList[1]} { display: none; }</style></div>`)"""


def plays(page, player):
    player.scroll_into_view_if_needed()
    expect(player).to_have_attribute("data-generation", "30")
    player.get_by_label("Timeline").focus()
    page.keyboard.press("ArrowLeft")
    expect(player).to_have_attribute("data-generation", "29")
    player.get_by_role("button", name="Play").click()
    expect(player).to_have_attribute("data-generation", "30")
    expect(player.locator(".slot-migration svg")).to_be_visible()


def save(lab, page, path, text):
    lab.command(page, "docmanager:save")
    while text not in path.read_text(encoding="utf-8").replace("&#x27;", "'"):
        page.wait_for_timeout(100)
        assert not page.locator(".jp-Dialog").count()


def test_a_notebook_is_explored_saved_and_reopened_without_its_kernel(page, tmp_path):
    write_notebook(path := tmp_path / "work.ipynb", *CELLS)
    changed = {"topology": "ring", "generations": 60, "islands": 7, "at": "20:cut=1-2"}
    changed["rate_rule"] = lambda island: island.rate
    makespan = imfea.solve(imfea.read("bicycle-works"), "im-static", **changed).makespan
    keep_offline(page)
    explorer, still = page.locator(".imfea-explorer"), page.locator(".imfea-saved")
    with jupyter_lab(tmp_path) as lab:
        lab.open(page, path.name)
        lab.run_all(page)
        player = explorer.locator(".imfea-player")
        expect(player).to_have_attribute("data-generation", "60")
        expect(still).to_be_hidden()
        player.locator(".slot-gantt select").select_option(ORIGINS)  # the kernel makes it now
        expect(player.locator(".slot-gantt")).to_contain_text("holds choices from")
        islands = explorer.locator(".widget-slider", has_text="Islands").first
        islands.locator(".widget-readout").fill("7")
        islands.locator(".widget-readout").press("Enter")
        expect(explorer.locator(".imfea-title")).to_contain_text("7 islands")
        player.get_by_role("button", name="Was it luck?").click()  # a function waits to be asked
        expect(player.locator(".luck")).to_contain_text("20 seeds.")
        player.get_by_label("Timeline").fill("20")
        click_link(player.locator(".slot-migration svg"))
        expect(explorer.get_by_text("After generation 20 · Cut 1–2")).to_be_visible()
        expect(explorer.locator(".reading b").first).to_have_text(str(makespan))
        expect(still).to_contain_text("'cut'")
        save(lab, page, path, "'cut'")
        page.reload()  # after which the kernel can update no output
        explorer.get_by_role("button", name="Done").click()
        expect(islands.locator(".widget-readout")).to_have_attribute("contenteditable", "true")
        islands.locator(".widget-readout").fill("3")
        islands.locator(".widget-readout").press("Enter")
        expect(still).to_contain_text("islands=3")
        save(lab, page, path, "islands=3")
        changed["islands"] = 3
        makespan = imfea.solve(imfea.read("bicycle-works"), "im-static", **changed).makespan
        page.goto("about:blank")
        lab.end_kernels()
        lab.open(page, path.name)
        expect(still.locator("img").first).to_be_visible()
        expect(still).to_contain_text(f"makespan {makespan}")
        expect(page.get_by_text("model not found")).to_be_hidden()
        lab.end_kernels()
        plays(page, page.locator(".imfea-player"))
        page.goto("about:blank")


def test_the_html_of_a_notebook_plays_offline_and_has_pictures_without_scripts(browser, tmp_path):
    write_notebook(path := tmp_path / "work.ipynb", *CELLS)
    executed = NotebookClient(nbformat.read(path, as_version=4), timeout=300).execute()
    html, _ = HTMLExporter().from_notebook_node(executed)
    (exported := tmp_path / "work.html").write_text(html, encoding="utf-8")
    for has_scripts in (True, False):
        with browser.new_context(java_script_enabled=has_scripts) as context:
            keep_offline(page := context.new_page())
            page.goto(exported.as_uri())
            expect(page.locator(".imfea-saved img").first).to_be_visible()
            assert "Explorer(" not in page.inner_text("body")
            if has_scripts:
                page.evaluate(ONLINE)
                expect(page.locator(".imfea-explorer")).to_be_hidden()
                expect(page.locator(".imfea-saved img").first).to_be_visible()
                plays(page, page.locator(".imfea-player"))
            else:
                expect(page.locator(".imfea-fallback img").first).to_be_visible()
