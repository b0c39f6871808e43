"""Small pictures of who takes part in a lesson or challenge, as SVG. They need no run."""

from collections.abc import Iterator, Sequence

import numpy as np

from imfea.charts import palette
from imfea.charts.islands.layout import layout_of
from imfea.exploring.challenge import Challenge
from imfea.search.engine.compiled.types import Floats
from imfea.search.settings.declared import Settings
from imfea.teaching.lesson import Lesson

_SIDE, _GAP, _MOST_SEARCHES = 60, 12, 4
_MOST_DOTS, _MOST_LINKS = 36, 60
_GOLDEN_ANGLE = 2.39996


def _circle(at: Sequence[float] | Floats, radius: float, fill: str) -> str:
    return f'<circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{radius:.1f}" fill="{fill}"/>'


def _box(x: float, y: float, width: float, height: float, shade: int) -> str:
    fill = palette.JOBS[shade % len(palette.JOBS)]
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="1" fill="{fill}"/>'


def _line(start: Floats, end: Floats, width: float) -> str:
    path = f"M{start[0]:.1f},{start[1]:.1f}L{end[0]:.1f},{end[1]:.1f}"
    return f'<path d="{path}" stroke="{palette.GREY}" stroke-width="{width:.1f}"/>'


def _sign(sign: str, at: Floats) -> str:
    place = f'x="{at[0]:.1f}" y="{at[1] + 6:.1f}" text-anchor="middle"'
    return f'<text {place} font-size="18" fill="currentColor">{sign}</text>'


def _crowd(settings: Settings, radius: float) -> Iterator[str]:
    """One population. Particles have tails."""
    flies = settings.method("optimiser").moves_individuals
    count = min(settings.individuals, _MOST_DOTS // (3 if flies else 1))
    for rank in range(count):
        way = np.array([np.cos(rank * _GOLDEN_ANGLE), np.sin(rank * _GOLDEN_ANGLE)])
        at = (0.7 if flies else 0.85) * radius * np.sqrt(rank / count) * way
        if flies:
            yield _line(at, at - 9 * way[::-1], 1.5)
        yield _circle(at, 2.8, palette.JOBS[rank % 4])


def _search(settings: Settings) -> Iterator[str]:
    """Around (0, 0). Links are thicker where more migrate."""
    if settings.has_cells:
        for row, column in np.ndindex(6, 6):
            yield _box(9 * column - 27, 9 * row - 27, 8, 8, (row + 1) // 4 + 2 * (column // 3))
        return
    last, count = settings.stages[-1], settings.island_count
    layout = layout_of(last.topology, count, 1, with_global=settings.compete)
    scale = _SIDE / layout.extent.max()
    points, radius = layout.points * scale, layout.radius * scale
    if count == 1:
        yield _circle(points[0], radius, "#8883") * settings.method("optimiser").breeds
        yield from _crowd(settings, radius)
        return
    links = settings.links_after(max(settings.at, default=0))
    pairs = np.argwhere(np.triu(links | links.T))
    width = 0.5 + 2 * np.sqrt(last.migration_rate / last.migration_interval)
    for one, other in pairs[:: 1 + len(pairs) // _MOST_LINKS]:
        yield _line(points[one], points[other], width / (1 + (len(pairs) > 2 * count)))
    for island, at in enumerate(points[:-1]):
        yield _circle(at, 0.85 * radius, palette.JOBS[island % len(palette.JOBS)])
    if settings.compete:
        yield _sign("★", points[-1])


def _schedule() -> Iterator[str]:
    """A bar is a start, a length and a job."""
    machines = (
        ((0, 5, 0), (5, 4, 1), (11, 6, 2)),
        ((0, 3, 1), (5, 7, 0), (12, 3, 1)),
        ((0, 8, 2), (12, 6, 0)),
    )
    for row, bars in enumerate(machines):
        for start, length, job in bars:
            yield _box(10 * start - 30, 19 * row - 27, 10 * length - 1, 16, job)


def _svg(parts: list[str], places: int) -> str:
    half, width = _SIDE // 2 + 2, places * (_SIDE + _GAP)
    box = f'viewBox="{-half} {-half} {width} {2 * half}" preserveAspectRatio="xMinYMid"'
    return f'<svg {box} width="100%" height="{2 * half}" aria-hidden="true">{"".join(parts)}</svg>'


def _in_a_row(pictures: list[str]) -> str:
    parts = [
        f'<g transform="translate({at * (_SIDE + _GAP)})">{one}</g>'
        for at, one in enumerate(pictures)
    ]
    return _svg(parts, len(pictures))


def lesson_emblem(lesson: Lesson) -> str:
    """Its answers, as far as they look different."""
    if lesson.show_schedule:
        return _svg(list(_schedule()), 3)
    answers = map(lesson.study.plan.trial, range(len(lesson.measure_of)))
    pictures = dict.fromkeys("".join(_search(one.settings)) for one in answers)
    return _in_a_row(list(pictures)[:_MOST_SEARCHES])


def challenge_emblem(challenge: Challenge, goals_met: int) -> str:
    """Its starting setup, and a flag for each goal."""
    flags = [
        f'<path transform="translate({22 * goal - 28} {-6 * goal})" d="M0,26V0L17,6L0,13" '
        f'stroke="{palette.GREY}" stroke-width="1.5" '
        f'fill="{palette.CHANGE if goal < goals_met else "none"}"/>'
        for goal in range(len(challenge.goals))
    ]
    return _in_a_row(["".join(_search(challenge.start.settings())), "".join(flags), ""])
