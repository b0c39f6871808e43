"""Limits that whoever hosts the app can set, through IMFEA_<NAME> environment variables."""

import os
from dataclasses import dataclass, fields
from functools import cache

from imfea.base import limits
from imfea.base.errors import InputError, quoted
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.effort import genes_needed
from imfea.search.settings.declared import Settings

_MAY_BE_ZERO = ("allow_fetch", "cache_megabytes")


@dataclass(frozen=True)
class Host:
    slots: int = 2  # jobs that run at once in each of the pool's lanes
    max_run_seconds: int = 600
    max_study_seconds: int = 7_200
    max_study_runs: int = 1_200_000
    max_genes: int = 20_000_000
    allow_fetch: int = 1
    cache_megabytes: int = 256

    def admit(self, instance: AnyInstance, settings: Settings) -> None:
        limits.require_within(
            genes_needed(instance, settings),
            self.max_genes,
            f"genes (individuals × {instance.words.element}s) for this server",
        )
        if (settings.time_limit or 0) > self.max_run_seconds:
            raise InputError(
                f"the time limit is over this server's limit of {self.max_run_seconds} s"
            )


@cache
def host() -> Host:
    chosen = {}
    for field in fields(Host):
        variable, least = f"IMFEA_{field.name.upper()}", int(field.name not in _MAY_BE_ZERO)
        if text := os.environ.get(variable):
            if not text.isdecimal() or int(text) < least:
                raise InputError(
                    f"{variable} must be a whole number from {least}, not {quoted(text)}"
                )
            chosen[field.name] = int(text)
    return Host(**chosen)
