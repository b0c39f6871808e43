"""Records the README's animation: the first screen, playing."""

import io
from itertools import pairwise
from pathlib import Path
from typing import Any

from PIL import Image

from benchmarks.browser import DRAWN
from benchmarks.server import STREAMLIT, chromium, running_app

STRIDE, TRAVEL_STEP = 4, 0.12  # frames, seconds
PLAYER = "document.querySelector('.imfea-player').player"
# Holds the clock still, as a screenshot takes longer than a frame.
POSE = f"""async ([frame, elapsed]) => {{
    const player = {PLAYER};
    await player.timeline.jump(frame);
    player.travel.elapsed = elapsed;
    await player.draw();
    return Math.max(...[...player.slots.values()].map((slot) => slot.travelSeconds));
}}"""


def record(page: Any, url: str) -> list[tuple[Image.Image, int]]:
    """Each picture, and its milliseconds."""

    def shot(frame: int, elapsed: float | None = None) -> Image.Image:
        page.evaluate(POSE, [frame, elapsed])
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        return picture.resize((1024, 576), Image.Resampling.LANCZOS)

    page.goto(url)
    page.wait_for_function(DRAWN, arg=None, timeout=120_000)
    page.get_by_text("of 3 goals").wait_for()
    events, last = page.evaluate(f"[{PLAYER}.run.events, {PLAYER}.timeline.last]")
    shots = []
    for frame, following in pairwise(sorted({*range(0, last, STRIDE), *events, last, last + 1})):
        seconds = page.evaluate(POSE, [frame, None]) if frame in events else 0
        for step in range(round(seconds / TRAVEL_STEP)):
            shots.append((shot(frame, step * TRAVEL_STEP), round(1000 * TRAVEL_STEP)))
        stay = page.evaluate(f"frame => {PLAYER}.timeline.stay(frame)", frame)
        shots.append((shot(frame), round(stay * (following - frame))))
    return shots


if __name__ == "__main__":
    with running_app(STREAMLIT, Path.cwd()) as (address, _), chromium() as browser:
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        pictures, waits = zip(*record(tab, address), strict=True)
    # One palette from the whole run, as its colours change.
    samples = pictures[:: len(pictures) // 6]
    sheet = Image.new("RGB", (1024, 576 * len(samples)))
    for row, sample in enumerate(samples):
        sheet.paste(sample, (0, 576 * row))
    colours = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (one.quantize(palette=colours, dither=Image.Dither.NONE) for one in pictures)
    durations = [*waits[:-1], 2500]
    first.save("docs/explore.gif", save_all=True, append_images=rest, duration=durations, loop=0)
