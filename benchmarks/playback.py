"""Frames a second in Chromium, as Explore plays the opening run and a large one."""

from pathlib import Path
from typing import Any

from benchmarks.browser import DRAWN
from benchmarks.server import STREAMLIT, chromium, running_app

RUNS = {
    "the opening run": "",
    "16 × 60 individuals": "algorithm=im-ring&islands=16&population=60",
}
# Playback waits between generations on purpose, so it is also timed without waiting.
RATES = """async () => {
    const { timeline } = document.querySelector(".imfea-player").player;
    const painted = () => new Promise(requestAnimationFrame);
    const rate = async (goesOn, step) => {
        const began = performance.now();
        let frames = 0;
        for (; goesOn(); frames++) await step();
        return (1000 * frames) / (performance.now() - began);
    };
    timeline.play();
    const playing = await rate(() => timeline.playing, painted);
    await timeline.jump(0);
    const next = () => timeline.show(timeline.frame + 1).then(painted);
    return [playing, await rate(() => timeline.frame < timeline.last, next)];
}"""


def measure(page: Any, url: str) -> None:
    for name, query in RUNS.items():
        page.goto(f"{url}/?{query}")
        page.wait_for_function(DRAWN, arg=None, timeout=120_000)
        page.wait_for_timeout(10_000)  # it first plays by itself, while the solver loads
        playing, unpaced = page.evaluate(RATES)
        print(f"{name}: {playing:.0f} frames a second, {unpaced:.0f} if each is a new generation")


if __name__ == "__main__":
    with running_app(STREAMLIT, Path.cwd()) as (address, _), chromium() as browser:
        measure(browser.new_page(viewport={"width": 1366, "height": 768}), address)
