"""Opening the links, and islands that differ, on 30 seeds that nothing was tuned on."""

import numpy as np
import pandas as pd

import imfea
from benchmarks.common import markdown

FIRST_SEED, SEEDS = 1001, 30
RATES = [0.1, 0.3, 1, 3, 8, 20]


def opening_the_links() -> None:
    shared = {"islands": 8, "population": 30, "mutation_rate": 1, "generations": 200}
    cases = {
        "Sealed": {"topology": "none"},
        "A ring from generation 100": {"topology": "none", "at": {100: {"topology": "ring"}}},
        "A ring throughout": {"topology": "ring"},
    }
    trap, rows = imfea.read("trap-60-k4"), []
    for label, settings in cases.items():
        seeds = range(FIRST_SEED, FIRST_SEED + SEEDS)
        runs = [imfea.solve(trap, "im-static", seed=seed, **shared, **settings) for seed in seeds]
        best = np.mean([run.history["best"] for run in runs], axis=0)
        rows.append({"Links": label} | {f"At {at}": round(best[at], 2) for at in (100, 120, 200)})
    print(markdown(pd.DataFrame(rows)))


def mixed_rates(name: str) -> dict[str, object]:
    mixed = {"per_island": {"mutation_rate": RATES}}
    variants = [
        {"label": "Static", "algorithm": "im-static", **mixed},
        {"label": "Dynamic", "algorithm": "im-dynamic", **mixed},
        {"label": "Copying the best", "algorithm": "im-static", "migrants": "best", **mixed},
    ]
    how = {"seeds": SEEDS, "first_seed": FIRST_SEED, "evaluations": 24_000}
    islands = imfea.compare(name, variants, **how)
    print(
        name,
        *(one.sentence(relative=islands.in_percent) for one in islands.differences),
        sep="\n  ",
    )
    means = islands.summary.set_index("variant")["mean"]
    alone = imfea.sweep(name, "ga", {"mutation_rate": RATES}, **how).summary
    ga = alone.set_index("mutation_rate")["mean"]
    return {
        "Instance": name,
        **{one["label"]: f"{means[one['label']]:.4g}" for one in variants},
        "GA, best rate": f"{ga.min():.4g} ({ga.idxmin():g})",
        "GA, worst rate": f"{ga.max():.4g} ({ga.idxmax():g})",
    }


if __name__ == "__main__":
    opening_the_links()
    print(markdown(pd.DataFrame(map(mixed_rates, ("bicycle-works", "large-300", "rastrigin-30")))))
