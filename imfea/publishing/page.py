"""One self-contained page with a few sliders."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.base.paths import require_writable
from imfea.exploring.scenes import SCENES, scene_of
from imfea.exploring.session import Session
from imfea.exploring.setup import is_tracking
from imfea.formats import library
from imfea.publishing.grid import Grid, values_for
from imfea.publishing.packing import packed_runs
from imfea.publishing.rendering import GENERATOR, downloads, render, script, style
from imfea.teaching.challenge_files import OPENING

Progress = Callable[[int, int], None]  # done, in all
MOST_MEGABYTES, MOST_SECONDS = 50, 600


def grid_of(address: str, vary: Sequence[str]) -> Grid:
    """From an address of Explore, and names of settings, each with `=` and values or without."""
    parts = urlsplit(address)
    if parts.path.strip("/") not in ("", "explore"):
        raise InputError(
            f'expected an address of Explore, as "/?algorithm=ga", not {quoted(address)}'
        )
    query, session = dict(parse_qsl(parts.query, keep_blank_values=True)), Session(OPENING)
    # The instance may be a file.
    if not all(map(is_tracking, query)) and (problems := session.open_query(query, lambda _: None)):
        raise InputError(f"in the address, {problems[0]}")
    setup, pinned = session.setup, session.pinned
    sliders = {}
    for name, _, given in (one.partition("=") for one in vary):
        if (name := name.replace("-", "_")) in sliders:
            raise InputError(f"{name} is varied twice")
        sliders[name] = values_for(setup, name, given)
    instances = {one.instance: library.read(one.instance) for one in (setup, pinned) if one}
    return Grid(instances, setup, pinned, sliders)


def check_target(path: Path) -> None:
    require_writable(path)
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if f'content="{GENERATOR}'.encode() not in file.read(500):
                raise InputError(f"{path} is not a published page, so it is not overwritten")


def page_of(
    grid: Grid,
    on_progress: Progress = lambda done, total: None,
    workers: int | None = None,
    most_seconds: float = MOST_SECONDS,
) -> bytes:
    """Its size is judged by its first run, before the others are made."""
    limits.require_within(round(grid.estimated_seconds()), int(most_seconds), "seconds of runs")
    runs: dict[str, str] = {}
    for number, packed in enumerate(packed_runs(grid, workers)):
        runs[str(number)] = packed
        if not number:
            megabytes = len(packed) * len(grid.setups) >> 20
            limits.require_within(megabytes, MOST_MEGABYTES, "megabytes for one page")
        on_progress(len(runs), len(grid.setups))
    title = scene_of(grid.setup, grid.pinned)
    return render(
        "explore.html",
        title=title or f"{grid.instances[grid.setup.instance].name} in imfea",
        point=SCENES[title].point if title and not grid.vary else "",
        controls=grid.controls(list(runs)),
        files=downloads(grid.instances.values()),
        inline={
            "runs": runs,
            "style": style(),
            "script": re.sub(r"<(?=/script|!--)", r"\\x3C", script()),
        },
        lesson="",
    )
