"""A grid's runs as compressed text, with the app's own sentences."""

import base64
import gzip
import json
import re
from collections.abc import Iterator
from typing import Any

from imfea.charts.staging import replay_of
from imfea.formats import library
from imfea.kinds import AnyInstance
from imfea.publishing.command import command_for
from imfea.publishing.grid import Grid
from imfea.search.settings.presets import PRESETS
from imfea.search.wiring import worker_count
from imfea.teaching.headline import headline
from imfea.teaching.running import ran_for
from imfea.teaching.story import story

FRAMES = 101


def pack(content: Any) -> str:
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def own_file(instance: AnyInstance) -> str | None:
    """A name for the file of a shop that other people's imfea would not know by its name."""
    known = instance.reference
    if library.is_landscape(instance.name) or (known and known.name == instance.name):
        return None
    return (re.sub(r"[^\w.-]+", "-", instance.name).strip("-.") or "shop") + ".csv"


def source_of(instance: AnyInstance) -> str:
    return own_file(instance) or instance.name


def packed_runs(grid: Grid, workers: int | None = None) -> Iterator[str]:
    """In the order of its setups."""
    count, instances = worker_count(workers), grid.instances
    pinned = ran_for(instances[grid.pinned.instance], grid.pinned, count) if grid.pinned else None
    for setup in grid.setups:
        now = ran_for(instances[setup.instance], setup, count)
        run, replay = now.run, replay_of(now, pinned, pinned=bool(pinned), frames=FRAMES)
        yield pack(
            {
                "title": f"{run.instance.name} · {PRESETS[setup.algorithm].title}",
                "headline": headline(run.instance, setup.settings()),
                "story": story(run, now.improved_from),
                "commands": [
                    command_for(one.run.instance, one.setup, source_of(one.run.instance))
                    for one in (pinned, now)
                    if one
                ],
                "idle": grid.idle(setup),
                "player": replay.payload(),
            }
        )
