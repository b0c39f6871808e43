"""A study's gain from a second worker, and its memory at ten times the runs."""

import sys
import tempfile
from pathlib import Path

from benchmarks.watch import watch

SPEC = """
instances = ["{instance}"]
algorithms = ["ga", "im-static", "im-dynamic", "imfea-static", "imfea-dynamic"]
seeds = {seeds}
settings = {{ {stop} }}
"""


def measure(instance: str, seeds: int, stop: str, workers: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "study.toml")
        spec.write_text(SPEC.format(instance=instance, seeds=seeds, stop=stop))
        return watch(
            [
                sys.executable,
                "-m",
                "imfea",
                "study",
                str(spec),
                "--out",
                folder,
                "--workers",
                str(workers),
            ]
        )


if __name__ == "__main__":
    measure("bakery", 1, "generations = 1", 1)
    one, two = (measure("large-300", 2400, "paper_stop = true", workers)[0] for workers in (1, 2))
    print(f"12,000 runs, start-up included: {one:.1f} s on one worker, {one / two:.2f}× on two")
    few, many = (
        measure("three-by-three", seeds, "generations = 1", 2)[1] for seeds in (3_000, 30_000)
    )
    print(f"peak memory: {few:.0f} MB for 15,000 runs, {many:.0f} MB for 150,000")
