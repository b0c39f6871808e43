"""What matters?, in a real browser."""

import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

import imfea
from tests.ui.gestures import address, click_mark

BUDGET = {"generations": 0, "evaluations": 1000}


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
    expect(page.get_by_text("It was stopped")).to_be_visible()
