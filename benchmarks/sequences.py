"""How long a one-second run takes when whole sequences compete, on many one-operation jobs."""

import time

import imfea
from benchmarks.common import checked, warm

SETTINGS = {"algorithm": "imfea-static", "competition": "sequences", "stop_at_bound": False}


def measure(jobs: int) -> None:
    instance = imfea.generate(jobs, 10, operations_per_job=1, flexibility=3, durations=(1, 99))
    began = time.perf_counter()
    run = imfea.solve(instance, time_limit=1, **SETTINGS)
    seconds = time.perf_counter() - began
    print(
        f"{instance.operations:,} operations: {seconds:.2f} s for a 1 s limit; "
        f"{run.generations} generations, makespan {checked(instance, run.best)}"
    )


if __name__ == "__main__":
    warm(**SETTINGS)
    imfea.solve(imfea.generate(30, 30), generations=1, **SETTINGS)
    measure(5_000)
    measure(50_000)
