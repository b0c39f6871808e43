"""A study's gain from a second worker, and its memory at ten times the runs."""

import sys
import tempfile
import time
from pathlib import Path

import imfea
from benchmarks.watch import watch
from imfea.search.settings.presets import PAPER_ALGORITHMS
from imfea.study.running.runner import Where, run_into
from imfea.study.spec import study_toml


def study_of(instance: str, seeds: int, **settings: object) -> imfea.Study:
    variants = [imfea.Variant(name, name) for name in PAPER_ALGORITHMS]
    return imfea.Study([imfea.read(instance)], imfea.Plan(variants, settings, seeds=seeds))


def seconds(study: imfea.Study, workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        run_into(Path(folder), study, Where(workers, processes=True))
        return time.perf_counter() - began


def megabytes(study: imfea.Study) -> float:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "study.toml")
        spec.write_text(study_toml(study))
        return watch([sys.executable, "-m", "imfea", "study", str(spec), "--out", folder])[1]


if __name__ == "__main__":
    seconds(study_of("large-300", 100, paper_stop=True), 2)  # starts the worker processes
    timed = study_of("large-300", 500, paper_stop=True)
    one, two = map(
        sum, zip(*((seconds(timed, 1), seconds(timed, 2)) for _ in range(2)), strict=True)
    )
    print(f"{2 * len(timed):,} runs: {one:.1f} s on one worker, {one / two:.2f}× on two")
    few, many = (megabytes(study_of("three-by-three", n, generations=1)) for n in (2_400, 24_000))
    print(f"peak memory: {few:.0f} MB for 12,000 runs, {many:.0f} MB for 120,000")
