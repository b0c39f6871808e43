"""What a phase does under the settings in force, in a sentence or two."""

from imfea.base.words import number
from imfea.search.record.stepper import Step
from imfea.search.settings.declared import Settings
from imfea.search.settings.descriptions import entry_title
from imfea.search.settings.needs import SMALLEST_ISLAND


def _found(planned: Settings, step: Step) -> str:
    who = "Each island ranks its own" if planned.island_count > 1 else "They are ranked"
    solution = step.instance.words.solution
    return f"Every individual is a whole {solution}, drawn at random. {who}, champion first."


def _change(planned: Settings, step: Step) -> str:
    titles = entry_title(planned.at[step.generation - 1], step.instance.words)
    return f"The change after generation {step.generation - 1}. {titles}."


def _optimise(planned: Settings, step: Step) -> str:
    if step.born_afresh:
        return "The search has gone stale, so the worse half is drawn afresh."
    settings, words = step.settings, step.instance.words
    optimisers = settings.methods("optimiser")
    if len(optimisers) > 1:
        said = [
            f"On a {one.brief or one.title} island, {one.sentence(words)}." for one in optimisers
        ]
    else:
        where = "On each island" if planned.island_count > 1 else "In the population,"
        said = [f"{where} {optimisers[0].sentence(words)}."]
    if any(one.breeds and not one.has_cells for one in optimisers):
        by_tournament = any(settings.by_island("tournament"))
        said.append(f"Parents are {'tournament winners' if by_tournament else 'the better half'}.")
    if any(one.has_cells for one in optimisers):
        said.append("A cell's mate wins a tournament among the cell and its neighbours.")
    if any(one.moves_individuals for one in optimisers):
        said.append("A dot shows the best place that its individual has seen.")
    own = [one for name in ("crossover", "mutation") for one in settings.methods(name)]
    return " ".join(said + [f"Here {one.sentence(words)}." for one in own if one.function])


def _compete(planned: Settings, step: Step) -> str:
    return f"Here {step.settings.method('competition').sentence(step.instance.words)}."


def _share(planned: Settings, step: Step) -> str:
    if (share := step.settings.method("share")).function:
        return f"Here {share.sentence(step.instance.words)}. Whoever changes is evaluated."
    if step.context:
        return (
            "Everyone is scored amid the new global solution, and each island's worst becomes a "
            "copy of it."
        )
    return (
        "On each island the worst becomes a copy of the global solution, and the second worst "
        "is drawn afresh. The champion is never overwritten."
    )


def _migrate(planned: Settings, step: Step) -> str:
    settings, words = step.settings, step.instance.words
    how = f"In a migration, {settings.method('migrants').sentence(words)}"
    if settings.copies_migrants:
        how += f", and {settings.method('replaces').sentence(words)}."
    else:
        amount = "The chance is that island's incoming rate"
        if settings.fixed_count:
            amount = f"Each island sends {settings.fixed_count}, but at most half of its own"
        how += f". {amount}. No island shrinks below {min(SMALLEST_ISLAND, settings.population)}."
    if (topology := settings.method("topology")).changes:
        how += f" The links change: {topology.sentence(words)}."
    return f"{how} This time {step.migrants.sum()} migrated."


def _adapt(planned: Settings, step: Step) -> str:
    rule = step.settings.method("rate_rule")
    how = f"After every generation, {rule.sentence(step.instance.words)}."
    if rule.by_link:
        return f"{how} The table gives each island's mean incoming rate."
    overall = number(step.instance.value(step.mean_cost.mean()))
    return f"{how} The mean over all islands is {overall}."


_PHASES = {
    "found": _found,
    "change": _change,
    "optimise": _optimise,
    "compete": _compete,
    "share": _share,
    "migrate": _migrate,
    "adapt": _adapt,
}


def does_something(planned: Settings, step: Step) -> bool:
    """Every algorithm passes through migrate and adapt, but these are idle in many."""
    settings = step.settings
    if step.phase not in ("migrate", "adapt"):
        return True
    if not planned.links_after(step.generation - 1).any():
        return False
    if step.phase == "adapt":
        return settings.method("rate_rule").adapts
    return step.generation % settings.migration_interval == 0


def introduction(planned: Settings, step: Step) -> str:
    text = _PHASES[step.phase](planned, step)
    if step.islands.ranks_by_terms and step.phase != "adapt":
        text += step.instance.words.fill(
            " The score is the partial score: the {term}s of the island's own {part}s."
        )
    if (ranking := step.settings.method("ranking")).function and step.phase != "adapt":
        text += f" Here {ranking.sentence(step.instance.words)}."
    return text
