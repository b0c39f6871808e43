"""A function or a list of factors that several runs share goes only to those that can use it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from imfea.search.settings import needs
from imfea.search.settings.changes import changes_of, is_list
from imfea.search.settings.declared import Settings
from imfea.search.settings.factor_lists import factor_lists
from imfea.search.settings.own_functions import never_called
from imfea.search.settings.presets import settings_for
from imfea.usercode.functions import hashable, name_of


class Unused(NamedTuple):
    setting: str
    value: Any
    cause: str  # a clause, which may hold `Words` in braces

    @property
    def name(self) -> str:
        if callable(self.value):
            return f"{self.setting}={name_of(self.value)}"
        return f"the list of {self.setting}"


def _without(changes: Mapping[str, Any], unused: list[Unused]) -> dict[str, Any]:
    pairs = {(one.setting, one.value) for one in unused}
    return {
        name: value
        for name, value in changes.items()
        if not (callable(value) and (name, hashable(value)) in pairs)
    }


def usable_settings(algorithm: str, changes: dict[str, Any]) -> tuple[Settings, list[Unused]]:
    """The settings, and what was left out of them."""
    unused = []
    if is_list(changes.get("factors")):
        lists = factor_lists(changes["factors"])
        unlisted = changes | {"factors": None, "islands": changes.get("islands") or len(lists)}
        if not any(stage.uses_factors for stage in settings_for(algorithm, **unlisted).stages):
            changes, unused = unlisted, [Unused("factors", lists, needs.USES_FACTORS.otherwise)]
    settings = settings_for(algorithm, **changes)
    if idle := [Unused(*one) for one in never_called(settings)]:
        at = {when: _without(one, idle) for when, one in changes_of(settings.at).items()}
        settings = settings_for(algorithm, **_without(changes, idle) | {"at": at})
    return settings, unused + idle
