"""Two answers to "why use islands?", each against a tuned single population, on fresh seeds."""

import argparse
from dataclasses import replace

import pandas as pd

import imfea
from benchmarks.common import markdown
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.rival import with_tuned_rival
from imfea.teaching.lesson import lesson_files, read_lesson

FIRST_SEED, SEEDS = 3001, 40


def study_of(lesson_name: str, **settings: object) -> imfea.Study:
    lesson = read_lesson(lesson_files()[lesson_name])
    plan = lesson.study.plan
    answers = [one for one in plan.variants if one != lesson.rival]
    shared = {**plan.settings, **settings}
    plan = replace(plan, variants=answers, settings=shared, seeds=SEEDS, first_seed=FIRST_SEED)
    return replace(lesson.study, plan=plan)


def compared(study: imfea.Study) -> Comparison:
    comparison = Comparison(study, imfea.run_study(study))
    print(*comparison.verdicts, sep="\n", flush=True)
    return comparison


def commitment() -> None:
    study = study_of("why-commitment", evaluations=160_000)
    *extremes, rare = study.plan.variants
    intervals = [
        replace(rare, label=f"Every {n}", settings={"migration_interval": n})
        for n in (50, 400, 1600)
    ]
    study = replace(study, plan=replace(study.plan, variants=[*extremes, *intervals]))
    runs = compared(with_tuned_rival(study, imfea.run_study, care=2)).finished
    table = runs.assign(solved=runs["value"] == 0).groupby("variant", sort=False)[
        ["value", "solved"]
    ]
    print(markdown(table.mean().round(2).reset_index()))


def time() -> None:
    for latency in (0, 50, 500):
        race = compared(
            with_tuned_rival(study_of("why-time", latency=latency), imfea.run_study, care=2)
        )
        table: pd.DataFrame = race.speed_ups().query("cores == 16")
        print(f"Latency {latency}\n{markdown(table.round(2))}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("answer", choices=["time", "commitment"])
    {"time": time, "commitment": commitment}[parser.parse_args().answer]()
