"""A run as Explore shows it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from imfea.charts.player.payload import MOST_FRAMES, Replay
from imfea.charts.staging import replay_of
from imfea.search.record.run import Run
from imfea.teaching.running import Ran
from imfea.ui.explore.changing import offers
from imfea.ui.widgets.player import as_json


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
        return replay_of(
            self.now, self.before, pinned=self.pinned, opens_at=self.opens_at, frames=self.frames
        )

    @cached_property
    def _extras(self) -> dict[str, Any]:
        plays = self.opens_at in self.run.settings.at
        return {"offers": offers(self.now.setup, self.run), "plays": plays, "inExplore": True}

    @cached_property
    def first_json(self) -> bytes:
        return as_json(self.replay.payload(whole=False) | self._extras)

    @cached_property
    def whole_json(self) -> bytes:
        return as_json(self.replay.payload() | self._extras)
