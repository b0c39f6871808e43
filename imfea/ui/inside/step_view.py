"""Draws one phase of a generation."""

from typing import Any

import streamlit as st

from imfea.charts.graph import graph_panel
from imfea.search.record.stepper import Step
from imfea.teaching import narration
from imfea.ui.inside.birth_view import show_birth
from imfea.ui.inside.cards import show_islands
from imfea.ui.inside.contest_views import view_of
from imfea.ui.text import plain
from imfea.ui.widgets import draw

_INTRODUCTIONS = {
    "found": (
        "Every individual is a whole {solution}, drawn at random. Each island ranks its own; the "
        "first is its champion."
    ),
    "optimise": (
        "On each island the worse half dies, and children of the better half take their places."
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
    if step.phase == "optimise" and step.swarm:
        introduction = "Every particle moves. Each card shows the best place that it has seen."
    elif step.phase == "share" and step.context:
        introduction = (
            "Everyone is scored amid the new global solution, and each island's worst becomes a "
            "copy of it."
        )
    elif step.phase == "migrate":
        if step.settings.migrants == "best":
            introduction = (
                "Each island replaces some of its worst with copies of its neighbours' best."
            )
        introduction += f" This time {step.migrants.sum()} migrated."
    if step.islands.ranks_by_terms:
        introduction += " The score is the partial score: the {term}s of the island's own {part}s."
    st.info(step.instance.words.fill(introduction))
    worst_cost = max(one.population.cost.max() for one in (before, step))
    if step.phase == "found":
        show_islands(step, {}, worst_cost)
        return
    if lost := narration.best_lost(before, step):
        st.warning(plain(lost), icon=":material/lightbulb:")
    if step.phase == "optimise" and not (step.swarm or step.born_afresh):
        show_birth(before, step, worst_cost)
    for title, state, remarks in zip(
        ("Before", "After"), (before, step), narration.remarks(before, step), strict=True
    ):
        st.markdown(f"##### {title}")
        show_islands(state, remarks, worst_cost)
    if step.phase == "migrate":
        _graph(step)
