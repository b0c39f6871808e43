"""A fair rival for islands: the single population that does best on a small grid."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from imfea.base.errors import InputError
from imfea.search.settings.declared import BUDGETS, MODEL
from imfea.search.settings.presets import settings_for
from imfea.study.analysis.effort import UNEQUAL
from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.results import Results
from imfea.study.analysis.single_populations import Way, ways_of
from imfea.study.analysis.speed_up import races
from imfea.study.design import TUNED, Plan, Study, Variant
from imfea.study.measures import OBJECTIVES
from imfea.study.naming import distinct_names

POPULATIONS, MUTATION_RATES = (4, 16, 64, 256, 1024), (0.5, 1.0, 2.0, 4.0)
# In parallel time a large population has few generations, and so needs strong selection.
LARGE, INDIVIDUALS_PER_ENTRANT = 256, 16
FIRST_SEEDS, FINALISTS, FINAL_SEEDS = 3, 4, 10
_ALIKE = ("starts", "crossover", "crossover_rate", "tournament", "tabu_depth")
_OWN_SEEDS_AFTER = 10**6
FEWEST_GENERATIONS = 8  # or finishing its last generation would overshoot the budget
METHOD = (
    f"It tries populations of {', '.join(map(str, POPULATIONS))} at mutation rates of "
    f"{', '.join(f'{rate:g}' for rate in MUTATION_RATES)}, with the same budget and on seeds of "
    f"its own: {FIRST_SEEDS} for each, and {FINAL_SEEDS} more for the best {FINALISTS}. If a "
    "variant has another optimiser, it also tries one population of that at each size. In "
    f"parallel time, the large ones also try tournaments among one in {INDIVIDUALS_PER_ENTRANT}, "
    "and all get twice the seeds."
)


def counted_evaluations(study: Study, run: Callable[[Study], pd.DataFrame]) -> pd.Series:
    """By variant: the most that a run makes. Empty, if none is limited by generations."""
    plan = study.plan
    if not any(plan.trial(at).settings.generations for at in range(len(plan.variants))):
        return pd.Series(dtype=int)
    # A run that ends early, at its goal, does not show what it was allowed to spend.
    no_goal = {"target": None, "stop_at_bound": False}
    variants = [replace(one, settings={**one.settings, **no_goal}) for one in plan.variants]
    seeds = min(plan.seeds, FINAL_SEEDS)
    counting = replace(plan, variants=variants, seeds=seeds, details=False, measures=())
    runs = run(replace(study, plan=counting))
    return runs.groupby("variant")["evaluations"].max().dropna().astype(int)


def budget_of(plan: Plan, spent: int = 0) -> dict[str, Any]:
    """The largest that any variant has. Once they are counted, the evaluations that were `spent`
    take the place of generations, as populations differ."""
    if plan.measures and plan.measures[0] not in OBJECTIVES and not races(plan):
        raise InputError(
            "a rival is tuned for the result, or for the parallel time or evaluations to a target"
        )
    each = [plan.trial(number).settings for number in range(len(plan.variants))]
    names = ("generations", "evaluations", "time_limit", "parallel_time")
    budget = {name: max(getattr(one, name) or 0 for one in each) or None for name in names}
    if spent:
        budget |= {"generations": None, "evaluations": spent}
    if not any(budget.values()):
        raise InputError("a rival is tuned at a budget of evaluations, generations or time")
    shared = {name: getattr(each[0], name) for name in ("target", *MODEL)}
    return dict.fromkeys(BUDGETS) | {"paper_stop": False} | budget | shared


def rival(
    plan: Plan, population: int, mutation_rate: float, spent: int = 0, tournament: int = 0
) -> Variant:
    """It starts and breeds as the first variant was told to, and has nothing of islands."""
    told = {**plan.settings, **plan.variants[0].settings}
    own = {name: told[name] for name in _ALIKE if name in told and not callable(told[name])}
    own |= {"islands": 1, "population": population, "mutation_rate": mutation_rate}
    own |= {"tournament": tournament} if tournament else {}
    selection = f", tournament {tournament}" if tournament else ""
    label = f"{TUNED} ({population:,}, mutation rate {mutation_rate:g}{selection})"
    return Variant(label, "ga", dict.fromkeys(plan.settings) | budget_of(plan, spent) | own)


def _sized_alike(way: Way, read: dict[str, Any], size: int) -> list[tuple[str, dict[str, Any]]]:
    """One population that searches so, at each mutation rate if it reads one. Each has a label."""
    preset = settings_for(way.method.preset)
    wanted = {"optimiser": way.optimiser, "islands": 1}
    own = {name: value for name, value in wanted.items() if value != getattr(preset, name)}
    own |= read | {"population": size}
    label = ", ".join([f"a {way.method.group} of {size:,}", *way.names])
    if "mutation_rate" not in read or callable(read.get("mutation")):
        return [(label, own)]
    return [
        (f"{label}, mutation rate {rate:g}", own | {"mutation_rate": rate})
        for rate in MUTATION_RATES
    ]


def _unusual(plan: Plan, populations: Sequence[int], spent: int) -> list[Variant]:
    """With each other optimiser, and with the user's operators, as the first variant sets them."""
    ways: dict[Way, dict[str, Any]] = {}
    for number in range(len(plan.variants)):
        for way, read in ways_of(plan.trial(number).settings).items():
            if way.operators or not way.has_default_optimiser:
                ways.setdefault(way, read)
    alike = dict.fromkeys(plan.settings) | budget_of(plan, spent)
    found = [
        Variant(f"{TUNED} ({label})", way.method.preset, alike | own)
        for way, read in ways.items()
        for size in populations
        for label, own in _sized_alike(way, read, size)
    ]
    labels = distinct_names(enumerate(one.label for one in found))
    return [replace(one, label=labels[at]) for at, one in enumerate(found)]


