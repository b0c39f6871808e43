"""Tables and sentences about one phase, made from the engine's state before and after it.

Individuals, islands and placements count from 1 here, as they do on the page.
"""

import numpy as np
import pandas as pd

from imfea.search.record.stepper import Step
from imfea.search.shops.assembly import Assembly


def operation_name(step: Step, option: int) -> str:
    return step.instance.describe_operation(int(step.instance.option_operation[option]))


def machines_of(step: Step, island: int) -> str:
    names = step.instance.machine_names
    if not step.settings.uses_factors:
        return "all"
    return ", ".join(str(names[m]) for m in np.flatnonzero(step.islands.owns[island]))


def island_table(step: Step, island: int, remarks: dict[int, str]) -> pd.DataFrame:
    """The island's individuals, best first."""
    rows, time = step.members(island).astype(int), step.instance.time
    table = pd.DataFrame({"Who": [f"#{row + 1}" for row in rows]})
    if step.islands.ranks_by_terms:
        table["Score"] = time(step.population.score[rows].astype(np.int64))
    table["Makespan"] = time(step.population.cost[rows])
    notes = [[remarks[row]] if row in remarks else [] for row in rows]
    notes[0].insert(0, "champion")
    return table.assign(Note=[", ".join(parts) for parts in notes])


def remarks(before: Step, after: Step) -> tuple[dict[int, str], dict[int, str]]:
    """What the phase does to individuals, as seen before it and after it."""
    children = after.brood.child.tolist()
    if after.phase == "optimise":
        parents = zip(after.brood.mother.tolist(), after.brood.father.tolist(), strict=True)
        born = [
            f"child of #{a + 1}" + f", #{b + 1}" * (share < 1 and a != b)
            for (a, b), share in zip(parents, after.brood.from_mother.tolist(), strict=True)
        ]
        if after.born_afresh:
            born = ["drawn afresh"] * len(children)
        return dict.fromkeys(children, "dies"), dict(zip(children, born, strict=True))
    if after.phase == "share":
        given = [row for row in after.given_global.tolist() if row >= 0]
        return (
            dict.fromkeys(given, "worst") | dict.fromkeys(children, "second worst"),
            dict.fromkeys(given, "global solution") | dict.fromkeys(children, "drawn afresh"),
        )
    if after.settings.migrants == "best":
        copies = (
            np.flatnonzero(after.arrived_as_copy_of >= 0).tolist() if after.migrants.any() else []
        )
        return dict.fromkeys(copies, "replaced"), {
            row: f"copy of #{after.arrived_as_copy_of[row] + 1}" for row in copies
        }
    was, now = before.population.island, after.population.island
    moved = np.flatnonzero(was != now).tolist()
    return {row: f"to island {now[row] + 1}" for row in moved}, {
        row: f"from island {was[row] + 1}" for row in moved
    }


def rates_table(before: Step, after: Step) -> pd.DataFrame:
    overall, rows = after.mean_cost.mean(), []
    for island, (mean, old, new) in enumerate(
        zip(after.mean_cost, before.rates, after.rates, strict=True), 1
    ):
        standing = (
            "equal to"
            if np.isclose(mean, overall, 1e-13, 0)
            else "shorter than"
            if mean < overall
            else "longer than"
        )
        effect = "rises" if new > old else "falls" if new < old else "stays"
        rows.append(
            {
                "Island": island,
                "Mean makespan": round(after.instance.time(mean), 2),
                "Rate before": f"{old:.0%}",
                "Rate after": f"{new:.0%}",
                "Why": f"Its mean is {standing} the overall mean, and its rate {effect}."
                if after.settings.rate_rule != "static"
                else "Rates are static in this algorithm.",
            }
        )
    return pd.DataFrame(rows)


def _offer_starts(step: Step, position: int) -> dict[int, float]:
    """When each option on offer could have started, read off the finished global schedule."""
    assert isinstance(step.contest, Assembly)
    instance, schedule = step.instance, step.global_schedule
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
    instance, population, contest = step.instance, step.population, step.contest
    starts, taken, rows = _offer_starts(step, position), contest.solution.genes[0][position], []
    for machine, option in enumerate(contest.outcome.offers[position].tolist()):
        entrants = contest.entrants[step.islands.owns[population.island[contest.entrants], machine]]
        queue = entrants[np.argsort(population.terms[entrants, machine], kind="stable")]
        offer = "nothing is ready"
        if option >= 0:
            bidder = int(contest.bids[0].bidder[option]) // instance.operations
            offer = f"{'▶ ' * bool(option == taken)}{operation_name(step, option)} (#{bidder + 1})"
        rows.append(
            {
                "Machine": str(instance.machine_names[machine]),
                "Offer": offer,
                "Could start": f"{starts[option]}" if option >= 0 else "",
                "Queue: lightest load first": "  ".join(
                    f"#{row + 1} ({instance.time(population.terms[row, machine])})" for row in queue
                ),
            }
        )
    return pd.DataFrame(rows)


def why_placed(step: Step, position: int) -> str:
    assert isinstance(step.contest, Assembly)
    outcome, option = step.contest.outcome, int(step.contest.solution.genes[0][position])
    machine = step.instance.machine_names[step.instance.option_machine[option]]
    supplier = f"#{outcome.supplier[position] + 1} of island {outcome.island[position] + 1}"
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
