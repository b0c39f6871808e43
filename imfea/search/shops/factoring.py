"""A shop's factors: groups of machines, groups of jobs, or stretches of time."""

import numpy as np

from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.types import Flags, Indices
from imfea.search.methods.factors.circle import factors_of
from imfea.search.settings.declared import Settings
from imfea.search.shops.individual import schedule_of

SLICES_PER_ISLAND = 4  # time is cut into slices with equally many operations; overlap counts these


def owned_parts(instance: Instance, settings: Settings) -> Flags:
    islands = settings.island_count
    if settings.factors != "time":
        return factors_of(instance, settings, getattr(instance, settings.factor_kind))
    # Time is no circle, so the last stretch reaches back instead of round.
    slices = np.arange(islands * SLICES_PER_ISLAND)
    length = min(SLICES_PER_ISLAND + settings.overlap, max(len(slices) - 1, SLICES_PER_ISLAND))
    first = np.rint(np.linspace(0, len(slices) - length, islands))[:, None]
    return (first <= slices) & (slices < first + length)


def holdings(instance: Instance, genes: Indices, owns: Flags, settings: Settings) -> Flags:
    """For time, the genes must be in order of start."""
    if settings.factors == "jobs":
        return owns[:, instance.operation_job]
    if settings.factor_kind == "machines":
        return owns[:, instance.option_machine[np.sort(genes)]]
    return owns[:, np.argsort(genes) * owns.shape[1] // len(genes)]


def order_by_start(instance: Instance, genes: Indices) -> None:
    """Stable, so that operations without duration keep their order."""
    start = schedule_of(instance, genes).start[instance.option_operation[genes]]
    genes[:] = genes[np.argsort(start, kind="stable")]
