"""A run as Explore shows it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from imfea.charts.player.payload import MOST_FRAMES, Replay
from imfea.search.record.run import Run
from imfea.teaching.setup import Setup
from imfea.ui.explore.changing import offers
from imfea.ui.widgets.player import as_json


@dataclass(frozen=True, eq=False)
class Ran:
    setup: Setup
    run: Run
    improved_from: float | None = None


@dataclass(eq=False)
class Shown:
    now: Ran
    before: Ran | None = None  # the pinned run, or else the last one on this instance
    pinned: bool = False
    remark: str = ""
    opens_at: int | None = None  # a generation; if the run changes there, it plays on
    frames: int = MOST_FRAMES
    at_once: bytes = b""  # the whole payload, if it is not sent in two parts

    def made_whole(self, frames: int) -> "Shown":
        shown = replace(self, frames=frames)
        shown.at_once = shown.whole_json
        return shown

    @property
    def run(self) -> Run:
        return self.now.run

    @cached_property
    def replay(self) -> Replay:
        now, before = self.now, self.before
        looks: dict[str, Any] = {"most_frames": self.frames, "opens_at": self.opens_at}
        if now.setup.shows_parallel_time:
            looks |= {"axis": "parallel_time", "leading": ("cores", "convergence", "migration")}
        if before and self.pinned:
            runs = {
                f"Pinned: {before.setup.heading(now.setup)}": before.run,
                f"Now: {now.setup.heading(before.setup)}": now.run,
            }
            return Replay(runs, **looks)
        return Replay({"": now.run}, before.run if before else None, **looks)

    @cached_property
    def _extras(self) -> dict[str, Any]:
        plays = self.opens_at in self.run.settings.at
        return {"offers": offers(self.now.setup, self.run), "plays": plays}

    @cached_property
    def first_json(self) -> bytes:
        return as_json(self.replay.payload(whole=False) | self._extras)

    @cached_property
    def whole_json(self) -> bytes:
        return as_json(self.replay.payload() | self._extras)
