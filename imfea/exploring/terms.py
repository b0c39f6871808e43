"""What all runs of a comparison or a sweep share: instances, seeds, budget and measure."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from imfea.base.errors import InputError, quoted
from imfea.exploring.budgets import in_force
from imfea.exploring.setup import Setup, ignored
from imfea.problems.kinds import AnyInstance
from imfea.runs.solve import solve
from imfea.search.settings.declared import MODEL, SETTINGS
from imfea.search.settings.setting import from_text
from imfea.study.design import DEFAULT_SECONDS
from imfea.study.measures import COSTS, MEASURES, OBJECTIVES, PARALLEL_TIME, SUCCESS

Query = dict[str, list[str]]


class Budget(NamedTuple):
    title: str
    label: str = ""  # of its amount, if it has one
    usual: float = True
    least: float = True
    step: float = 0


BUDGETS = {
    "evaluations": Budget("Equal evaluations", "Evaluations per run", 6000, 1, 1000),
    "generations": Budget("Equal generations", "Generations per run", 100, 1, 10),
    "time_limit": Budget("Equal time", "Seconds per run", DEFAULT_SECONDS, 0.01, 0.1),
    PARALLEL_TIME: Budget(
        "Equal parallel time (a model)", "Parallel time per run", 3000.0, 1.0, 1000.0
    ),
    "paper_stop": Budget("The paper's stop rule"),
}
MEASURE_CHOICES = [
    name for name, one in MEASURES.items() if one.comparable and name not in OBJECTIVES[1:]
]
MOST_SEEDS = 10_000
_PILOT_SEEDS, _PILOT_SECONDS = (1, 2, 3), 1.5


@contextmanager
def noting(notices: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        notices.append(ignored(error))


def take_choices(
    query: Query, allowed: Mapping[str, Callable[[Any], bool]], notices: list[str]
) -> dict[str, Any]:
    """Takes these names out of the query. A value that is not allowed gives a notice."""
    found = {}
    for name, allows in allowed.items():
        for text in query.pop(name, [])[-1:]:
            with noting(notices):
                if not allows(value := from_text(text)):
                    raise InputError(f"{name} cannot be {quoted(text)}")
                found[name] = value
    return found


def is_switch(value: object) -> bool:
    return type(value) is bool


def _is_valid(name: str, value: Any) -> bool:
    checked = SETTINGS[name].checked(name, value)
    return checked is not None and (name not in BUDGETS or checked >= BUDGETS[name].least)


@dataclass(frozen=True)
class Terms:
    """A choice that does not apply is kept, and comes back when it does."""

    instances: tuple[str, ...] | None = None  # None is Explore's
    seeds: int = 30
    budget: str = "evaluations"
    measure: str = OBJECTIVES[0]
    values: Mapping[str, Any] = field(default_factory=dict)  # of budgets, the model and the target
    equal_population: bool = True
    proposed_target: float | None = None

    def with_change(self, name: str, value: Any) -> Terms:
        """A proposed target lasts until the instances or the budget change."""
        lasts = name not in ("instances", "budget", "target", *BUDGETS)
        terms = self if lasts else replace(self, proposed_target=None)
        if name not in SETTINGS:
            given: Any = tuple(value) if name == "instances" else value
            return replace(terms, **{name: given})
        others = {key: old for key, old in self.values.items() if key != name}
        own = {} if value is None else {name: SETTINGS[name].checked(name, value)}
        return replace(terms, values=others | own)

    def with_budget_of(self, setup: Setup) -> Terms:
        """And with its cores and latency, on which a deadline depends."""
        budgets = in_force(setup.settings())
        model = {name: getattr(setup.settings(), name) for name in MODEL}
        kind = next(iter(budgets), Terms.budget)
        values = {**self.values, **budgets, **model}
        return replace(self, budget=kind, values=values, proposed_target=None)

    def in_force(self, explored: Setup, *, timed: bool) -> Terms:
        """Runs with tabu search are `timed`: its moves are no evaluations, and have no model."""
        terms = replace(self, instances=(explored.instance,)) if self.instances is None else self
        if not timed:
            return terms
        measure = OBJECTIVES[0] if self.measure == PARALLEL_TIME else self.measure
        return replace(terms, budget="time_limit", measure=measure)

    @property
    def stop_rule(self) -> dict[str, Any]:
        return {self.budget: self.values.get(self.budget, BUDGETS[self.budget].usual)}

    @property
    def is_modelled(self) -> bool:
        return PARALLEL_TIME in (self.measure, self.budget)

    @property
    def model_and_target(self) -> dict[str, Any]:
        """As far as they apply. A target may be None."""
        model = {k: self.values.get(k, SETTINGS[k].default) for k in MODEL if self.is_modelled}
        target = self.values.get("target", self.proposed_target)
        return model | ({"target": target} if self.measure in (*COSTS, SUCCESS) else {})

    @property
    def settings(self) -> dict[str, Any]:
        return self.stop_rule | {k: v for k, v in self.model_and_target.items() if v is not None}

    @property
    def lacks_target(self) -> bool:
        return self.measure == SUCCESS and "target" not in self.settings

    def reachable_target(self, setup: Setup, instances: Sequence[AnyInstance]) -> float:
        """The middle result of a few brief runs, on the instance where that is highest."""
        seconds = _PILOT_SECONDS / len(_PILOT_SEEDS) / len(instances)
        settings = setup.without_stop_rules() | self.settings
        settings["time_limit"] = min(seconds, settings.get("time_limit", seconds))

        def middle(instance: AnyInstance) -> float:
            run = partial(solve, instance, setup.algorithm, workers=1, trace=False, **settings)
            return sorted(run(seed=seed).fitness for seed in _PILOT_SEEDS)[1]

        return max(map(middle, instances))

    def to_query(self) -> dict[str, Any]:
        values = self.settings | {"seeds": self.seeds, "equal_population": self.equal_population}
        texts = {name: str(value).lower().removesuffix(".0") for name, value in values.items()}
        return {"instance": list(self.instances or ()), "measure": self.measure} | texts

    def with_query(
        self, query: Query, check_name: Callable[[str], None], notices: list[str]
    ) -> Terms:
        """Takes its own names out of the query."""
        terms, names = self, []
        for name in dict.fromkeys(query.pop("instance", [])):
            with noting(notices):
                check_name(name)
                names.append(name)
        allowed: dict[str, Callable[[Any], bool]] = {
            "seeds": lambda count: type(count) is int and 1 <= count <= MOST_SEEDS,
            "measure": MEASURE_CHOICES.__contains__,
            "equal_population": is_switch,
            **{name: partial(_is_valid, name) for name in (*MODEL, "target", *BUDGETS)},
        }
        for name, value in take_choices(query, allowed, notices).items():
            terms = terms.with_change(name, value)
            terms = replace(terms, budget=name) if name in BUDGETS else terms
        return terms.with_change("instances", names) if names else terms
