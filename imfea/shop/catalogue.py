"""Best known makespans of the built-in and public instances, looked up by content."""

import csv
from dataclasses import dataclass
from functools import cache

from imfea.paths import BUILT_IN_INSTANCES

BUILT_IN = "built-in"


@dataclass(frozen=True)
class Reference:
    name: str
    family: str
    jobs: int
    machines: int
    operations: int
    flexibility: float
    lower_bound: int
    best_known: int
    fingerprint: str
    description: str = ""
    upstream_path: str = ""
    sha256: str = ""

    @property
    def proven(self) -> bool:
        return self.lower_bound == self.best_known


@cache
def catalogue() -> dict[str, Reference]:
    references = {}
    for file in ("built-in.csv", "public.csv"):
        with (BUILT_IN_INSTANCES / file).open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines):
                counts = ("jobs", "machines", "operations", "lower_bound", "best_known")
                row.update({key: int(row[key]) for key in counts})
                row["flexibility"] = float(row["flexibility"])
                references[row["name"]] = Reference(**row)  # type: ignore[arg-type]
    return references


@cache
def by_fingerprint() -> dict[str, Reference]:
    return {reference.fingerprint: reference for reference in catalogue().values()}
