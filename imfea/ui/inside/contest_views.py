"""Each way of competing has its own view, of one or more moments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from imfea.search.landscapes.assembly import LowestTerms
from imfea.search.record.stepper import Step
from imfea.search.shops.assembly import Assembly
from imfea.ui.inside.assembly_view import show_assembly
from imfea.words import number


class View(NamedTuple):
    show: Callable[[Step, int], None]
    moments: Callable[[Step], int] = lambda step: 1


def _show_lowest_terms(step: Step, _: int) -> None:
    contest, population = step.contest, step.population
    assert isinstance(contest, LowestTerms)
    variables = np.arange(step.instance.size)
    promised, got = population.terms[contest.winners, variables], contest.solution.terms[0]
    outcome = (
        "Every term kept its value."
        if np.allclose(promised, got)
        else f"Their terms added up to {number(promised.sum())}, but these variables are coupled: "
        "beside other values, the terms changed."
    )
    st.info(
        "Each variable is taken from whoever has the lowest term there, on an island that owns it. "
        f"That makes the global solution, with fitness {number(got.sum())}. {outcome}"
    )
    table = {
        "Variable": variables + 1,
        "From": [step.name_of(row) for row in contest.winners],
        "Island": contest.suppliers + 1,
        "Value": list(map(number, contest.solution.genes[0])),
        "Its term there": list(map(number, promised)),
        "Its term in the global solution": list(map(number, got)),
    }
    st.dataframe(pd.DataFrame(table), hide_index=True, row_height=28, height="content")


_VIEWS: dict[Any, View] = {
    Assembly: View(show_assembly, lambda step: step.instance.size),
    LowestTerms: View(_show_lowest_terms),
}


def view_of(step: Step) -> View | None:
    """None unless the step is a competition."""
    return _VIEWS.get(type(step.contest))
