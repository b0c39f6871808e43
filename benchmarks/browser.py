"""What a visitor waits for in Chromium, here and in a checkout of an earlier release."""

import argparse
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.server import STREAMLIT, chromium, running_app

DRAWN = (
    "old => { const run = document.querySelector('.imfea-player')?.dataset.run; return run && "
    "run !== old; }"
)
# Timed in the page, so that the driver's own delays do not count.
STOPWATCH = """
addEventListener('keydown', () => { window.pressed = performance.now(); }, true);
new MutationObserver(() => { window.drawn = performance.now(); })
  .observe(document, { subtree: true, attributeFilter: ['data-run'] });
"""
ROUNDS = 3


def first_start(page: Any, checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        caches = {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty}
        with running_app(STREAMLIT, checkout, **caches) as (url, _):
            began = time.perf_counter()
            page.goto(url)
            page.wait_for_function(DRAWN, arg=None, timeout=120_000)
            waited = time.perf_counter() - began
            while not list(Path(empty).glob("*/complete")):  # or it would slow the next measure
                page.wait_for_timeout(500)
            return waited


def slider(page: Any, name: str, key: str, waits: dict[str, list[float]]) -> None:
    old = page.locator(".imfea-player").get_attribute("data-run")
    page.get_by_role("slider", name=name).press(key)
    page.wait_for_function(DRAWN, arg=old)
    waits["slider to charts"].append(page.evaluate("(drawn - pressed) / 1000"))
    if page.url.startswith("http"):
        page.wait_for_function("/seeds/.test(document.querySelector('.luck').textContent)")
        waits["then the luck verdict"].append(page.evaluate("(performance.now() - drawn) / 1000"))
    page.wait_for_timeout(1200)


def change_from_here(page: Any, waits: dict[str, list[float]]) -> None:
    page.get_by_label("Timeline").fill("100")
    page.get_by_role("button", name="Change from here").click()
    page.wait_for_timeout(1500)
    own: dict[str, list[float]] = defaultdict(list)
    for _ in range(4 * ROUNDS):
        slider(page, "Migration rate", "ArrowRight", own)
        page.get_by_label("Timeline").fill("100")  # it would go on playing
        page.wait_for_timeout(1200)
    waits["a change from here to charts"] = own["slider to charts"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--skip-first-start", action="store_true")
    given = parser.parse_args()
    checkouts = {"release": given.release, "now": Path.cwd()}
    waits: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in checkouts}
    with (
        chromium() as browser,
        running_app(STREAMLIT, given.release) as (old, _),
        running_app(STREAMLIT, Path.cwd()) as (new, _),
    ):
        pages = {}
        for name, url in zip(checkouts, (old, new), strict=True):
            page = pages[name] = browser.new_page(viewport={"width": 1366, "height": 768})
            page.add_init_script(STOPWATCH)
            page.goto(url)
            page.wait_for_function(DRAWN, arg=None, timeout=120_000)
            page.wait_for_timeout(10_000)
        for _ in range(3 * ROUNDS):
            for control in ("Migration rate", "Islands"):
                for name, page in pages.items():
                    slider(page, control, "ArrowRight", waits[name])
        change_from_here(pages["now"], waits["now"])
        for name, checkout in checkouts.items():
            if not given.skip_first_start:
                waits[name]["first start ever"].append(first_start(pages[name], checkout))
    for what, own in waits["now"].items():
        line = f"{what}: median {median(own):.2f} s, worst {max(own):.2f} s"
        if earlier := waits["release"].get(what):
            line += f"; release {median(earlier):.2f} s, ratio {median(own) / median(earlier):.2f}"
        print(line)


if __name__ == "__main__":
    main()
