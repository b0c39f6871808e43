"""How the run of a setup is put on show: alone, over the one before, or beside a pinned one."""

from typing import Any

from imfea.charts.player.payload import MOST_FRAMES, Replay
from imfea.exploring.budgets import KINDS, kind_of
from imfea.exploring.running import Ran
from imfea.exploring.scenes import SCENES, scene_of
from imfea.search.settings.descriptions import summary
from imfea.search.settings.presets import PRESETS


def _origin(ran: Ran) -> str:
    setup, instance = ran.setup, ran.run.instance
    if ran.improved_from is None:
        return ""
    rounds = f" in {setup.improve} rounds, of which this is the last," if setup.improve > 1 else ""
    return (
        f"Improved{rounds} from {instance.words.objective} {instance.show(ran.improved_from)}, "
        f"the result of {PRESETS[setup.algorithm].title} "
        f"({summary(setup.algorithm, setup.settings(), instance.words)})."
    )


def replay_of(
    now: Ran,
    before: Ran | None = None,
    *,
    pinned: bool = False,
    opens_at: int | None = None,
    frames: int = MOST_FRAMES,
    names: tuple[str, str] = ("Pinned", "Now"),
) -> Replay:
    looks: dict[str, Any] = {"most_frames": frames, "opens_at": opens_at}
    looks["origins"] = {one.run: _origin(one) for one in (before, now) if one}
    looks["axis"] = KINDS[kind_of(now.run.settings)].axis
    if now.setup.shows_parallel_time:
        looks |= {"axis": "parallel_time", "leading": ("cores", "convergence", "migration")}
    if title := scene_of(now.setup, before.setup if before and pinned else None):
        scene = SCENES[title]
        looks["leading"] = scene.leading or looks.get("leading", ())
        looks["opens_at"] = scene.opens_at if opens_at is None else opens_at
    if before and pinned:
        runs = {
            f"{names[0]}: {before.setup.heading(now.setup)}": before.run,
            f"{names[1]}: {now.setup.heading(before.setup)}": now.run,
        }
        return Replay(runs, **looks)
    return Replay({"": now.run}, before.run if before else None, **looks)
