"""One child being made: its parents, what came from each, and what mutated."""

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.stepper import Step, before_mutation
from imfea.ui.inside.marking import FATHER, MOTHER
from imfea.ui.inside.thumbnails import boxes_of, differing, show_columns, thumbnail
from imfea.ui.widgets.binding import remembered

BOTH = "#CCCCCC"


def sources(step: Step, crossed: NDArray, mother: NDArray, father: NDArray) -> list[str]:
    """Per element. What is not exactly where the mother has it came from the father."""
    group = boxes_of(step.instance, crossed, 1).inherited_with
    in_order = np.argsort(problem_of(step.instance).elements(crossed))
    hers, his = (
        ~np.isin(group, group[(crossed != parent)[in_order]]) for parent in (mother, father)
    )
    return np.where(hers & his, BOTH, np.where(hers, MOTHER, FATHER)).tolist()


def choose_child(step: Step) -> int | None:
    """Its place in the brood. At first it is the most even mixture of its parents."""
    if step.phase != "optimise" or not len(step.bred):
        return None
    brood = step.brood
    most_mixed = int(step.bred[np.abs(brood.from_mother[step.bred] - 0.5).argmin()])
    children = {step.name_of(int(brood.child[at])): at for at in step.bred.tolist()}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("##### The making of", width="content")
        name = remembered(
            "selectbox",
            "Child",
            "inside_child",
            step.name_of(int(brood.child[most_mixed])),
            options=list(children),
            label_visibility="collapsed",
            width=110,
        )
    return children[name]


def show_birth(before: Step, after: Step, index: int) -> None:
    brood, instance = after.brood, after.instance
    parents = (brood.mother[index], brood.father[index])
    mother, father = (before.population.genes[row] for row in parents)
    genes, costs = before_mutation(before, after)
    crossed, child = genes[index], after.population.genes[brood.child[index]]
    colours, mutated = sources(after, crossed, mother, father), differing(instance, child, crossed)
    longest = max(before.population.cost.max(), after.population.cost.max(), costs[index])
    change = "tabu search" if after.settings.uses_tabu else "mutation"

    def stage(
        title: str, genes: NDArray, shades: list[str], outlined: NDArray | None = None
    ) -> str:
        return title + thumbnail(boxes_of(instance, genes, longest), shades, outlined)

    element = instance.words.element
    show_columns(
        [
            stage(f"<b>Mother</b> {before.name_of(parents[0])}", mother, [MOTHER] * len(child)),
            stage(f"<b>Father</b> {before.name_of(parents[1])}", father, [FATHER] * len(child)),
            stage(
                "<b>After crossover</b>" + " (all hers)" * (FATHER not in colours), crossed, colours
            ),
            stage(
                f"<b>After {change}</b> of {mutated.sum()} {element}(s)", child, colours, mutated
            ),
        ]
    )
    keys = {
        MOTHER: "Orange: from the mother.",
        FATHER: "Blue: from the father.",
        BOTH: "Grey: the same in both.",
    }
    drawn = [key for colour, key in keys.items() if colour != BOTH or colour in colours]
    label = (
        "Here, colours show parents, and a bar has its job's name."
        if element == "operation"
        else "A bar has its variable's number."
    )
    st.caption(" ".join([label, *drawn, *(["Outlined: changed."] if mutated.any() else [])]))
