"""How much work a run is. Nothing here reads a clock."""

from dataclasses import replace

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.parallel_time import require_measurable
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.own_functions import require_functions_called

DEFAULT_GENERATIONS = 200
GENERATION_SECONDS = 4e-5  # in Python, besides the children


def genes_needed(instance: AnyInstance, settings: Settings) -> int:
    copies = max(method.memory for method in settings.methods("optimiser"))
    return copies * settings.individuals * max(instance.size, len(instance.part_names))


def _foreign_value(settings: Settings, name: str, kind: str) -> object:
    return min(
        (one for one in settings.values_of(name) if not SETTINGS[name].allows(one, kind)), key=str
    )


def completed(instance: AnyInstance, settings: Settings) -> Settings:
    """Refuses a run that is too large or cannot apply, and fills in what was left open."""
    problem, kind = problem_of(instance), instance.words.kind
    if foreign := settings.foreign_to(kind):
        raise InputError(
            f"{instance.name} is a {kind}, so these settings cannot apply: "
            + ", ".join(f"{name}={_foreign_value(settings, name, kind)}" for name in foreign)
            + ". Tabu search, and so the memetic algorithm, needs a shop" * settings.uses_tabu
        )
    require_functions_called(settings, instance.words)
    if settings.lists_factors:
        problem.factors(settings)  # checks their names
    if settings.parallel_time:
        require_measurable(settings)
    what = f"genes (islands × population × {instance.words.element}s)"
    limits.require_within(genes_needed(instance, settings), limits.POPULATION_CELLS, what)
    for stage in settings.stages[1:]:
        problem.completed(stage)
    settings = problem.completed(settings)
    # A feasible global solution may never come.
    open_ended = replace(settings, paper_stop=False) if settings.wait_for_feasible else settings
    if not open_ended.has_stop_rule:
        settings = replace(settings, generations=DEFAULT_GENERATIONS)
    return settings


def _parallel_generation(settings: Settings, children: float) -> float:
    """Roughly, and at the least."""
    islands, cores = settings.island_count, settings.cores
    if islands == 1:
        return max(children / cores, 1) + (settings.latency if cores > 1 else 0)
    pays = cores > 1 and settings.topology != "none"
    return children / min(cores, islands) + pays * settings.latency / settings.migration_interval


def estimated_seconds(
    instance: AnyInstance, settings: Settings, call_seconds: float = 0.0
) -> float:
    """Of a whole run on one core. Open-ended stop rules get a typical length.

    `call_seconds` is what an evaluation takes, where that was measured.
    """
    settings, problem = completed(instance, settings), problem_of(instance)
    problem.child_seconds += call_seconds
    children = max(settings.individuals / 2, 1)
    depths = settings.by_island("tabu_depth")
    deep_child = sum(depths) / len(depths) * problem.move_seconds
    child = problem.child_seconds + deep_child * min(2 / settings.deep_every, 1)
    competition = 3e-9 * instance.size * (settings.individuals + 3 * len(instance.part_names))
    if settings.in_context:
        offers = instance.size if settings.offers == "variable" else 0
        competition = 2 * (settings.individuals + offers) * problem.child_seconds
    if any(method.evaluated == 1 for method in settings.methods("optimiser")):
        children = settings.individuals
    if not all(method.breeds for method in settings.methods("optimiser")):  # keys take time
        child = 3 * child - 2 * call_seconds
    generation = (
        GENERATION_SECONDS
        + children * child
        + settings.compete * competition / settings.compete_every
    )
    generation += problem.polish_seconds(settings, generation)
    lengths = [
        settings.generations,
        settings.evaluations and settings.evaluations / children,
        settings.parallel_time
        and settings.parallel_time / _parallel_generation(settings, children),
        settings.patience and 5 * settings.patience,
        20 if settings.paper_stop and not settings.wait_for_feasible else None,
    ]
    founding = 2 * children * (problem.child_seconds + deep_child / settings.deep_every)
    times = [founding + length * generation for length in lengths if length is not None]
    return min([*times, settings.time_limit or float("inf")])
