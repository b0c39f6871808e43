"""Which controls to show, and their values, as plain data that the app and the notebook draw."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from imfea.base.words import Words
from imfea.exploring.fitting import spread_over
from imfea.exploring.setup import Setup
from imfea.search.settings.changes import PerIsland
from imfea.search.settings.declared import BUDGETS, SETTINGS, Settings
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.presets import PRESETS, presets_for

UNDO_HELP = "Changed from this algorithm's default. Press to undo."
_BY_ISLAND = "spread_"  # before a setting's name, for the control with its list
_LARGEST_IN_A_BROWSER = 2**53 - 1


@dataclass(frozen=True)
class Control:
    """Moving it is `session.choose(name, value)`."""

    name: str
    title: str
    help: str
    kind: Literal["choice", "steps", "slider", "switch", "number", "text"]
    value: Any
    options: dict[Any, str] = field(default_factory=dict)  # of a choice or steps, with titles
    span: tuple[Any, Any, Any] = (None, None, 1)  # least, most and step
    placeholder: str = ""
    locked: bool = False


def as_change(name: str, value: Any, settings: Settings) -> tuple[str, Any]:
    """A control's new value as a setting's."""
    if name == "per_island" and isinstance(value, str) and value in SETTINGS:
        return name, spread_over(value, settings.island_count)
    if name.startswith(_BY_ISLAND):
        spread = name.removeprefix(_BY_ISLAND)
        others = PerIsland({k: v for k, v in settings.per_island.items() if k != spread})
        return "per_island", f"{others};{spread}={value}"
    if isinstance(value, float):  # a slider adds up its steps, and so their errors of rounding
        value = float(f"{value:.15g}")
    return name, (value or 0) if name in BUDGETS else value


def algorithm_control(setup: Setup) -> Control:
    return Control(
        "algorithm",
        "Algorithm",
        f"{PRESETS[setup.algorithm].summary} GA is a genetic algorithm, IM an island model, and "
        "FEA a factored evolutionary algorithm. The list has one population, the textbook's "
        "models, the paper's, ours, and last the methods that the paper builds on.",
        "choice",
        setup.algorithm,
        {name: preset.label for name, preset in presets_for(setup.words.kind).items()},
    )


def census_control(setup: Setup) -> Control:
    tip = "Also record ancestry, variety, a map of the search, and each island's best."
    return Control("census", "See the population", tip, "switch", setup.census)


def setting_control(name: str, settings: Settings, words: Words) -> Control:
    """A slider stretches to hold a value that came from a link."""
    declared, value = SETTINGS[name], getattr(settings, name)
    control = Control(name, title_of(name), help_of(name, words), "switch", value)

    def titled(options: Iterable[Any]) -> dict[Any, str]:
        return {option: value_title(name, option, words) for option in options}

    if declared.parse:
        return replace(control, kind="text", value=str(value), placeholder="100:topology=ring")
    if declared.choices:
        allowed = [one for one in declared.choices if declared.allows(one, words.kind)]
        return replace(control, kind="choice", options=titled([*allowed, value]))
    if name == "population" and (sizes := settings.method("optimiser").sizes):
        return replace(control, kind="steps", options=titled(sorted({*sizes, value})))
    if declared.stops:
        numbers = sorted({*declared.stops, 0 if isinstance(value, str) else value})
        special = [one for one in declared.named if isinstance(one, str)]
        return replace(control, kind="steps", options=titled([*numbers, *special]))
    if declared.slider:
        least, most, step = declared.slider
        if name in BUDGETS:
            options = titled(sorted({*declared.offered, value or least})) | {
                0: titled([None])[None]
            }
            return replace(control, kind="steps", value=value or 0, options=options)
        return replace(control, kind="slider", span=(min(least, value), max(most, value), step))
    if declared.limits:
        return replace(
            control,
            kind="number",
            value=None if value is None else min(value, _LARGEST_IN_A_BROWSER),
            span=(0 * declared.step if declared.limits[0] >= 0 else None, None, declared.step),
            placeholder=value_title(name, None),
        )
    return control


def _spread_controls(settings: Settings, words: Words, mid_run: bool) -> list[Control]:
    spreadable = {
        name: one.title
        for name, one in SETTINGS.items()
        if name in settings.per_island
        or (one.spread and applies(name, settings, words) and (one.mid_run or not mid_run))
    }
    choice = Control(
        "per_island",
        title_of("per_island"),
        "Give each island another value of one setting.",
        "choice",
        next(iter(settings.per_island), ""),
        {"": "Nothing"} | spreadable,
    )
    lists = [
        Control(
            _BY_ISLAND + name,
            f"{title_of(name)}, island by island",
            "",
            "text",
            str(PerIsland({name: values})).partition("=")[2].replace(",", ", "),
            locked=mid_run and not SETTINGS[name].mid_run,
        )
        for name, values in settings.per_island.items()
    ]
    return [choice, *lists]


def controls_for(
    names: Iterable[str], settings: Settings, words: Words, *, mid_run: bool = False
) -> list[Control]:
    """Those that apply. In `mid_run`, what cannot change then is locked."""
    controls = []
    for name in names:
        has_choice = len(SETTINGS[name].choices) != 1 and name != "paced"  # a gesture sets it
        if not has_choice or not applies(name, settings, words) or name in settings.per_island:
            continue
        if name == "per_island":
            controls += _spread_controls(settings, words, mid_run)
        else:
            locked = mid_run and not SETTINGS[name].mid_run
            controls.append(replace(setting_control(name, settings, words), locked=locked))
    return controls
