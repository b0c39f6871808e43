"""The studies that make up the paper's experiment, at any scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from imfea.base.errors import InputError
from imfea.base.paths import user_folder
from imfea.formats import library
from imfea.formats.fetch import public
from imfea.problems.kinds import AnyInstance
from imfea.search.settings.presets import PAPER_ALGORITHMS
from imfea.study.design import Plan, Study, Variant

FAMILIES = ("brandimarte", "dauzere", "hurink", "behnke")
FULL_GRID: dict[str, Sequence[Any]] = {
    "islands": list(range(1, 11)),
    "population": [5, 10, 15, 20],
    "migration_rate": [0.05, 0.1, 0.15, 0.2, 0.25],
}
# The fewest settings on which every claim can be tested.
SMALL_GRID: dict[str, Sequence[Any]] = {
    "islands": [1, 3, 6, 10],
    "population": [5, 20],
    "migration_rate": [0.05, 0.25],
}
SEEDS = 3
EQUAL_EVALUATIONS = 3_000

MAIN = "main"
READINGS = {
    "default": "Our default reading",
    "champions": "Only champions enter",
    "refined": "Islands rank by makespan (ours)",
    "equal-budget": f"Equal budget ({EQUAL_EVALUATIONS:,} evaluations)",
}
CITATION = (
    "The paper is Paul Reesman's “Island Model Optimization Using Factored Evolutionary "
    "Algorithms with Dynamic and Static Migratory Rates for Solving Flexible Job Shop Scheduling "
    "Problems”. It compares a genetic algorithm (GA), an island model (IM) and its own IM-FEA, "
    "whose islands each answer for some of the machines. We repeated its experiment."
)
CAVEAT = (
    "The paper leaves parts of IM-FEA open. Our default reading was chosen knowing that it "
    "supports C2 and C4, so those two verdicts are not independent evidence for the paper."
)
TOO_SMALL = "This experiment is too small to confirm a claim, so none is marked as holding."


def public_instances() -> list[AnyInstance]:
    entries = library.entries()
    wanted = [entries[reference.name] for reference in public(FAMILIES)]
    if missing := sum(entry.path is None for entry in wanted):
        raise InputError(
            f"{missing} of the paper's {len(wanted)} instances are not in "
            f"{user_folder('instances')}. "
            f"Download them with 'imfea fetch {' '.join(FAMILIES)}', point IMFEA_INSTANCES at a "
            "folder that has them, or use --quick"
        )
    return [library.load(entry) for entry in wanted]


def built_in_instances() -> list[AnyInstance]:
    return [library.read(name) for name in library.built_in_names()]


def plan_of(reading: str, grid: dict[str, Sequence[Any]], seeds: int) -> Plan:
    change = {"champions": {"entrants": "champions"}, "refined": {"ranking": "makespan"}}
    variants = [
        Variant(name, name, change.get(reading, {}) if name.startswith("imfea") else {})
        for name in PAPER_ALGORITHMS
    ]
    # Shared seeds would repeat one GA run at every migration rate, and inflate the sample.
    plan = Plan(variants, {"paper_stop": True}, grid, seeds, independent_seeds=True)
    equal = reading == "equal-budget"
    return replace(plan, settings={"evaluations": EQUAL_EVALUATIONS}) if equal else plan


def studies(
    instances: Sequence[AnyInstance], *, full_grid: bool = True, seeds: int = SEEDS
) -> dict[str, Study]:
    """The experiment itself, then each other reading on an evenly spaced sample of instances."""
    sample = instances[:: max(len(instances) // 30, 2 if len(instances) > 6 else 1)]
    sample_seeds = seeds if full_grid else 1
    main = Study(instances, plan_of("default", FULL_GRID if full_grid else SMALL_GRID, seeds))
    others = {name: Study(sample, plan_of(name, SMALL_GRID, sample_seeds)) for name in READINGS}
    return {MAIN: main, **others}
