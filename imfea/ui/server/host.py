"""Limits that whoever hosts the app can set, through IMFEA_<NAME> environment variables."""

import os
from dataclasses import dataclass, fields
from functools import cache

from imfea import limits
from imfea.errors import InputError, quoted
from imfea.search.settings.declared import Settings
from imfea.shop.instance import Instance


@dataclass(frozen=True)
class Host:
    slots: int = 2  # jobs that run at once in each of the pool's lanes
    max_run_seconds: int = 600
    max_study_seconds: int = 7_200
    max_study_runs: int = 1_200_000
    max_genes: int = 20_000_000
    allow_fetch: int = 1

    def admit(self, instance: Instance, settings: Settings) -> None:
        genes = settings.individuals * max(instance.operations, instance.machines)
        limits.require_within(
            genes, self.max_genes, "genes (individuals × operations) for this server"
        )
        if (settings.time_limit or 0) > self.max_run_seconds:
            raise InputError(
                f"the time limit is over this server's limit of {self.max_run_seconds} s"
            )


@cache
def host() -> Host:
    chosen = {}
    for field in fields(Host):
        variable, least = f"IMFEA_{field.name.upper()}", int(field.name != "allow_fetch")
        if text := os.environ.get(variable):
            if not text.isdecimal() or int(text) < least:
                raise InputError(
                    f"{variable} must be a whole number from {least}, not {quoted(text)}"
                )
            chosen[field.name] = int(text)
    return Host(**chosen)
