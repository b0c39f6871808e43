"""What matters?, for the setup on show: what to run, and what a click on the result does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.settings.declared import BUDGETS, STOP_RULES
from imfea.search.settings.descriptions import title_of
from imfea.search.settings.presets import TOTAL, beyond_preset
from imfea.study.design import Plan, Study, Variant
from imfea.study.matters.best import Best
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import MOST_RUNS, SEEDS_FOR_AN_INTERVAL, Survey

ASK, ASK_HELP = "What matters?", "Vary each setting alone, over many seeds and at equal effort."
USE = "Use the best"
USE_HELP = "Race the promising values, check the winner on fresh seeds, and apply it."
HOW_TO_APPLY = "Click a point to run the setup that it measured."
HOW_TO_APPLY_TWO = "Click a cell to apply both values."
MOVED_ON = "These curves are for the setup as it was when you asked."
STOPPED = "It was stopped, so these curves are unfinished. Ask again for all of them."
_MAP_SEEDS = 20


@dataclass(frozen=True, eq=False)
class Inquiry:
    instance: AnyInstance
    setup: Setup
    most_runs: int = MOST_RUNS
    shown: Ran | None = None
    only: tuple[str, ...] = ()  # as for a `Survey`

    @cached_property
    def survey(self) -> Survey:
        setup, shown = self.setup, self.shown
        given = beyond_preset(setup.algorithm, setup.settings())
        known = shown.run if shown and shown.setup == setup else None
        survey = Survey(self.instance, setup.algorithm, given, most_runs=self.most_runs)
        return replace(survey, known_run=known, only=self.only)

    def is_about(self, setup: Setup) -> bool:
        """Its curves say nothing of another instance or algorithm."""
        own = self.setup
        return replace(setup, changes=own.changes, census=own.census, improve=own.improve) == own

    def is_current(self, setup: Setup) -> bool:
        own = self.setup.settings()
        return own == replace(setup.settings(), seed=own.seed)

    def measured(self, values: Mapping[str, Any]) -> Setup:
        """The setup that was asked about, with these values and the survey's budget."""
        survey, own = self.survey, self.setup.settings()
        unused = {name: 0 if name in BUDGETS else None for name in STOP_RULES if getattr(own, name)}
        # Without tabu search the default budget is generations, and with it a time limit.
        unused |= {"generations": 0, "time_limit": 0} if "time_limit" in survey.budget else {}
        budget = unused | {"target": None} | survey.budget
        return self.setup.with_changes(survey.changes_for(values) | budget)

    def variant_of(self, setup: Setup) -> str:
        """The label of the point that measured this setup, if there is one."""
        plan, own = self.survey.study.plan, replace(setup.settings(), seed=self.survey.first_seed)
        trials = map(plan.trial, range(1, len(plan.variants)))
        return next((one.variant.label for one in trials if one.settings == own), "")

    def apply(self, session: Session, values: Mapping[str, Any]) -> None:
        """The run that was measured, with the seed and the census that are on show."""
        setup = self.measured(values).with_choices_of(session.setup, ["seed"])
        session.go_to(setup.with_change("census", session.setup.census))

    def apply_point(self, session: Session, point: Mapping[str, Any]) -> None:
        """A point of the curves, as the chart gives it."""
        changes = [one for one in self.survey.changes if one.label == point["variant"]]
        self.apply(session, {one.setting: one.value for one in changes})

    def use(self, session: Session, best: Best) -> None:
        if best.values:
            self.apply(session, best.values)

    def heat_map(self, findings: Findings) -> Study | None:
        """Of the top two settings, on seeds that took no part in choosing them."""
        if not (grid := findings.top_two):
            return None
        survey, start = self.survey, dict(self.survey.start)
        if "islands" in grid and survey.holds_the_total:
            start.pop("population", None)
            start[TOTAL] = survey.present.islands * survey.present.population
        seeds = survey.study.plan.seeds
        variants = [Variant(survey.algorithm, survey.algorithm)]
        plan = Plan(variants, start, grid, min(seeds, _MAP_SEEDS), survey.first_seed + seeds)
        return Study([self.instance], replace(plan, details=True))


def runs_of_first_picture(study: Study) -> int:
    return SEEDS_FOR_AN_INTERVAL * study.plan.combinations


def is_worth_drawing(runs: int, drawn: int, study: Study) -> bool:
    """An interval narrows only slowly, and drawing takes a core from the runs."""
    return runs >= max(3 * drawn, runs_of_first_picture(study)) or runs == len(study)


def heat_map_label(study: Study) -> str:
    return f"Heat map: {' × '.join(map(title_of, study.plan.grid))}"
