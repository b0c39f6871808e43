"""What is being solved and how, made from the settings."""

from imfea.base.words import Words, counted, number
from imfea.problems.kinds import AnyInstance
from imfea.problems.shop.instance import Instance
from imfea.search.settings.declared import Settings
from imfea.search.settings.needs import COMPETING, COMPETITION_IS_DUE, MIGRATING
from imfea.search.settings.sameness import why_nobody_migrates
from imfea.usercode.functions import name_of


def _aim(instance: AnyInstance) -> str:
    if isinstance(instance, Instance):
        jobs, machines = counted(instance.jobs, "job"), counted(instance.machines, "machine")
        return f"Finish {jobs} on {machines} as early as possible"
    variables = counted(instance.size, "bit" if instance.bits else "number")
    return f"Find the {variables} with the lowest fitness (a score)"


def _migration(settings: Settings) -> str:
    linked = [stage for stage in settings.reached if stage.has(*MIGRATING)]
    if not linked:
        return ""
    start = linked[0].after
    first = settings.after(start)
    verb = "send each other copies" if first.copies_migrants else "swap migrants"
    if not any((stage.links & stage.links.T).any() for stage in linked):
        verb = f"send {'copies' if first.copies_migrants else 'migrants'} along one-way links"
    if first.method("topology").changes:
        verb += " along links that keep changing"
    return f"{verb} after generation {start:,}" if start else verb


def _cooperation(settings: Settings) -> str:
    if settings.in_context:
        return "each improve one part of a shared “global solution”"
    competes = any(stage.has(COMPETING, COMPETITION_IS_DUE) for stage in settings.reached)
    return "pool their parts into one “global solution”" if competes else ""


def _without_migration(settings: Settings, words: Words) -> str:
    """Where links promise migrants who never come."""
    has_links = any(stage.links.any() for stage in settings.reached)
    why = why_nobody_migrates(settings, words)
    return f" Nobody migrates, as {why}." if has_links and why else ""


def _method(settings: Settings, solution: str) -> str:
    optimisers = settings.methods("optimiser")
    if settings.island_count == 1:
        [optimiser] = optimisers
        does = optimiser.manner.format(function=optimiser.title)
        pooled = " (islands × population)" * (settings.islands > 1)
        return f"One {optimiser.group} of {counted(settings.individuals, solution)}{pooled} {does}"
    kinds = " or ".join(sorted({f"{optimiser.group}s" for optimiser in optimisers}))
    doings = [one for one in (_migration(settings), _cooperation(settings)) if one]
    verb = "evolve" if all(optimiser.breeds for optimiser in optimisers) else "search"
    does = " and ".join([", ".join([f"{verb} side by side", *doings[:-1]]), *doings[-1:]])
    alone = "" if doings else ", and exchange nothing"
    return f"{settings.island_count} islands ({kinds} of {solution}s, the dots) {does}{alone}"


def _deadline(settings: Settings, solution: str) -> str:
    if not settings.parallel_time:
        return ""
    cores = f"on {counted(settings.cores, 'core')}"
    if 1 < settings.island_count <= settings.cores:
        cores = "each on a core of its own"
    return (
        f", {cores}, until a deadline of {settings.parallel_time:,.10g}, in a model of time where "
        f"trying a {solution} takes 1 and a message takes {number(settings.latency)}"
    )


def _own_functions(settings: Settings) -> str:
    named = dict.fromkeys(f"{name}={name_of(function)}" for name, function in settings.functions)
    return f" Written in Python: {', '.join(named)}." if named else ""


def headline(instance: AnyInstance, settings: Settings) -> str:
    tabu = ", with a local search polishing the children" if settings.uses_tabu else ""
    method = _method(settings, instance.words.solution)
    remarks = _without_migration(settings, instance.words) + _own_functions(settings)
    deadline = _deadline(settings, instance.words.solution)
    return f"{_aim(instance)}: {method[0].lower()}{method[1:]}{tabu}{deadline}.{remarks}"
