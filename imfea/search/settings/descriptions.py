"""Settings in words, and which of them are worth showing."""

import re
from typing import Any

from imfea.base.words import SHOP, Words, number
from imfea.search.settings.changes import ACTIONS, RESTART, Changes, Frozen, PerIsland
from imfea.search.settings.declared import GROUPS, MAIN, SETTINGS, Settings
from imfea.search.settings.presets import settings_for
from imfea.usercode.functions import name_of

_STOP_RULES = {
    "generations": "{} generations",
    "evaluations": "{} evaluations",
    "time_limit": "{} s",
    "parallel_time": "a parallel time of {}",
    "patience": "{} generations without improvement",
    "paper_stop": "the paper's stop rule",
    "target": "until the target {}",
}


def title_of(name: str) -> str:
    return SETTINGS[name].title


def quoted_title(name: str) -> str:
    """For a sentence, in which a title such as "Islands rank by" would be misread."""
    return f"“{title_of(name)}”"


def help_of(name: str, words: Words = SHOP) -> str:
    return words.fill(SETTINGS[name].help)


def value_title(name: str, value: Any, words: Words = SHOP) -> str:
    if value is None:
        return "None" if name == "target" else "No limit"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Frozen):
        return str(value) or "None"
    if callable(value):
        return name_of(value)
    if isinstance(value, tuple):
        return "Custom"
    setting = SETTINGS[name]
    if title := words.fill(setting.choices.get(value) or setting.named.get(value, "")):
        return title[0].upper() + title[1:]
    return f"{value:g}" if isinstance(value, float) else str(value)


def change_title(name: str, value: Any, words: Words = SHOP) -> str:
    """Of one part of an entry of `at`, or of `per_island`."""
    if name == RESTART:
        return f"Restart island{'s' if value[1:] else ''} {', '.join(map(str, value))}"
    if name in ACTIONS:
        return f"{name.capitalize()} {', '.join(f'{one}–{other}' for one, other in value)}"
    values = value if SETTINGS[name].by_island and isinstance(value, tuple) else [value]
    return f"{title_of(name)}: {', '.join(value_title(name, one, words) for one in values)}"


def entry_title(entry: Frozen, words: Words = SHOP) -> str:
    return "; ".join(change_title(name, value, words) for name, value in entry.items())


def setting_title(name: str, value: Any, words: Words = SHOP) -> str:
    """A setting with its value."""
    if value and isinstance(value, PerIsland):
        return f"{entry_title(value, words)} by island"
    if value and isinstance(value, Changes):
        return "; ".join(
            f"{entry_title(one, words)} after generation {at}" for at, one in value.items()
        )
    return f"{title_of(name)}: {value_title(name, value, words)}"


def budget_in_words(settings: Settings) -> str:
    """Each stop rule, of which the first to fire ends a run."""
    rules = [
        text.format(f"{value:,}" if isinstance(value, int) else number(value))
        for name, text in _STOP_RULES.items()
        if (value := getattr(settings, name)) is not None and value is not False
    ]
    rules = [re.sub(r"^1 (\w+)s\b", r"1 \1", one) for one in rules]
    return " or ".join(rules if settings.has_stop_rule else [*rules, "the default"])


def why_idle(name: str, settings: Settings, words: Words = SHOP) -> str:
    """A clause on why no value of this setting could change the run, or else nothing."""
    setting = SETTINGS[name]
    if not setting.serves(getattr(settings, name), words.kind):
        return f"it needs a {setting.only}"
    stages = [stage for stage in settings.reached if name not in stage.changed]
    needs = setting.needs_on(words.kind)
    if any(stage.has(*needs) for stage in stages):
        return ""
    return words.fill(next(one for one in needs if not one.holds(stages[0])).otherwise)


def applies(name: str, settings: Settings, words: Words = SHOP) -> bool:
    """Whether changing this setting could change the run."""
    return not why_idle(name, settings, words)


def summary(algorithm: str, settings: Settings, words: Words) -> str:
    """The main settings, the seed, and all others that depart from the algorithm's."""
    preset = settings_for(algorithm)
    return " · ".join(
        setting_title(name, value, words)
        for name, value in settings.as_dict().items()
        if value is not None
        and name not in settings.per_island
        and (SETTINGS[name].group == MAIN or name == "seed" or value != getattr(preset, name))
        and applies(name, settings, words)
    )


def grouped(settings: Settings, words: Words) -> dict[str, list[str]]:
    """The settings that apply, by group. Tabu search is usually limited by time, so that leads."""
    groups: dict[str, list[str]] = {group: [] for group in GROUPS}
    for name, setting in SETTINGS.items():
        has_choice = len(setting.choices) != 1 or getattr(settings, name) != setting.default
        if has_choice and applies(name, settings, words):
            leads = name == "time_limit" and settings.uses_tabu
            leads |= name == "migrant_count" and settings.fixed_count > 0  # in place of the rate
            groups[MAIN if leads else setting.group].append(name)
    return {group: names for group, names in groups.items() if names}
