"""Everything the player needs to replay one run, or several side by side, without Python."""

import uuid
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from imfea.charts import palette, trends
from imfea.charts.islands.colours import colouring_on_show
from imfea.charts.panel import Panel, on_the_same_axes
from imfea.charts.pictures import Picture, main_picture
from imfea.charts.player.pace import Pace
from imfea.charts.player.slots import slots_of
from imfea.search.record.run import Run
from imfea.search.settings.descriptions import change_title, summary
from imfea.search.settings.presets import PRESETS

MOST_FRAMES = 251
FEW_ISLAND_ROWS = 2_000  # for a whole payload that must be small
_ROW_BUDGET = 70_000  # table rows over all frames; keeps a payload to a few megabytes
_ROWS_PER_DOT = 0.25  # an individual is a few short numbers
_ON_THE_FIRST_SCREEN = 3
_HEAD_START = 3  # frames
_SIDE_BY_SIDE_FIRST = ("migration", "picture", "convergence")
_EXTRAS = ("separation",)  # slots that show only if they are asked for


def _rows_in_a_frame(run: Run, picture: Picture, only: Sequence[str]) -> float:
    islands, residents = run.settings.island_count, run.trace.residents
    dots = 0 if residents is None else residents.island.shape[1]
    own = picture.rows if not only or "picture" in only else 0
    return own + 6 * islands + min(islands**2, 600) + _ROWS_PER_DOT * dots


Costly = Literal["left out", "offered", "made"]


