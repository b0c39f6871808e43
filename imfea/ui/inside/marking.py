"""Who breeds, competes, shares and migrates, as marks on the pictures before and after a phase."""

from collections.abc import Sequence

import numpy as np

from imfea.charts import palette
from imfea.charts.phase_picture import GLOBAL_SOLUTION, Arrow, Marks
from imfea.search.record.stepper import Step
from imfea.teaching import narration
from imfea.teaching.walk import neighbours

MOTHER, FATHER = palette.ISLANDS[1], palette.ISLANDS[4]


def founders(step: Step) -> Marks:
    solution = step.instance.words.solution
    what = f"A dot is a {solution}, with its island's champion in the middle."
    if step.settings.has_cells:
        what = f"A cell is a {solution}, which keeps its place on the {step.settings.lattice}."
    star = " Star: the global solution, once there is one." * step.settings.compete
    return Marks(f"{what} Similar colours: similar {solution}s.{star}")


def _key(**meanings: tuple[Sequence[object], str]) -> str:
    """Of the marks that are there."""
    return " ".join(f"{mark}: {text}." for mark, (some, text) in meanings.items() if len(some))


def of_a_competition(step: Step, rows: Sequence[int], suppliers: Sequence[int]) -> list[Marks]:
    """`rows` give something now, and `suppliers` are the islands of all the parts so far."""
    rows, suppliers = sorted(set(map(int, rows))), [int(one) for one in suppliers if one >= 0]
    arrows = [Arrow(row, GLOBAL_SOLUTION, MOTHER * (len(rows) == 1)) for row in rows]
    key = _key(Outlined=(rows, "offers a part to the global solution, the star"))
    after = _key(
        Star=([step], "the global solution"),
        Dotted=(suppliers, "the islands that supplied it, thicker for more"),
    )
    notes = dict.fromkeys(rows, "offers a part")
    return [Marks(key, notes, rows, arrows=arrows), Marks(after, suppliers=suppliers)]


def _birth(before: Step, step: Step, child: int, notes: list[dict[int, str]]) -> list[Marks]:
    """`child` is a place in the brood."""
    brood, born = step.brood, [row for row, text in notes[0].items() if text == "dies"]
    fathers = np.where(brood.from_mother < 1, brood.father, brood.mother)  # if they gave anything
    row, parents = int(brood.child[child]), (int(brood.mother[child]), int(fathers[child]))
    arrows = [
        Arrow(parent, row, colour)
        for parent, colour in zip(dict.fromkeys(parents), (MOTHER, FATHER), strict=False)
        if parent != row
    ]
    name = step.name_of(row)
    if beside := neighbours(before, row):
        cell = f"cell {before.name_of(row)}, whose place {name} takes"
        key = _key(
            Crossed=([row], cell), Outlined=(beside, "its neighbours"), Arrow=(arrows, "its mate")
        )
        first = Marks(key, notes[0], beside, [row], arrows, [row, *beside])
    else:
        breeders = np.union1d(brood.mother[step.bred], fathers[step.bred]).tolist()
        key = _key(
            Outlined=(breeders, "breeds"),
            Crossed=(born, "dies"),
            Arrows=(arrows, f"from the parents of {name} to the place that it takes"),
        )
        first = Marks(key, dict.fromkeys(breeders, "breeds") | notes[0], breeders, born, arrows)
    return [first, Marks("Outlined: new or better.", notes[1], list(notes[1]))]


def _travels(before: Step, step: Step) -> list[Arrow]:
    if step.phase == "share":
        return [Arrow(GLOBAL_SOLUTION, row) for row in step.given_global.tolist() if row >= 0]
    if step.phase != "migrate":
        return []
    copies = np.flatnonzero(step.numbers != before.numbers).tolist()
    homes = step.population.island
    moved = np.flatnonzero(before.population.island != homes).tolist()
    return [Arrow(int(step.arrived_as_copy_of[row]), row) for row in copies] + [
        Arrow(row, row, island=int(homes[row])) for row in moved
    ]


def of_a_phase(before: Step, step: Step, child: int | None) -> list[Marks]:
    if step.phase == "adapt":
        return [Marks("%: how readily an island admits migrants."), Marks()]
    remarks = narration.remarks(before, step)
    notes = [{row: one.text for row, one in own.items()} for own in remarks]
    if child is not None:
        return _birth(before, step, child, notes)
    lost = [row for row, one in remarks[0].items() if one.is_lost]
    arrows = _travels(before, step)
    leaving = [one.start for one in arrows if one.start != GLOBAL_SOLUTION]
    what = "copies of the global solution" if step.phase == "share" else "where the migrants go"
    sent = "is copied" if step.settings.copies_migrants else "migrates"
    key = _key(Outlined=(leaving, sent), Arrows=(arrows, what), Crossed=(lost, "replaced"))
    new = {"migrate": "just arrived", "optimise": "new or better"}.get(step.phase, "new")
    return [
        Marks(key, dict.fromkeys(leaving, sent) | notes[0], leaving, lost, arrows),
        Marks(_key(Outlined=(list(notes[1]), new)), notes[1], list(notes[1])),
    ]
