"""What a release promised: its documented names with their arguments, and its seeded results.

`fixtures/release-*.json` hold the seeded results as each release gave them. `documented-0.4.0.json`
holds the names and arguments that the user docs of 0.4.0 show, and its flags. Other names are free.
"""

import hashlib
import inspect
from functools import cache, reduce

import imfea
import imfea.labs
from imfea.cli.arguments import build_parser

PRESETS = ("ga", "im-static", "im-dynamic", "imfea-static", "imfea-dynamic", "imfea-refined")
CASES = {
    "bicycle-works": {},
    "medium-150": {"islands": 5, "population": 9, "topology": "ring", "migrants": "best"},
    "print-shop": {"entrants": "champions", "overlap": 2, "paper_stop": True, "seed": 7},
    "flow-line": {"crossover": "relink", "starts": "load-aware", "spacing": 0.5, "patience": 9},
    "rigid-8x8": {"population": 1, "restart_after": 5, "evaluations": 400},
}

# From 0.2.0 on: every preset without tabu search, on shops and landscapes.
LATER_PRESETS = (*PRESETS, "fea", "ccga", "pso", "osi", "im-attraction")
LATER_CASES = {
    "bakery": {"generations": 40, "tournament": 3, "restart_after": 4, "census": True},
    "lumber-mill": {"generations": 30, "migrants": "best", "migration_rate": 0.4, "seed": 3},
    "any-machine": {"generations": 30, "topology": "star", "rate_rule": "attraction"},
    "bottleneck": {"generations": 30, "competition": "sequences", "migration_interval": 3},
    "trap-60-k4": {"generations": 60, "topology": "ring", "migration_rate": 0.02},
    "rastrigin-12-k3": {"paper_stop": True, "migrants": "best", "rate_rule": "attraction"},
    "nk-20-k2": {"population": 1, "evaluations": 500, "restart_after": 6},
}

# From 0.3.0 on: changes in mid-run, islands that differ, other factors and the later stop rules.
_CHANGES = {
    3: {"mutation_rate": 4.0, "migrants": "random-copied", "restart": 1},
    6: {"topology": "star", "ranking": "load", "replaces": "random"},
}
_OFFERS = {"compete": True, "competition": "offers", "ranking": "makespan", "compete_every": 2}
NEWEST_CASES = {
    "large-300": _OFFERS | {"generations": 12, "factors": "time", "migrants": "best"},
    "factory-500": _OFFERS | {"generations": 8, "factors": "jobs", "population": 6},
    "three-by-three": {"generations": 10, "at": _CHANGES, "census": True},
    "sphere-8": {"generations": 20, "at": _CHANGES, "spacing": 0.3},
    "lolz-24-k4": {"parallel_time": 900, "cores": 4, "migration_interval": 5, "migrants": "best"},
    "schwefel-6": {"generations": 80, "target": 400.0, "topology": "hypercube", "islands": 8},
    "rosenbrock-9": {
        "generations": 15,
        "islands": 3,
        "pooled": False,
        "per_island": {"optimiser": ["genetic", "swarm", "genetic"], "tournament": [0, 2, 5]},
        "at": {5: {"cut": (1, 2)}, 9: {"link": (1, 2)}},
    },
}
ALL_CASES = CASES | LATER_CASES | NEWEST_CASES


def settings_of(name):
    return {key: value for key, value in ALL_CASES[name].items() if key != "census"}


def _digest(table):
    return hashlib.sha256(table.round(9).to_csv(lineterminator="\n").encode()).hexdigest()[:16]


@cache  # several releases have the same case
def seeded_result(name, algorithm):
    run = imfea.solve(imfea.read(name), algorithm, **ALL_CASES[name])
    history = run.island_history[["best", "mean", "size", "rate", "diversity"]]
    tables = (run.best.table(), history)
    return [run.fitness, run.generations, run.evaluations, *map(_digest, tables)]


def seeded_results():
    cases = [(name, preset) for name in ALL_CASES for preset in LATER_PRESETS]
    return {" ".join(case): seeded_result(*case) for case in cases}


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in parameters
    ]


def _samples():
    """An object of each kind whose attributes the docs show."""
    shop = imfea.read("bakery")
    run = imfea.solve(shop, "imfea-static", generations=2)
    comparison = imfea.compare(shop, ["ga", "im-static"], seeds=2, generations=1)
    return {
        "imfea": imfea,
        "shop": shop,
        "landscape": imfea.read("sphere-2"),
        "run": run,
        "improvement": run.improvements[0],
        "preset": imfea.PRESETS["ga"],
        "comparison": comparison,
        "variant": comparison.study.plan.variants[0],
        "sweep": imfea.sweep(shop, "ga", {"islands": [1, 2]}, seeds=2, generations=1),
    }


def arguments_by_name(names):
    """Raises AttributeError for a name that is gone."""
    samples, paths = _samples(), {name: name.split(".") for name in names}
    return {
        name: _arguments(reduce(getattr, path[1:], samples[path[0]]))
        for name, path in paths.items()
    }


def flags_by_command():
    commands = build_parser()._subparsers._group_actions[0].choices
    return {name: sorted(parser._option_string_actions) for name, parser in commands.items()}
