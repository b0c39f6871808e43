"""`imfea.play`: a player that is whole inside one cell's output."""

import uuid
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from imfea.base.errors import InputError
from imfea.charts.player import assets
from imfea.charts.player.packed import pack
from imfea.charts.player.payload import FEW_ISLAND_ROWS, MOST_FRAMES
from imfea.charts.staging import replay_of
from imfea.exploring.story import story
from imfea.notebook.setups import ran_of
from imfea.notebook.stills import as_text, pictures, player_charts
from imfea.search.record.run import Run
from imfea.workers.vega import vega_script

MOST_BYTES = 2_300_000
_FRAMES = (MOST_FRAMES, 101, 41, 15, 3)  # tried in turn, until the output is small enough
_NAMES = ("A", "B")
_SCRIPTS = [Path(__file__).with_name(name) for name in ("hosting.js", "playback.js")]
_HINT = "A still picture. It plays where scripts may run, as in a trusted notebook."
_TOO_LARGE = "A still picture: this is too large to play in a cell. imfea.explore(run) plays it."


@dataclass(frozen=True, repr=False)
class Playback:
    """Shows itself as a cell's value. `html` can also go into any web page."""

    runs: tuple[Run, ...]
    origins: bool = False

    def _words(self) -> str:
        labels = [f"{name}: " for name in _NAMES] if len(self.runs) > 1 else [""]
        return "".join(
            as_text(f"{label}{repr(run).splitlines()[0]}. {story(run, None)}")
            for label, run in zip(labels, self.runs, strict=True)
        )

    @cached_property
    def html(self) -> str:
        *before, now = map(ran_of, self.runs)
        name = f"imfea-{uuid.uuid4().hex}"
        drawn = pictures(player_charts(self.runs))
        still = drawn + as_text(_HINT, "small")
        root = f'document.currentScript?.closest("#{name}") ?? document.getElementById("{name}")'
        for frames in _FRAMES:
            replay = replay_of(now, *before, pinned=bool(before), frames=frames, names=_NAMES)
            payload = replay.payload(
                island_rows=FEW_ISLAND_ROWS, costly="made" if self.origins else "left out"
            )
            packed = pack({"vega": vega_script(), "run": payload})
            html = (
                f'<div id="{name}" style="width: 100%">{self._words()}'
                f'<div class="imfea-fallback">{still}</div><style>{assets.style()}</style><script>'
                f'(() => {{\n{assets.script(*_SCRIPTS)}playIn({root}, "{packed}");\n}})();'
                "</script></div>"
            )
            if len(html.encode()) <= MOST_BYTES:
                return html
        return self._words() + drawn + as_text(_TOO_LARGE, "small")

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.runs))


def play(run: Run, other: Run | None = None, *, origins: bool = False) -> Playback:
    """Play a run in a notebook, or two side by side. Make it the last line of a cell.

    It needs no kernel and no network, so it still plays in a saved notebook and in its HTML.
    Where scripts may not run, a still picture shows. With `origins`, the schedule or the population
    gets a view of where the best solution came from, for which the run is repeated.
    """
    runs = (run,) if other is None else (run, other)
    for one in runs:
        if not isinstance(one, Run):
            raise InputError(f"play needs runs, as solve gives them, not {type(one).__name__}")
        one.trace  # noqa: B018 (it says so now if there is no history)
    return Playback(runs, origins)
