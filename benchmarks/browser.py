"""What a visitor waits for in Chromium: the first start, a slider, playback and a verdict."""

import argparse
import tempfile
import time
from statistics import median
from typing import Any

from benchmarks.server import chromium, running_app

DRAWN = (
    "old => { const run = document.querySelector('.imfea-player')?.dataset.run; return run && "
    "run !== old; }"
)


def run_id(page: Any) -> str:
    return page.locator(".imfea-player").get_attribute("data-run")


def first_start(page: Any, url: str) -> None:
    began = time.perf_counter()
    page.goto(url)
    page.get_by_text("Compiling the solver").wait_for()
    notice = time.perf_counter() - began
    page.wait_for_function(DRAWN, arg=None, timeout=60_000)
    print(
        f"first start ever: notice after {notice:.1f} s, charts after "
        f"{time.perf_counter() - began:.1f} s"
    )


def slider(page: Any, name: str) -> None:
    waits = []
    for _ in range(7):
        old, began = run_id(page), time.perf_counter()
        page.get_by_role("slider", name=name).press("ArrowRight")
        page.wait_for_function(DRAWN, arg=old)
        waits.append(time.perf_counter() - began)
        page.wait_for_timeout(300)
    print(
        f"{name} slider to redrawn charts: median {median(waits):.2f} s, worst {max(waits):.2f} s"
    )


def playback(page: Any) -> None:
    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_timeout(4000)
    print(
        "playback: "
        f"{int(page.locator('.imfea-player').get_attribute('data-generation')) / 4:.0f} "
        "frames a second"
    )


def verdict(page: Any, url: str) -> None:
    page.goto(f"{url}/?instance=mk01")
    page.wait_for_function(DRAWN, arg=None)
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("button", name="The paper's five").click()
    page.get_by_role("combobox", name="Budget").click()
    page.get_by_role("option", name="Equal generations").click()
    page.get_by_text("Generations per run").wait_for()
    page.get_by_text("150 runs").wait_for()
    page.wait_for_timeout(1000)
    began = time.perf_counter()
    page.get_by_role("button", name="Run the comparison").click()
    page.wait_for_function("document.querySelector('.st-key-verdict li')")
    print(
        "five × 30 seeds × 100 generations on mk01, click to verdict: "
        f"{time.perf_counter() - began:.2f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="must hold mk01")
    folder = parser.parse_args().folder
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with tempfile.TemporaryDirectory() as empty, running_app(NUMBA_CACHE_DIR=empty) as (url, _):
            first_start(page, url)
        with running_app(IMFEA_INSTANCES=folder) as (url, _):
            page.goto(url)
            page.wait_for_function(DRAWN, arg=None, timeout=60_000)
            page.wait_for_timeout(4000)
            playback(page)
            slider(page, "Migration rate")
            slider(page, "Islands")
            verdict(page, url)


if __name__ == "__main__":
    main()
