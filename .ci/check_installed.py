"""Checks an installed imfea: the command line, and every page with its theme and data."""

import json
import subprocess

from playwright.sync_api import expect

from benchmarks.server import chromium, running_app
from imfea.base.paths import APP_ROOT

LANDMARKS = {
    "": "of 3 goals",
    "inside": "Every individual is a whole schedule",
    "lessons": "Start: One population or many",
    "compare": "Run the comparison",
    "sweep": "Run the sweep",
    "paper": "1,071,000 runs",
    "instances": "10 jobs, 8 machines",
    "glossary": "Reading the paper?",
}
THEME_BLUE = "rgb(31, 111, 178)"

assert APP_ROOT.name == "_app", f"{APP_ROOT} is a checkout"
answer = subprocess.check_output(["imfea", "solve", "three-by-three", "--json"])
assert json.loads(answer)["makespan"] == 8
with running_app(["imfea", "app"]) as (url, _), chromium() as browser:
    page = browser.new_page()
    for path, landmark in LANDMARKS.items():
        page.goto(f"{url}/{path}")
        expect(page.get_by_text(landmark).first).to_be_visible(timeout=90_000)
        if path == "compare":
            expect(page.get_by_role("button", name=landmark)).to_have_css(
                "background-color", THEME_BLUE
            )
print("the installed package serves every page")
