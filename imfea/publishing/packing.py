"""A grid's runs as compressed text, with the app's own sentences."""

from collections.abc import Iterator

from imfea.charts.player.packed import pack
from imfea.charts.player.payload import FEW_ISLAND_ROWS
from imfea.charts.staging import replay_of
from imfea.exploring.headline import headline
from imfea.exploring.running import ran_for
from imfea.exploring.setup import Setup
from imfea.exploring.story import stories
from imfea.publishing.command import command_for, is_timed
from imfea.publishing.grid import Grid
from imfea.search.engine.wiring import worker_count
from imfea.search.settings.presets import PRESETS

FRAMES, ISLAND_ROWS = 101, FEW_ISLAND_ROWS
_MANY_RUNS, _DOTS_IN_ONE_OF_MANY, _FEWEST_FRAMES = 50, 6_200, 26
_NAMES = ("A", "B")  # of two runs side by side, as a reader has pinned neither
_LOST = " Changes in mid-run that need other islands are left out."


def _frames(grid: Grid, setup: Setup) -> int:
    """Individuals take most of the room, so a large grid keeps fewer frames of its large runs."""
    if len(grid.setups) < _MANY_RUNS or setup.settings() == grid.setup.settings():
        return FRAMES
    return min(max(_DOTS_IN_ONE_OF_MANY // setup.settings().individuals, _FEWEST_FRAMES), FRAMES)


def packed_runs(grid: Grid, workers: int | None = None) -> Iterator[str]:
    """In the order of its setups."""
    workers, instances = worker_count(workers), grid.instances
    label, pinned = f"{_NAMES[1]}: " if grid.pinned else "", None
    for setup in grid.setups:
        if beside := grid.pinned_for(setup):
            pinned = ran_for(
                instances[beside.instance], beside, workers, [pinned] if pinned else []
            )
        now = ran_for(instances[setup.instance], setup, workers)
        run, frames = now.run, _frames(grid, setup)
        replay = replay_of(now, pinned, pinned=bool(pinned), frames=frames, names=_NAMES)
        yield pack(
            {
                "title": f"{label}{run.instance.name} · {PRESETS[setup.algorithm].title}",
                "headline": headline(run.instance, setup.settings()),
                "story": stories([one for one in (pinned, now) if one], _NAMES)
                + _LOST * grid.loses_changes(setup),
                "commands": [
                    command_for(one.run.instance, one.setup, instances.values())
                    for one in (pinned, now)
                    if one
                ],
                "timed": any(is_timed(one.run.instance, one.setup) for one in (pinned, now) if one),
                "idle": grid.idle(setup),
                "player": replay.payload(island_rows=ISLAND_ROWS) | {"replays": True},
            }
        )
