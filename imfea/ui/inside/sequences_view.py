"""A competition of whole machine sequences, and what conflicts in it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from imfea.charts.gantt_chart import Bars, gantt_height
from imfea.problems.kinds import shop_for
from imfea.search.record.stepper import Step
from imfea.search.shops.sequences import Sequences
from imfea.ui.widgets import draw


def show_sequences(step: Step, _: int, above: Any) -> None:
    contest, shop = step.contest, shop_for("this view", step.instance)
    assert isinstance(contest, Sequences)
    claims, schedule, (twice, never, deadlocks) = (
        contest.claims,
        step.global_solution,
        contest.conflicts,
    )
    outcome = (
        "They fit together, so the global solution is feasible as it stands."
        if contest.feasible
        else f"They do not fit: {twice} operation(s) are claimed twice, {never} never, and "
        f"there are {deadlocks} deadlock(s). It is scored after a repair (ours)."
    )
    (above.info if contest.feasible else above.warning)(
        "Each machine takes the whole sequence of the owner that loads it least. "
        f"{outcome} The makespan is {schedule.fitness}."
    )
    repaired = (claims.times != 1) | claims.forced
    bars, suppliers = Bars(shop), contest.suppliers[np.argsort(contest.solution.genes[0])] + 1
    table = bars.table(schedule, suppliers, marked=repaired)
    description = "The repaired global solution, coloured by island."
    panel = bars.panel(
        [0], lambda _: table, schedule.fitness, description, step.settings.island_count
    )
    caption = panel.caption + (" Outlined: it was in conflict." if repaired.any() else "")
    draw.panel(replace(panel, caption=caption), gantt_height(shop) + 30)

    def conflict(operation: int) -> str:
        times = claims.times[operation]
        said = ["claimed never: put on the best champion's machine"] * bool(times == 0)
        said += [f"claimed by {times} machines: the quickest keeps it"] * bool(times > 1)
        return "; ".join(
            said + ["placed out of turn, to break a deadlock"] * bool(claims.forced[operation])
        )

    def sequence(machine: int) -> str:
        genes = step.population.genes[claims.winner[machine]]
        own = shop.option_operation[genes[shop.option_machine[genes] == machine]]
        return " → ".join(f"({shop.describe_operation(one)})" for one in own) or "nothing"

    machines = {
        "Machine": list(map(str, shop.machine_names)),
        "From": list(map(step.name_of, claims.winner)),
        "Its sequence": list(map(sequence, range(shop.machines))),
    }
    st.dataframe(pd.DataFrame(machines), hide_index=True, row_height=28, height="content")
    if len(faulty := np.flatnonzero(repaired).tolist()):
        conflicts = {
            "Operation": map(shop.describe_operation, faulty),
            "Conflict": map(conflict, faulty),
        }
        st.dataframe(pd.DataFrame(conflicts), hide_index=True, row_height=28, height="content")
