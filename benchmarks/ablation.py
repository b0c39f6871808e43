"""Do the island and factored phases help the memetic algorithm? Each variant gets equal time."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import imfea
from benchmarks.common import LARGE, REFERENCE_SET, Log, instance_files, markdown, warm
from imfea.problems.shop.instance import Instance
from imfea.study.analysis.statistics import mean_interval

_BASE = {"compete": False, "rate_rule": "static", "topology": "full", "tabu_scope": "all"}
VARIANTS: dict[str, dict[str, Any]] = {
    "Static migration": _BASE,
    "Dynamic migration": _BASE | {"rate_rule": "dynamic"},
    "No migration": _BASE | {"topology": "none"},
    "One pooled island": _BASE | {"pooled": True},
    "Static, with competition and sharing": _BASE | {"compete": True},
    "Static, tabu search confined to the island's machines": _BASE | {"tabu_scope": "factor"},
    "Static, both of the above": _BASE | {"compete": True, "tabu_scope": "factor"},
}
LARGE_SET = ("dmu71", "dmu76", "dmu80", "tai_100_100_1", "tai_100_100_2")
_FEA = {
    "algorithm": "fea",
    "population": 2,
    "compete_every": 1,
    "tabu_depth": 3_000,
    "starts": "load-aware",
}
LARGE_VARIANTS: dict[str, dict[str, Any]] = {
    "The default": {},
    "Without windows": {"windows": False},
    "Without dispatched starts": {"starts": "load-aware"},
    "Without either": {"windows": False, "starts": "load-aware"},
    "The published FEA with tabu search, by time": _FEA | {"factors": "time"},
    "The same, by machines": _FEA,
}


def measure(instance: Instance, **settings: Any) -> dict[str, Any]:
    makespan = imfea.solve(instance, trace=False, progress=False, **settings).makespan
    return {"gap": max(100 * (makespan / (instance.best_known or LARGE[instance.name]) - 1), 0)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--large", action="store_true", help="time windows, on large job shops")
    options = parser.parse_args()
    names, variants = (LARGE_SET, LARGE_VARIANTS) if options.large else (REFERENCE_SET, VARIANTS)
    files, log = instance_files(options.folder), Log(options.out / "ablation.jsonl")
    warm(compete=True)
    rows = []
    for name in names:
        instance = imfea.read(files[name])
        for seed in range(1, options.seeds + 1):
            for variant, settings in variants.items():
                run = partial(measure, instance, time_limit=options.seconds, seed=seed, **settings)
                rows.append(
                    log.once(
                        run, variant=variant, instance=name, seed=seed, seconds=options.seconds
                    )
                )

    gaps = pd.DataFrame(rows).pivot_table("gap", "instance", "variant")
    table = []
    for variant in variants:
        change = mean_interval((gaps[variant] - gaps[next(iter(variants))]).to_numpy())
        interval = f"{change.value:+.2f} ({change.low:+.2f} to {change.high:+.2f})" if table else ""
        table.append((variant, f"{gaps[variant].mean():.2f}%", interval))
    print(
        markdown(
            pd.DataFrame(
                table, columns=["Variant", "Mean gap", "Against the first row (95% interval)"]
            )
        )
    )


if __name__ == "__main__":
    main()
