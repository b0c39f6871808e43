"""Checks the shipped challenges by search, and measures the sliders of the opening.

No timings: every figure is a mean result over seeds. Run: python benchmarks/challenges.py [NAME...]
"""

import sys
from functools import cache
from itertools import product

import numpy as np
from scipy.stats import ttest_ind

import imfea
from imfea.exploring.challenge import Challenge
from imfea.exploring.luck import SEEDS
from imfea.exploring.setup import Setup
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.study.design import Plan, Study, Variant
from imfea.teaching.challenge_files import BUILT_IN_CHALLENGES, OPENING_CHALLENGE, read_challenge
from imfea.teaching.marking import FIRST_SEED

FRESH = (30, 1001)  # how many seeds, and the first
METER, MARKING, TUNING = (SEEDS, 1), (SEEDS, FIRST_SEED), (60, 101)
# Of the sliders that have very many values, only these are tried.
SOME = {
    "population": (1, 2, 4, 8, 12, 20, 30, 40, 60, 100, 200),
    "migration_rate": (0.01, 0.1, 0.25, 0.5, 0.75, 0.99),
}


@cache
def _results(instance: str, algorithm: str, settings: Settings, seeds: tuple) -> np.ndarray:
    plan = Plan([Variant.of("it", algorithm, settings)], seeds=seeds[0], first_seed=seeds[1])
    study = Study([imfea.read(instance)], plan)
    return imfea.run_study(study, workers=1)[study.objective].to_numpy(float)


def results(setup: Setup, changes: dict, seeds: tuple) -> np.ndarray:
    """Infinite where Explore refuses the changes."""
    try:
        settings = setup.with_changes(changes).settings()
        return _results(setup.instance, setup.algorithm, settings, seeds)
    except imfea.InputError:
        return np.full(seeds[0], np.inf)


def values_of(name: str) -> tuple:
    return SOME.get(name, tuple(SETTINGS[name].offered))


def best_of(setup: Setup, tried: list[dict]) -> dict:
    """The meter's seeds choose a few, and more seeds choose among those."""
    few = sorted(tried, key=lambda changes: results(setup, changes, METER).mean())[:3]
    return min(few, key=lambda changes: results(setup, changes, TUNING).mean())


def climb(setup: Setup, choices: dict[str, tuple]) -> dict:
    """One setting at a time, as a student would."""
    best: dict = {}
    for name, values in 3 * list(reversed(choices.items())):  # the interval first
        best = best_of(setup, [best, *(best | {name: value} for value in values)])
    return best


def ends(challenge: Challenge) -> list[dict]:
    """Each slider at one end or the other, with each choice of the lists."""
    choices = [
        values if isinstance(values[0], str) else (values[0], values[-1])
        for values in map(values_of, challenge.free)
    ]
    return [dict(zip(challenge.free, one, strict=True)) for one in product(*choices)]


def check(challenge: Challenge) -> dict:
    start = challenge.start
    best = climb(start, {name: values_of(name) for name in challenge.free})
    end = min(ends(challenge), key=lambda changes: results(start, changes, MARKING).mean())
    print(f"{challenge.name}: goals {challenge.goals}; means on the meter's and the marking seeds")
    for title, changes in (("start", {}), ("best end", end), ("best found", best)):
        means = [f"{results(start, changes, seeds).mean():.1f}" for seeds in (METER, MARKING)]
        print(f"  {title}: {', '.join(means)} {changes}", flush=True)
    return best


def measure_opening(best: dict) -> None:
    start = OPENING_CHALLENGE.start
    for name in OPENING_CHALLENGE.free:
        found = {value: results(start, {name: value}, FRESH) for value in values_of(name)}
        found = {value: one for value, one in found.items() if np.isfinite(one).all()}
        low, *_, high = sorted(found, key=lambda value: found[value].mean())
        spread = np.sqrt(np.mean([found[value].var(ddof=1) for value in (low, high)]))
        print(
            f"{name}: best {low} ({found[low].mean():.0f}), worst {high} ({found[high].mean():.0f})"
            f", {(found[high].mean() - found[low].mean()) / spread:.1f} standard deviations, "
            f"p = {ttest_ind(found[low], found[high], equal_var=False).pvalue:.1g}"
        )
    single = start.with_changes({"algorithm": "ga", "islands": 1})
    tuning = {
        "population": (64, 128, 256, 512, 768, 1024),
        "mutation_rate": (0.2, 0.5, 1.0, 2.0),
        "tournament": (0, 4, 8, 20),
    }
    grid = [dict(zip(tuning, one, strict=True)) for one in product(*tuning.values())]
    tuned = best_of(single, grid)
    islands, rival = results(start, best, FRESH), results(single, tuned, FRESH)
    p = ttest_ind(islands, rival, equal_var=False).pvalue
    print(f"islands {islands.mean():.0f}, one population {tuned} {rival.mean():.0f}, p = {p:.1g}")
    given, shop = start.settings().as_dict(), imfea.read(start.instance)
    runs = (
        imfea.solve(shop, start.algorithm, **given | {"seed": FRESH[1] + seed})
        for seed in range(FRESH[0])
    )
    print(f"separation {np.mean([run.history['separation'].mean() for run in runs]):.2f}")


if __name__ == "__main__":
    for path in sorted(BUILT_IN_CHALLENGES.glob("*.toml")):
        if path.stem in sys.argv[1:] or not sys.argv[1:]:
            best = check(challenge := read_challenge(path))
            if challenge == OPENING_CHALLENGE:
                measure_opening(best)
