"""Each setting in words, for the app and the command line."""

from typing import Any

from imfea.search.settings.declared import Settings

# name: title, one line of help
DESCRIPTIONS = {
    "islands": ("Islands", "How many separate populations evolve side by side."),
    "population": ("Population per island", "How many schedules each island starts with."),
    "pooled": (
        "One pooled population",
        "Put islands × population on a single island, as the GA does.",
    ),
    "seed": ("Seed", "The same seed and settings give the same run."),
    "ranking": (
        "Islands rank by",
        "The makespan, or the load on the island's own machines (the paper's IM-FEA).",
    ),
    "crossover": ("Crossover", "How a child is made from two parents."),
    "crossover_rate": (
        "Crossover rate",
        "The chance that a child has two parents rather than one.",
    ),
    "mutation_rate": (
        "Mutation rate",
        "The mean number of moves, and of machine changes, per child.",
    ),
    "compete": (
        "Compete and share",
        "Assemble a global schedule each generation and give it to every island.",
    ),
    "entrants": (
        "Who competes",
        "Every individual (our default reading), or only each island's champion.",
    ),
    "overlap": ("Overlap", "How many machines each island shares with the next."),
    "topology": ("Topology", "Which islands can exchange migrants."),
    "migrants": (
        "Migrants",
        "Random individuals move (the paper), or the best are copied over the worst.",
    ),
    "migration_rate": (
        "Migration rate",
        "The chance that an individual moves to the neighbour it has drawn.",
    ),
    "migration_interval": ("Migration interval", "Migrate once in this many generations."),
    "rate_rule": ("Rates", "Fixed, or rising on islands that do better than average."),
    "tabu_depth": (
        "Tabu search depth",
        "Local search moves spent on each child (ours); 0 switches it off.",
    ),
    "deep_every": (
        "Full depth every",
        "Search to full depth once in this many generations, and briefly in between.",
    ),
    "tabu_scope": ("Tabu search moves", "Operations on any machine, or only on the island's own."),
    "starts": (
        "Starting schedules",
        "Random (the paper), or built with an eye on machine loads (ours).",
    ),
    "spacing": (
        "Spacing",
        "How different from each other survivors must be at first (ours); 0 is off.",
    ),
    "restart_after": (
        "Restart after",
        "Draw children afresh after this many stale generations (ours); 0 is never.",
    ),
    "generations": ("Generations", "Stop after this many generations."),
    "evaluations": ("Evaluations", "Stop once this many schedules have been evaluated."),
    "time_limit": ("Time limit (s)", "Stop after this many seconds."),
    "patience": (
        "Generations without improvement",
        "Stop when the best has not improved for this long.",
    ),
    "paper_stop": (
        "The paper's stop rule",
        "Stop when the best changes by less than 10 a generation over 15 generations.",
    ),
    "stop_at_bound": (
        "Stop at the lower bound",
        "Stop as soon as the schedule is provably optimal.",
    ),
}
_VALUE_TITLES = {
    "topology": {"full": "Fully connected", "none": "None (isolated)"},
    "migrants": {"random": "Random, moved", "best": "The best, copied"},
    "entrants": {"all": "Everyone", "champions": "Champions only"},
    "ranking": {"load": "Own machines' load"},
    "crossover": {"pox": "Job-based (POX)", "relink": "Path relinking (ours)"},
    "tabu_scope": {"all": "On any machine", "factor": "On its own machines"},
    "tabu_depth": {"auto": "Automatic", 0: "Off"},
}


def title_of(name: str) -> str:
    return DESCRIPTIONS[name][0]


def help_of(name: str) -> str:
    return DESCRIPTIONS[name][1]


def value_title(name: str, value: Any) -> str:
    if value is None:
        return "No limit"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if callable(value) or isinstance(value, tuple):
        return "Custom"
    plain = (
        value.capitalize()
        if isinstance(value, str)
        else f"{value:g}"
        if isinstance(value, float)
        else str(value)
    )
    titles: Any = _VALUE_TITLES.get(name, {})
    return str(titles.get(value, plain))


def applies(name: str, settings: Settings) -> bool:
    """Whether changing this setting could change the run."""
    several = settings.island_count > 1
    migrating = several and settings.topology != "none"
    conditions = {
        "topology": several,
        "overlap": several and settings.uses_factors,
        "entrants": settings.compete,
        "deep_every": settings.uses_tabu or settings.crossover == "relink",
        "tabu_scope": several and settings.uses_tabu,
        **dict.fromkeys(
            ("migrants", "migration_rate", "migration_interval", "rate_rule"), migrating
        ),
    }
    return conditions.get(name, True)
