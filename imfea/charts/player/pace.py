"""The moments of a replay. Runs side by side keep step in what limits them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from imfea.charts import trends
from imfea.charts.islands.events import rare_events
from imfea.search.record.run import Run

_MOST_MARKS, _MOST_SPANS = 40, 150
_NAMES = {"evaluations": "Evaluations", "seconds": "Seconds", "parallel_time": "Time"}


def _messages(run: Run, start: float, end: float) -> dict[str, Any]:
    """When the cores exchange and do no work, in percent of the timeline."""
    clock, latency = run.clock(), run.settings.latency
    ends = clock.times(latency)
    paid = np.flatnonzero(np.diff(clock.messages, prepend=0))
    begins = ends[paid] - clock.after[paid].max(axis=1) - clock.in_series[paid] - latency
    length = end - start or 1
    stride = len(paid) // _MOST_SPANS + 1  # too many to tell apart are drawn as fewer, wider ones
    return {
        "begins": (100 * (begins[::stride] - start) / length).round(2).tolist(),
        "width": round(100 * latency * stride / length, 3),
        "share": round(100 * latency * len(paid) / ends[-1]),
    }


class Pace:
    """`frames` has, for each run, its trace's frame at each moment."""

    def __init__(self, runs: Sequence[Run], axis: str, most: int, opens_at: int | None) -> None:
        is_modelled = all(run.has_parallel_time for run in runs)
        self.runs = runs
        self.axis = axis if axis != "parallel_time" or is_modelled else "generation"
        times = [trends.along_axis(run, self.axis) for run in runs]
        places = range(len(runs))

        def when(at: int, generations: Sequence[int | None]) -> list[float]:
            return times[at][[runs[at].trace.frame_at(one) for one in generations]].tolist()

        longest = max(places, key=lambda at: times[at][-1])
        if self.axis == "generation":
            evenly = times[longest][trends.spread_frames(runs[longest], most)].tolist()
        elif self.axis == "parallel_time":  # so the timeline is a clock, and messages take room
            first = min(own[0] for own in times)
            evenly = np.linspace(first, times[longest][-1], most).tolist()
        else:
            each = max(most // len(runs), 3)
            evenly = [t for at in places for t in times[at][trends.spread_frames(runs[at], each)]]
        marked = [t for at in places for t in when(at, list(runs[at].settings.at)[:_MOST_MARKS])]
        # Evenly spaced frames would miss rare events, and how things stood just before them.
        rare = [(at, frame) for at in places for frame in rare_events(runs[at])]
        events = {times[at][frame] for at, frame in rare}
        before = [times[at][max(frame - 1, 0)] for at, frame in rare] * (len(events) <= _MOST_MARKS)
        [opening] = when(longest if opens_at is None else -1, [opens_at])
        moments = sorted({*evenly, *marked, *events, *before, opening})
        self.moments, self.opening = moments, moments.index(opening)
        self.events = np.searchsorted(moments, sorted(events)).tolist()
        self.frames = [
            (np.searchsorted(own, moments, "right") - 1).clip(0).tolist() for own in times
        ]
        # A change is asked for by a generation of the last run.
        named = moments if self.axis == "generation" else runs[-1].trace.generation[self.frames[-1]]
        self.generations = list(map(int, named))

    def payload(self) -> dict[str, Any]:
        if self.axis == "generation":
            return {}
        form = ".2f" if self.axis == "seconds" else ",.0f"
        texts = [f"{moment:{form}}" for moment in self.moments]
        found: dict[str, Any] = {"pace": {"name": _NAMES[self.axis], "moments": texts}}
        if self.axis == "parallel_time":
            found["messages"] = [
                _messages(run, self.moments[0], self.moments[-1]) for run in self.runs
            ]
        return found
