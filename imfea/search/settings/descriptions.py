"""Settings in words, and which of them are worth showing."""

from typing import Any

from imfea.search.settings.declared import GROUPS, MAIN, SETTINGS, Settings
from imfea.words import SHOP, Words


def title_of(name: str) -> str:
    return SETTINGS[name].title


def help_of(name: str, words: Words = SHOP) -> str:
    return words.fill(SETTINGS[name].help)


def value_title(name: str, value: Any, words: Words = SHOP) -> str:
    if value is None:
        return "No limit"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if callable(value) or isinstance(value, tuple):
        return "Custom"
    setting = SETTINGS[name]
    if title := words.fill(setting.choices.get(value) or setting.named.get(value, "")):
        return title[0].upper() + title[1:]
    return f"{value:g}" if isinstance(value, float) else str(value)


def applies(name: str, settings: Settings, words: Words = SHOP) -> bool:
    """Whether changing this setting could change the run."""
    return SETTINGS[name].only in (None, words.kind) and SETTINGS[name].applies(settings)


def grouped(settings: Settings, words: Words) -> dict[str, list[str]]:
    """The settings that apply, by group. Tabu search is usually limited by time, so that leads."""
    groups: dict[str, list[str]] = {group: [] for group in GROUPS}
    for name, setting in SETTINGS.items():
        if applies(name, settings, words):
            leads = name == "time_limit" and settings.uses_tabu
            groups[MAIN if leads else setting.group].append(name)
    return {group: names for group, names in groups.items() if names}
