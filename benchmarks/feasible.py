"""Passes every preset's `imfea solve --json` on every instance of a folder to another checker."""

import argparse
import io
import json
import runpy
from contextlib import redirect_stdout
from pathlib import Path

from benchmarks.common import instance_files
from imfea import PRESETS, cli


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("checker", help="a Python file that defines faults(instance_path, result)")
    options = parser.parse_args()
    faults = runpy.run_path(options.checker)["faults"]
    passed = failed = 0
    for path in instance_files(options.folder).values():
        for algorithm in PRESETS:
            budget = (
                ["--tabu-depth", "100", "--generations", "3"]
                if algorithm == "memetic"
                else ["--generations", "20"]
            )
            with redirect_stdout(io.StringIO()) as output:
                cli.main(["solve", str(path), "--algorithm", algorithm, "--json", *budget])
            if found := faults(path, json.loads(output.getvalue())):
                print(path.name, algorithm, found[0])
            passed, failed = passed + (not found), failed + bool(found)
    print(f"{passed} feasible, {failed} infeasible")
    raise SystemExit(bool(failed))


if __name__ == "__main__":
    main()
