"""Runs a command, and reports its wall time and the peak memory of it and its children together."""

import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil


def megabytes(process: psutil.Process) -> float:
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total / 2**20


def watch(command: Sequence[str]) -> tuple[float, float]:
    began, peak = time.perf_counter(), 0.0
    with psutil.Popen(command) as process:
        while process.poll() is None:
            peak = max(peak, megabytes(process))
            time.sleep(0.25)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - began, peak


if __name__ == "__main__":
    seconds, peak = watch(sys.argv[1:])
    print(f"{seconds:.1f} s, peak {peak:.0f} MB")
