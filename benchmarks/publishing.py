"""The size of what is published, the time to make it, and a slider's wait in Chromium."""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.browser import DRAWN, STOPWATCH, slider
from benchmarks.server import chromium

PAGE = (
    "/?instance=print-shop&algorithm=im-static",
    "--vary",
    "migration_rate",
    "--vary",
    "islands",
)


def publish(out: Path, *arguments: str) -> None:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "imfea", "publish", *arguments, "--out", out], check=True)
    size = sum(one.stat().st_size for one in [out, *out.rglob("*")] if one.is_file())
    print(f"{out.name}: {size / 1e6:.1f} MB in {time.perf_counter() - began:.0f} s")


def main(folder: Path) -> None:
    publish(folder / "one.html", *PAGE)
    publish(folder / "site")
    with chromium() as browser:
        for path in (folder / "one.html", folder / "site" / "explore.html"):
            waits: dict[str, list[float]] = defaultdict(list)
            for _ in range(4):  # anew, so that no run has been unpacked before
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.add_init_script(STOPWATCH)
                page.goto(path.as_uri())
                page.wait_for_function(DRAWN, arg=None)
                for key in ("ArrowRight", "Home"):
                    for name in (
                        "Migration rate" if path.stem == "one" else "Population",
                        "Islands",
                    ):
                        slider(page, name, key, waits)
                page.close()
            own = waits["slider to charts"]
            print(
                f"{path.name}, slider to charts: median {median(own):.3f} s, worst {max(own):.3f} s"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve())
