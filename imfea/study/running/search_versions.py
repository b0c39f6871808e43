"""Which search made a row, so that a resumed study cannot mix two of them unnoticed."""

from contextlib import suppress
from typing import Any, NamedTuple

from imfea.base.errors import InputError
from imfea.search.settings.changes import per_island_of
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import PRESETS, settings_for
from imfea.search.settings.resting import OF_MIGRATION, rests
from imfea.study.design import Plan, Variant
from imfea.usercode.identity import IDENTITY

COLUMN = "search_version"
# Raise one of these by 1 in a release that changes what a seed gives.
CHANGES_TO_EVERY_RUN = 0
CHANGES_TO_TABU_RUNS = 1
CHANGES_TO_RESTING_RUNS = 1  # the published FEA, given settings of migration that cannot apply
_DECIDE_RESTING = (
    *OF_MIGRATION,
    *("islands", "population", "total_population", "pooled", "at"),
    *("compete", "competition", "factors"),
)


class Traits(NamedTuple):
    """Those of a run that decide which changes reach it."""

    uses_tabu: bool
    rests: bool


def traits_of(settings: Settings) -> Traits:
    return Traits(settings.uses_tabu, rests(settings))


def search_version(traits: Traits) -> int:
    own = CHANGES_TO_TABU_RUNS * traits.uses_tabu + CHANGES_TO_RESTING_RUNS * traits.rests
    return 1 + CHANGES_TO_EVERY_RUN + own


def unrecorded_version(traits: Traits, begun_by: str) -> int:
    """Of a row in format 1, which records only the release that began the folder."""
    return 2 if traits.uses_tabu and not begun_by.startswith("0.1.") else 1


def tabu_by_combination(description: dict[str, Any]) -> list[Traits]:
    """From a stored description, which holds digests in place of functions."""
    variants = [Variant(**variant) for variant in description["variants"]]
    plan = Plan(variants, description["settings"], description["grid"])
    return [
        Traits(_uses_tabu(plan, number), _rests(plan, number))
        for number in range(plan.combinations)
    ]


def _rests(plan: Plan, number: int) -> bool:
    variant, _, changes = plan.choices(number)
    with suppress(InputError):  # an earlier release allowed it
        given = {
            k: _with_functions(changes[k]) for k in _DECIDE_RESTING if changes.get(k) is not None
        }
        return rests(settings_for(variant.algorithm, **given))
    return False


def _with_functions(stored: Any) -> Any:
    """Any function will do in place of a digest."""
    if isinstance(stored, dict):
        return {key: _with_functions(part) for key, part in stored.items()}
    if isinstance(stored, list):
        return list(map(_with_functions, stored))
    return _with_functions if isinstance(stored, str) and IDENTITY.fullmatch(stored) else stored


def _uses_tabu(plan: Plan, number: int) -> bool:
    variant, _, changes = plan.choices(number)
    if depths := per_island_of(changes.get("per_island") or {}).get("tabu_depth"):
        return any(depths)
    depth = changes.get("tabu_depth")
    return bool(PRESETS[variant.algorithm].settings.get("tabu_depth") if depth is None else depth)
