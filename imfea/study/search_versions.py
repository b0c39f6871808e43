"""Which search made a row, so that a resumed study cannot mix two of them unnoticed."""

from typing import Any

from imfea.search.settings.presets import settings_for
from imfea.study.design import Plan, Variant

COLUMN = "search_version"
# Raise one of these by 1 in a release that changes what a seed gives.
CHANGES_TO_EVERY_RUN = 0
CHANGES_TO_TABU_RUNS = 1


def search_version(uses_tabu: bool) -> int:
    return 1 + CHANGES_TO_EVERY_RUN + CHANGES_TO_TABU_RUNS * uses_tabu


def unrecorded_version(uses_tabu: bool, begun_by: str) -> int:
    """Of a row in format 1, which records only the release that began the folder."""
    return 2 if uses_tabu and not begun_by.startswith("0.1.") else 1


def tabu_by_combination(description: dict[str, Any]) -> list[bool]:
    """From a stored description, whose other settings (such as a rule's digest) cannot be run."""
    variants = [Variant(**variant) for variant in description["variants"]]
    plan = Plan(variants, description["settings"], description["grid"])
    return [_uses_tabu(plan, number) for number in range(plan.combinations)]


def _uses_tabu(plan: Plan, number: int) -> bool:
    variant, _, changes = plan.choices(number)
    deciding = ("tabu_depth", "per_island", "islands", "pooled", "optimiser")
    return settings_for(variant.algorithm, **{key: changes.get(key) for key in deciding}).uses_tabu
