"""Lessons are TOML files: a question, an experiment and an explanation. See docs/lessons.md."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, Self

import pandas as pd

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.base.paths import user_folder
from imfea.formats.library import locate, read
from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.landscape import Landscape
from imfea.search.settings.descriptions import applies
from imfea.study.analysis.rival import budget_of, counted_evaluations, rival
from imfea.study.design import Plan, Study, Variant
from imfea.study.measures import MEASURES, OBJECTIVES
from imfea.study.spec import load_toml, variant_from
from imfea.teaching.challenge_files import is_a_challenge
from imfea.teaching.outcome import Outcome
from imfea.teaching.sources import BUILT_IN_LESSONS, Source, find_shop, replaces_a_built_in

# Version 3 lacks summary; 2 also rival; 1 also path, order, contrast, watch and side_by_side.
VERSION = 4
PATHS = {"islands": "Islands", "factors": "Factors and the paper", "": "Your own"}
_EARLIER_PATHS = {"short": "islands", "long": "factors"}
WATCHABLE = (
    "picture",
    "migration",
    "convergence",
    "offers",
    "conflicts",
    "ancestry",
    "map",
    "diversity",
    "separation",
    "between",  # its earlier name
    "size",
    "rate",
    "score",
    "factors",
    "cores",
    "variety",
)
MOST_SIDE_BY_SIDE = 4
_SAVINGS = {"critical_saving", "slack_saving"}
# Variants may have different measures only from one of these groups, which each have one unit.
_COMPARABLE = (
    _SAVINGS,
    {"diversity", "variety"},
    {"generations", "takeover", "takeover_time"},
)
_TEXTS = ("title", "introduction", "question", "explanation", "instance")
_KEYS: dict[str, type] = {
    "version": int,
    **dict.fromkeys((*_TEXTS, "summary", "measure", "winner", "path", "contrast"), str),
    "order": int,
    "watch": list,
    "side_by_side": list,
    "show_schedule": bool,
    "seeds": int,
    "settings": dict,
    "rival": dict,
    "variants": list,
}


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str  # its line on the map
    introduction: str
    question: str
    explanation: str
    study: Study
    measure_of: dict[str, str]  # by variant
    highest_wins: bool
    show_schedule: bool
    path: str
    order: int
    watch: list[str]  # the charts of the typical runs
    side_by_side: list[str]  # their variants
    warnings: tuple[str, ...] = ()  # what was assumed about the file
    tuned_answer: str = ""  # the variant that is the tuned rival already
    sources: tuple[Source, ...] = ()  # its own file and those of its shops

    @property
    def is_current(self) -> bool:
        return not any(source.has_changed for source in self.sources)

    @property
    def measure_title(self) -> str:
        return " / ".join(dict.fromkeys(MEASURES[name].title for name in self.measure_of.values()))

    def on_seeds(self, block: int) -> Study:
        """Each block is a fresh set of seeds."""
        plan = self.study.plan
        return replace(self.study, plan=replace(plan, first_seed=1 + block * plan.seeds))

    @property
    def rival(self) -> Variant | None:
        """A single population that was tuned beforehand. It is no answer on offer."""
        last = self.study.plan.variants[-1]
        return None if last.label in self.measure_of else last

    def _results(self, runs: pd.DataFrame, instance: int) -> Outcome:
        """Of the variants in `runs`, on one instance."""
        study = replace(self.study, instances=[self.study.instances[instance]])
        own = runs[runs["instance"] == study.instances[0].name]
        return Outcome(study, own, measure_of=self.measure_of, highest_wins=self.highest_wins)

    def valued(self, runs: pd.DataFrame, instance: int = 0) -> pd.DataFrame:
        """Those of one instance, the rival's too, each with its variant's measure as `value`."""
        return self._results(runs, instance).finished

    def outcome(self, runs: pd.DataFrame, instance: int = 0) -> Outcome:
        """The question is about the first instance. A second is there for contrast."""
        return self._results(runs[runs["variant"].isin(list(self.measure_of))], instance)

    def with_counted_rival(self, run: Callable[[Study], pd.DataFrame]) -> Self:
        """Where the answers are limited by generations, it gets the evaluations that they make."""
        if self.rival is None:
            return self
        answers = replace(self.study.plan, variants=self.study.plan.variants[:-1])
        counts = counted_evaluations(replace(self.study, plan=answers), run)
        if not (spent := int(max(counts, default=0))):
            return self
        counted = replace(self.rival, settings={**self.rival.settings, **budget_of(answers, spent)})
        plan = replace(answers, variants=[*answers.variants, counted])
        return replace(self, study=replace(self.study, plan=plan))

    def rival_verdict(self, runs: pd.DataFrame, instance: int = 0) -> str:
        """The rival was tuned on the first instance."""
        if self.tuned_answer and not instance:
            return (
                f"“{self.tuned_answer}” is a fair rival: of the sizes and rates of mutation that "
                "we tried beforehand, tuning chose these."
            )
        if self.rival is None:
            return ""
        pair = [str(self.outcome(runs, instance).deciding.leader), self.rival.label]
        both = self._results(runs[runs["variant"].isin(pair)], instance)
        if (found := both.judged.ranking.between(*pair)) is None:
            return ""
        standing = "cannot be judged on so few seeds" if found.needs_more else "does about as well"
        if found.clear:
            has_won = both.ranking.winner_of(found) == self.rival.label
            standing = "does better still" if has_won else "does worse"
        evidence = " ".join(both.said_of(*pair, relative=False))
        if instance:
            return f"The same rival, not tuned again for this problem, {standing} here. {evidence}"
        return (
            "A fair rival: one population, whose size and breeding we tuned beforehand, "
            f"{standing} with the same effort. {evidence}"
        )


def _among(key: str, chosen: list[str], allowed: Sequence[str]) -> list[str]:
    for one in chosen:
        if one not in allowed:
            raise InputError(
                f"{key} can hold {', '.join(filter(None, allowed))}, but not {quoted(one)}"
            )
    return list(dict.fromkeys(chosen))


def _rival(plan: Plan, given: dict[str, Any]) -> Variant:
    if given.keys() - {"tournament"} != {"population", "mutation_rate"} or not all(
        isinstance(value, int | float) for value in given.values()
    ):
        raise InputError("rival must give two numbers, as { population = 64, mutation_rate = 1 }")
    return rival(plan, **given)


def _like_the_last(plan: Plan) -> str:
    """The label of an earlier variant that makes the same search, if there is one."""

    def search(at: int) -> dict[str, Any]:
        settings = plan.trial(at).settings
        used = {name: one for name, one in settings.as_dict().items() if applies(name, settings)}
        used.pop("pooled", None)  # the two numbers below allow for it
        return used | {"islands": settings.island_count, "population": settings.individuals}

    *earlier, last = map(search, range(len(plan.variants)))
    return plan.variants[earlier.index(last)].label if last in earlier else ""


def _measures(
    document: dict[str, Any], variants: list[Variant], objective: str, assumed: list[str]
) -> dict[str, str]:
    """By variant. Numbers in different units are never compared."""

    def named(measure: Any) -> str:
        if str(measure) not in MEASURES:
            raise InputError(f"measure must be one of {', '.join(MEASURES)}, not {quoted(measure)}")
        return objective if measure in OBJECTIVES else measure

    own = {
        one.label: named(one.settings["measure"]) for one in variants if "measure" in one.settings
    }
    usual = document.get("measure", objective)
    measure_of = {one.label: own.get(one.label) or named(usual) for one in variants}
    used = set(measure_of.values())
    if len(used) == 1 or any(used <= group for group in _COMPARABLE):
        return measure_of
    # TOML gives the last variant a key that was added at the end of the file.
    is_misplaced = len(set(own.values())) == 1 and not document.keys() & {"measure", "rival"}
    common = next(iter(own.values())) if is_misplaced else named(usual)
    assumed.append(
        f"the variants have measures that cannot be compared ({', '.join(sorted(used))}), so all "
        f"are measured by {common}; give one measure, above the first variant"
    )
    return dict.fromkeys(measure_of, common)


def _check_applies(measure: str, instance: AnyInstance) -> None:
    needed = ""
    if measure == "hitchhikers" and not (isinstance(instance, Landscape) and instance.has_terms):
        needed = "a landscape that has a term for each variable"
    elif measure in _SAVINGS and isinstance(instance, Landscape):
        needed = "a shop"
    if needed:
        raise InputError(f"measure {measure} needs {needed}, and {instance.name} is not one")


def _refuse_misplaced_keys(document: dict[str, Any]) -> None:
    """TOML gives a key to the table above it. A variant may have a measure."""
    tables = {"[[variants]]": document.get("variants", [])}
    tables |= {f"[{name}]": [document.get(name)] for name in ("settings", "rival")}
    for header, entries in tables.items():
        for key in (key for one in entries if isinstance(one, dict) for key in one):
            if key in _KEYS and (key, header) != ("measure", "[[variants]]"):
                raise InputError(
                    f"{key} is a key of the whole lesson, but it is written below {header}; "
                    f"move it up, above the first {header}"
                )


def read_lesson(path: Path) -> Lesson:
    try:
        sources = [Source.of(path)]
        document, decoding = load_toml(path, _KEYS, VERSION)
        assumed: list[str] = []
        _refuse_misplaced_keys(document)
        for key in {*_TEXTS, "variants"} - document.keys():
            raise InputError(f"the key {key} is missing")
        if (winner := document.get("winner", "lowest")) not in ("lowest", "highest"):
            raise InputError(f"winner must be lowest or highest, not {quoted(winner)}")
        places = [
            find_shop(document[key], path, assumed)
            for key in ("instance", "contrast")
            if key in document
        ]
        sources += [Source.of(file) for place in places if (file := locate(place).path)]
        instances = [read(place) for place in places]
        instance, given = instances[0], list(map(variant_from, document["variants"]))
        if len(given) < 2:
            raise InputError("a lesson needs at least two variants")
        if any(
            "seed" in one for one in (document.get("settings", {}), *(v.settings for v in given))
        ):
            raise InputError(
                "a lesson chooses each run's seed: remove seed, and set seeds to the number of runs"
            )
        measure_of = _measures(document, given, instance.words.objective, assumed)
        variants = [
            replace(one, settings={k: v for k, v in one.settings.items() if k != "measure"})
            for one in given
        ]
        measures = sorted(set(measure_of.values()))
        plan = Plan(
            variants,
            document.get("settings", {}),
            seeds=document.get("seeds", 30),
            measures=measures,
            details=True,
        )
        tuned_answer = ""
        if "rival" in document:
            with_rival = replace(plan, variants=[*variants, _rival(plan, document["rival"])])
            tuned_answer = _like_the_last(with_rival)
            plan = plan if tuned_answer else with_rival
        if len({one.words for one in instances}) > 1:
            raise InputError(f"contrast must be a {instance.words.kind} too")
        for measure, one in product(measures, instances):
            _check_applies(measure, one)
        given_path = document.get("path", "")
        [path_name] = _among("path", [_EARLIER_PATHS.get(given_path, given_path)], list(PATHS))
        playing = _among(
            "side_by_side", document.get("side_by_side", list(measure_of)), list(measure_of)
        )
        if replaces_a_built_in(path):
            assumed.append(
                f"the name {path.name} is that of a built-in lesson, which this one replaces; "
                "rename the file to keep both"
            )
        for warning in assumed:
            warnings.warn(f"{path}: {warning}", InputWarning, stacklevel=2)
        return Lesson(
            **{key: document[key] for key in _TEXTS if key != "instance"},
            summary=document.get("summary", document["question"]),
            study=Study(instances, plan),
            measure_of=measure_of,
            highest_wins=winner == "highest",
            show_schedule=document.get("show_schedule", False),
            path=path_name,
            order=document.get("order", 0),
            watch=_among("watch", document.get("watch", ["convergence"]), WATCHABLE),
            side_by_side=playing[: MOST_SIDE_BY_SIDE // len(instances)],
            warnings=(*decoding, *assumed),
            sources=tuple(sources),
            tuned_answer=tuned_answer,
        )
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def in_order(lessons: Mapping[str, Lesson]) -> list[str]:
    """The course: path by path."""
    return sorted(
        lessons, key=lambda name: (list(PATHS).index(lessons[name].path), lessons[name].order)
    )


def lesson_files() -> dict[str, Path]:
    """By the name used in links: the built-in lessons, then the teacher's own."""
    folders = (BUILT_IN_LESSONS, user_folder("lessons"))
    return {
        path.stem: path
        for folder in folders
        for path in sorted(folder.glob("*.toml"))
        if not is_a_challenge(path)
    }
