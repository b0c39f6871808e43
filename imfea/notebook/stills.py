"""Still pictures as HTML that needs no script and no network, in a light theme or a dark one."""

import base64
import re
from collections.abc import Sequence
from html import escape
from typing import Any

from imfea import charts
from imfea.base.errors import InputError
from imfea.charts.contour import is_plane
from imfea.problems.kinds import own_function_of
from imfea.problems.shop.schedule import Schedule
from imfea.search.record.run import Run
from imfea.workers.vega import svgs

_LARGEST_SVG = 300_000  # characters; a notebook keeps every picture
# A picture has its own background, so it can be read even where it guesses the theme wrongly.
_THEMES = """<style>
svg { color: #222; background: #fff; }
@media (prefers-color-scheme: dark) { svg { color: #e6e6e6; background: #111; } }
svg > rect { fill: none; }
text[fill="#000"], text[fill="black"] { fill: currentColor; }
[stroke="#ddd"] { stroke: #8884; }
</style>"""
_JUPYTER_THEME = """<style>
[data-jp-theme-light="true"] .imfea-still { color-scheme: light; }
[data-jp-theme-light="false"] .imfea-still { color-scheme: dark; }
</style>"""


def without_formulas(html: str) -> str:
    """MathJax starts one at a dollar sign or a backslash, but reads across no element."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html)


def as_text(text: str, tag: str = "p") -> str:
    lines = without_formulas(escape(text)).replace("\n", "<br>")
    return f"<{tag}>{lines}</{tag}>"


def _image(svg: str, description: str) -> str:
    themed = svg.replace(">", f">{_THEMES}", 1)
    source = f"data:image/svg+xml;base64,{base64.b64encode(themed.encode()).decode()}"
    return f'<img src="{source}" alt="{escape(description)}" style="max-width: 100%">'


def pictures(drawn: Sequence[Any]) -> str:
    """Charts side by side. A very large one is left out, unless it is the smallest."""
    try:
        made = svgs(list(drawn)) if drawn else []
    except InputError as error:
        return as_text(f"No picture: {error}.")
    largest = max(min(map(len, made), default=0), _LARGEST_SVG)
    images = [
        _image(svg, str(chart.description or "Chart"))
        for svg, chart in zip(made, drawn, strict=True)
        if len(svg) <= largest
    ]
    return f'{_JUPYTER_THEME}<div class="imfea-still">{" ".join(images)}</div>'


def result_chart(run: Run, *, details: bool = True) -> list[Any]:
    """The schedule, or a landscape's population if that was recorded.

    A map would take thousands of calls of a user's function, which may be costly.
    """
    if isinstance(run.best, Schedule):
        return [charts.gantt(run, details=details)]
    own = own_function_of(run.instance)
    return [] if run.recorded is None or (own and is_plane(own)) else [charts.population(run)]


def player_charts(runs: Sequence[Run]) -> list[Any]:
    """What a player shows first."""
    islands = [charts.archipelago(run) for run in runs]
    if len(runs) > 1:
        return [*islands, *map(charts.convergence, runs)]
    return [*islands, charts.convergence(runs[0]), *result_chart(runs[0], details=False)]
