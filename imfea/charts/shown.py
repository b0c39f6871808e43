"""A run as Explore shows it."""

from imfea.charts.player.payload import MOST_FRAMES
from imfea.charts.player.reel import Reel
from imfea.charts.staging import replay_of
from imfea.exploring.running import Ran
from imfea.exploring.story import offers, stories


class Shown:
    """Made inside a job, so that a page only has to send it. Visitors may share one."""

    def __init__(
        self,
        now: Ran,
        before: Ran | None = None,  # the pinned run, or else the last one on this instance
        *,
        pinned: bool = False,
        remark: str = "",
        opens_at: int | None = None,  # a generation; if the run changes there, it plays on
        frames: int = MOST_FRAMES,
    ) -> None:
        self.now, self.before, self.pinned, self.remark = now, before, pinned, remark
        self.run = now.run
        self.replay = replay_of(now, before, pinned=pinned, opens_at=opens_at, frames=frames)
        self.story = stories([one for one in (before if pinned else None, now) if one])
        plays = opens_at in self.run.settings.at
        offered = offers(now, is_being_changed=opens_at is not None)
        replays = now.run.stop_reason != "running" and not now.was_stopped and opens_at is None
        looks = {"offers": offered, "plays": plays, "replays": replays, "fits": True}
        self.reel = Reel(self.replay, offersPictures=False, **looks)
