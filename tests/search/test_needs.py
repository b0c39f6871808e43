"""What is said of settings without running them, against the runs themselves."""

import random
from dataclasses import replace
from functools import cache

import pytest

import imfea
from imfea.exploring.headline import headline
from imfea.search.engine.wiring import search
from imfea.search.settings.declared import MODEL, SETTINGS, STOP_RULES
from imfea.search.settings.descriptions import applies
from imfea.search.settings.presets import presets_for, settings_for
from imfea.search.settings.sameness import why_identical

SHOP, LANDSCAPE = imfea.read("bicycle-works"), imfea.read("rastrigin-12-k3")
# Stop rules and the model are about time, windows need a large shop, and the last two hold others.
NAMES = [
    name for name in SETTINGS if name not in (*STOP_RULES, *MODEL, "windows", "per_island", "at")
]
OF_MIGRATION = (
    "topology",
    "migrants",
    "migration_interval",
    "migration_rate",
    "migrant_count",
    "rate_rule",
    "replaces",
)
CORNERS = {
    "islands": [1, 2, 3, 4, 4],
    "population": [1, 2, 3, 4, 8, 8],
    "topology": ["none", "ring", "full"],
    "migrants": ["random", "best"],
    "migration_rate": [0.3, 0.5],
    "migration_interval": [1, 1, 4, 50],
    "compete_every": [1, 4, 50],
    "at": ["", "", "", "9:topology=star", "9:migrants=best", "40:topology=ring"],
}


def drawn(seed):
    draw = random.Random(seed)
    instance = draw.choice([SHOP, LANDSCAPE])
    plain = [name for name in presets_for(instance.words.kind) if not settings_for(name).uses_tabu]
    chosen = {name: draw.choice(values) for name, values in CORNERS.items() if draw.random() < 0.8}
    return instance, settings_for(draw.choice(plain), **{"population": 6} | chosen, generations=24)


@cache
def population_of(kind, settings, seed):
    instance = SHOP if kind == "shop" else LANDSCAPE
    run = search(instance, "ga", replace(settings, seed=settings.seed + seed))
    return run.evaluations, run.state["population/genes"].tobytes(), run.fitness


def differ(instance, one, other):
    kind = instance.words.kind
    return any(population_of(kind, one, n) != population_of(kind, other, n) for n in range(4))


def alternatives(instance, settings, name):
    setting, value = SETTINGS[name], getattr(settings, name)
    if setting.is_switch:
        values = [not value]
    else:
        values = list(setting.choices) or [
            *setting.offered[:3],
            *setting.sweep,
            *setting.offered[-1:],
            *(["rate"] if name == "migrant_count" else []),
        ]
        values = {"seed": [2], "tabu_depth": [3], "restart_after": [1]}.get(name, values)
    for other in values:
        try:
            changed = replace(settings, **{name: other})
            population_of(instance.words.kind, changed, 0)
        except imfea.InputError:
            continue
        if other != value:
            yield changed


@pytest.mark.parametrize("seed", range(36))
def test_a_setting_is_shown_exactly_when_it_can_change_the_run(seed):
    instance, settings = drawn(seed)
    wrong = []
    for name in NAMES:
        others = list(alternatives(instance, settings, name))
        changes = any(differ(instance, settings, other) for other in others)
        # A migration that moves nobody uses up random numbers of FEA's offers, as a new seed does.
        is_luck = settings.in_context and name in OF_MIGRATION and changes
        # Amid the global solution, whole blocks rank alike by their own terms and by all.
        is_luck |= (
            name == "ranking" and settings.in_context and not settings.overlap and not changes
        )
        if others and not is_luck and applies(name, settings, instance.words) != changes:
            wrong.append((name, changes))
        for other in others:
            if name != "seed" and why_identical(settings, other, instance.words):
                assert not differ(instance, settings, other), (name, getattr(other, name))
    assert not wrong


@pytest.mark.parametrize(
    ("shared", "name", "values", "words"),
    [
        ({"migrants": "best"}, "migration_rate", (0.5, 0.9), "at most half"),
        ({"islands": 3}, "topology", ("ring", "full"), "same links"),
        ({"population": 3}, "topology", ("ring", "none"), "island of 3 schedules or fewer"),
        ({}, "migration_interval", (30, 400), "ends before the first migration"),
        ({"evaluations": 600}, "migration_interval", (9, 20), "ends before the first migration"),
        ({"pooled": True}, "at", ("", "5:topology=ring"), "nothing to act on"),
        ({}, "at", ("", "20:topology=ring"), "ends before the change"),
    ],
)
def test_identical_runs_are_explained(shared, name, values, words):
    one, other = (settings_for("im-static", generations=20, **shared, **{name: v}) for v in values)
    assert words in why_identical(one, other, SHOP.words)
    assert not differ(SHOP, one, other)


def test_islands_of_one_are_not_said_to_migrate():
    words = headline(SHOP, settings_for("im-static", population=1, migrants="best"))
    assert "exchange nothing" in words and "island of one" in words and "copy" not in words


@pytest.mark.parametrize("name", SETTINGS)
def test_a_default_needs_no_check(name):
    """`Settings` checks only the values that were given."""
    default = SETTINGS[name].default
    checked = imfea.Settings().checked(name, default)
    assert (type(checked), checked) == (type(default), default)
