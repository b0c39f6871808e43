"""Records the README's animation: the first screen, playing."""

import io
from pathlib import Path

from PIL import Image

from benchmarks.server import STREAMLIT, chromium, running_app

GENERATIONS = (*range(0, 30, 2), *range(30, 201, 10))

if __name__ == "__main__":
    frames = []
    with running_app(STREAMLIT, Path.cwd()) as (url, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(url)
        for generation in (200, *GENERATIONS):
            if frames:
                page.get_by_label("Timeline").fill(str(generation))
                page.get_by_label("Timeline").blur()
            page.locator(f".imfea-player[data-generation='{generation}']").wait_for(timeout=90_000)
            page.wait_for_timeout(300)
            frames.append(
                Image.open(io.BytesIO(page.screenshot())).convert("RGB").resize((1024, 576))
            )
    colours = frames[0].quantize(128)
    first, *rest = (one.quantize(palette=colours, dither=Image.Dither.NONE) for one in frames[1:])
    waits = [220] * len(rest) + [2500]
    first.save("docs/explore.gif", save_all=True, append_images=rest, duration=waits, loop=0)
