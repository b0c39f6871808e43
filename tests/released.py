"""What a release promised: its public names with their arguments, and its seeded results.

`fixtures/release-0.1.0.json` holds `interface()` and `seeded_results()` as that release gave them.
"""

import hashlib
import inspect

import imfea
from imfea.cli.arguments import build_parser

PRESETS = ("ga", "im-static", "im-dynamic", "imfea-static", "imfea-dynamic", "imfea-refined")
CASES = {
    "bicycle-works": {},
    "medium-150": {"islands": 5, "population": 9, "topology": "ring", "migrants": "best"},
    "print-shop": {"entrants": "champions", "overlap": 2, "paper_stop": True, "seed": 7},
    "flow-line": {"crossover": "relink", "starts": "load-aware", "spacing": 0.5, "patience": 9},
    "rigid-8x8": {"population": 1, "restart_after": 5, "evaluations": 400},
}


def _digest(table):
    return hashlib.sha256(table.round(9).to_csv(lineterminator="\n").encode()).hexdigest()[:16]


def seeded_result(name, algorithm):
    run = imfea.solve(imfea.read(name), algorithm, **CASES[name])
    history = run.island_history[["best", "mean", "size", "rate", "diversity"]]
    return [run.makespan, run.generations, run.evaluations, *map(_digest, (run.schedule, history))]


def seeded_results():
    return {f"{name} {preset}": seeded_result(name, preset) for name in CASES for preset in PRESETS}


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
    shop = imfea.read("bakery")
    run = imfea.solve(shop, "imfea-static", generations=2, census=True)
    step = imfea.steps(shop, generations=1)[2]
    comparison = imfea.compare(shop, ["ga", "im-static"], seeds=2, generations=1)
    return {
        "Instance": shop,
        "Run": run,
        "Schedule": run.best,
        "Settings": run.settings,
        "Trace": run.trace,
        "Census": run.trace.census,
        "Improvement": run.improvements[0],
        "Preset": imfea.PRESETS["ga"],
        "Step": step,
        "Population": step.population,
        "Islands": step.islands,
        "Brood": step.brood,
        "Contest": step.contest,
        "Comparison": comparison,
        "Difference": comparison.differences[0],
        "Study": comparison.study,
        "Plan": comparison.study.plan,
        "Sweep": imfea.sweep(shop, "ga", {"islands": [1, 2]}, seeds=2, generations=1),
    }


def interface():
    """Arguments by function or method, attributes by returned type, and flags by command."""
    named = {name: getattr(imfea, name) for name in imfea.__all__}
    named |= {f"charts.{name}": getattr(imfea.charts, name) for name in imfea.charts.__all__}
    for kind, sample in _samples().items():
        public = [name for name in dir(sample) if not name.startswith("_")]
        named |= {f"{kind}.{name}": getattr(type(sample), name, None) for name in public}
    commands = build_parser()._subparsers._group_actions[0].choices
    return {
        "names": {name: _arguments(value) for name, value in named.items()},
        "flags": {name: sorted(parser._option_string_actions) for name, parser in commands.items()},
    }
