"""Tunes a single population for every lesson and scene that names a winner, and enters it.

What it prints for a lesson is that lesson's `rival`.
"""

import sys
from dataclasses import replace

import imfea
from imfea.base.errors import InputError
from imfea.exploring.scenes import SCENES
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.rival import with_tuned_rival
from imfea.teaching.lesson import lesson_files, read_lesson

FIRST_SEED, SEEDS = 2001, 30


def studies() -> dict[str, imfea.Study]:
    found = {}
    for name, path in lesson_files().items():
        lesson = read_lesson(path)
        answers = [one for one in lesson.study.plan.variants if one != lesson.rival]
        found[name] = imfea.Study(
            lesson.study.instances[:1], replace(lesson.study.plan, variants=answers)
        )
    for title, scene in SCENES.items():
        if scene.pinned and scene.names_a_winner:
            variants = [
                imfea.Variant(
                    label,
                    one.algorithm,
                    {k: v for k, v in one.settings().as_dict().items() if k != "seed"},
                )
                for label, one in (("Now", scene.setup), ("Pinned", scene.pinned))
            ]
            found[title] = imfea.Study([imfea.read(scene.setup.instance)], imfea.Plan(variants))
    return found


if __name__ == "__main__":
    for name, study in studies().items():
        if sys.argv[1:] and name not in sys.argv[1:]:
            continue
        fresh = replace(study, plan=replace(study.plan, seeds=SEEDS, first_seed=FIRST_SEED))
        try:
            tuned = with_tuned_rival(fresh, imfea.run_study)
        except InputError:  # it is about something else than the result
            continue
        comparison = Comparison(tuned, imfea.run_study(tuned))
        means = comparison.summary.set_index("variant")["mean"].round(4).to_dict()
        print(name, means, *comparison.verdicts, sep="\n  ", flush=True)
