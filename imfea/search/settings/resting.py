"""Keeps the settings of migration out of a run while nobody can migrate.

A migration that moves nobody still uses up the archipelago's random numbers, which the published
FEA's offers draw from too. With the defaults, it always uses as many.
"""

import math
from dataclasses import replace

from imfea.search.settings.changes import Changes
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.needs import CAN_MIGRATE, SEVERAL, Stage

OF_MIGRATION = (
    "topology",
    "migrants",
    "migration_rate",
    "migrant_count",
    "migration_interval",
    "rate_rule",
    "replaces",
)


def in_force_after(planned: Settings, generation: int) -> Settings:
    """As the engine runs them."""
    settings = planned.after(generation)
    if not settings.in_context:
        return settings
    stage = Stage(settings, planned.links_after(generation), 0, math.inf, frozenset(), False)
    if stage.has(*CAN_MIGRATE) or not stage.has(SEVERAL):
        return settings
    idle = [name for name in OF_MIGRATION if name != "topology" or stage.links.any()]
    defaults = {name: SETTINGS[name].default for name in idle}
    if all(getattr(settings, name) == value for name, value in defaults.items()):
        return settings
    return replace(settings, **defaults, at=Changes())


def rests(planned: Settings) -> bool:
    """Whether any setting is kept out in this way."""
    return any(in_force_after(planned, at) is not planned.after(at) for at in (-1, *planned.at))
