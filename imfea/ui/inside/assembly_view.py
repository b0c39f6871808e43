"""The paper's competition on a shop, one placement at a time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from imfea.charts.gantt_chart import Bars, gantt_height
from imfea.problems.kinds import schedule_for, shop_for
from imfea.problems.shop.instance import Instance
from imfea.search.record.stepper import Step
from imfea.search.shops.assembly import Assembly
from imfea.ui.text import plain
from imfea.ui.widgets import draw


def _shop(step: Step) -> Instance:
    return shop_for("this view", step.instance)


def operation_name(step: Step, option: int) -> str:
    return _shop(step).describe_operation(int(_shop(step).option_operation[option]))


def _offer_starts(step: Step, position: int) -> dict[int, float]:
    """When each option on offer could have started, read off the finished global schedule."""
    assert isinstance(step.contest, Assembly)
    instance, schedule = _shop(step), schedule_for("this view", step.global_solution)
    placed = instance.option_operation[step.contest.solution.genes[0][:position]]
    starts = {}
    for machine, option in enumerate(step.contest.outcome.offers[position].tolist()):
        if option >= 0:
            job = instance.operation_job[instance.option_operation[option]]
            blocking = (schedule.machine[placed] == machine) | (
                instance.operation_job[placed] == job
            )
            starts[option] = instance.time(int(schedule.end[placed[blocking]].max(initial=0)))
    return starts


def queues_table(step: Step, position: int) -> pd.DataFrame:
    """Each machine's queue of entrants, and its offer for this position of the global solution."""
    assert isinstance(step.contest, Assembly)
    instance, population, contest = _shop(step), step.population, step.contest
    starts, taken, rows = _offer_starts(step, position), contest.solution.genes[0][position], []
    for machine, option in enumerate(contest.outcome.offers[position].tolist()):
        entrants = contest.entrants[step.islands.owns[population.island[contest.entrants], machine]]
        queue = entrants[np.argsort(population.terms[entrants, machine], kind="stable")]
        offer = "nothing is ready"
        if option >= 0:
            bidder = int(contest.bids[0].bidder[option]) // instance.operations
            mark = "▶ " * bool(option == taken)
            offer = f"{mark}{operation_name(step, option)} ({step.name_of(bidder)})"
        rows.append(
            {
                "Machine": str(instance.machine_names[machine]),
                "Offer": offer,
                "Could start": f"{starts[option]}" if option >= 0 else "",
                "Queue: lightest load first": "  ".join(
                    f"{step.name_of(row)} ({instance.time(population.terms[row, machine])})"
                    for row in queue
                ),
            }
        )
    return pd.DataFrame(rows)


def why_placed(step: Step, position: int) -> str:
    assert isinstance(step.contest, Assembly)
    outcome, option = step.contest.outcome, int(step.contest.solution.genes[0][position])
    machine = _shop(step).machine_names[_shop(step).option_machine[option]]
    supplier = (
        f"{step.name_of(outcome.supplier[position])} of island {outcome.island[position] + 1}"
    )
    what = operation_name(step, option)
    if outcome.fallback[position]:
        return (
            f"Fallback (ours): no queue holds a ready operation. So {what} goes on machine "
            f"{machine}, as it does next in {supplier}, the champion with the best makespan."
        )
    starts = _offer_starts(step, position)
    start, tied = starts[option], list(starts.values()).count(starts[option]) > 1
    if len(starts) == 1:
        reason = f"It is the only offer, and starts at {start}."
    else:
        reason = (
            f"Of {len(starts)} offers it can start earliest, at "
            f"{start}{'; the first machine wins the tie' * tied}."
        )
    return (
        f"Machine {machine} offers {what}, from {supplier}, the first in its queue with a ready "
        f"operation. {reason}"
    )


def show_assembly(step: Step, position: int, above: Any) -> None:
    assert isinstance(step.contest, Assembly)
    instance, outcome, schedule = (
        _shop(step),
        step.contest.outcome,
        schedule_for("this view", step.global_solution),
    )
    sentence = f"Operation {position + 1} of {instance.operations}. {why_placed(step, position)}"
    if position + 1 == instance.operations:
        sentence += (
            f" That completes the global solution: makespan {schedule.makespan}, with "
            f"{step.contest.fallbacks} fallback(s)."
        )
    (above.warning if outcome.fallback[position] else above.info)(plain(sentence))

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
    caption = f"{panel.caption} Outlined: just placed."
    if table["fallback"].any():
        caption += " F: a fallback."
    draw.panel(replace(panel, caption=caption), gantt_height(instance) + 30)
    queues = queues_table(step, position)
    st.dataframe(queues, hide_index=True, row_height=28, height="content")
    st.caption(
        "Only islands that own a machine enter its queue. In brackets: the individual's "
        "load on that machine."
    )
