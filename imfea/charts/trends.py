"""Lines over the course of a run: convergence, and each island's size, rate and diversity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, Literal

import altair as alt
import numpy as np

from imfea.base.errors import InputError
from imfea.charts import palette
from imfea.charts.differences import IslandLines, island_legend, island_lines, legend_values
from imfea.charts.islands.events import RARE, migrations
from imfea.charts.panel import SELECTED_OPACITY, Columns, Panel, Template, data, expr, significant
from imfea.charts.result_axis import fixed_constant, result_axis, result_values, scale_note
from imfea.search.engine.parallel_time import TITLE
from imfea.search.record.run import Run
from imfea.search.settings.descriptions import entry_title

AXES = {
    "generation": "Generation",
    "evaluations": "Evaluations",
    "seconds": "Time (s)",
    "parallel_time": TITLE,
}
TRENDS = {
    "size": "Individuals",
    "rate": "Incoming rate",
    "diversity": "Diversity",
    "separation": "Separation",
    "between": "Distance",
    "score": "Score",
}
_TREND_KEYS = {
    "size": "Migrants move, so islands grow and shrink.",
    "rate": "The chance that a would-be migrant is let in.",
    "diversity": "How far an island's individuals are from its leader.",
    "between": "From each leader to one across the circle. Opposite islands share a line.",
}
BEST, GLOBAL, KNOWN, PREVIOUS = "Best so far", "Global solution", "Best known", "Previous run"
_DASHES = {BEST: [1, 0], GLOBAL: [6, 3], KNOWN: [1, 3], PREVIOUS: [12, 3]}
UNCHANGED = "Without the change"
_EARLY_FRAMES = 16
_SMOOTHED = 15  # points of a noisy line that are averaged
_CHOSEN = "datum.island == selected"
_SO_FAR = "datum.generation <= generation"
_MAIN_LINE: dict[str, Any] = {
    "color": palette.INK,
    "strokeWidth": 2,
    "strokeJoin": "round",
    "aria": False,
}


def _x(axis: str) -> alt.X:
    ticks = alt.Axis(
        format="~g" if axis == "seconds" else ",d",
        tickCount=expr("min(max(width / 80, 2), max(last, 4 * (last < 4 && last % 1 != 0)))"),
    )
    scale = alt.Scale(domain=expr("[0, last]"), nice=False)
    return alt.X("x:Q", title=AXES[axis], scale=scale, axis=ticks)


def _island_lines(x: alt.X, y: alt.Y, axis: str, width: float, looks: IslandLines) -> alt.Chart:
    lines = data("islands").transform_filter(_SO_FAR)
    if axis == "generation":  # see _per_island
        lines = lines.transform_calculate(x="min(datum.x, generation)")
    own_colour = f"{palette.ISLANDS}[(selected - 1) % {len(palette.ISLANDS)}]"
    lines = lines.mark_line(
        color=expr(f"{_CHOSEN} ? {own_colour} : '{palette.GREY}'"),
        strokeWidth=expr(f"{_CHOSEN} ? 2.2 : {width}"),
        opacity=expr(f"({SELECTED_OPACITY}) * ({_CHOSEN} ? 1 : {1 if looks.coloured else 0.5})"),
        aria=False,
        strokeJoin="round",
    ).encode(x=x, y=y, detail="island:N", tooltip=[alt.Tooltip("island:N", title="Island")])
    if not looks.coloured:
        return lines
    key = island_legend(looks.legend) if looks.legend else None
    return lines.encode(
        color=alt.Color("island:N", title="Island", scale=palette.island_scale(), legend=key)
    )


def _migration_marks(x: alt.X) -> alt.Chart:
    marks = data("migrations").mark_point(
        shape="triangle-up",
        filled=True,
        color=palette.INK,
        size=45,
        opacity=0.7,
        y=expr("height - 3"),
        aria=False,
    )
    return marks.encode(x=x, tooltip=[alt.Tooltip("generation:Q", title="Migration by generation")])


@lru_cache
def _convergence_template(
    looks: IslandLines, axis: str, objective: str, constant: float | None = None
) -> Template:
    x, y = _x(axis), result_axis("value", objective.title(), constant)
    dashes = alt.Scale(domain=expr("series"), range=list(_DASHES.values()))
    key = alt.Legend(
        title=None,
        orient="top",
        values=expr("shown"),
        symbolStrokeColor=palette.INK,
        symbolSize=420,
        offset=4,
        columns=expr("narrow ? 2 : 4"),
        symbolOpacity=1,
    )
    lines = (
        data("overall")
        .transform_filter(_SO_FAR)
        .mark_line(
            color=palette.INK,
            clip=True,
            aria=False,
            strokeJoin="round",
            strokeWidth=expr(
                f"datum.series == '{BEST}' ? 3 : datum.series == '{GLOBAL}' ? 1.4 : 2"
            ),
            opacity=expr(f"datum.series == series[3] ? 0.3 : datum.series == '{GLOBAL}' ? 0.8 : 1"),
        )
    )
    overall = lines.encode(
        x=x,
        y=y,
        strokeDash=alt.StrokeDash("series:N", scale=dashes, legend=key),
        tooltip="series:N",
    )
    now = data("overall").transform_filter(
        f"datum.series == '{BEST}' && datum.generation == generation"
    )
    dot = now.mark_circle(color=palette.INK, size=70, opacity=1).encode(x=x, y=y)
    shade = expr(f"datum.previous ? '{palette.GREY}' : '{palette.ISLANDS[0]}'")
    bands = data("bands").mark_area(color=shade, opacity=0.3, clip=True, aria=False)
    bands = bands.encode(x=x, y=y, y2="high:Q", detail="previous:N")
    islands = _island_lines(x, y, axis, 1.0, looks)
    changes = data("changes").mark_rule(color=palette.CHANGE, strokeWidth=2, aria=False)
    changes = changes.encode(x=x, tooltip=[alt.Tooltip("title:N", title="Change")])
    return Template(
        alt.layer(bands, changes, islands, overall, dot, _migration_marks(x), scale_note())
    )


@cache
def _trend_template(looks: IslandLines, measure: str, banded: bool) -> Template:
    axis = alt.Axis(
        format="d" if measure == "size" else "~%",
        tickCount=4,
        tickMinStep=1 if measure == "size" else 0,
    )
    x = _x("generation")
    y = alt.Y(
        "value:Q", title=TRENDS[measure], scale=alt.Scale(domain=expr("[0, highest]")), axis=axis
    )
    layers = [_island_lines(x, y, "generation", 1.6, looks)]
    if banded:
        so_far = data("overall").transform_filter(_SO_FAR).encode(x=x, y=y)
        band = so_far.transform_calculate(value="datum.low").encode(y2="high:Q")
        layers = [
            band.mark_area(color=palette.GREY, opacity=0.3, aria=False),
            so_far.mark_line(**_MAIN_LINE),
            layers[0].transform_filter(_CHOSEN),
        ]
    return Template(alt.layer(*layers, _migration_marks(x)))


@cache
def _separation_template() -> Template:
    x = _x("generation")
    y = alt.Y(
        "value:Q",
        title=TRENDS["separation"],
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(values=[0, 0.25, 0.5, 0.75, 1], format=".2~f"),
    )
    so_far = data("overall").transform_filter(_SO_FAR).encode(x=x, y=y)
    area = so_far.mark_area(color=palette.GREY, opacity=0.2, aria=False)
    return Template(alt.layer(area, so_far.mark_line(**_MAIN_LINE), _migration_marks(x)))


@cache
def _score_template(objective: str) -> Template:
    """Each has an axis of its own, as a user's score may be in any unit."""

    def y(title: str, span: str, colour: str, orient: Literal["left", "right"]) -> alt.Y:
        axis = alt.Axis(
            titleColor=colour, labelColor=colour, tickCount=4, orient=orient, grid=False
        )
        scale = alt.Scale(domain=expr(span), zero=False, padding=4)
        return alt.Y("value:Q", title=title, scale=scale, axis=axis)

    x, so_far = _x("generation"), data("overall").transform_filter(_SO_FAR)
    score = y("Score", "scores", palette.RIGHT, "left")
    result = y(f"Mean {objective}", "results", palette.WRONG, "right")
    thick: dict[str, Any] = {"strokeWidth": 3, "strokeJoin": "round", "aria": False}
    scores = alt.layer(
        _island_lines(x, score, "generation", 1.0, IslandLines(False, "")),
        so_far.mark_line(color=palette.RIGHT, **thick).encode(x=x, y=score),
    )
    results = so_far.transform_calculate(value="datum.result").encode(x=x, y=result)
    results = results.mark_line(color=palette.WRONG, strokeDash=[7, 3], **thick)
    return Template(alt.layer(scores, results).resolve_scale(y="independent"))


