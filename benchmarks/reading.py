"""Reading a clean 100,000-operation CSV, and refusing an oversized workbook, beside a release."""

import subprocess
import sys
import tempfile
from pathlib import Path

from imfea.formats import grid

TIMER = """
import sys, time, imfea
content, times = open(sys.argv[1], "rb").read(), []
for _ in range(int(sys.argv[2])):
    began = time.perf_counter()
    try:
        imfea.parse(content)
    except imfea.InputError:
        pass
    times.append(time.perf_counter() - began)
print(min(times))
"""


def rows(jobs: int) -> list[list]:
    body = [
        [f"J{job}", step, f"M{(job + step) % 50}", 1 + job * step % 97]
        for job in range(jobs)
        for step in range(1, 21)
    ]
    return [["job", "operation", "machine", "duration"], *body]


if __name__ == "__main__":
    files = {
        "25,000 operations.csv": (grid.write_csv(rows(1_250)), 5),
        "100,000 operations.csv": (grid.write_csv(rows(5_000)), 5),
        "150,000 operations.xlsx": (grid.write_workbook("Shop", rows(7_500)), 1),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (content, repeats) in files.items():
            (path := Path(folder, name)).write_bytes(content)
            command = [sys.executable, "-c", TIMER, str(path), str(repeats)]
            old, new = (
                float(subprocess.check_output(command, cwd=at)) for at in (sys.argv[1], ".")
            )
            print(f"{name}: {new:.2f} s; release {old:.2f} s, ratio {new / old:.2f}")
