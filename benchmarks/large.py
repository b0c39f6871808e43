"""Time to the first schedule, memory and stopping delay on large generated shops."""

import resource
import sys
import threading
import time

import imfea
from benchmarks.common import warm


def measure(jobs: int, machines: int, steps: int) -> None:
    instance = imfea.generate(
        jobs, machines, operations_per_job=steps, flexibility=3, durations=(1, 99)
    )
    began = time.perf_counter()
    first = imfea.solve(instance, time_limit=0.001)
    first_seconds = time.perf_counter() - began

    began = time.perf_counter()
    run = imfea.solve(instance, time_limit=10)
    overrun = time.perf_counter() - began - 10

    delay = 0.0
    for after in (0.3, 1, 3, 5):  # while founding, and while sweeping
        cancel = threading.Event()
        threading.Timer(after, cancel.set).start()
        began = time.perf_counter()
        imfea.solve(instance, time_limit=10, cancel=cancel)
        delay = max(delay, time.perf_counter() - began - after)

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    print(
        f"{instance.operations:,} operations: first schedule ({first.makespan}) in "
        f"{first_seconds:.2f} s; "
        f"{run.makespan} after 10 s (bound {instance.lower_bound}); returns {overrun:.2f} s "
        "after the "
        f"limit and {delay:.2f} s after Stop; peak {peak:.0f} MB"
    )


if __name__ == "__main__":
    warm()
    imfea.solve(imfea.generate(30, 30), generations=1)
    measure(250, 50, 20)
    measure(1000, 100, 50)