def spread_frames(run: Run, most: int = 400) -> list[int]:
    """Evenly spaced, with the last. All the first few are added, as things change fastest then."""
    last = len(run.trace) - 1
    evenly = range(0, last, -(-last // max(most - 1, 1)) or 1)
    return sorted({*range(min(most // 4, _EARLY_FRAMES, last)), *evenly, last})


def along_axis(run: Run, axis: str) -> Any:
    trace = run.trace
    return (
        run.parallel_times()[trace.generation] if axis == "parallel_time" else getattr(trace, axis)
    ).round(5)


def _per_island(run: Run, frames: Sequence[int], axis: str, values: Any) -> Columns:
    """By generation, a level stretch needs only its ends, which saves most of the drawing.

    Its far end then shows as soon as it begins, and the chart holds it at the present generation.
    """
    shown, generation = significant(values[frames]), run.trace.generation[frames]
    moves, always = shown[1:] != shown[:-1], np.ones((1, shown.shape[1]), bool)
    begins, ends = np.vstack([always, moves]), np.vstack([moves, always])
    if axis != "generation":
        begins[:] = True
    frame, island = np.nonzero(begins | ends)
    return {
        "generation": np.maximum.accumulate(begins * generation[:, None])[frame, island],
        "x": along_axis(run, axis)[frames][frame],
        "island": island + 1,
        "value": shown[frame, island],
    }


def _changes(run: Run, along: Any) -> Columns:
    reached = {at: entry for at, entry in run.settings.at.items() if at < run.generations}
    return {
        "x": along[list(map(run.trace.frame_at, reached))],
        "title": [entry_title(entry, run.instance.words) for entry in reached.values()],
    }


def _rare_migrations(run: Run) -> Any:
    """Their frames. Marks at most generations would say nothing."""
    frames = np.flatnonzero(migrations(run))
    return frames if len(frames) <= min(RARE, len(run.trace) / 2) else frames[:0]


def _migrations(run: Run, along: Any) -> Columns:
    frames = _rare_migrations(run)
    return {"x": along[frames], "generation": run.trace.generation[frames]}


def _migrations_key(run: Run) -> str:
    return " ▲: a migration." if len(_rare_migrations(run)) else ""


def _over_generations(run: Run, frames: Sequence[int], **series: Any) -> Columns:
    generation = run.trace.generation[frames]
    rounded = {name: values[frames].round(3) for name, values in series.items()}
    return {"generation": generation, "x": generation} | rounded


def _running_mean(values: Any) -> Any:
    """Of each with those just before it, so that playback never shows what is yet to come."""
    sums = np.convolve(values, np.ones(_SMOOTHED))[: len(values)]
    return sums / np.arange(1, len(values) + 1).clip(max=_SMOOTHED)


def _convergence_key(run: Run, lines: list[str], modelled: bool, smoothed: bool) -> str:
    settings, parts = run.settings, ["Lower is better."]
    if modelled:
        parts.append(f"{settings.cores:,} cores; a message takes {settings.latency:g}.")
    if settings.island_count > 1:
        kind = "Colours" if island_lines(settings).coloured else "Grey"
        parts.append(f"{kind}: each island's best.")
    if GLOBAL in lines:
        parts.append(
            f"The global solution{' (smoothed)' * smoothed} joins their parts, which may fit badly."
        )
    if any(at < run.generations for at in settings.at):
        parts.append("Upright line: a change.")
    return " ".join(parts) + _migrations_key(run)


def name_of_previous(run: Run, previous: Run) -> str:
    return UNCHANGED if run.settings.adds_changes_to(previous.settings) else PREVIOUS


def convergence_panel(
    run: Run, frames: Sequence[int], axis: str, previous: Run | None = None
) -> Panel:
    trace, value, show = run.trace, run.instance.value, run.instance.show
    objective = run.instance.words.objective
    along, generation = along_axis(run, axis), trace.generation
    last = float(along[-1]) or 1.0
    lines: dict[str, Any] = {BEST: (generation[frames], along[frames], value(trace.best[frames]))}
    smoothed = False
    if competed := [frame for frame in frames if trace.global_row[frame] >= 0]:
        costs = value(trace.global_cost[competed])
        smoothed = len(competed) > RARE and bool((np.diff(costs) > 0).sum() > RARE / 2)
        shown = _running_mean(costs) if smoothed else costs
        lines[GLOBAL] = (generation[competed], along[competed], shown)
    if (known := run.instance.best_known) is not None:
        lines[KNOWN] = (np.zeros(2), np.array([0, last]), np.full(2, known))
    faint = PREVIOUS
    modelled = axis == "parallel_time"
    if previous is not None and (previous.has_parallel_time or not modelled):
        faint = name_of_previous(run, previous)
        kept = spread_frames(previous, 120)
        earlier = along_axis(previous, axis)[kept]
        lines[faint] = (np.zeros(len(kept)), earlier, value(previous.trace.best[kept]))
    columns = [np.concatenate(parts) for parts in zip(*lines.values(), strict=True)]
    overall: Columns = dict(zip(("generation", "x", "value"), columns, strict=True))
    overall["value"] = significant(overall["value"])
    overall["series"] = [name for name, line in lines.items() for _ in line[0]]
    islands = _per_island(run, frames, axis, value(trace.measure("best").astype(trace.best.dtype)))
    is_reached = np.array(overall["series"]) != KNOWN
    reached = np.concatenate([overall["value"][is_reached], islands["value"]])
    return Panel(
        _convergence_template(island_lines(run.settings), axis, objective),
        f"Convergence: the best {objective} goes from {show(value(trace.best[0]))} to "
        f"{show(run.fitness)} in {run.generations} generations. "
        + ("Thin lines show each island's best." if run.settings.island_count > 1 else ""),
        values={
            **legend_values(run.settings),
            "last": last,
            **result_values(reached, known),
            "narrow": False,
            "series": [BEST, GLOBAL, KNOWN, faint],
            "shown": list(lines),
        },
        tables={
            "islands": islands,
            "overall": overall,
            "bands": {"x": []},
            "changes": _changes(run, along),
            "migrations": _migrations(run, along),
        },
        caption=_convergence_key(run, list(lines), modelled, smoothed),
    )


def _separation_panel(run: Run, frames: Sequence[int]) -> Panel:
    separation = run.trace.separation.clip(0, 1)  # chance can put mixed islands just below 0
    return Panel(
        _separation_template(),
        f"Separation of the islands over the generations, ending at {separation[-1]:.2f}.",
        values={"last": run.generations or 1},
        tables={
            "overall": _over_generations(run, frames, value=separation),
            "migrations": _migrations(run, run.trace.generation),
        },
        caption="0: the islands are one mixed population. 1: each has a solution of its own."
        + _migrations_key(run),
    )


def _span(values: Any) -> list[float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
    return [low, high] if low < high else [low - 1, high + 1]


def has_own_score(run: Run) -> bool:
    """Whether islands rank by something other than the objective."""
    trace = run.trace
    best = run.instance.value(trace.measure("best"))
    return trace.score is not None and not np.allclose(trace.score, best)


def _score_panel(run: Run, frames: Sequence[int]) -> Panel:
    trace, objective = run.trace, run.instance.words.objective
    scores, sizes = trace.measure("score"), trace.measure("size")
    score = (scores / scores.shape[1]).sum(axis=1)
    shares = sizes / sizes.sum(axis=1, keepdims=True)
    result = run.instance.value((trace.measure("mean") * shares).sum(axis=1))
    generation = trace.generation[frames]
    lines = {"value": significant(score[frames]), "result": significant(result[frames])}
    return Panel(
        _score_template(objective),
        f"The champions' mean score goes from {score[0]:.4g} to {score[-1]:.4g}, and the mean "
        f"{objective} of all individuals from {result[0]:.4g} to {result[-1]:.4g}.",
        values={"last": run.generations or 1, "scores": _span(scores), "results": _span(result)},
        tables={
            "islands": _per_island(run, frames, "generation", scores),
            "overall": {"generation": generation, "x": generation} | lines,
        },
        caption="Lower is better. Blue: the score that islands rank by, as the mean of their "
        f"champions{' (grey)' * (scores.shape[1] > 1)}. "
        f"Dashed orange: the mean {objective} of all individuals.",
    )


def trend_panel(run: Run, frames: Sequence[int], measure: str) -> Panel:
    if measure == "separation":
        return _separation_panel(run, frames)
    if measure == "score":
        return _score_panel(run, frames)
    values, looks = run.trace.measure(measure).round(3), island_lines(run.settings)
    tables = {
        "islands": _per_island(run, frames, "generation", values),
        "migrations": _migrations(run, run.trace.generation),
    }
    caption = _TREND_KEYS[measure]
    if banded := measure == "diversity" and not looks.coloured:
        spread = {"low": values.min(axis=1), "high": values.max(axis=1)}
        tables["overall"] = _over_generations(run, frames, value=values.mean(axis=1), **spread)
        caption += " Line: the mean. Band: all islands." * (run.settings.island_count > 1)
    return Panel(
        _trend_template(looks, measure, banded),
        f"{TRENDS[measure]} of each island over the generations, "
        f"ending between {values[-1].min():g} and {values[-1].max():g}.",
        values={
            **legend_values(run.settings),
            "last": run.generations or 1,
            "highest": 1.05 * float(values.max()) or 1,
        },
        tables=tables,
        caption=caption + _migrations_key(run),
    )


def convergence(
    run: Run, axis: str = "generation", *, previous: Run | None = None
) -> alt.LayerChart:
    """The best result so far, and each island's best.

    `axis` is "generation", "evaluations", "seconds" or "parallel_time". A `previous` run is drawn
    as a faint line.
    """
    axis = {"generations": "generation", "time": "seconds"}.get(axis, axis)
    if axis not in AXES:
        raise InputError(f"axis must be one of {', '.join(AXES)}")
    panel = convergence_panel(run, spread_frames(run), axis, previous)
    looks, objective = island_lines(run.settings), run.instance.words.objective
    still = _convergence_template(looks, axis, objective, fixed_constant(panel.values))
    return replace(panel, template=still).chart(generation=run.generations, width=560, height=280)


def island_trend(run: Run, measure: str) -> alt.LayerChart:
    """One `measure` of the islands over the generations.

    It is "size", "rate" (incoming), "diversity", "separation", "between" (the distance between
    leaders) or "score". The score is what an island ranks by. It is drawn with the population's
    mean makespan or fitness, which shows whether a better score means a better solution.
    """
    if measure not in TRENDS:
        raise InputError(f"measure must be one of {', '.join(TRENDS)}")
    panel = trend_panel(run, spread_frames(run), measure)
    return panel.chart(generation=run.generations, width=560, height=220)


@cache
def _tally_template(title: str) -> Template:
    key = alt.Legend(
        title=None,
        orient="top",
        symbolType="stroke",
        symbolStrokeWidth=3,
        offset=4,
        columns=expr("narrow ? 2 : 4"),
    )
    colours = alt.Scale(domain=expr("series"), range=palette.TALLIES)
    lines = data("tallies").transform_filter(_SO_FAR).mark_line(strokeWidth=2, aria=False)
    return Template(
        lines.encode(
            x=_x("generation"),
            y=alt.Y(
                "value:Q",
                title=title,
                scale=alt.Scale(domain=expr("[0, highest]")),
                axis=alt.Axis(format=",d", tickCount=4, tickMinStep=1),
            ),
            color=alt.Color("series:N", scale=colours, legend=key),
            tooltip="series:N",
        )
    )


def tally_panel(
    run: Run, frames: Sequence[int], title: str, series: Sequence[str], counts: Any
) -> Panel:
    """`counts` is frame × series."""
    generation = run.trace.generation[frames].repeat(len(series))
    lines = {"generation": generation, "x": generation, "value": counts[frames].ravel()}
    ends = ", ".join(
        f"{name.lower()} {end:,}" for name, end in zip(series, counts[-1], strict=True)
    )
    return Panel(
        _tally_template(title),
        f"{title} over the generations. At the end: {ends}.",
        values={
            "series": list(series),
            "narrow": False,
            "last": run.generations or 1,
            "highest": 1.05 * float(counts.max()) or 1,
        },
        tables={"tallies": lines | {"series": list(series) * len(frames)}},
    )


@cache
def _variety_template() -> Template:
    line = data("variety").transform_filter(_SO_FAR).mark_line(color=palette.INK, aria=False)
    scale, axis = alt.Scale(domain=expr("[0, highest]")), alt.Axis(format="~%", tickCount=4)
    return Template(
        line.encode(x=_x("generation"), y=alt.Y("value:Q", title="Variety", scale=scale, axis=axis))
    )


def variety_panel(run: Run, frames: Sequence[int], variety: Any) -> Panel:
    return Panel(
        _variety_template(),
        f"Variety of all individuals over the generations, ending at {variety[-1]:.0%}.",
        values={"last": run.generations or 1, "highest": 1.05 * float(variety.max()) or 1},
        tables={"variety": _over_generations(run, frames, value=variety)},
        caption="How much two individuals differ on average, wherever they live.",
    )
