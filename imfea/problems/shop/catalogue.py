"""Best known makespans of the built-in and public instances, looked up by content."""

import csv
from dataclasses import dataclass
from functools import cache

from imfea.base.paths import BUILT_IN_INSTANCES

BUILT_IN = "built-in"
JOB_SHOPS = ("abz", "dmu", "ft", "la", "orb", "swv", "ta", "yn")  # the classic families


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
    for file in ("built-in.csv", "public.csv", "job-shops.csv"):
        with (BUILT_IN_INSTANCES / file).open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines):
                counts = ("jobs", "machines", "operations", "lower_bound", "best_known")
                row.update({key: int(row[key]) for key in counts})
                row["flexibility"] = float(row["flexibility"])
                references[row["name"]] = Reference(**row)  # type: ignore[arg-type]
    return references


@cache
def by_fingerprint() -> dict[str, Reference]:
    """A job shop that is also in a flexible set keeps the name that it has there."""
    flexible_last = sorted(catalogue().values(), key=lambda one: one.family not in JOB_SHOPS)
    return {reference.fingerprint: reference for reference in flexible_last}