class Replay:
    """`runs` go by their headings. `only` names the slots wanted, in order.

    It opens at a generation, or else at the end, with convergence along `axis` and the `leading`
    slots first. `origins` says, of a run that continues another, where it began.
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
        origins: Mapping[Run, str] | None = None,
    ) -> None:
        self.previous, self.origins = previous, origins or {}
        self.id, self.headings, self.runs = uuid.uuid4().hex, list(runs), list(runs.values())
        before = [previous, *self.runs[:-1]]
        colourings = list(map(colouring_on_show, self.runs, before))
        self.pictures = list(map(main_picture, self.runs, colourings))
        self.islands = max(run.settings.island_count for run in self.runs)
        rows = sum(map(partial(_rows_in_a_frame, only=only), self.runs, self.pictures))
        most = max(min(most_frames, int(_ROW_BUDGET / rows)), 3)
        self.pace = pace = Pace(self.runs, axis, most, opens_at)
        self.frames, self.generations = pace.frames, pace.generations
        self.events, self.opening = pace.events, pace.opening
        self.slots = [
            slots_of(run, picture, sorted(set(frames)), previous, axis, colouring, self.runs)
            for run, picture, frames, colouring in zip(
                self.runs, self.pictures, self.frames, colourings, strict=True
            )
        ]
        leading = leading or (_SIDE_BY_SIDE_FIRST if len(runs) > 1 else ())
        names = only or [*dict.fromkeys([*leading, *(name for own in self.slots for name in own)])]
        self._extras = set(_EXTRAS) - {*only, *leading}
        names = [name for name in names if any(name in own for own in self.slots)]
        self.names = sorted(names, key=self._extras.__contains__)
        self._made: dict[tuple[str, str], dict[int, Panel]] = {}

    def _panel(self, name: str, column: int, label: str) -> Panel:
        """Made with its like in the other runs, as they share their axes."""
        if (name, label) not in self._made:
            having = [
                at for at, own in enumerate(self.slots) if name in own and label in own[name].views
            ]
            panels = [self.slots[at][name].views[label]() for at in having]
            same_instance = len({run.instance.fingerprint for run in self.runs}) == 1
            self._made[name, label] = dict(
                zip(having, on_the_same_axes(panels, same_instance=same_instance), strict=True)
            )
        return self._made[name, label][column]

    def _stub(self, row: int, column: int, label: str) -> dict[str, Any]:
        """Enough for the player to choose a view, and to ask for it."""
        return {"label": label} | self.slots[column][self.names[row]].traits.get(label, {})

    def view(self, row: int, column: int, label: str) -> dict[str, Any]:
        """With all its frames."""
        panel = self._panel(self.names[row], column, label)
        return self._stub(row, column, label) | panel.payload(self.frames[column])

    def has_view(self, row: int, column: int, label: str) -> bool:
        slots = self.slots[column] if 0 <= column < len(self.slots) else {}
        return (
            0 <= row < len(self.names)
            and self.names[row] in slots
            and label in slots[self.names[row]].views
        )

    def _first_frames(self, row: int, column: int, label: str) -> dict[str, Any]:
        """The one that it opens at, and enough for Play to start while the rest arrive."""
        panel, last = self._panel(self.names[row], column, label), len(self.generations) - 1
        start = 0 if self.opening == last else self.opening
        frames = sorted({self.opening, *range(start, min(start + _HEAD_START, last))})
        sent = panel.payload([self.frames[column][at] for at in frames])
        return self._stub(row, column, label) | sent | ({"frames": frames} if panel.moving else {})

    def _whole(self, row: int, column: int, label: str, island_rows: int) -> dict[str, Any]:
        """An island's own view may skip schedules. `asOf` then says which generation it shows."""
        stub, run, frames = self._stub(row, column, label), self.runs[column], self.frames[column]
        if not stub.get("island") or not self.pictures[column].island_rows:
            return self.view(row, column, label)
        panel = self._panel(self.names[row], column, label)
        keys = panel.moving["bars"].key_at
        most = max(island_rows // sum(one.island_rows for one in self.pictures), 2)
        if len({keys[at] for at in frames}) <= most:
            return self.view(row, column, label)
        # Closer together at first, when schedules change most.
        places = (np.linspace(0, 1, most) ** 2 * (len(frames) - 1)).round().astype(int)
        held = [frames[places[places <= at][-1]] for at in range(len(frames))]
        as_of = [
            None if keys[then] == keys[now] else int(run.trace.generation[then])
            for then, now in zip(held, frames, strict=True)
        ]
        return stub | panel.payload(held) | {"asOf": as_of}

    def _slot(
        self, row: int, column: int, whole: bool, island_rows: int, costly: Costly
    ) -> dict[str, Any]:
        name, views = self.names[row], []
        for label in self.slots[column][name].views:
            stub = self._stub(row, column, label)
            if whole and (costly == "made" or "on_request" not in stub):
                views.append(self._whole(row, column, label, island_rows))
            elif not whole or costly == "offered":
                views.append(stub)
        if not whole and row < _ON_THE_FIRST_SCREEN:
            views[0] = self._first_frames(row, column, views[0]["label"])
        return {
            "name": self.pictures[column].slot if name == "picture" else name,
            "title": self.slots[column][name].title,
            "column": column,
            "row": row,
            "views": views,
            "extra": name in self._extras,
        }

    def _described(self, run: Run) -> dict[str, str]:
        return {
            "title": f"{run.instance.name} · {PRESETS[run.algorithm].title}",
            "settings": summary(run.algorithm, run.settings, run.instance.words),
            "origin": self.origins.get(run, ""),
        }

    def _previous(self) -> dict[str, str] | None:
        if self.previous is None:
            return None
        return self._described(self.previous) | {
            "heading": trends.name_of_previous(self.runs[-1], self.previous),
            "best": self.previous.instance.show(self.previous.fitness),
        }

    def _column(self, column: int) -> dict[str, Any]:
        run, frames = self.runs[column], self.frames[column]
        best = run.instance.value(run.trace.best[frames]).tolist()
        return self._described(run) | {
            "heading": self.headings[column],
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

    def payload(
        self, *, whole: bool = True, island_rows: int = _ROW_BUDGET, costly: Costly = "left out"
    ) -> dict[str, Any]:
        """Without `whole`, only what is on screen first: a few frames of three charts.

        The player then asks for each further `view` that is looked at. A whole payload has
        about `island_rows` rows for the schedules of all the islands. `costly` says what it does
        with a view that repeats the run.
        """
        run = self.runs[-1]
        plain = {
            k: v for k, v in run.settings.as_dict().items() if isinstance(v, str | int | float)
        }
        return {
            "id": self.id,
            "opening": self.opening,
            "ran": {"instance": run.instance.name, "algorithm": run.algorithm} | plain,
            "generations": self.generations,
            "events": self.events,
            **self.pace.payload(),
            "columns": list(map(self._column, range(len(self.runs)))),
            "previous": self._previous(),
            "colours": palette.island_colours(self.islands),
            "tall": any(picture.tall for picture in self.pictures),
            "square": all(picture.square for picture in self.pictures),
            "details": any(one.settings.uses_tabu for one in self.runs),  # it follows the path
            "slots": [
                self._slot(row, column, whole, island_rows, costly)
                for row, name in enumerate(self.names)
                for column, own in enumerate(self.slots)
                if name in own
            ],
        }


def payload(run: Run, previous: Run | None = None) -> dict[str, Any]:
    return Replay({"": run}, previous).payload()
