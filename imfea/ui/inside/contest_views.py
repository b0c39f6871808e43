"""Each way of competing has its own view, of one or more moments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from imfea.base.words import counted, number
from imfea.search.landscapes.assembly import LowestTerms
from imfea.search.methods.custom.competition import CustomContest
from imfea.search.methods.factors.offers import ACCEPTED, REJECTED, SAME, WHOLE_FACTOR, Offers
from imfea.search.record.stepper import Step
from imfea.search.shops.assembly import Assembly
from imfea.search.shops.sequences import Sequences
from imfea.teaching.introductions import introduction
from imfea.ui.inside.assembly_view import show_assembly
from imfea.ui.inside.sequences_view import show_sequences
from imfea.ui.text import plain


class View(NamedTuple):
    show: Callable[[Step, int, Any], None]  # its sentence goes in the container above the pictures
    # The rows that offer something at this moment, and the islands of the parts so far.
    givers: Callable[[Any, int], tuple[Any, Any]]
    moments: Callable[[Step], int] = lambda step: 1


def _show_lowest_terms(step: Step, _: int, above: Any) -> None:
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
    above.info(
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


def _show_offers(step: Step, _: int, above: Any) -> None:
    contest, instance = step.contest, step.instance
    assert isinstance(contest, Offers)
    outcomes = {SAME: "no change to try", REJECTED: "✗ rejected", ACCEPTED: "✓ accepted"}
    words, before, after = instance.words, contest.cost_before, contest.solution.cost[0]
    above.info(
        f"In random order, the champions offer what they have for their own {words.element}s. Each "
        f"offer is tried in the global solution, and kept only if it helps. The {words.objective} "
        f"goes from {number(instance.value(before))} to {number(instance.value(after))}."
    )
    rows = [
        {
            "Island": island + 1,
            "Champion": step.name_of(step.members(island)[0]),
            "Offers": "its factor" if element == WHOLE_FACTOR else f"{words.element} {element + 1}",
            f"{words.objective.title()} with it": number(instance.value(cost)) * (outcome != SAME),
            "Outcome": outcomes[outcome],
        }
        for (island, element, outcome), cost in zip(
            contest.offers.tolist(), contest.costs, strict=True
        )
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True, row_height=28, height="content")


def _show_own(step: Step, _: int, above: Any) -> None:
    contest, solution, words = step.contest, step.global_solution, step.instance.words
    assert isinstance(contest, CustomContest)
    outcome = (
        f"With {counted(contest.tried, 'evaluation')}, its {words.objective} is "
        f"{number(solution.fitness)}."
    )
    above.info(plain(f"{introduction(step.settings, step)} {outcome}"))
    st.dataframe(solution.table(), hide_index=True, row_height=28)


def _placed(step: Any, position: int) -> tuple[Any, Any]:
    outcome = step.contest.outcome
    return [outcome.supplier[position]], outcome.island[: position + 1]


def _champions(step: Any, _: int) -> tuple[Any, Any]:
    islands, outcomes = step.contest.offers[:, 0], step.contest.offers[:, 2]
    return [step.members(island)[0] for island in islands], islands[outcomes == ACCEPTED]


_VIEWS: dict[Any, View] = {
    CustomContest: View(_show_own, lambda step, _: ([], [])),
    Assembly: View(show_assembly, _placed, lambda step: step.instance.size),
    Offers: View(_show_offers, _champions),
    Sequences: View(
        show_sequences, lambda step, _: (step.contest.claims.winner, step.contest.suppliers)
    ),
    LowestTerms: View(
        _show_lowest_terms, lambda step, _: (step.contest.winners, step.contest.suppliers)
    ),
}


def view_of(step: Step) -> View | None:
    """None unless the step is a competition."""
    return _VIEWS.get(type(step.contest))