def _counts_time(plan: Plan) -> bool:
    return bool(budget_of(plan)["parallel_time"]) or "parallel_time" in plan.measures[:1]


def first_round(study: Study, spent: int = 0) -> Study:
    plan, budget = study.plan, budget_of(study.plan, spent)
    on_all_cores = (budget["parallel_time"] or float("inf")) * budget["cores"]
    largest = min(budget["evaluations"] or float("inf"), on_all_cores) / FEWEST_GENERATIONS
    populations = [size for size in POPULATIONS if size <= largest] or POPULATIONS[:1]
    candidates = [rival(plan, size, rate, spent) for size in populations for rate in MUTATION_RATES]
    candidates += [
        rival(plan, size, rate, spent, size // INDIVIDUALS_PER_ENTRANT)
        for size in populations
        for rate in MUTATION_RATES
        if _counts_time(plan) and size >= LARGE
    ]
    candidates += _unusual(plan, populations, spent)
    first_seed = plan.first_seed + plan.seeds * plan.points + _OWN_SEEDS_AFTER
    return replace(
        study, plan=Plan(candidates, {}, {}, FIRST_SEEDS, first_seed, measures=plan.measures[:1])
    )


def _best(study: Study, runs: pd.DataFrame, count: int) -> list[Variant]:
    finished = Results(study, runs).finished
    # A user's function may need a larger population, and then fails on some seeds.
    unreliable = finished["variant"].isin(runs.loc[runs["error"].notna(), "variant"])
    if study.plan.functions and not unreliable.all():
        finished = finished[~unreliable]
    if finished.empty:
        raise InputError("no rival could be tuned, as none of its runs finished")
    labels = Ranking(finished).means.index[:count]
    return [one for one in study.plan.variants if one.label in labels]


def with_tuned_rival(study: Study, run: Callable[[Study], pd.DataFrame], care: int = 1) -> Study:
    """`care` multiplies the seeds that it is tuned on.

    It is tuned for the effort at which the verdict is given, and then runs as long as any variant.
    """
    budget_of(study.plan)  # refuses what cannot be tuned, before any run
    care = max(care, 1 + _counts_time(study.plan))  # there are more candidates to tell apart
    counted = counted_evaluations(study, run)
    least, most = int(min(counted, default=0)), int(max(counted, default=0))
    heats = first_round(study, least if most > UNEQUAL * least else most)
    plan = replace(heats.plan, seeds=care * FIRST_SEEDS)
    finalists = _best(heats, run(replace(heats, plan=plan)), FINALISTS)
    later = plan.first_seed + plan.seeds
    final = replace(
        heats, plan=replace(plan, variants=finalists, seeds=care * FINAL_SEEDS, first_seed=later)
    )
    [winner] = _best(final, run(final), 1)
    winner = replace(winner, settings={**winner.settings, **budget_of(study.plan, most)})
    return replace(study, plan=replace(study.plan, variants=[*study.plan.variants, winner]))


def tuning_seconds(study: Study) -> float:
    """Roughly: each of its runs takes as long as one of the study's."""
    runs = len(first_round(study).plan) + FINALISTS * FINAL_SEEDS
    return runs * (1 + _counts_time(study.plan)) * sum(study.seconds_per_run())
