"""Everything the player needs to replay one run, or several side by side, without Python."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imfea.charts import palette, trends
from imfea.charts.panel import Panel
from imfea.charts.pictures import main_picture
from imfea.charts.player.slots import slots_of
from imfea.search.record.run import Run
from imfea.search.settings.descriptions import change_title, summary
from imfea.search.settings.presets import PRESETS

MOST_FRAMES = 251
_ROW_BUDGET = 70_000  # table rows over all frames; keeps a payload to a few megabytes
_ON_THE_FIRST_SCREEN = 3
_MOST_MARKS = 40
_SIDE_BY_SIDE_FIRST = ("picture", "convergence", "between")
# Parameters that end an axis, and whether they are in the instance's own unit.
_AXIS_ENDS = {"last": False, "highest": False, "busiest": False, "horizon": True}


def _on_the_same_axes(panels: list[Panel], same_instance: bool) -> list[Panel]:
    shared: dict[str, Any] = {}
    for name, own_unit in _AXIS_ENDS.items():
        if (same_instance or not own_unit) and all(name in one.values for one in panels):
            shared[name] = max(one.values[name] for one in panels)
    if same_instance and all("results" in one.values for one in panels):
        lows, highs = zip(*(one.values["results"] for one in panels), strict=True)
        shared["results"] = [min(lows), max(highs)]
    return [replace(one, values=one.values | shared) for one in panels]


def _rare_migrations(run: Run) -> list[int]:
    """The generations on both sides of each, which evenly spaced frames would miss."""
    trace = run.trace
    [frames] = np.nonzero(np.diff(trace.migrants_so_far.sum(axis=(1, 2))))
    return (
        [] if 2 * len(frames) > _MOST_MARKS else trace.generation[[*frames, *frames + 1]].tolist()
    )


class Replay:
    """`runs` go by their headings. `only` names the slots wanted, in order.

    It opens at a generation, or else at the end, with convergence along `axis` and the `leading`
    slots first.
    """

    def __init__(
        self,
        runs: Mapping[str, Run],
        previous: Run | None = None,
        most_frames: int = MOST_FRAMES,
        only: Sequence[str] = (),
        opens_at: int | None = None,
        axis: str = "generation",
        leading: Sequence[str] = (),
    ) -> None:
        self.id, self.headings, self.runs = uuid.uuid4().hex, list(runs), list(runs.values())
        self.pictures = [main_picture(run.instance, run) for run in self.runs]
        self.islands = max(run.settings.island_count for run in self.runs)
        rows = sum(one.rows + 6 * self.islands + min(self.islands**2, 600) for one in self.pictures)
        longest = max(self.runs, key=lambda run: run.generations)
        kept = trends.spread_frames(longest, max(min(most_frames, int(_ROW_BUDGET / rows)), 3))
        marked = [opens_at, *(at for run in self.runs for at in run.settings.at)][:_MOST_MARKS]
        marked += _rare_migrations(longest)
        kept = sorted({*kept, *map(longest.trace.frame_at, marked)})
        self.opening = kept.index(longest.trace.frame_at(opens_at))
        self.generations = longest.trace.generation[kept].tolist()
        self.frames = [list(map(run.trace.frame_at, self.generations)) for run in self.runs]
        self.slots = [
            slots_of(run, picture, sorted(set(frames)), previous, axis)
            for run, picture, frames in zip(self.runs, self.pictures, self.frames, strict=True)
        ]
        leading = leading or (_SIDE_BY_SIDE_FIRST if len(runs) > 1 else ())
        names = only or dict.fromkeys([*leading, *(name for own in self.slots for name in own)])
        self.names = [name for name in names if any(name in own for own in self.slots)]
        self._made: dict[str, dict[int, dict[str, Panel]]] = {}

    def _views(self, name: str) -> dict[int, dict[str, Panel]]:
        """Of each run that has this slot."""
        if name not in self._made:
            made = {at: own[name].views() for at, own in enumerate(self.slots) if name in own}
            same_instance = len({run.instance.fingerprint for run in self.runs}) == 1
            for label in {label for views in made.values() for label in views}:
                having = [views for views in made.values() if label in views]
                panels = _on_the_same_axes([views[label] for views in having], same_instance)
                for views, panel in zip(having, panels, strict=True):
                    views[label] = panel
            self._made[name] = made
        return self._made[name]

    def _slot(self, name: str, column: int, whole: bool) -> dict[str, Any]:
        frames = self.frames[column]
        listed: list[dict[str, Any]] = []
        if whole or name in self.names[:_ON_THE_FIRST_SCREEN]:
            for label, panel in self._views(name)[column].items():
                wanted = frames if whole else [frames[self.opening]]
                sent = panel.payload(wanted) if whole or not listed else {}
                listed.append({"label": label, **sent})
        return {
            "name": self.pictures[column].slot if name == "picture" else name,
            "title": self.slots[column][name].title,
            "column": column,
            "row": self.names.index(name),
            "views": listed,
        }

    def _column(self, column: int) -> dict[str, Any]:
        run, frames = self.runs[column], self.frames[column]
        best = run.instance.value(run.trace.best[frames]).tolist()
        return {
            "heading": self.headings[column],
            "title": f"{run.instance.name} · {PRESETS[run.algorithm].title}",
            "settings": summary(run.algorithm, run.settings, run.instance.words),
            "generations": run.trace.generation[frames].tolist(),
            "best": list(map(run.instance.show, best)),
            "changes": [
                {
                    "generation": at,
                    "name": name,
                    "title": change_title(name, value, run.instance.words),
                }
                for at, entry in run.settings.at.items()
                for name, value in entry.items()
            ],
        }

    def payload(self, *, whole: bool = True) -> dict[str, Any]:
        """Without `whole`, only what is on screen first: three charts at one frame."""
        run = self.runs[-1]
        plain = {
            k: v for k, v in run.settings.as_dict().items() if isinstance(v, str | int | float)
        }
        return {
            "id": self.id,
            "whole": whole,
            "opening": self.opening,
            "ran": {"instance": run.instance.name, "algorithm": run.algorithm} | plain,
            "generations": self.generations,
            "columns": list(map(self._column, range(len(self.runs)))),
            "colours": palette.island_colours(self.islands),
            "tall": any(picture.tall for picture in self.pictures),
            "slots": [
                self._slot(name, column, whole)
                for name in self.names
                for column, own in enumerate(self.slots)
                if name in own
            ],
        }


def payload(run: Run, previous: Run | None = None) -> dict[str, Any]:
    return Replay({"": run}, previous).payload()
