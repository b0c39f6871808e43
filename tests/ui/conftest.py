"""A real Chromium. CI must have one; elsewhere its tests skip if there is none."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error, expect

from benchmarks.server import STREAMLIT, chromium, running_app
from imfea.base.paths import APP_ROOT

expect.set_options(timeout=60_000)
# A test's page is gone before optimised JavaScript would pay for the core that compiles it.
FRUGAL = ("--disable-gpu", "--js-flags=--max-opt=1 --single-threaded-gc --min-semi-space-size=32")


@pytest.fixture(scope="package")
def browser():
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium(*FRUGAL))
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"no Chromium (try: playwright install chromium): {error.message[:80]}")
        yield launched


@pytest.fixture(scope="package")
def url(browser, tmp_path_factory):
    empty = str(tmp_path_factory.mktemp("empty"))
    with running_app(STREAMLIT, APP_ROOT, IMFEA_INSTANCES=empty) as (address, _):
        yield address


@pytest.fixture
def page(browser):
    """Animations are costly, so a test that needs them takes `motion` too."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert errors == []


@pytest.fixture
def motion(page):
    page.emulate_media(reduced_motion="no-preference")
