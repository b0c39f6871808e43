"""Draws one phase of a generation."""

from typing import Any

import streamlit as st

from imfea.charts.graph import graph_panel
from imfea.charts.palette import island_colours
from imfea.search.record.stepper import Step
from imfea.ui.inside import narration
from imfea.ui.inside.contest_views import view_of
from imfea.ui.text import plain
from imfea.ui.widgets import draw

_ROW_PIXELS = 26
_INTRODUCTIONS = {
    "found": (
        "Every individual is a whole {solution}, drawn at random. Each island ranks its own; the "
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
            parts = plain(narration.parts_of(step, island))
            dot, part = f':color[●]{{foreground="{colour}"}}', step.instance.words.part
            st.markdown(f"{dot} **Island {island + 1}** · {part}s: {parts}")
            table = narration.island_table(step, island, remarks)
            st.dataframe(table, hide_index=True, row_height=_ROW_PIXELS, height="content")


def _graph(step: Step) -> None:
    arrays: tuple[Any, ...] = (
        step.islands.size,
        step.instance.value(step.mean_cost),
        step.rates,
        step.migrants,
    )
    sizes, means, rates, migrants = (array[None] for array in arrays)
    description = f"Migration graph: {step.migrants.sum()} individuals migrated in this generation."
    with st.container(width=460):
        draw.panel(graph_panel(step.settings, sizes, means, rates, migrants, description), 220)


def show_step(before: Step, step: Step, position: int) -> None:
    if view := view_of(step):
        view.show(step, position)
        return
    if step.phase == "adapt":
        overall = step.instance.value(step.mean_cost.mean())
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
        introduction += " The score is the partial score: the {term}s of the island's own {part}s."
    st.info(step.instance.words.fill(introduction))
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
