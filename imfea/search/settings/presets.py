"""An algorithm is a named set of settings."""

from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.search.settings.changes import is_list
from imfea.search.settings.declared import NAMES, SETTINGS, Settings, refuse_none
from imfea.search.settings.factor_lists import factor_lists


@dataclass(frozen=True)
class Preset:
    title: str
    from_paper: bool
    summary: str
    settings: dict[str, Any]
    background: bool = False  # a method that the paper builds on
    textbook: bool = False  # one that a first course teaches

    @property
    def label(self) -> str:
        """For a picker, which it groups."""
        groups = {
            "Paper": self.from_paper,
            "Textbook": self.textbook,
            "Background": self.background,
        }
        group = next((name for name, is_in in groups.items() if is_in), "Ours")
        return f"{group} · {self.title.removesuffix(' (ours)')}"


_IMFEA = {"compete": True, "ranking": "load"}
_DYNAMIC = {"rate_rule": "dynamic"}
_FEA = {"compete": True, "competition": "offers", "compete_every": 5, "topology": "none"}
_SWARM = {"optimiser": "swarm"}

# In a learner's order: one population, the textbook's, the paper's, ours, and the background.
PRESETS = {
    "ga": Preset(
        "GA", True, "One population of islands × population, with no migration.", {"pooled": True}
    ),
    "im-ring": Preset(
        "Simple islands",
        False,
        "A plain island model that copies its best to its neighbours. It mutates little (our "
        "choice), so variety must come from the islands.",
        {
            "population": 10,
            "topology": "ring",
            "migrants": "best",
            "migration_rate": 0.25,
            "migration_interval": 20,
            "mutation_rate": 0.1,
        },
        textbook=True,
    ),
    "im-classic": Preset(
        "IM, classic",
        False,
        "A one-way ring, where copies of the best 2 replace the worst every 20 generations.",
        {
            "topology": "one-way-ring",
            "migrants": "best",
            "migrant_count": 2,
            "migration_interval": 20,
        },
        textbook=True,
    ),
    "cellular": Preset(
        "Cellular GA",
        False,
        "Individuals live on a wrapped grid, and each mates only with its neighbours.",
        {"optimiser": "cellular", "pooled": True, "islands": 1, "population": 144},
        textbook=True,
    ),
    "im-static": Preset("IM, static", True, "Islands exchange migrants at a fixed rate.", {}),
    "im-dynamic": Preset(
        "IM, dynamic", True, "Islands that do well attract more migrants.", _DYNAMIC
    ),
    "imfea-static": Preset(
        "IM-FEA, static",
        True,
        "Islands each optimise a part of the problem, then compete to build one global solution.",
        _IMFEA,
    ),
    "imfea-dynamic": Preset(
        "IM-FEA, dynamic",
        True,
        "IM-FEA in which islands that do well attract more migrants.",
        _IMFEA | _DYNAMIC,
    ),
    "imfea-refined": Preset(
        "IM-FEA, refined (ours)",
        False,
        "Static IM-FEA whose islands rank by the whole objective instead of by their own part.",
        {"compete": True},
    ),
    "imfea-rare": Preset(
        "IM-FEA, rare contact (ours)",
        False,
        "Refined IM-FEA on a ring that seldom migrates or competes, so that islands grow apart.",
        {"compete": True, "topology": "ring", "migration_interval": 30, "compete_every": 70},
    ),
    "memetic": Preset(
        "Memetic (ours)",
        False,
        "Four small islands, with a tabu search improving every child.",
        {
            "islands": 4,
            "population": 12,
            "tabu_depth": "auto",
            "starts": "dispatched",
            "windows": True,
            "crossover": "relink",
            "crossover_rate": 1.0,
            "mutation_rate": 0.0,
            "deep_every": 16,
            "spacing": 0.8,
            "restart_after": 300,
            "stop_at_bound": True,
        },
    ),
    "fea": Preset(
        "FEA",
        False,
        "The published FEA: islands vary overlapping factors, and the global solution keeps only "
        "what helps.",
        _FEA | {"mutation_rate": 1.0},
        background=True,
    ),
    "ccga": Preset(
        "CCGA",
        False,
        "Cooperative coevolution: the same, with disjoint factors that are offered whole.",
        _FEA | {"mutation_rate": 1.0, "overlap": 0, "offers": "factor"},
        background=True,
    ),
    "pso": Preset(
        "PSO",
        False,
        "A swarm of particles, each drawn to its own best place and to the swarm's.",
        _SWARM | {"islands": 1, "population": 40},
        background=True,
    ),
    "osi": Preset(
        "OSI",
        False,
        "Overlapping swarm intelligence: the published FEA with a swarm on each factor.",
        _FEA | _SWARM,
        background=True,
    ),
    "im-attraction": Preset(
        "IM, attraction",
        False,
        "Each link has its own rate, which rises while its receiver improves (the formula is "
        "ours).",
        {"rate_rule": "attraction"},
        background=True,
    ),
}
TOTAL = "total_population"
PAPER_ALGORITHMS = tuple(name for name, preset in PRESETS.items() if preset.from_paper)


def settings_for(algorithm: str, /, **changes: Any) -> Settings:
    """The preset with some settings changed. None keeps the preset's value, if that is clear.

    `total_population` is shared out among the islands, in place of `population`.
    Listed factors give the number of islands.
    """
    if is_list(listed := changes.get("factors")):
        changes["factors"] = factor_lists(listed)
        changes["islands"] = changes.get("islands") or len(changes["factors"])
    if (total := changes.pop(TOTAL, None)) is not None:
        total = SETTINGS["population"].checked(TOTAL, total)
        islands = settings_for(algorithm, islands=changes.get("islands"), population=1).islands
        changes["population"] = max(round(total / islands), 1)
    if not isinstance(algorithm, str) or algorithm not in PRESETS:
        raise InputError(f"algorithm must be one of {', '.join(PRESETS)}, not {quoted(algorithm)}")
    for name in changes.keys() - NAMES:
        hint = "".join(f"; did you mean {match}?" for match in get_close_matches(name, NAMES, 1))
        raise InputError(f"there is no setting {quoted(name)}{hint}")
    refuse_none(changes)
    given = {name: value for name, value in changes.items() if value is not None}
    chosen = PRESETS[algorithm].settings | given
    is_plain = all(isinstance(value, str | int | float) for value in chosen.values())
    return (_remembered if is_plain else Settings)(**chosen)


# One gesture asks for the same few many times. Users' functions and lists are not held on to.
_remembered = lru_cache(maxsize=256, typed=True)(Settings)


@cache
def presets_for(kind: str) -> dict[str, Preset]:
    """Those that can run on this kind of problem."""
    return {name: one for name, one in PRESETS.items() if not settings_for(name).foreign_to(kind)}


def beyond_preset(algorithm: str, settings: Settings) -> dict[str, Any]:
    """What `solve` must be given, beside the algorithm, to run with these settings."""
    preset = settings_for(algorithm).as_dict()
    return {name: value for name, value in settings.as_dict().items() if value != preset[name]}
