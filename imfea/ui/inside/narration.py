"""Tables and sentences about one phase, made from the engine's state before and after it.

Individuals, islands and placements count from 1 here, as they do on the page.
"""

import numpy as np
import pandas as pd

from imfea.search.record.stepper import Step
from imfea.words import number


def parts_of(step: Step, island: int) -> str:
    names = step.instance.part_names
    if not step.settings.uses_factors:
        return "all"
    return ", ".join(str(names[m]) for m in np.flatnonzero(step.islands.owns[island]))


def island_table(step: Step, island: int, remarks: dict[int, str]) -> pd.DataFrame:
    """The island's individuals, best first."""
    rows, value = step.members(island).astype(int), step.instance.value
    table = pd.DataFrame({"Who": [f"#{row + 1}" for row in rows]})
    if step.islands.ranks_by_terms:
        table["Score"] = list(map(number, value(step.population.score[rows])))
    table[step.instance.words.objective.title()] = list(
        map(number, value(step.population.cost[rows]))
    )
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
                "Why": f"Its mean is {standing} the overall mean, and its rate {effect}."
                if after.settings.rate_rule != "static"
                else "Rates are static in this algorithm.",
            }
        )
    return pd.DataFrame(rows)
