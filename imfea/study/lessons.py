"""Lessons are TOML files: a question, an experiment and an explanation. See docs/lessons.md."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from imfea.errors import InputError, quoted
from imfea.formats.library import read
from imfea.paths import PACKAGE, user_folder
from imfea.study.design import Plan, Study
from imfea.study.measures import MEASURES, OBJECTIVES
from imfea.study.spec import load_toml, variant_from
from imfea.study.verdicts import Difference, differences

VERSION = 1
BUILT_IN_LESSONS = PACKAGE / "lessons"
NO_DIFFERENCE = "No clear winner"
_TEXTS = ("title", "introduction", "question", "explanation", "instance")
_KEYS: dict[str, type] = {
    "version": int,
    **dict.fromkeys((*_TEXTS, "measure", "winner"), str),
    "show_schedule": bool,
    "seeds": int,
    "settings": dict,
    "variants": list,
}


@dataclass(frozen=True)
class Outcome:
    runs: pd.DataFrame  # with the lesson's measure as `value`
    means: pd.Series  # per variant, the winner first
    differences: list[Difference]  # of the first against each of the others

    @property
    def answer(self) -> str:
        clear = all(difference.clear for difference in self.differences)
        return str(self.means.index[0]) if clear else NO_DIFFERENCE


@dataclass(frozen=True)
class Lesson:
    title: str
    introduction: str
    question: str
    explanation: str
    study: Study
    measure_of: dict[str, str]  # by variant
    highest_wins: bool
    show_schedule: bool

    @property
    def measure_title(self) -> str:
        return MEASURES[next(iter(self.measure_of.values()))].title

    def on_seeds(self, block: int) -> Study:
        """Each block is a fresh set of seeds."""
        plan = self.study.plan
        return replace(self.study, plan=replace(plan, first_seed=1 + block * plan.seeds))

    def outcome(self, runs: pd.DataFrame) -> Outcome:
        runs = runs[runs["error"].isna()]
        values = [row[self.measure_of[row["variant"]]] for row in runs.to_dict("records")]
        runs = runs.assign(value=pd.to_numeric(values))
        means = runs.groupby("variant")["value"].mean().sort_values(ascending=not self.highest_wins)
        found = [
            one for one in differences(runs, "value") if means.index[0] in (one.lower, one.higher)
        ]
        return Outcome(runs, means, found)


def read_lesson(path: Path) -> Lesson:
    try:
        document = load_toml(path, _KEYS, VERSION)
        for key in {*_TEXTS, "variants"} - document.keys():
            raise InputError(f"the key {key} is missing")
        if (winner := document.get("winner", "lowest")) not in ("lowest", "highest"):
            raise InputError(f"winner must be lowest or highest, not {quoted(winner)}")
        instance, variants, measure_of = read(document["instance"]), [], {}
        for variant in map(variant_from, document["variants"]):
            settings = dict(variant.settings)
            measure = str(settings.pop("measure", document.get("measure", OBJECTIVES[0])))
            measure_of[variant.label] = (
                instance.words.objective if measure in OBJECTIVES else measure
            )
            variants.append(replace(variant, settings=settings))
        if len(variants) < 2:
            raise InputError("a lesson needs at least two variants")
        measures = sorted(set(measure_of.values()))
        plan = Plan(
            variants,
            document.get("settings", {}),
            seeds=document.get("seeds", 30),
            measures=measures,
        )
        return Lesson(
            **{key: document[key] for key in _TEXTS if key != "instance"},
            study=Study([instance], plan),
            measure_of=measure_of,
            highest_wins=winner == "highest",
            show_schedule=document.get("show_schedule", False),
        )
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def lesson_files() -> dict[str, Path]:
    """By the name used in links: the built-in lessons, then the teacher's own."""
    folders = (BUILT_IN_LESSONS, user_folder("lessons"))
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}
