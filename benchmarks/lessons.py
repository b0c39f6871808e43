"""Runs every lesson on fresh sets of seeds: does its answer hold, and how long does it take?"""

import time
from collections import Counter

import imfea
from imfea.teaching.lesson import lesson_files, read_lesson

BLOCKS = range(100, 105)

if __name__ == "__main__":
    for name, path in lesson_files().items():
        lesson = read_lesson(path)
        answers, seconds = Counter(), []
        for block in BLOCKS:
            began = time.perf_counter()
            outcome = lesson.outcome(imfea.run_study(lesson.on_seeds(block)))
            seconds.append(time.perf_counter() - began)
            answers[outcome.answer] += 1
        print(
            f"{name}: {dict(answers)}, {max(seconds[1:]):.1f} s; means "
            f"{outcome.means.round(4).to_dict()}"
        )
