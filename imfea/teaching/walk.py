"""The first generations of a setup's run, phase by phase, with what their pictures need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.state import Generation
from imfea.search.methods.registry import attach_methods
from imfea.search.record.residents import MOST_RESIDENTS, Registrar
from imfea.search.record.stepper import MOST_GENERATIONS, Step, steps
from imfea.search.settings.changes import Changes
from imfea.search.settings.declared import BUDGETS, Settings
from imfea.search.settings.methods import LATTICES
from imfea.teaching.introductions import does_something

MOST_ELEMENTS = 300
_USUAL_GENERATIONS, _TABU_GENERATIONS, _TABU_DEPTH = 30, 3, 50
_MOST_GENES = 2_000_000  # over all generations, of which every phase keeps a copy


def check_size(instance: AnyInstance, settings: Settings) -> None:
    if max(instance.size, len(instance.part_names)) > MOST_ELEMENTS:
        raise InputError(f"this page takes up to {MOST_ELEMENTS} {instance.words.element}s")
    if settings.individuals > MOST_RESIDENTS:
        raise InputError(f"this page takes up to {MOST_RESIDENTS:,} individuals")


def shortened(instance: AnyInstance, settings: Settings) -> Settings:
    """Whatever the budget was, it lasts until the first migration and competition if it can."""
    check_size(instance, settings)
    wanted = max(_USUAL_GENERATIONS, settings.migration_interval, settings.compete_every)
    room = _MOST_GENES // (settings.individuals * instance.size)
    changes = dict.fromkeys(BUDGETS) | {"generations": min(wanted, room, MOST_GENERATIONS)}
    if any(stage.uses_tabu for stage in settings.stages):
        depth = settings.tabu_depth
        depth = _TABU_DEPTH if isinstance(depth, str) else min(depth, _TABU_DEPTH)
        changes |= {"generations": _TABU_GENERATIONS, "tabu_depth": depth}
    return replace(settings, **changes)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Walk:
    planned: Settings
    steps: list[Step]

    @staticmethod
    def of(instance: AnyInstance, algorithm: str, planned: Settings) -> "Walk":
        """Without the phases that do nothing."""
        every = steps(instance, algorithm, **planned.as_dict())
        return Walk(planned, [step for step in every if does_something(planned, step)])

    @cached_property
    def _registrar(self) -> tuple[Archipelago, Registrar]:
        settings = replace(self.planned, at=Changes())
        world = attach_methods(Archipelago(self.steps[0].instance, settings))
        return world, Registrar(world)

    def last_competition(self, step: Step) -> Step | None:
        held = (one for one in self.steps[: self.steps.index(step) + 1] if one.contest)
        return next(reversed(list(held)), None)

    def sketches(self, step: Step) -> NDArray[np.int8]:
        """By row, and last the global solution's. Ask for the first step's first."""
        world, registrar = self._registrar
        world.contest = step.contest
        state = Generation(step.population, step.islands, step.brood)
        rows, snapshot = registrar.describe(world, state)
        return snapshot.sketch[[*np.argsort(rows), -1]]


def cells_of(step: Step, island: int) -> list[int]:
    """Its rows, in the order of their places."""
    first = step.islands.first
    return step.islands.residents[first[island] : first[island + 1]].tolist()


def neighbours(step: Step, row: int) -> list[int]:
    """Those that a cell can mate with, or nobody if this island has no cells."""
    island = int(step.population.island[row])
    if not step.settings.methods_by_island("optimiser")[island].has_cells:
        return []
    cells = cells_of(step, island)
    columns = int(LATTICES[step.settings.lattice].columns(step.islands.size)[island])
    down, across = divmod(cells.index(row), columns)
    lines = (cells[down * columns : (down + 1) * columns], cells[across::columns])
    beside = (line[(line.index(row) + way) % len(line)] for line in lines for way in (-1, 1))
    return sorted(set(beside) - {row})
