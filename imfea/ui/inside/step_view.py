"""Draws one phase of a generation."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from imfea.charts.gantt_chart import Bars, gantt_height
from imfea.charts.graph import graph_panel
from imfea.charts.palette import island_colours
from imfea.search.record.stepper import Step
from imfea.search.shops.assembly import Assembly
from imfea.ui.inside import narration
from imfea.ui.text import plain
from imfea.ui.widgets import draw

_ROW_PIXELS = 26
_INTRODUCTIONS = {
    "found": (
        "Every individual is a whole schedule, drawn at random. Each island ranks its own; the "
        "first is its champion."
    ),
    "optimise": (
        "On each island the worse half dies, and children of the better half take their places "
        "and numbers."
    ),
    "share": (
        "On each island the worst becomes a copy of the global solution, and the second worst "
        "is drawn afresh. The champion is never overwritten."
    ),
    "migrate": (
        "Each individual draws a neighbouring island and moves there with that island's "
        "incoming rate. No island shrinks below three."
    ),
}


def _islands(step: Step, remarks: dict[int, str]) -> None:
    count = step.settings.island_count
    for island, (column, colour) in enumerate(
        zip(st.columns(count), island_colours(count), strict=True)
    ):
        with column:
            machines = plain(narration.machines_of(step, island))
            st.markdown(
                f':color[●]{{foreground="{colour}"}} **Island {island + 1}** · machines: {machines}'
            )
            table = narration.island_table(step, island, remarks)
            st.dataframe(table, hide_index=True, row_height=_ROW_PIXELS, height="content")


def _graph(step: Step) -> None:
    arrays: tuple[Any, ...] = (
        step.islands.size,
        step.instance.time(step.mean_cost),
        step.rates,
        step.migrants,
    )
    sizes, means, rates, migrants = (array[None] for array in arrays)
    description = f"Migration graph: {step.migrants.sum()} individuals migrated in this generation."
    with st.container(width=460):
        draw.panel(graph_panel(step.settings, sizes, means, rates, migrants, description), 220)


def _compete(step: Step, position: int) -> None:
    assert isinstance(step.contest, Assembly)
    instance, outcome, schedule = step.instance, step.contest.outcome, step.global_schedule
    sentence = (
        f"Operation {position + 1} of {instance.operations}. {narration.why_placed(step, position)}"
    )
    if position + 1 == instance.operations:
        sentence += (
            f" That completes the global solution: makespan {schedule.makespan}, with "
            f"{step.contest.fallbacks} fallback(s)."
        )
    (st.warning if outcome.fallback[position] else st.info)(plain(sentence))

    placed_at = np.argsort(step.contest.solution.genes[0])
    bars = Bars(instance)
    table = bars.table(
        schedule,
        outcome.island[placed_at] + 1,
        marked=placed_at == position,
        shown=placed_at <= position,
    )
    table["fallback"] = outcome.fallback[placed_at][placed_at <= position]
    description = f"The global solution with {position + 1} operations placed, coloured by island."
    panel = bars.panel(
        [0], lambda _: table, schedule.makespan, description, step.settings.island_count
    )
    caption = (
        "Colour and number: the island that supplied it. Outlined: just placed. F: a fallback."
    )
    draw.panel(replace(panel, caption=caption), gantt_height(instance) + 30)
    queues = narration.queues_table(step, position)
    st.dataframe(queues, hide_index=True, row_height=_ROW_PIXELS + 2, height="content")
    st.caption(
        "Only islands that own a machine enter its queue. In brackets: the individual's "
        "load on that machine."
    )


def show_step(before: Step, step: Step, position: int) -> None:
    if step.phase == "compete":
        _compete(step, position)
        return
    if step.phase == "adapt":
        overall = step.instance.time(step.mean_cost.mean())
        st.info(
            "With dynamic rates, an island that does better than average gains one point of "
            "incoming "
            f"rate and a worse one loses one. The mean over all islands is {overall:.2f}."
        )
        st.dataframe(narration.rates_table(before, step), hide_index=True)
        _graph(step)
        return
    introduction = _INTRODUCTIONS[step.phase]
    if step.phase == "migrate":
        if step.settings.migrants == "best":
            introduction = (
                "Each island replaces some of its worst with copies of its neighbours' best."
            )
        introduction += f" This time {step.migrants.sum()} migrated."
    if step.islands.ranks_by_terms:
        introduction += " The score is the partial score: the work on the island's own machines."
    st.info(introduction)
    if step.phase == "found":
        _islands(step, {})
        return
    for title, state, remarks in zip(
        ("Before", "After"), (before, step), narration.remarks(before, step), strict=True
    ):
        st.markdown(f"##### {title}")
        _islands(state, remarks)
    if step.phase == "migrate":
        _graph(step)
