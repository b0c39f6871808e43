"""The runs that a setup stands for."""

from dataclasses import dataclass, replace

from imfea.kinds import AnyInstance
from imfea.search.effort import estimated_seconds
from imfea.search.record.run import Run
from imfea.search.settings.declared import PLANNED_WORKERS, Settings
from imfea.search.settings.presets import settings_for
from imfea.teaching.setup import Setup

IMPROVE_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Ran:
    setup: Setup
    run: Run
    improved_from: float | None = None


def improvement_settings(instance: AnyInstance, seed: int) -> Settings:
    """Limited by generations and not by the clock, so that the address gives the same schedule."""
    settings = settings_for("memetic", generations=1000, seed=seed)
    seconds = estimated_seconds(instance, settings) / PLANNED_WORKERS
    return replace(settings, generations=max(round(1000 * IMPROVE_SECONDS / seconds), 1))


def stages_of(instance: AnyInstance, setup: Setup) -> list[tuple[str, Settings]]:
    settings = setup.settings()
    improvements = [
        ("memetic", improvement_settings(instance, settings.seed)) for _ in range(setup.improve)
    ]
    return [(setup.algorithm, settings), *improvements]
