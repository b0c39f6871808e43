"""The 24 BBOB functions in 10 variables, beside SciPy's differential evolution. Needs ioh."""

from contextlib import suppress
from typing import Any

import ioh
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import differential_evolution

import imfea
from benchmarks.common import markdown

VARIABLES, EVALUATIONS, INSTANCES = 10, 10_000, range(1, 6)
SOLVERS = ("im-static", "pso", "ga", "SciPy")
GROUPS = {
    "Separable (1–5)": range(1, 6),
    "Moderate conditioning (6–9)": range(6, 10),
    "High conditioning (10–14)": range(10, 15),
    "Many optima, with structure (15–19)": range(15, 20),
    "Many optima, with little (20–24)": range(20, 25),
    "All": range(1, 25),
}


class Spent(Exception):
    pass


def error(solver: str, number: int, instance: int) -> dict[str, Any]:
    """How far above the optimum the best of the first evaluations is. All have their defaults."""
    problem, seen = ioh.get_problem(number, instance, VARIABLES), []
    box = [(-5, 5)] * VARIABLES

    def function(x: Any) -> float:
        if solver == "SciPy" and len(seen) == EVALUATIONS:
            raise Spent
        seen.append(problem(x))
        return seen[-1]

    if solver == "SciPy":
        with suppress(Spent):
            differential_evolution(function, box, tol=0, polish=False, rng=instance)
    else:
        landscape = imfea.Landscape.from_function(function, box, compile=False)
        imfea.solve(
            landscape, solver, evaluations=EVALUATIONS, seed=instance, workers=1, trace=False
        )
    above = max(min(seen[:EVALUATIONS]) - problem.optimum.y, 1e-8)
    return {"solver": solver, "function": number, "error": above}


if __name__ == "__main__":
    cases = [(solver, f, one) for solver in SOLVERS for f in GROUPS["All"] for one in INSTANCES]
    runs = pd.DataFrame(Parallel(-1)(delayed(error)(*case) for case in cases))
    medians = runs.pivot_table("error", "function", "solver", "median")
    rows = []
    for title, numbers in GROUPS.items():
        own = medians.loc[list(numbers)]
        typical, wins = np.exp(np.log(own).mean()), own.eq(own.min(axis=1), axis=0).sum()
        rows.append(
            {"Functions": title} | {one: f"{typical[one]:.2g} ({wins[one]})" for one in SOLVERS}
        )
    print(markdown(pd.DataFrame(rows)))
