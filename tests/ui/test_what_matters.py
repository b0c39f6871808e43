"""What matters?, a sweep's cells and Compare's exports, in a real browser."""

import re
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

from playwright.sync_api import expect

import imfea
from tests.ui.gestures import address, click_mark

BUDGET = {"generations": 0, "evaluations": 1000}


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_a_click_applies_a_value_and_the_best_is_what_python_finds(page, url):
    found = imfea.what_matters("bicycle-works", "ga", evaluations=BUDGET["evaluations"])
    page.goto(address(url, algorithm="ga", **BUDGET))
    page.get_by_role("button", name="What matters?").click()
    curves = page.locator(".imfea-clickable")
    expect(curves).to_have_attribute("aria-label", found.verdict)

    click_mark(curves.locator("path[aria-label*='Value: Load-aware']"))
    page.wait_for_url(re.compile("starts=load-aware"))
    assert parse_qs(urlsplit(page.url).query).keys() == {"instance", "algorithm", "starts", *BUDGET}
    expect(page.get_by_text("as it was when you asked")).to_be_visible()

    page.get_by_role("button", name="Use the best").click()
    expect(page.get_by_text(found.check.verdict)).to_be_visible()
    best = imfea.solve(imfea.read("bicycle-works"), "ga", **found.best)
    expect(page.locator(".readout")).to_contain_text(f"best {best.makespan}")


def test_a_slider_works_while_it_runs_and_stop_keeps_the_curves(page, url):
    page.goto(address(url, algorithm="im-static", generations=250))
    page.get_by_role("button", name="What matters?").click()
    curves = page.locator(".imfea-clickable")
    expect(curves).to_have_attribute("aria-label", re.compile("^So far"))
    page.get_by_role("slider", name="Islands").press("ArrowRight")
    expect(page.locator(".imfea-player")).to_have_attribute("data-ran", re.compile('"islands":7'))
    page.locator(".st-key-matters").get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Use the best")).to_be_visible()
    expect(curves).to_have_attribute("aria-label", re.compile("^So far"))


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
