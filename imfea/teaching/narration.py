"""Tables and sentences about one phase, made from the engine's state before and after it.

Individuals, islands and placements count from 1 here, as they do on the page.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from imfea.base.words import number
from imfea.search.record.stepper import Step
from imfea.search.settings.methods import RateMethod


def _parts_of(step: Step, island: int) -> str:
    names = step.instance.part_names
    return ", ".join(str(names[m]) for m in np.flatnonzero(step.islands.owns[island]))


def residents_table(step: Step, notes: Mapping[int, str]) -> pd.DataFrame:
    """Island by island, with each champion first."""
    settings, words, rows = step.settings, step.instance.words, []
    for island in range(settings.island_count):
        for row in step.members(island).tolist():
            cost = step.instance.value(step.population.cost[row])
            facts: dict[str, object] = {"Island": island + 1} if settings.island_count > 1 else {}
            facts |= {"Individual": step.name_of(row), words.objective.title(): number(cost)}
            if step.has_scores:
                facts["Score"] = number(step.score_of(row))
            if notes:
                facts["In this phase"] = notes.get(row, "")
            if settings.uses_factors:
                facts[f"Its island's {words.part}s"] = _parts_of(step, island)
            rows.append(facts)
    return pd.DataFrame(rows)


class Remark(NamedTuple):
    text: str
    is_lost: bool = False


Remarks = dict[int, Remark]  # by row


def _all(rows: list[int], text: str, is_lost: bool = False) -> Remarks:
    return dict.fromkeys(rows, Remark(text, is_lost))


def _births(before: Step, after: Step) -> tuple[Remarks, Remarks]:
    brood, children = after.brood, after.brood.child.tolist()
    if after.born_afresh:
        return _all(children, "dies", is_lost=True), _all(children, "drawn afresh")
    better = np.flatnonzero(after.population.cost < before.population.cost)
    moved = better[after.numbers[better] == before.numbers[better]].tolist()
    born = {}
    for at in after.bred:
        rows = [brood.mother[at], brood.father[at]][: 1 + (brood.from_mother[at] < 1)]
        parents = ", ".join(dict.fromkeys(map(before.name_of, rows)))
        born[children[at]] = Remark(f"child of {parents}")
    optimisers = after.settings.methods_by_island("optimiser")
    for row in children:
        if row not in born and after.numbers[row] != before.numbers[row]:  # its parents are unknown
            maker = optimisers[after.population.island[row]]
            born[row] = Remark(f"made by {maker.brief or maker.title}")
    return _all(list(born), "dies", is_lost=True), born | _all(moved, "found a better place")


def remarks(before: Step, after: Step) -> tuple[Remarks, Remarks]:
    """What the phase does to individuals, as seen before it and after it."""
    if after.phase in ("optimise", "change"):
        return _births(before, after)
    if after.phase == "share":
        given, fresh = (
            [row for row in after.given_global.tolist() if row >= 0],
            after.brood.child.tolist(),
        )
        if (share := after.settings.method("share")).function:
            return (
                _all(given + fresh, "replaced", is_lost=True),
                _all(given, "global solution") | _all(fresh, f"made by {share.title}"),
            )
        return (
            _all(given, "worst", is_lost=True) | _all(fresh, "second worst", is_lost=True),
            _all(given, "global solution") | _all(fresh, "drawn afresh"),
        )
    if after.settings.copies_migrants:
        copies = np.flatnonzero(after.numbers != before.numbers).tolist()
        return _all(copies, "replaced", is_lost=True), {
            row: Remark(f"copy of {before.name_of(after.arrived_as_copy_of[row])}")
            for row in copies
        }
    was, now = before.population.island, after.population.island
    moved = np.flatnonzero(was != now).tolist()
    return {row: Remark(f"to island {now[row] + 1}") for row in moved}, {
        row: Remark(f"from island {was[row] + 1}") for row in moved
    }


def best_lost(before: Step, after: Step) -> str:
    """Says so where Share, going by partial scores, costs an island its best individual."""
    if (
        not before.islands.ranks_by_terms
        or after.phase != "share"
        or callable(after.settings.share)
    ):
        return ""
    cost, instance, losses = before.population.cost, before.instance, []
    for island in range(before.settings.island_count):
        members = before.members(island)
        best = members[cost[members] == cost[members].min()]
        if (before.numbers[best] != after.numbers[best]).all():
            figure = number(instance.value(cost[best[-1]]))
            losses.append(f"{before.name_of(best[-1])} on island {island + 1} ({figure})")
    why = instance.words.fill(
        "{objective} on its island, because the {term}s of that island's own {part}s rank it low. "
        "IM-FEA cannot tell that it is throwing away its best"
    )
    return f"Share overwrites the individual with the best {why}: {', '.join(losses)}." * bool(
        losses
    )


def _why(rule: RateMethod, standing: str, effect: str) -> str:
    if rule.function:
        return f"Its rate {effect}, as {rule.title} decided."
    if rule.by_link:
        return f"The mean rate of the links to it {effect}."
    return f"Its mean is {standing} the overall mean, and its rate {effect}."


def rates_table(before: Step, after: Step) -> pd.DataFrame:
    overall, rows = after.mean_cost.mean(), []
    for island, (mean, old, new) in enumerate(
        zip(after.mean_cost, before.rates, after.rates, strict=True), 1
    ):
        standing = (
            "equal to"
            if np.isclose(mean, overall, 1e-13, 0)
            else "better than"
            if mean < overall
            else "worse than"
        )
        effect = "rises" if new > old else "falls" if new < old else "stays"
        rows.append(
            {
                "Island": island,
                f"Mean {after.instance.words.objective}": number(after.instance.value(mean)),
                "Rate before": f"{old:.0%}",
                "Rate after": f"{new:.0%}",
                "Why": _why(after.settings.method("rate_rule"), standing, effect),
            }
        )
    return pd.DataFrame(rows)
